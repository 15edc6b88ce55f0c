import { KnError, SerializationError, type Value, type ValueObject } from '@kn/data';
import { applyTags, checkFormat, isValueObject, locateError, parseJson, toTaggedJson } from '@kn/data/driver';
import { ArtifactBank } from '../banks/artifact-bank.js';
import { FORMAT } from '../forms/stored-form.js';
import { textOf } from './file-text.js';
import { type Piece, Splitter } from './splitting.js';

const OWN_KEYS = ['_format', '_types', '_artifact_name', '_compiled_at'];

/** One artifact in a file. */
export interface Entry extends Piece {
  readonly json: ValueObject;
  /** Its file and line. */
  readonly where: string;
}

/** A compiled artifact may have a field called `kind`, but it also has `_artifact_name`. */
export const isFullState = (json: ValueObject): boolean =>
  json.kind === 'kn.artifact-bank' && json._artifact_name === undefined;

/** Undefined for compiled JSON that a person or another program wrote. */
export const formatOf = (json: ValueObject): Value | undefined => (isFullState(json) ? json.format : json._format);

function locating<T>(where: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw KnError.is(error) ? locateError(error, where) : error;
  }
}

/** Reads one entry at a time, and refuses one of a newer format. */
export async function* entriesOf(path: string): AsyncGenerator<Entry> {
  const splitter = new Splitter(path);
  for await (const part of textOf(path)) {
    for (const piece of splitter.push(part)) {
      const where = `${path}, line ${piece.line}`;
      const json = locating(where, () => parseJson(piece.text)) as ValueObject;
      if (isFullState(json) || json._format !== undefined) checkFormat(formatOf(json), FORMAT, where);
      yield { ...piece, json, where };
    }
  }
  splitter.end();
}

/** What `JSON.stringify` carries whole. The compiled form keeps its own keys behind `_`, which no field starts with. */
export function jsonOfBank(bank: ArtifactBank, compiled: boolean): ValueObject {
  if (!compiled) return bank.toJSON();
  const { data, types } = toTaggedJson({ data: bank.compile() });
  const tags = Object.entries(types ?? {}).map(([pointer, tag]) => [pointer.slice('/data'.length), tag]);
  return { _format: FORMAT, ...(data as ValueObject), ...(tags.length > 0 && { _types: Object.fromEntries(tags) }) };
}

/** A list that holds nothing but objects is a section, and anything else a field. */
function inferredConfig(json: ValueObject): object {
  const entries = Object.entries(json).filter(([key]) => !key.startsWith('_'));
  const isSection = (value: Value): boolean => Array.isArray(value) && value.every(isValueObject);
  const keys = (sections: boolean): object =>
    Object.fromEntries(entries.filter(([, value]) => isSection(value) === sections).map(([key]) => [key, {}]));
  return { name: json._artifact_name ?? 'artifact', fields: keys(false), sections: keys(true) };
}

export function bankOf({ json, where }: Entry, config: object | undefined): ArtifactBank {
  if (isFullState(json)) return locating(where, () => ArtifactBank.fromJSON(json));
  const configured = config && ArtifactBank.fromConfig(config);
  return locating(where, () => {
    const stray = Object.keys(json).find((key) => key.startsWith('_') && !OWN_KEYS.includes(key));
    if (stray) throw new SerializationError(`The key "${stray}" starts with _, so it can be no field. Rename it.`);
    applyTags(json, json._types);
    const bank = configured ?? ArtifactBank.fromConfig(inferredConfig(json));
    bank.populateFromCompiled(json, { sourceStage: 'import' });
    return bank;
  });
}

/** What people call the entry, such as a recipe's name, and what its artifact is called, such as `recipe`. */
export function namesOf({ json }: Entry): { title: string; artifact: string } {
  const [fields, name] = isFullState(json) ? [json.fields, json.name] : [json, json._artifact_name];
  const artifact = typeof name === 'string' ? name : 'artifact';
  const texts = isValueObject(fields)
    ? Object.entries(fields).filter(([, value]) => value && typeof value === 'string')
    : [];
  const preferred = ['name', 'title', `${artifact}_name`, `${artifact}_title`];
  const found =
    texts.find(([key]) => preferred.includes(key)) ??
    texts.find(([key]) => /^[^_].*(_name|_title|Name|Title)$/.test(key));
  return { title: (found?.[1] as string | undefined) ?? artifact, artifact };
}
