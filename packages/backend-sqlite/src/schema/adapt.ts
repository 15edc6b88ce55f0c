import { type Field, type FieldType, UnsupportedError } from '@kn/data';
import { type CollectionSchema, type Extra, extrasOf, NO_NOTES, type Notes } from '@kn/data/driver';
import { adaptTables, type TableRules } from '@kn/sql';
import Sqlite from 'better-sqlite3';
import type { Table } from './catalog.js';
import { affinityOf, declare, fieldOfDeclared, isRowid, ownType, sameDeclared } from './declared-types.js';
import { defaultSql } from './defaults.js';
import { ROWID, TABLE_OPTION, VIRTUAL_TABLE } from './extras.js';
import { fold } from './tokens.js';
import { parseVirtual } from './virtual-tables.js';

/** The column for a field of another SQLite's column that converts nothing, if its values can be written as they were. */
function untypedColumn(field: Field): Field | undefined {
  const own = ownType(field);
  if (!own || affinityOf(field) !== 'none' || !/^(?:|ANY|BLOB)$/i.test(own.type)) return undefined;
  if (!field.inferred && !field.mixed) return undefined;
  const { native } = fieldOfDeclared(field.name, own.strict ? '' : own.type);
  const mixed = { name: field.name, type: 'string', mixed: true, native } as const;
  if (field.mixed) return mixed;
  if (own.integersAndReals) return own.wholeReals && !field.asStored ? undefined : mixed;
  return own.wholeReals && field.asStored && field.type !== 'float'
    ? mixed
    : { name: field.name, type: field.type, native };
}

export const RULES: TableRules = {
  engine: 'SQLite',
  maxColumns: 2000,
  fold,
  refuses: (name, of) => (of === 'table' && /^sqlite_/i.test(name) ? 'it keeps that prefix for itself' : undefined),
  column(field, warn) {
    const column = untypedColumn(field) ?? fieldOfDeclared(field.name, declare(field));
    if (column.type === 'decimal' && affinityOf(column) === 'text' && !ownType(field)) {
      warn(`Field "${field.name}" may have more digits than SQLite's numbers hold, so it is stored as exact text.`);
    }
    return column;
  },
  defaultSql,
  numbers: (column, { key }) => column.type === 'integer' && key.length === 1 && key[0] === column.name,
};

const isStrictType = (field: Field): boolean => /^(?:INT|INTEGER|REAL|TEXT|BLOB|ANY)$/i.test(field.native?.type ?? '');

/** Throws unless a STRICT table can have these columns. */
export function checkStrictTypes(table: string, fields: readonly Field[]): void {
  const foreign = fields.find((field) => !isStrictType(field));
  if (!foreign) return;
  throw new UnsupportedError(
    `"${table}" is a STRICT table, so "${foreign.name}" cannot be ${foreign.type}. Use integer, float, string or binary.`,
  );
}

const STRICT_TYPES: Readonly<Partial<Record<FieldType, string>>> = {
  boolean: 'INTEGER',
  integer: 'INTEGER',
  float: 'REAL',
  binary: 'BLOB',
};

/** A STRICT table has six types. A field with no match among them becomes text. */
const STRICT_RULES: TableRules = {
  ...RULES,
  column(field) {
    const column = RULES.column(field, () => undefined);
    const untyped =
      column.native?.type === '' || column.mixed || (column.native?.type === 'BLOB' && column.type !== 'binary');
    if (untyped) return { ...column, native: fieldOfDeclared(field.name, 'ANY', true).native };
    return isStrictType(column) ? column : fieldOfDeclared(field.name, STRICT_TYPES[column.type] ?? 'TEXT');
  },
};

/** Whether this SQLite can make a virtual table, and it has just these columns. */
function canCreate(using: string, { fields, key }: CollectionSchema): boolean {
  if (!parseVirtual(using).selfContained || key.length > 0 || !fields.every(ownType)) return false;
  const scratch = new Sqlite(':memory:');
  try {
    scratch.prepare(`CREATE VIRTUAL TABLE _kn_trial ${using}`).run();
    const names = scratch.prepare("SELECT name FROM pragma_table_info('_kn_trial')").pluck().all();
    return names.length === fields.length && fields.every(({ name }, at) => name === names[at]);
  } catch {
    return false;
  } finally {
    scratch.close();
  }
}

