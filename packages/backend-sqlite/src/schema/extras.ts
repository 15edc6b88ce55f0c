// All that a file's catalog holds beyond kn's model of a collection.
import type { Extra } from '@kn/data/driver';
import { isInternal, quoteName, STATE_TABLE, stagingPrefix } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, type Entry, hiddenRowid, type StoredIndex, type Table } from './catalog.js';
import { rowidField } from './declared-types.js';
import { type Clause, type ClauseKind, type Item, parseTable } from './table-statement.js';
import { hasComments, wordsOf } from './tokens.js';
import { parseVirtual } from './virtual-tables.js';

const KINDS: Readonly<Record<ClauseKind, Pick<Extra, 'kind' | 'rule'>>> = {
  'primary key': { kind: 'primary key', rule: true },
  'not null': { kind: 'not-null constraint', rule: true },
  null: { kind: 'clause' },
  unique: { kind: 'unique index', rule: true },
  check: { kind: 'check constraint', rule: true },
  default: { kind: 'default' },
  collation: { kind: 'collation' },
  'foreign key': { kind: 'foreign key', rule: true },
  deferral: { kind: 'deferral' },
  formula: { kind: 'formula' },
  name: { kind: 'constraint name' },
  unknown: { kind: 'clause' },
};

const LONGEST_TEXT = 200;

function shown(sql: string): string {
  const line = sql.replace(/\s+/g, ' ');
  return line.length > LONGEST_TEXT ? `${line.slice(0, LONGEST_TEXT)}…` : line;
}

/** A whole clause, by its name, its text and its column. */
export function clauseExtra({ kind, name, body, text }: Clause, { column }: Item): Extra {
  const named = name === undefined || kind === 'name' ? shown(body) : `constraint "${name}", ${shown(body)}`;
  return { ...KINDS[kind], what: column === undefined ? named : `${named} of column "${column}"`, definition: text };
}

/** What the model lacks of a clause. It holds keys, `NOT NULL`, defaults, and that a column has a formula. */
function clauseExtras(clause: Clause, item: Item): Extra[] {
  const { kind, name, words, body } = clause;
  const whole = clauseExtra(clause, item);
  if (kind === 'check' || kind === 'name' || kind === 'unknown') return [whole];
  const part = (sort: string, rule?: boolean): Extra => ({
    kind: sort,
    what: `the ${sort} in ${whole.what}`,
    definition: whole.definition,
    ...(rule && { rule }),
  });
  const collates = kind === 'collation' && !/^COLLATE\W*BINARY\W*$/i.test(body);
  return [
    ...(collates ? [{ ...whole, what: `the collation ${whole.what.replace(/^COLLATE\s*/i, '')}` }] : []),
    ...(name === undefined ? [] : [part('constraint name')]),
    ...(/ON CONFLICT (?!ABORT)/.test(words) ? [part('conflict clause', true)] : []),
    ...(/(?<!NOT )DEFERRABLE INITIALLY DEFERRED/.test(words) ? [part('deferral')] : []),
    ...(/ (?:MATCH|ON INSERT) /.test(words) ? [part('unenforced clause')] : []),
  ];
}

export function indexExtra({ name, unique, partial, terms }: StoredIndex, definition: string | undefined): Extra {
  const sort = partial ? 'partial ' : terms.some(({ column }) => column === null) ? 'expression ' : '';
  const kind = unique ? 'unique index' : 'index';
  return { kind, what: `${sort}${kind} "${name}"`, definition, ...(unique && { rule: true }) };
}

export const isPlain = ({ partial, terms }: StoredIndex): boolean =>
  !partial && terms.every(({ column }) => column !== null);

function indexExtras(index: StoredIndex, definition: string | undefined): Extra[] {
  const { name, origin, unique, terms } = index;
  if (!isPlain(index)) return [indexExtra(index, definition)];
  const columns = terms.map(({ column }) => column).join(', ');
  const where = { c: `index "${name}"`, u: `UNIQUE (${columns})`, pk: 'the primary key' }[origin];
  return terms.flatMap(({ column, collation, descending }): Extra[] => [
    ...(collation.toUpperCase() === 'BINARY'
      ? []
      : [
          {
            kind: 'collation',
            what: `the collation ${collation} of "${column}" in ${where}`,
            ...(unique && { rule: true }),
          },
        ]),
    ...(descending && origin === 'pk'
      ? [{ kind: 'key order', what: `the DESC order of "${column}" in ${where}` }]
      : []),
  ]);
}

export function triggerExtra({ name, sql }: Entry, where = ''): Extra {
  const refusesRows = wordsOf(sql).has('raise');
  return { kind: 'trigger', what: `trigger "${name}"${where}`, definition: sql, ...(refusesRows && { rule: true }) };
}

