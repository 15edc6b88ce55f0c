import { isUtf8 } from 'node:buffer';
import { type Field, FieldTypeError, SerializationError, type Value, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  fieldNamed,
  isValueObject,
  parseJson,
  setOwn,
  showValue,
  stringifyJson,
  toText,
} from '@kn/data/driver';
import { type Decoder, typedBatch } from './codec.js';
import type { Stored } from './keyspace.js';
import type { Argument } from './link.js';
import type { Content } from './slots.js';

// Keys that another program wrote. A hash or a JSON object gives its fields. Any other string is given whole as
// `_value`, and so is an object that has an `_id` or a `_value` of its own.

export const ID: Field = { name: '_id', type: 'string', required: true };
const VALUE = '_value';

/** `type` is the Redis type that new keys get. */
export function foreignSchema(name: string, type: 'hash' | 'string'): CollectionSchema {
  return { name, layout: 'native', fields: [ID], key: [ID.name], open: true, detected: { type } };
}

export const isForeign = (schema: CollectionSchema): boolean => schema.detected?.type !== undefined;

const textOrBytes = (bytes: Buffer): Value => (isUtf8(bytes) ? bytes.toString() : new Uint8Array(bytes));

function valueOfString(bytes: Buffer): Value {
  const value = textOrBytes(bytes);
  try {
    return typeof value === 'string' && /^\s*\{/.test(value) ? parseJson(value) : value;
  } catch {
    return value;
  }
}

function valueOfHash(parts: readonly Buffer[]): ValueObject {
  const object: ValueObject = {};
  for (let at = 0; at < parts.length; at += 2) {
    const name = parts[at] as Buffer;
    if (!isUtf8(name))
      throw new SerializationError('The name of one of its fields is not UTF-8 text. Rename the field.');
    setOwn(object, name.toString(), textOrBytes(parts[at + 1] as Buffer));
  }
  return object;
}

export function foreignDecoder({ fields }: CollectionSchema): Decoder<ValueObject> {
  return {
    parse(id, stored) {
      if (stored === 0)
        throw new SerializationError('It is neither a string nor a hash, so it is no record. Skip or rename it.');
      const value = Array.isArray(stored) ? valueOfHash(stored) : valueOfString(stored);
      const spread = isValueObject(value) && !Object.hasOwn(value, ID.name) && !Object.hasOwn(value, VALUE);
      return { [ID.name]: id, ...(spread ? value : { [VALUE]: value }) };
    },
    batch: (objects) => typedBatch(objects, fields, undefined),
  };
}

function refuse(field: string, problem: string): never {
  throw new FieldTypeError(`Field "${field}" ${problem}.`, { field });
}

/** Undefined for what would not be read back as the same text or bytes. */
function verbatim(value: Value): Argument | undefined {
  if (value instanceof Uint8Array) return isUtf8(value) ? undefined : Buffer.from(value);
  return typeof value === 'string' ? value : undefined;
}

function hashOf(object: ValueObject, { fields }: CollectionSchema): Content {
  const content = Object.entries(object).flatMap(([name, value]): Argument[] => {
    if (value === null) return [];
    const field = fieldNamed(fields, name);
    const declared = field && !field.inferred && field.type !== 'json';
    const item = declared ? toText(value) : verbatim(value);
    return [name, item ?? refuse(name, `is ${showValue(value)}, but a Redis hash holds only text. Make it text`)];
  });
  if (content.length > 0) return content;
  throw new FieldTypeError('A Redis hash cannot be empty. Give the record a field, or delete it.');
}

/** What to store for a record. A key that exists keeps its type. */
export function foreignContent(record: ValueObject, current: Stored | null, schema: CollectionSchema): Content {
  const { [ID.name]: _, [VALUE]: whole = null, ...rest } = record;
  if (whole !== null && Object.values(rest).some((value) => value !== null)) {
    refuse(VALUE, "is a key's whole value, so the record can have no other field. Remove one or the other");
  }
  const value = whole ?? rest;
  if (isValueObject(value)) {
    return (current ? Array.isArray(current) : schema.detected?.type === 'hash')
      ? hashOf(value, schema)
      : [stringifyJson(value)];
  }
  const item = verbatim(value);
  if (item !== undefined && !isValueObject(valueOfString(Buffer.from(item as string)))) return [item];
  return refuse(VALUE, `would not be read back as ${showValue(value)}. Give plain text, or an object`);
}