/** The extras of another SQLite's table that its copy has too. A table that is replaced stays what it was. */
function carriedExtras(schema: CollectionSchema, stored: Table | undefined): Extra[] {
  const { key, fields, extraDetails = [] } = schema;
  const options: Readonly<Record<string, boolean>> = {
    STRICT: stored?.strict ?? fields.every((field) => ownType(field) && isStrictType(field)),
    'WITHOUT ROWID': stored?.withoutRowid ?? (key.length > 0 && !fields.some(({ autoIncrement }) => autoIncrement)),
  };
  return extraDetails.filter(({ kind, definition = '' }) => {
    if (kind === TABLE_OPTION) return options[definition] === true;
    if (kind !== VIRTUAL_TABLE || !/^USING\b/i.test(definition)) return false;
    return stored
      ? stored.kind === 'virtual' && parseVirtual(stored.sql).using === definition
      : canCreate(definition, schema);
  });
}

/** What becomes of the columns of another SQLite's table is named, unless their declarations stay. */
function noteRetyped(source: CollectionSchema, table: CollectionSchema, notes: Notes): void {
  for (const [at, column] of table.fields.entries()) {
    const own = ownType(source.fields[at] as Field);
    const { type = '' } = column.native ?? {};
    if (!own || sameDeclared(own.type, type) || (own.strict && type === '')) continue;
    const what = `the declared type (${own.type || 'none'}) of column "${column.name}", which becomes ${type || 'untyped'}`;
    notes.notCarried(table.name, what, { kind: 'type' });
  }
}

/** Another SQLite's column that converts nothing keeps its default as it is, whatever its rows hold. */
const keepsDefault = (field: Field): boolean =>
  field.default?.kind === 'constant' && untypedColumn(field) !== undefined;

/** The table for one collection. SQLite lets a key hold null unless it says otherwise, and a copy of its table says no more. */
function adaptTable(source: CollectionSchema, rules: TableRules, notes: Notes): CollectionSchema {
  const asked = source.fields.map((field) => (keepsDefault(field) ? { ...field, default: undefined } : field));
  const table = adaptTables([{ ...source, fields: asked }], rules, notes)[0] as CollectionSchema;
  if (table.layout === 'document') return table;
  const fields = table.fields.map((column, at) => {
    const field = source.fields[at] as Field;
    if (!ownType(field)) return column;
    return { ...column, required: field.required, ...(keepsDefault(field) && { default: field.default }) };
  });
  return { ...table, fields };
}

/** The tables that new collections become. `storedOf` gives the table that one would replace. */
export function adaptSchemas(
  schemas: readonly CollectionSchema[],
  storedOf: (name: string) => Table | undefined,
  notes: Notes,
): CollectionSchema[] {
  const flat = schemas.map((schema) => ({
    ...schema,
    namespace: undefined,
    fields: schema.fields.filter((field) => !isRowid(field)),
  }));
  // Together, so that two names that SQLite would take for one are refused.
  adaptTables(flat, RULES, NO_NOTES);
  return flat.map((source, at) => {
    const stored = storedOf(source.name);
    const carried = source.layout === 'native' ? carriedExtras(source, stored) : [];
    const strict = stored?.strict ?? carried.some(({ definition }) => definition === 'STRICT');
    const table = adaptTable(source, strict ? STRICT_RULES : RULES, notes);
    if (table.layout === 'document') return table;
    if (!stored) noteRetyped(source, table, notes);
    const rowids = (schemas[at] as CollectionSchema).fields.filter(isRowid);
    if (rowids.length > 0) carried.push(...(source.extraDetails ?? []).filter(({ kind }) => kind === ROWID));
    const fields = [...table.fields, ...rowids];
    return { ...table, fields, ...(carried.length > 0 && extrasOf(carried)) };
  });
}
