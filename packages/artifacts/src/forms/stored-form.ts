import { KnError, SerializationError, type ValueObject } from '@kn/data';
import { applyTags, checkFormat, copyValue, isValueObject, toTaggedJson } from '@kn/data/driver';
import { plainOf } from './spelling.js';

/** The version of every format that this package stores. */
export const FORMAT = 1;

export type Kind =
  | 'kn.artifact'
  | 'kn.artifact-bank'
  | 'kn.artifact-version'
  | 'kn.assessment-session'
  | 'kn.bank'
  | 'kn.corpus'
  | 'kn.dedup-hash'
  | 'kn.dedup-item'
  | 'kn.evaluation'
  | 'kn.performance'
  | 'kn.rubric'
  | 'kn.rubric-version';

export function seal(kind: Kind, model: object): ValueObject {
  return { kind, format: FORMAT, ...plainOf(model) };
}

/** Reads what `seal` gave. A newer format is refused before anything else is looked at. */
export function unseal<T>(kind: Kind, stored: ValueObject, what: string, read: (fields: ValueObject) => T): T {
  const { kind: found, format, ...fields } = stored;
  if (found !== kind) throw new SerializationError(`${what} is not of the kind "${kind}", so something else wrote it.`);
  checkFormat(format, FORMAT, what);
  try {
    return read(fields);
  } catch (cause) {
    if (!KnError.is(cause) || cause.code === 'NEWER_FORMAT') throw cause;
    throw new SerializationError(`${what} is damaged. ${cause.message}`, { cause });
  }
}

/** What `JSON.stringify` carries whole: values that JSON lacks become text, and `types` names them. */
export const jsonOf = (kind: Kind, model: object): ValueObject => toTaggedJson(seal(kind, model));

export function fromJson<T>(kind: Kind, json: unknown, what: string, read: (fields: ValueObject) => T): T {
  const copy = copyValue(json ?? null);
  if (!isValueObject(copy)) throw new SerializationError(`${what} must be an object, as toJSON gives.`);
  const { types, ...stored } = copy;
  return unseal(kind, stored, what, (fields) => {
    applyTags(fields, types);
    return read(fields);
  });
}
