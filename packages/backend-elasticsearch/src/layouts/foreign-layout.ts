import type { Field } from '@kn/data';
import {
  batchOfObjects,
  type CollectionSchema,
  fieldNamed,
  idOfKey,
  plainRowWriter,
  reviveCell,
  valueOfCell,
} from '@kn/data/driver';
import { testMapped } from './foreign-tests.js';
import { testId } from './keyword-tests.js';
import type { Layout } from './layout.js';

/** What a document has outside its `_source`. */
const isMeta = (name: string): boolean => name === '_id' || name === '_routing';

/**
 * The native layout of an index that another tool made: `_id`, any `_routing`, and whatever each `_source` holds.
 * With `merges`, a row leaves the fields that it lacks as they are. Otherwise it replaces the whole document.
 */
export function foreignLayout(schema: CollectionSchema, merges: boolean): Layout {
  const keyed = schema.key.join() === '_id' && !schema.keyAssumed;
  const declared = schema.fields.some(({ name, inferred }) => !inferred && name !== '_id');
  let known: readonly Field[] = schema.fields;
  return {
    idOf: keyed ? idOfKey : undefined,
    read(hits) {
      const batch = batchOfObjects(
        hits.map(({ _id, _routing, _source }) => Object.assign(_source, { _id }, _routing && { _routing })),
        known,
      );
      // Documents that each have keys of their own would make this list grow without end.
      known = batch.fields.length <= schema.fields.length + 100 ? batch.fields : schema.fields;
      if (!declared) return batch;
      const { fields, rows } = batch;
      return { fields, rows: rows.map((row) => fields.map((field, at) => reviveCell(valueOfCell(row[at]), field))) };
    },
    writer(fields) {
      const write = plainRowWriter(fields);
      const meta = fields.map(({ name }) => isMeta(name));
      return meta.includes(true) ? (row) => write(row.map((cell, at) => (meta[at] ? undefined : cell))) : write;
    },
    others: merges
      ? ({ _source }, fields) =>
          Object.fromEntries(Object.entries(_source).filter(([key]) => !isMeta(key) && !fieldNamed(fields, key)))
      : undefined,
    test(test) {
      const { field: name, path } = test.ref;
      if (name === '_id') return path.length === 0 ? testId(test, idOfKey) : undefined;
      const field = fieldNamed(schema.fields, name);
      return field?.inferred ? testMapped(test, name, field) : undefined;
    },
    column: () => undefined,
  };
}
