import {
  type Awaitable,
  type CollectionSchema,
  type Key,
  keyFields,
  type Removal,
  type Removed,
  type Steps,
  wait,
} from '@kn/data/driver';
import type { SqlDialect } from '../dialect.js';
import { nameList, quoteName } from '../fragment.js';
import type { SqlSession } from '../session.js';
import { rowWriter } from './row-codec.js';
import { rowSource } from './row-source.js';
import { SqlCollection } from './sql-collection.js';

/** A foreign key, as its parent sees it. */
export interface Referrer {
  /** The child, as a collection is named. */
  readonly name: string;
  /** The child, as a query names it. */
  readonly table: string;
  readonly fields: readonly string[];
  readonly parentFields: readonly string[];
}

/** What engines do differently when they delete rows that others may refer to. */
export interface RemovalRules {
  referrers(schema: CollectionSchema): Awaitable<Referrer[]>;
  /** Creates a table with the columns of `select` and an index on `key`, for this transaction, and gives its name. */
  scratchTable(select: string, key: readonly string[]): Awaitable<string>;
  /** Keeps other transactions from referring to the rows that `from` (a `FROM … WHERE …` clause) matches. */
  holdRows?(from: string): Awaitable<void>;
  /** Runs `DELETE` statements so that foreign keys are checked only after the last. Gives the count of each. */
  deleteTogether(statements: readonly string[]): Awaitable<number[]>;
}

/** A removal in progress. With neither `keys` nor `keptFor`, all its rows go. */
interface Doomed {
  readonly schema: CollectionSchema;
  readonly table: string;
  readonly referrers: readonly Referrer[];
  /** The scratch table that lists its rows. */
  readonly keys: string | undefined;
  keptFor?: string;
}

const KEYS_PER_STATEMENT = 200;

const columnsOf = (alias: string, names: readonly string[]): string[] =>
  names.map((name) => `${alias}.${quoteName(name)}`);

function equal(left: readonly string[], right: readonly string[]): string {
  return left.map((column, at) => `${column} = ${right[at]}`).join(' AND ');
}

/** The condition that the row `alias` is among those that go. */
function goes({ schema: { key }, keys, keptFor }: Doomed, alias: string): string {
  if (keys === undefined) return keptFor === undefined ? '1 = 1' : '1 = 0';
  return `EXISTS (SELECT 1 FROM ${keys} AS k WHERE ${equal(columnsOf('k', key), columnsOf(alias, key))})`;
}

/** The rows that go, in a form that lets the engine start from the list of keys. */
function rowsThatGo(doomed: Doomed): string {
  const key = nameList(doomed.schema.key);
  // `IN` compares by the column's collation, which may be looser than the key's, so it only narrows.
  const narrowing = doomed.keys ? `(${key}) IN (SELECT ${key} FROM ${doomed.keys}) AND ` : '';
  return `FROM ${doomed.table} AS d WHERE ${narrowing}${goes(doomed, 'd')}`;
}

function* listKeys(
  session: SqlSession,
  dialect: SqlDialect,
  schema: CollectionSchema,
  table: string,
  batches: Iterable<readonly Key[]>,
): Steps<void> {
  const fields = keyFields(schema);
  const { encode } = rowWriter(dialect, { ...schema, layout: 'native' }, fields);
  const tuple = (_: Key, row: number): string =>
    `(${fields.map((field, at) => dialect.placeholder(row * fields.length + at + 1, field)).join(', ')})`;
  for (const batch of batches) {
    for (let start = 0; start < batch.length; start += KEYS_PER_STATEMENT) {
      const keys = batch.slice(start, start + KEYS_PER_STATEMENT);
      yield* wait(session.query(`INSERT INTO ${table} VALUES ${keys.map(tuple).join(', ')}`, keys.flatMap(encode)));
    }
  }
}

/** Spares the rows of `parent` that a remaining row refers to. Returns whether there were any. */
function* spare(session: SqlSession, parent: Doomed, referrer: Referrer, child: Doomed | undefined): Steps<boolean> {
  const { key } = parent.schema;
  const on = equal(columnsOf('p', referrer.parentFields), columnsOf('c', referrer.fields));
  const referred = `FROM ${referrer.table} AS c JOIN ${parent.table} AS p ON ${on}
    WHERE ${goes(parent, 'p')}${child ? ` AND NOT (${goes(child, 'c')})` : ''}`;
  const { rows, changed } = yield* wait(
    session.query(
      parent.keys
        ? `DELETE FROM ${parent.keys} WHERE (${nameList(key)}) IN (SELECT ${columnsOf('p', key).join(', ')} ${referred})`
        : `SELECT 1 ${referred} LIMIT 1`,
    ),
  );
  const spared = parent.keys ? changed > 0 : rows.length > 0;
  if (spared) parent.keptFor ??= referrer.name;
  return spared;
}

/** `RowEditor.remove`, inside the session's open transaction. */
export function* removeRows(
  session: SqlSession,
  dialect: SqlDialect,
  rules: RemovalRules,
  removals: readonly Removal[],
): Steps<Removed[]> {
  const results = new Map<string, Removed>();
  const referrers = new Map<string, Referrer[]>();
  for (const { schema } of removals) referrers.set(schema.name, yield* wait(rules.referrers(schema)));
  const linked = new Map<string, Doomed>();
  for (const { schema, keys } of removals) {
    const table = rowSource(dialect, schema);
    const own = referrers.get(schema.name) ?? [];
    if (own.length === 0 && keys !== 'all') {
      // Nothing can keep these rows, and once they are gone they keep no others.
      const collection = new SqlCollection(session, dialect, schema);
      let deleted = 0;
      for (const batch of keys) deleted += yield* wait(collection.delete(batch));
      results.set(schema.name, { deleted });
      continue;
    }
    const select = `SELECT ${nameList(schema.key)} FROM ${table} WHERE 1 = 0`;
    const scratch = keys === 'all' ? undefined : yield* wait(rules.scratchTable(select, schema.key));
    if (scratch && keys !== 'all') yield* listKeys(session, dialect, schema, scratch, keys);
    const doomed = { schema, table, referrers: own, keys: scratch };
    if (rules.holdRows && scratch) yield* wait(rules.holdRows(rowsThatGo(doomed)));
    linked.set(schema.name, doomed);
  }
  // A row that is spared may refer to others, which must then be spared too.
  for (let again = true; again; ) {
    again = false;
    for (const parent of linked.values())
      for (const referrer of parent.referrers)
        if (yield* spare(session, parent, referrer, linked.get(referrer.name))) again = true;
  }
  const all = [...linked.values()];
  const statements = all.map((one) => `DELETE ${rowsThatGo(one)}`);
  const counts = all.length > 0 ? yield* wait(rules.deleteTogether(statements)) : [];
  for (const [at, { schema, keys, keptFor }] of all.entries()) {
    if (keys) yield* wait(session.query(`DROP TABLE ${keys}`));
    results.set(schema.name, { deleted: counts[at] ?? 0, keptFor });
  }
  return removals.map(({ schema }) => results.get(schema.name) as Removed);
}
