import type { Field, FieldType } from '@kn/data';
import { type CollectionSchema, fieldNamed, type Ref } from '@kn/data/driver';
import {
  exactly,
  isDataknobs,
  type Names,
  qualify,
  quoteName,
  raw,
  type SqlDialect,
  type StrictSpelling,
  sql,
  strictColumn,
  type Target,
} from '@kn/sql';
import { isPlainText, operandType } from '../schema/types.js';
import { codecOf } from '../values/codec.js';
import { holdsMoney, selectColumn } from '../values/own-forms.js';
import { jsonIndexKeys, jsonTarget } from './json-target.js';

const SPELLING: StrictSpelling = {
  operand(value, field) {
    if (typeof value === 'string' && value.includes('\0')) return undefined;
    return sql`${codecOf({ name: field.name, type: field.type }).encode(value as never)}::${raw(operandType(field))}`;
  },
  byCodePoint: (text) => sql`${text} COLLATE "C"`,
  // ILIKE depends on the server's locale, and its regular expressions are not RE2's.
  match: (subject, operator, pattern) =>
    operator === 'like' && !pattern.includes('\0') ? exactly(sql`${subject} LIKE ${pattern}`) : undefined,
  extremes: new Set<FieldType>(['string', 'integer', 'float', 'decimal', 'datetime', 'date', 'time', 'localDatetime']),
};

const UNKNOWN = { compare: (): undefined => undefined, match: (): undefined => undefined };

/** `utf8` is false for a database in another encoding, whose bytes need not sort by code point. */
function columnTarget(column: string, field: Field, utf8: boolean): Target | undefined {
  const isEnum = field.native?.labels !== undefined;
  const opaque =
    field.type === 'string' ? !utf8 || !(isPlainText(field) || isEnum) : field.native?.element !== undefined;
  // A composite value whose parts are all null passes IS NULL, but is not null.
  if (opaque) return { ...UNKNOWN, exists: raw(`num_nonnulls(${column}) = 1`) };
  return strictColumn(raw(isEnum ? `${column}::text` : selectColumn(column, field)), field, SPELLING);
}

function isJsonb({ field }: Ref, schema: CollectionSchema): boolean {
  return schema.layout === 'document' || fieldNamed(schema.fields, field)?.native?.type === 'jsonb';
}

function indexKeys(refs: readonly Ref[], schema: CollectionSchema): string[] {
  const fields = refs.flatMap(({ field, path }) => (path.length === 0 && fieldNamed(schema.fields, field)) || []);
  if (fields.length < refs.length)
    return refs.filter((ref) => ref.path.length > 0 && isJsonb(ref, schema)).flatMap(jsonIndexKeys);
  if (
    fields.some(
      (field) => field.type === 'json' || holdsMoney(field) || (field.type === 'string' && !isPlainText(field)),
    )
  )
    return [];
  return [fields.map((field) => `${quoteName(field.name)}${field.type === 'string' ? ' COLLATE "C"' : ''}`).join(', ')];
}

export function postgresDialect(names: Names, utf8: boolean): SqlDialect {
  return {
    syntax: 'postgres',
    maxParameters: 65_535,
    insert: ['INSERT INTO', ' OVERRIDING SYSTEM VALUE'],
    lockRows: ' FOR UPDATE',
    storageOrder: ({ detected }) => (detected?.kind === undefined ? 'ctid' : undefined),
    table: (schema) => qualify(names.placeOf(schema)),
    // A partitioned table has no rows of its own, and its partitions are not in `inheritedBy`.
    rows: (schema) =>
      `${schema.ownRowsOnly && schema.inheritedBy?.length ? 'ONLY ' : ''}${qualify(names.placeOf(schema))}`,
    placeholder: (position) => `$${position}`,
    read: selectColumn,
    codec: codecOf,
    target(ref, column, schema) {
      const field = fieldNamed(schema.fields, ref.field);
      if (ref.path.length === 0) return field && columnTarget(column, field, utf8);
      const tagged = schema.layout === 'document' && !isDataknobs(schema);
      return utf8 && isJsonb(ref, schema) ? jsonTarget(ref, tagged) : undefined;
    },
    indexKeys,
    explain: [(statement) => ({ ...statement, sql: `EXPLAIN ${statement.sql}` }), (row) => String(row[0])],
  };
}
