import { type CollectionSchema, exactRows, idOfKey, type Key, positionsOf, type Ref } from '@kn/data/driver';
import { testMapped } from './foreign-tests.js';
import { testId } from './keyword-tests.js';
import type { Layout } from './layout.js';
import { isOwnId, storedKeys } from './table-mapping.js';
import { type Searchable, searchableOf } from './table-tests.js';

/** An `_id` cannot be empty, but a table's key can. */
function idOf(key: Key): string {
  const id = idOfKey(key);
  return id === '' || id.startsWith('\0') ? `\0${id}` : id;
}

/** The native layout of an index that kn created: plain documents, which a manifest gives their types. */
export function tableLayout(schema: CollectionSchema): Layout {
  const { fields } = schema;
  const keyed = schema.key.length > 0 && !schema.keyAssumed;
  const keys = storedKeys(fields);
  const names = fields.map(({ name }) => name);
  const codec = exactRows(fields.map((field, at) => ({ ...field, name: keys[at] as string })));
  const known = new Set([...keys, codec.tagsKey]);
  const ownId = fields.findIndex((field) => isOwnId(field, schema));

  const searchable = ({ field: name, path }: Ref): Searchable | undefined => {
    const at = names.indexOf(name);
    const [field, key = ''] = [fields[at], keys[at]];
    if (field?.native) return { test: (test) => testMapped(test, key, field) };
    if (!field || field.inferred || path.length > 0) return undefined;
    if (at === ownId) return { test: (test) => testId(test, idOf) };
    return searchableOf(key, field, keyed && schema.key.includes(name));
  };

  return {
    idOf: keyed ? idOf : undefined,
    ordered: !keyed,
    read: (hits) => ({
      fields,
      rows: hits.map(({ _id, _source }) => {
        const row = codec.read(_source);
        if (ownId >= 0) row[ownId] = _id.replace(/^\0/, '');
        return row;
      }),
    }),
    writer(given) {
      const positions = positionsOf(given, names).map((position, at) => (at === ownId ? -1 : position));
      return (row) => codec.write(positions.map((position) => (position < 0 ? undefined : row[position])));
    },
    others: ({ _source }) => Object.fromEntries(Object.entries(_source).filter(([key]) => !known.has(key))),
    test: (test) => searchable(test.ref)?.test(test),
    column: (ref) => searchable(ref)?.column,
  };
}
