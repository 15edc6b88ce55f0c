import { type Field, MigrationError, UnsupportedError } from '@kn/data';
import type { CollectionSchema, Extra, ForeignKey, Index, LoadRequest } from '@kn/data/driver';
import { columnDefinitions, columnsOf, foreignKeyClause, nameList, quoteName } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { checkStrictTypes, RULES } from '../schema/adapt.js';
import { type Catalog, type Entry, type StoredKey, storedIndexes, type Table } from '../schema/catalog.js';
import { createTable, createVirtualTable } from '../schema/create-table.js';
import { isRowid, sameDeclared } from '../schema/declared-types.js';
import { describeTable } from '../schema/describe.js';
import { clauseExtra, indexExtra } from '../schema/extras.js';
import { runnableTable, splitIndex } from '../schema/remake.js';
import { type Clause, editClauses, editColumn, type Item, isBlank, parseTable } from '../schema/table-statement.js';
import { columnsIn, fold } from '../schema/tokens.js';
import { parseVirtual } from '../schema/virtual-tables.js';

/** What a table that a load creates or replaces is to be. */
export interface TablePlan {
  readonly schema: CollectionSchema;
  /** The table that it replaces. */
  readonly stored?: Table;
  /** An ordinary table's statement. For a virtual table, that of a table that can hold its rows meanwhile. */
  readonly statement: string;
  /** The statement of a virtual table. */
  readonly virtual?: string;
  readonly keptIndexes: readonly Entry[];
  readonly keptKeys: readonly StoredKey[];
  readonly newIndexes: readonly Index[];
  /** The stored columns that go, folded. */
  readonly dropped: ReadonlySet<string>;
  readonly addsColumns: boolean;
  readonly losesKey: boolean;
  /** What stood on the stored table, and goes. */
  readonly losses: readonly Extra[];
}

const NOTHING_STORED = {
  keptIndexes: [],
  keptKeys: [],
  dropped: new Set<string>(),
  addsColumns: false,
  losesKey: false,
  losses: [],
};

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name) => b.some((other) => fold(other) === fold(name)));

const indexText = ({ unique, fields }: Index): string =>
  JSON.stringify([unique, fields.map(({ name, descending }) => [fold(name), Boolean(descending)])]);

const keyText = ({ fields, parent, parentFields }: ForeignKey): string =>
  fold(JSON.stringify([fields, parent, parentFields]));

function planVirtual(schema: CollectionSchema, virtual: string, stored?: Table): TablePlan {
  const fields = schema.fields.map(({ autoIncrement: _numbered, ...field }) => field);
  const statement = createTable({ name: schema.name, layout: 'native', fields, key: [] });
  return { ...NOTHING_STORED, schema, stored, statement, virtual, newIndexes: [] };
}

/** A virtual table keeps its statement, and only its rows are replaced. */
function planVirtualReplacement(schema: CollectionSchema, stored: Table, before: CollectionSchema): TablePlan {
  const { module, fullText, selfContained, content } = parseVirtual(stored.sql);
  const names = ({ fields }: CollectionSchema): string[] =>
    fields.flatMap((field) => (isRowid(field) ? [] : field.name));
  if (!selfContained && !(fullText && content)) {
    throw new UnsupportedError(
      `"${stored.name}" is a virtual table (${module}) whose contents kn cannot replace. Move to another name.`,
    );
  }
  if (schema.layout !== 'native' || !sameNames(names(schema), names(before))) {
    throw new MigrationError(
      `"${stored.name}" is a virtual table (${module}), so a replace cannot change its columns (${names(before).join(', ')}). Give it just those with --select and --rename, or move to another name.`,
    );
  }
  return planVirtual(schema, stored.sql, stored);
}

/** The stored columns that the new table lacks, folded. Throws if a generated column that remains reads one. */
function droppedColumns(table: string, items: readonly Item[], wanted: ReadonlyMap<string, Field>): Set<string> {
  const dropped = new Set(
    items.flatMap(({ column }) => (column === undefined || wanted.has(fold(column)) ? [] : fold(column))),
  );
  for (const { column = '', clauses } of items) {
    const lost = clauses.find(({ kind }) => kind === 'formula')?.columns.find((name) => dropped.has(name));
    if (lost !== undefined && wanted.get(fold(column))?.generated) {
      throw new MigrationError(
        `Column "${column}" of "${table}" is computed from "${lost}", which the source lacks. Add that field, or leave this one out with --exclude.`,
      );
    }
  }
  return dropped;
}

/** The clauses that go with a dropped column without being worth a word. */
const MINOR: readonly Clause['kind'][] = ['null', 'not null', 'default', 'collation'];

function newKeyClause({ key, fields }: CollectionSchema, { withoutRowid }: Table): string {
  const only = key.length === 1 ? fields.find(({ name }) => name === key[0]) : undefined;
  const counted = only?.autoIncrement && only.lastNumber !== undefined && sameDeclared(only.native?.type, 'INTEGER');
  return `PRIMARY KEY (${nameList(key)}${counted && !withoutRowid ? ' AUTOINCREMENT' : ''})`;
}

