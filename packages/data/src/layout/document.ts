import { randomBytes } from 'node:crypto';
import type { Row } from '../contract/batch.js';
import { SerializationError } from '../errors/errors.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { Field } from '../schema/field.js';
import { parseJson } from '../values/json-parse.js';
import { stringifyJson } from '../values/text.js';
import { applyTags, collectTags } from '../values/type-tags.js';
import { isValueObject, MAX_DEPTH, type Value, type ValueObject } from '../values/value.js';
import { checkFormat } from './format-version.js';

/** The format version of the document layout, on every backend. */
export const DOCUMENT_FORMAT = 1;

export const DOCUMENT_FIELDS: readonly Field[] = [
  { name: 'id', type: 'string', required: true },
  { name: 'data', type: 'json', required: true },
  { name: 'metadata', type: 'json', required: true },
  { name: 'version', type: 'string' },
];

/** A row under `DOCUMENT_FIELDS`. Batches of documents always have all four, in this order, and no `JsonText`. */
export type DocumentRow = readonly [id: string, data: ValueObject, metadata: ValueObject, version: string | null];

export function documentSchema(name: string): CollectionSchema {
  return { name, layout: 'document', fields: DOCUMENT_FIELDS, key: ['id'] };
}

let entropy = '';

/** Random, not counted: a write then needs no read, and a deleted and recreated record never repeats a version. */
export function newVersion(): string {
  if (entropy === '') entropy = randomBytes(12 * 256).toString('base64url');
  const version = entropy.slice(0, 16);
  entropy = entropy.slice(16);
  return version;
}

/** A document's parts as plain JSON text. `types` holds `TypeTags` under `/data` and `/metadata`, if there are any. */
export interface DocumentParts {
  readonly id: string;
  readonly data: string;
  readonly metadata: string;
  readonly version: string;
  readonly types: string | null;
}

export function encodeDocumentParts(row: Row): DocumentParts {
  const [id, data, metadata, version] = row as DocumentRow;
  const tags = collectTags({ data, metadata });
  const stringify = tags ? stringifyJson : JSON.stringify;
  const types = tags ? JSON.stringify(tags) : null;
  return { id, data: stringify(data), metadata: stringify(metadata), version: version ?? newVersion(), types };
}

/** The row of a document whose parts were parsed with `parseJson`. It takes the parts over. */
export function decodeDocumentParts(parts: Readonly<Record<string, Value | undefined>>): DocumentRow {
  const { id, data, version, types } = parts;
  const metadata = parts.metadata ?? {};
  if (typeof id !== 'string' || !isValueObject(data) || !isValueObject(metadata)) {
    const subject = typeof id === 'string' ? `The document "${id}"` : 'A document';
    throw new SerializationError(`${subject} is damaged: it needs a text id, and objects as data and metadata.`);
  }
  applyTags({ data, metadata }, types);
  return [id, data, metadata, typeof version === 'string' ? version : null];
}

/** A document as one line of JSON: `{"kn":1,"id":…,"version":…,"data":…,"metadata":…}`, and `types` if needed. */
export function encodeDocument(row: Row): string {
  const { id, data, metadata, version, types } = encodeDocumentParts(row);
  const head = `"kn":${DOCUMENT_FORMAT},"id":${JSON.stringify(id)},"version":${JSON.stringify(version)}`;
  return `{${head},"data":${data},"metadata":${metadata}${types === null ? '' : `,"types":${types}`}}`;
}

/** Whether parsed JSON has the shape that `encodeDocument` writes, in this or a later format. */
export function isDocument(value: Value | undefined): value is ValueObject {
  if (!isValueObject(value) || typeof value.kn !== 'number') return false;
  return typeof value.id === 'string' && typeof value.version === 'string' && isValueObject(value.data);
}

/** Reads what `encodeDocument` wrote, as text or already parsed with `parseJson`. */
export function decodeDocument(stored: string | ValueObject): DocumentRow {
  const value = typeof stored === 'string' ? parseJson(stored, MAX_DEPTH + 1) : stored;
  if (!isValueObject(value) || value.kn === undefined) {
    throw new SerializationError('This is not a kn document: it has no "kn" format version.');
  }
  if (value.kn !== DOCUMENT_FORMAT) checkFormat(value.kn, DOCUMENT_FORMAT, `The document ${stringifyJson(value.id)}`);
  return decodeDocumentParts(value);
}
