import { isUtf8 } from 'node:buffer';
import { type Field, SerializationError, type Value, type ValueObject } from '@kn/data';
import {
  applyTags,
  type Batch,
  batchOfObjects,
  type Cell,
  type CollectionSchema,
  DOCUMENT_FIELDS,
  decodeDocument,
  encodeDocument,
  exactRows,
  fieldNamed,
  idOfKey,
  isValueObject,
  MAX_DEPTH,
  parseJson,
  perFields,
  positionsOf,
  type Row,
  reviveCell,
  valueAt,
} from '@kn/data/driver';
import type { Stored } from './keyspace.js';

/** Turns what keys hold into rows. */
export interface Decoder<Item = unknown> {
  /** Throws a `KnError` if the value is no record. */
  parse(id: string, stored: Stored): Item;
  batch(items: Item[]): Batch;
}

function textOf(stored: Stored): string {
  if (Buffer.isBuffer(stored) && isUtf8(stored)) return stored.toString();
  throw new SerializationError('It does not hold JSON text, as the keys of this collection must. Delete or rename it.');
}

function checkId(found: string, id: string): void {
  if (found !== id) throw new SerializationError(`It holds the record ${JSON.stringify(found)}. Delete or rename it.`);
}

const documents: Decoder<Row> = {
  parse(id, stored) {
    const row = decodeDocument(textOf(stored));
    checkId(row[0], id);
    return row;
  },
  batch: (rows) => ({ fields: DOCUMENT_FIELDS, rows }),
};

/** Objects as rows of `fields`, each cell in its declared type. A field that another writer added comes after those. */
export function typedBatch(objects: readonly ValueObject[], fields: readonly Field[], absent: null | undefined): Batch {
  const batch = batchOfObjects(objects, fields);
  for (const row of batch.rows as Cell[][]) {
    for (const [at, field] of fields.entries())
      row[at] = row[at] === undefined ? absent : reviveCell(row[at] as Value, field);
  }
  return batch;
}

function plainRows({ fields, key, keyAssumed }: CollectionSchema): Decoder<ValueObject> {
  const keyFields = keyAssumed ? [] : key.flatMap((name) => fields.filter((field) => field.name === name));
  const { tagsKey } = exactRows(fields);
  return {
    parse(id, stored) {
      const object = parseJson(textOf(stored), MAX_DEPTH + 1);
      if (!isValueObject(object)) throw new SerializationError('It does not hold a JSON object. Delete or rename it.');
      if (Object.hasOwn(object, tagsKey)) {
        applyTags(object, object[tagsKey]);
        delete object[tagsKey];
      }
      const cells = keyFields.map((field) => reviveCell(valueAt(object, [field.name]), field));
      if (cells.length > 0) checkId(idOfKey(cells), id);
      return object;
    },
    batch: (objects) => typedBatch(objects, fields, null),
  };
}

/** For a collection that kn made. */
export function decoderOf(schema: CollectionSchema): Decoder {
  return schema.layout === 'document' ? documents : plainRows(schema);
}

/** Rows are written under all the collection's fields, so that they name their type tags as its readers expect. */
function rowWriter(given: readonly Field[], { fields }: CollectionSchema): (row: Row) => string {
  if (given === fields) return exactRows(fields).write;
  const all = [...fields, ...given.filter(({ name }) => !fieldNamed(fields, name))];
  const positions = positionsOf(
    given,
    all.map(({ name }) => name),
  );
  const { write } = exactRows(all);
  return (row) => write(positions.map((position) => row[position]));
}

/** Gives the JSON text of each row of a batch. */
export function encoderOf(schema: CollectionSchema): (batch: Batch) => string[] {
  const writerFor = perFields((fields) => (schema.layout === 'document' ? encodeDocument : rowWriter(fields, schema)));
  return ({ fields, rows }) => {
    const write = writerFor(fields);
    return rows.map((row) => write(row));
  };
}