/** Edits the stored statement, so that all that stands on the table and its remaining columns stays as it is written. */
function planReplacement(
  session: SqliteSession,
  catalog: Catalog,
  schema: CollectionSchema,
  stored: Table,
  before: CollectionSchema,
): TablePlan {
  const { items, join } = parseTable(runnableTable(stored.sql));
  const fields = columnsOf(schema)
    .filter((field) => !isRowid(field))
    .map((field) => (field.native ? field : { ...field, ...RULES.column(field, () => undefined) }));
  // A column of the other layout only happens to have the same name.
  const wanted = new Map(before.layout === schema.layout ? fields.map((field) => [fold(field.name), field]) : []);
  const dropped = droppedColumns(stored.name, items, wanted);
  const remains = (names: readonly string[]): boolean => !names.some((name) => dropped.has(fold(name)));
  const keepsKey =
    before.key.length > 0 && remains(before.key) && (schema.key.length === 0 || sameNames(schema.key, before.key));
  if (stored.withoutRowid && !keepsKey && schema.key.length === 0) {
    throw new MigrationError(
      `"${stored.name}" is a WITHOUT ROWID table, and the source lacks its key (${before.key.join(', ')}). Add that with --rename, or name another with --key.`,
    );
  }

  const losses: Extra[] = [];
  const storedFields = new Map(before.fields.map((field) => [fold(field.name), field]));
  const retyped = [...wanted].flatMap(([name, field]) => {
    const { native } = storedFields.get(name) ?? {};
    return native && !sameDeclared(native.type, field.native?.type) ? field : [];
  });
  const unnumbered = keepsKey && retyped.find(({ name }) => storedFields.get(fold(name))?.autoIncrement);
  if (unnumbered) losses.push({ kind: 'sequence', what: `the automatic numbering of column "${unnumbered.name}"` });
  const edit = (item: Item): string[] => {
    const field = item.column === undefined ? undefined : wanted.get(fold(item.column));
    const text = editClauses(item, (clause) => {
      const { kind, columns } = clause;
      const written = kind === 'formula' && field !== undefined && !field.generated;
      if (remains(columns) && !written && (kind !== 'primary key' || keepsKey))
        return kind === 'primary key' && unnumbered ? clause.text.replace(/\bAUTOINCREMENT(?=\W*$)/i, '') : clause.text;
      if (!MINOR.includes(kind) && before.layout === 'native') losses.push(clauseExtra(clause, item));
      return '';
    });
    if (item.column === undefined ? isBlank(text) : !remains([item.column])) return [];
    if (!field) return [text];
    const name = field.name === item.column ? undefined : quoteName(field.name);
    return [editColumn(text, { name, type: retyped.includes(field) ? field.native?.type : undefined })];
  };
  const columns = items.filter(({ column }) => column !== undefined).flatMap(edit);
  const constraints = items.filter(({ column }) => column === undefined).flatMap(edit);
  const staying = new Set(
    items.flatMap(({ column }) => (column !== undefined && remains([column]) ? fold(column) : [])),
  );
  const added = fields.filter(({ name }) => !staying.has(fold(name)));
  if (stored.strict) checkStrictTypes(stored.name, [...retyped, ...added]);

  const keptKeys = catalog.foreignKeys(stored.name).filter((key) => remains(key.fields));
  const knownKeys = new Set(keptKeys.map(keyText));
  const newKeys = (schema.foreignKeys ?? []).filter((key) => !knownKeys.has(keyText(key)));
  const spaced = (parts: readonly string[]): string[] => parts.map((part) => ` ${part}`);
  const statement = join([
    ...columns,
    ...spaced(columnDefinitions({ ...schema, layout: 'native', fields: added }, RULES)),
    ...constraints,
    ...spaced(!keepsKey && schema.key.length > 0 ? [newKeyClause(schema, stored)] : []),
    ...spaced(newKeys.map((key) => foreignKeyClause(key, quoteName(key.parent)))),
  ]);

  const traits = new Map(storedIndexes(session, stored.name).map((index) => [index.name, index]));
  const names = items.flatMap(({ column }) => column ?? []);
  const keptIndexes = catalog.attached(stored.name, 'index').filter(({ name, sql }) => {
    const index = traits.get(name);
    const read = [
      ...columnsIn(splitIndex(sql, names)[1]),
      ...(index?.terms.flatMap(({ column }) => column ?? []) ?? []),
    ];
    if (index && !remains(read)) losses.push(indexExtra(index, sql));
    return remains(read);
  });
  const known = new Set(
    (before.indexes ?? []).filter((index) => remains(index.fields.map(({ name }) => name))).map(indexText),
  );
  const newIndexes = (schema.indexes ?? []).filter((index) => !known.has(indexText(index)));
  const losesKey = before.key.length > 0 && !keepsKey;
  return {
    schema,
    stored,
    statement,
    keptIndexes,
    keptKeys,
    newIndexes,
    dropped,
    addsColumns: added.length > 0,
    losesKey,
    losses,
  };
}

/** The plan for a request to create or replace. Throws for a table that cannot stay what it is. */
export function planTable(session: SqliteSession, catalog: Catalog, { schema, action }: LoadRequest): TablePlan {
  const stored = catalog.table(schema.name);
  if (!stored) {
    const virtual = createVirtualTable(schema);
    if (virtual) return planVirtual(schema, virtual);
    return { ...NOTHING_STORED, schema, statement: createTable(schema), newIndexes: schema.indexes ?? [] };
  }
  const before =
    action === 'replace' && stored.kind !== 'view' ? describeTable(session, catalog, stored.name) : undefined;
  if (!before) {
    const what = { table: 'a table', virtual: 'a table', view: 'a view', shadow: 'part of a virtual table' }[
      stored.kind
    ];
    throw new MigrationError(
      `${session.location} has ${what} named "${stored.name}" that this move did not make. Move to another name, or remove it first.`,
    );
  }
  return stored.kind === 'virtual'
    ? planVirtualReplacement(schema, stored, before)
    : planReplacement(session, catalog, schema, stored, before);
}
