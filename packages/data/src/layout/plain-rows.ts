import type { Row } from '../contract/batch.js';
import { SerializationError } from '../errors/errors.js';
import { tryCast } from '../schema/cast.js';
import { type CollectionSchema, portableSchema } from '../schema/collection-schema.js';
import { FIELD_TYPES, type Field } from '../schema/field.js';
import type { Cell } from '../values/cell.js';
import { stringifyJson } from '../values/text.js';
import { isValueObject, type Value, type ValueObject } from '../values/value.js';
import { DOCUMENT_FORMAT, documentSchema } from './document.js';
import { checkFormat } from './format-version.js';

// The native layout of stores that hold one JSON object per record. The objects are plain JSON, and a manifest
// kept beside them says which types to read them back as.

/** Writes rows that have these fields as plain JSON objects, one line each. Missing cells are left out. */
export function plainRowWriter(fields: readonly Field[]): (row: Row) => string {
  const labels = fields.map(({ name }) => `${JSON.stringify(name)}:`);
  return (row) => {
    let text = '';
    for (let position = 0; position < labels.length; position++) {
      const cell = row[position];
      if (cell !== undefined) text += `${text === '' ? '' : ','}${labels[position]}${stringifyJson(cell)}`;
    }
    return `{${text}}`;
  };
}

/** A value parsed from plain JSON as its declared type. One that another writer made disagree stays as it is. */
export function reviveCell(value: Value | undefined, field: Field): Cell {
  if (value === null || value === undefined || field.inferred || field.type === 'string') return value;
  return tryCast(value, field) ?? value;
}

const MANIFEST_FORMAT = 1;

/** A collection's layout, fields and key as JSON. */
export function manifestOf(schema: CollectionSchema): ValueObject {
  if (schema.layout === 'document') return { kn: DOCUMENT_FORMAT, layout: 'document' };
  const { fields, key } = portableSchema(schema);
  return { kn: MANIFEST_FORMAT, layout: 'native', key: [...key], fields: fields as unknown as Value };
}

function isField(value: Value): boolean {
  return isValueObject(value) && typeof value.name === 'string' && FIELD_TYPES.some((type) => type === value.type);
}

export function schemaOfManifest(name: string, manifest: Value | undefined): CollectionSchema {
  const { kn, layout, fields, key } = isValueObject(manifest) ? manifest : ({} as ValueObject);
  const what = `The manifest of "${name}"`;
  if (kn !== undefined) checkFormat(kn, layout === 'document' ? DOCUMENT_FORMAT : MANIFEST_FORMAT, what);
  if (kn !== undefined && layout === 'document') return documentSchema(name);
  const whole = kn !== undefined && layout === 'native' && Array.isArray(fields) && Array.isArray(key);
  if (!whole || !fields.every(isField) || !key.every((part) => typeof part === 'string')) {
    throw new SerializationError(`${what} is damaged. Restore it, or delete it to read the records as plain JSON.`);
  }
  return portableSchema({ name, layout, fields: fields as unknown as Field[], key });
}