export const TABLE_OPTION = 'table option';
export const VIRTUAL_TABLE = 'virtual table';
export const ROWID = 'rowid';

/** SQLite itself may renumber a hidden rowid, so only those count that the file gives a reason to keep. */
function rowidExtras(session: SqliteSession, catalog: Catalog, table: Table): Extra[] {
  const usesRowids = ({ sql }: Entry): boolean => ['rowid', '_rowid_', 'oid'].some((alias) => wordsOf(sql).has(alias));
  const matter =
    table.kind === 'virtual'
      ? parseVirtual(table.sql).fullText
      : catalog.virtualTables.length > 0 || catalog.usersOf(table.name).some(usesRowids);
  const name = matter ? hiddenRowid(session, table) : undefined;
  return name === undefined ? [] : [{ kind: ROWID, what: 'the rowid of each row', field: rowidField(name) }];
}

function virtualExtras(session: SqliteSession, { name, sql }: Table): Extra[] {
  const { module, using } = parseVirtual(sql);
  const query = `SELECT k, CAST(v AS TEXT) FROM main.${quoteName(`${name}_config`)} WHERE k <> 'version'`;
  const settings = module === 'fts5' ? session.rows<[string, string]>(query) : [];
  return [
    { kind: VIRTUAL_TABLE, what: `its virtual table module, ${shown(using)}`, definition: using },
    ...settings.map(([key, value]) => ({ kind: 'setting', what: `the full-text setting ${key} = ${shown(value)}` })),
  ];
}

function statementExtras({ sql }: Table): Extra[] {
  const { items, options } = parseTable(sql);
  return [
    ...items.flatMap((item) => item.clauses.flatMap((clause) => clauseExtras(clause, item))),
    ...options.map((option) => ({
      kind: TABLE_OPTION,
      what: `the option ${option}`,
      definition: option,
      ...(option === 'STRICT' && { rule: true }),
    })),
    ...(hasComments(sql) ? [{ kind: 'comment', what: 'the comments in its CREATE statement' }] : []),
  ];
}

export function tableExtras(
  session: SqliteSession,
  catalog: Catalog,
  table: Table,
  indexes: readonly StoredIndex[],
): Extra[] {
  const statements = new Map(catalog.attached(table.name, 'index').map(({ name, sql }) => [name, sql]));
  return [
    ...catalog.attached(table.name, 'trigger').map((trigger) => triggerExtra(trigger)),
    ...(table.kind === 'virtual' ? virtualExtras(session, table) : statementExtras(table)),
    ...indexes.flatMap((index) => indexExtras(index, statements.get(index.name))),
    ...rowidExtras(session, catalog, table),
  ];
}

/** The settings that a file keeps, with the values that a new one has. Of the journal modes, only `wal` is kept. */
const SETTINGS: readonly (readonly [pragma: string, isUsual: (value: unknown) => boolean])[] = [
  ['user_version', (value) => value === 0],
  ['application_id', (value) => value === 0],
  ['journal_mode', (value) => value !== 'wal'],
  ['auto_vacuum', (value) => value === 0],
  ['page_size', (value) => value === 4096],
  ['encoding', (value) => value === 'UTF-8'],
];

function strayExtra(catalog: Catalog, entry: Entry): Extra | undefined {
  const { type, name, table, sql: definition } = entry;
  if (name === 'sqlite_sequence' || table === STATE_TABLE || table.startsWith(stagingPrefix(''))) return undefined;
  if (/^sqlite_stat\d$/.test(name)) return { kind: 'statistics', what: `the statistics of ANALYZE in ${name}` };
  const owner = catalog.table(table);
  if (type === 'trigger' && owner?.kind === 'view') return triggerExtra(entry, ` of view "${table}"`);
  const listed = owner && !isInternal(table) && !/^sqlite_/i.test(table);
  const known = owner?.kind === 'shadow' ? type === 'table' || definition === '' : listed;
  return known || definition === '' ? undefined : { kind: type, what: `${type} "${name}"`, definition };
}

/** What belongs to no collection. */
export function fileExtras(session: SqliteSession, catalog: Catalog): Extra[] {
  const settings = SETTINGS.flatMap(([pragma, isUsual]): Extra[] => {
    const value = session.pragma(`main.${pragma}`);
    return isUsual(value) ? [] : [{ kind: 'setting', what: `the setting ${pragma} = ${value}` }];
  });
  return [...catalog.entries.flatMap((entry) => strayExtra(catalog, entry) ?? []), ...settings];
}
