import { createHash } from 'node:crypto';
import { SerializationError, type Value, type ValueObject } from '@kn/data';
import { applyTags, checkFormat, copyValue, isValueObject, showValue, toTaggedJson } from '@kn/data/driver';
import { digestToBase62 } from '../base62.js';

/** A template as it is stored: plain JSON, which `JSON.stringify` carries whole. The order of keys does not matter. */
export type Metadata = ValueObject;

/** The name of a template, and the part of an id before its last hyphen. */
export type MetadataId = string;

/** The format of a template and of the ids made with it. Its key also tells ours from the Python library's. */
const FORMAT = 1;
const FORMAT_KEY = '__dynaStore';
const ID_DIGITS = 10;

export interface Template {
  readonly origin: 'kn';
  /** The fields in the payload, in its order. */
  readonly high: readonly string[];
  readonly low: ValueObject;
  readonly signed: boolean;
  readonly digest: Buffer;
}

export interface PythonTemplate {
  readonly origin: 'python';
  readonly fields: ValueObject;
}

export function metadataOf(high: readonly string[], low: ValueObject, signed: boolean): Metadata {
  return toTaggedJson({ [FORMAT_KEY]: FORMAT, high: [...high], low, signed });
}

/** The same text for the same content. Keys are sorted because callers and stores such as jsonb reorder them. */
export function canonicalJson(value: Value | undefined): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (!isValueObject(value)) return typeof value === 'string' ? JSON.stringify(value) : String(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`).join()}}`;
}

const digestOf = (metadata: Metadata): Buffer => createHash('sha256').update(canonicalJson(metadata)).digest();

export const contentId = (metadata: Metadata): MetadataId => digestToBase62(digestOf(metadata), ID_DIGITS);

export function refuseNewer(id: MetadataId, { [FORMAT_KEY]: format }: Metadata): void {
  if (typeof format === 'number' && format > FORMAT) checkFormat(format, FORMAT, `The template ${showValue(id)}`);
}

/** Reads a stored template, ours or the Python library's. */
export function templateOf(id: MetadataId, stored: unknown): Template | PythonTemplate {
  const what = `The template ${showValue(id)}`;
  const metadata = copyValue(stored);
  if (!isValueObject(metadata)) {
    throw new SerializationError(
      `${what} is ${showValue(metadata)}. loadMetadata must give the object that was saved.`,
    );
  }
  if (!Object.hasOwn(metadata, FORMAT_KEY)) return { origin: 'python', fields: metadata };
  checkFormat(metadata[FORMAT_KEY], FORMAT, what);
  const { high, low, signed, types } = metadata;
  const named = Array.isArray(high) && high.every((name) => typeof name === 'string');
  if (!named || !isValueObject(low) || typeof signed !== 'boolean') {
    throw new SerializationError(`${what} is damaged: it needs "high", "low" and "signed". Restore it.`);
  }
  // A store may add keys of its own, such as a row's id.
  const digest = digestOf({ [FORMAT_KEY]: FORMAT, high, low, signed, ...(types ? { types } : {}) });
  applyTags({ low }, types);
  return { origin: 'kn', high, low, signed, digest };
}
