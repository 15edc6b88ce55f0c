import { type Field, SerializationError } from '@kn/data';
import { type CollectionSchema, fieldNamed } from '@kn/data/driver';
import { type ColumnCodec, isDataknobs, quoteName, raw, type SqlDialect } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { catalogOf, type StoredIndex } from '../schema/catalog.js';
import { codecOf, type Stored } from '../schema/codec.js';
import { columnTarget } from './column-target.js';
import { extractSql, jsonTarget } from './json-target.js';
import { keyCondition, keyIndexOf, writeRules } from './keys.js';

/**
 * SQLite stores any bytes as text, and the client turns those that are not UTF-8 into U+FFFD. So when that character
 * is met, the column is checked once for whether it is really stored.
 */
function guardEncoding(
  session: SqliteSession,
  codec: ReturnType<typeof codecOf>,
  field: Field,
  table: string,
): ColumnCodec {
  const column = quoteName(field.name);
  const search = `SELECT 1 FROM ${quoteName(table)} WHERE typeof(${column}) = 'text' AND NOT kn_is_utf8(CAST(${column} AS BLOB)) LIMIT 1`;
  let damaged: boolean | undefined;
  return {
    encode: codec.encode,
    decode(stored: Stored) {
      if (typeof stored !== 'string' || !stored.includes('\ufffd')) return codec.decode(stored);
      damaged ??= session.rows(search).length > 0;
      if (!damaged) return codec.decode(stored);
      const advice = `Mend it, or read a view that has CAST(${column} AS BLOB).`;
      throw new SerializationError(`Column ${column} holds text that is not UTF-8. ${advice}`, { field: field.name });
    },
  };
}

function storageOrder({ fields, detected }: CollectionSchema): string | undefined {
  const names = new Set(fields.map(({ name }) => name.toLowerCase()));
  return detected?.kind === 'view' ? undefined : ['rowid', '_rowid_', 'oid'].find((alias) => !names.has(alias));
}

export function sqliteDialect(session: SqliteSession): SqlDialect {
  const utf8 = session.pragma('encoding') === 'UTF-8';
  const keyIndexes = new WeakMap<CollectionSchema, StoredIndex | undefined>();
  const keyIndex = (schema: CollectionSchema): StoredIndex | undefined => {
    if (!keyIndexes.has(schema)) keyIndexes.set(schema, keyIndexOf(session, schema));
    return keyIndexes.get(schema);
  };
  return {
    syntax: 'sqlite',
    maxParameters: 32_766,
    insert: ['INSERT OR ABORT INTO', ''],
    writeRules: (schema) => writeRules(catalogOf(session), schema, keyIndex(schema)),
    keyCondition: (schema, count) => keyCondition(schema.key, keyIndex(schema), count),
    lockRows: '',
    storageOrder,
    table: ({ name }) => quoteName(name),
    placeholder: () => '?',
    codec(field, { name }) {
      const holdsText = field.type === 'string' || field.type === 'json';
      return utf8 && holdsText ? guardEncoding(session, codecOf(field), field, name) : codecOf(field);
    },
    target(ref, column, schema) {
      const field = fieldNamed(schema.fields, ref.field);
      if (ref.path.length === 0) return field && columnTarget(raw(column), field, utf8);
      return schema.layout === 'document' && utf8 ? jsonTarget(ref, !isDataknobs(schema)) : undefined;
    },
    indexKeys(refs, schema) {
      const keys = refs.map((ref) => {
        if (ref.path.length === 0) return `${quoteName(ref.field)} COLLATE BINARY`;
        return schema.layout === 'document' ? extractSql(ref) : undefined;
      });
      return keys.includes(undefined) ? [] : [keys.join(', ')];
    },
    explain: [({ sql, parameters }) => ({ sql: `EXPLAIN QUERY PLAN ${sql}`, parameters }), (row) => String(row[3])],
  };
}
