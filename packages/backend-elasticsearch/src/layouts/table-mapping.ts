import type { Field, FieldType, Value, ValueObject } from '@kn/data';
import { type CollectionSchema, exactRows, parseJson, stringifyJson } from '@kn/data/driver';
import type { Mapping } from '../indexes/definition.js';
import { KEYWORD_LENGTH } from './keyword-tests.js';

const UNINDEXED = { type: 'object', enabled: false };
const KEYWORD = { type: 'keyword' };
/** NaN and the infinities are stored as text and stay unindexed. `_source` keeps a decimal's exact digits. */
const DOUBLE = { type: 'double', coerce: false, ignore_malformed: true };
const DATE = { type: 'date', format: 'strict_date_optional_time', ignore_malformed: true };

/** Whether an instant can have digits below the millisecond, which `date` does not index. */
export const isPrecise = ({ scale = 9 }: Field): boolean => scale > 3;

const MAPPINGS: Readonly<Record<FieldType, (field: Field) => ValueObject>> = {
  boolean: () => ({ type: 'boolean' }),
  string: ({ mixed }) => (mixed ? UNINDEXED : { ...KEYWORD, ignore_above: KEYWORD_LENGTH }),
  uuid: () => KEYWORD,
  integer: () => ({ type: 'long', coerce: false }),
  float: () => DOUBLE,
  decimal: () => DOUBLE,
  datetime: (field) =>
    isPrecise(field) ? { ...DATE, fields: { nanos: { type: 'date_nanos', ignore_malformed: true } } } : DATE,
  date: () => ({ ...DATE, fields: { text: KEYWORD } }),
  // A `date` mapping would give these two a zone.
  time: () => KEYWORD,
  localDatetime: () => KEYWORD,
  binary: () => ({ type: 'binary' }),
  json: () => UNINDEXED,
};

/** Reads a field's native type. */
export function mappingOfNative(type: string): ValueObject {
  return type.startsWith('{') ? (parseJson(type) as ValueObject) : { type };
}

/** A mapping as a field's native type: its name where that says it all, else its JSON. */
export function nativeOf(mapping: Mapping): NonNullable<Field['native']> {
  const type = mapping.type && Object.keys(mapping).length === 1 ? mapping.type : stringifyJson(mapping as Value);
  return { backend: 'elasticsearch', type };
}

const ESCAPED = /%[0-9A-F]{4}|^%$/;
const MAPPABLE = /^(?!_)[^.*\s\p{Cc}][^.*\p{Cc}]*(?:\.[^.*\s\p{Cc}][^.*\p{Cc}]*){0,8}$/u;

const escapeKey = (name: string): string =>
  name.replace(
    /^[_\s]|[.*%\p{Cc}]/gu,
    (unit) => `%${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`,
  ) || '%';

/**
 * Each field's key in `_source`. It is the field's name, unless Elasticsearch might take that for one of its own,
 * for a pattern, or for a path into another field. No two names share a key.
 */
export function storedKeys(fields: readonly Field[]): string[] {
  const names = new Set(fields.map(({ name }) => name));
  const insideAnother = (name: string): boolean =>
    [...name.matchAll(/\./g)].some(
      ({ index }) => names.has(name.slice(0, index)) || /^@+kn$/.test(name.slice(0, index)),
    );
  return fields.map(({ name }) =>
    MAPPABLE.test(name) && !ESCAPED.test(name) && !insideAnother(name) ? name : escapeKey(name),
  );
}

/** A text key named `_id`, as a copy of another tool's index has, is the document's own `_id` and nothing else. */
export function isOwnId({ name, type, mixed }: Field, { key, keyAssumed }: CollectionSchema): boolean {
  return name === '_id' && type === 'string' && !mixed && !keyAssumed && key.length === 1 && key[0] === name;
}

/** The mappings that kn gives a table's fields where nobody has chosen others, by their keys in `_source`. */
export function tableMapping(schema: CollectionSchema): ValueObject {
  const keys = storedKeys(schema.fields);
  const mapped = schema.fields.flatMap((field, at) =>
    isOwnId(field, schema) ? [] : [[keys[at], MAPPINGS[field.type](field)]],
  );
  return Object.fromEntries([...mapped, [exactRows(schema.fields).tagsKey, UNINDEXED]]);
}
