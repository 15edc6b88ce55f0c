import { type CollectionSchema, type ForeignKey, type Index, messageOf, type Notes } from '@kn/data/driver';
import { createIndex, foreignKeyClause, nameList, type Place, qualify, quoteName } from '@kn/sql';
import { stateOf } from '../connection/errors.js';
import type { PostgresSession } from '../connection/session.js';
import { MAX_NAME_BYTES } from '../schema/new-tables.js';
import { attempt } from './attempt.js';
import { lockedBySource, takeLocks } from './locks.js';

/** A table that is being given the key, indexes and foreign keys of its source. */
export interface Receiver {
  readonly session: PostgresSession;
  readonly schema: CollectionSchema;
  readonly place: Place;
  readonly notes: Notes;
}

/** `name` followed by `suffix`, with the name cut so that both fit. */
function fitted(name: string, suffix: string): string {
  const characters = [...name].slice(0, MAX_NAME_BYTES);
  while (Buffer.byteLength(characters.join('') + suffix) > MAX_NAME_BYTES) characters.pop();
  return characters.join('') + suffix;
}

const TAKEN = `SELECT FROM pg_class WHERE relname = $2 AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = $1::regclass)
  UNION ALL SELECT FROM pg_constraint WHERE conrelid = $1::regclass AND conname = $2`;

/** Index names are shared by a whole schema, so one that is taken or too long is changed. */
async function freeIndexName({ session, place }: Receiver, wanted: string): Promise<string> {
  for (let number = 1; ; number++) {
    const name = fitted(wanted, number === 1 ? '' : `_${number}`);
    if ((await session.query(TAKEN, [qualify(place), name])).rows.length === 0) return name;
  }
}

function noteRenaming({ schema, notes }: Receiver, what: string, wanted: string, name: string): void {
  if (name !== wanted)
    notes.notCarried(schema.name, `the name of ${what} "${wanted}" (it is now "${name}")`, { kind: 'name' });
}

const PRIMARY_KEY = "SELECT conname FROM pg_constraint WHERE conrelid = $1::regclass AND contype = 'p'";

/** Gives a table its primary key or, if it was made with one under its staging name, gives that key its own name. */
export async function addPrimaryKey(receiver: Receiver): Promise<void> {
  const { session, schema, place } = receiver;
  if (schema.key.length === 0) return;
  const table = qualify(place);
  const wanted = fitted(place.table, '_pkey');
  const name = await freeIndexName(receiver, wanted);
  const staged = (await session.query(PRIMARY_KEY, [table])).rows[0]?.[0] as string | undefined;
  await session.query(
    staged === undefined
      ? `ALTER TABLE ${table} ADD CONSTRAINT ${quoteName(name)} PRIMARY KEY (${nameList(schema.key)})`
      : `ALTER TABLE ${table} RENAME CONSTRAINT ${quoteName(staged)} TO ${quoteName(name)}`,
  );
  noteRenaming(receiver, 'primary key', wanted, name);
}

/** Only a unique index that is ascending can be a constraint. */
export const isConstraint = ({ unique, constraint, fields }: Index): boolean =>
  unique && constraint !== false && !fields.some(({ descending }) => descending);

/** One that the server refuses is left out, and named. */
export async function addIndex(receiver: Receiver, index: Index): Promise<void> {
  const { session, schema, place, notes } = receiver;
  const table = qualify(place);
  const columns = index.fields.map((field) => field.name);
  const name = await freeIndexName(
    receiver,
    index.name || fitted([place.table, ...columns].join('_'), index.unique ? '_key' : '_idx'),
  );
  const statement = isConstraint(index)
    ? `ALTER TABLE ${table} ADD CONSTRAINT ${quoteName(name)} UNIQUE (${nameList(columns)})`
    : createIndex(name, table, index);
  const refusal = await attempt(session, (inner) => inner.query(statement));
  const kind = index.unique ? 'unique index' : 'index';
  if (refusal)
    notes.notCarried(schema.name, `${kind} "${index.name || name}" (${messageOf(refusal.cause)})`, {
      kind,
      rule: index.unique,
    });
  else noteRenaming(receiver, kind, index.name || name, name);
}

const CONSTRAINT = 'SELECT FROM pg_constraint WHERE conrelid = $1::regclass AND conname = $2';

/** Rows that break the key came with the data, so they stay, and the key then binds only later writes. */
export async function addForeignKey(
  { session, schema, place, notes }: Receiver,
  key: ForeignKey,
  parent: Place,
): Promise<void> {
  const table = qualify(place);
  const { name = '' } = key;
  const named =
    name !== '' &&
    Buffer.byteLength(name) <= MAX_NAME_BYTES &&
    (await session.query(CONSTRAINT, [table, name])).rows.length === 0;
  const statement = `ALTER TABLE ${table} ADD ${named ? `CONSTRAINT ${quoteName(name)} ` : ''}${foreignKeyClause(key, qualify(parent))}`;
  const what = `the foreign key from ${key.fields.join(', ')} to "${key.parent}"`;
  const loss = { kind: 'foreign key', rule: true };
  const first = await attempt(session, (inner) => inner.query(statement));
  const orphans = stateOf(first) === '23503';
  const refusal = orphans ? await attempt(session, (inner) => inner.query(`${statement} NOT VALID`)) : first;
  if (refusal) return notes.notCarried(schema.name, `${what} (${messageOf(first?.cause)})`, loss);
  if (name !== '' && !named) notes.notCarried(schema.name, `the name of foreign key "${name}"`, { kind: 'name' });
  if (!orphans) return;
  notes.warn(schema.name, `Some rows have no parent row, so ${what} is marked NOT VALID. It binds new rows only.`);
  notes.notCarried(schema.name, `the validity of ${what}, which is NOT VALID`, loss);
}

const DEFERRAL = `SELECT condeferrable AS deferrable, condeferred AS deferred, format('%s.%I', connamespace::regnamespace, conname) AS name
  FROM pg_constraint WHERE conrelid = $1::regclass AND conname = $2`;

/**
 * Lets rows of a table that refers to itself come in any order, by putting the check off until the end. The result
 * makes the check and restores the key, and must run before the transaction commits. Without the right to alter the
 * table, rows are checked batch by batch.
 */
export async function deferKey(
  session: PostgresSession,
  table: string,
  name: string,
): Promise<(() => Promise<unknown>) | undefined> {
  const [key] = await session.objects<{ deferrable: boolean; deferred: boolean; name: string }>(DEFERRAL, table, name);
  if (!key || key.deferred) return undefined;
  const tries = async (statement: string): Promise<boolean> =>
    !(await attempt(session, (inner) => inner.query(statement)));
  // This needs no lock, where altering the key keeps even readers out until the commit.
  if (key.deferrable && (await tries(`SET CONSTRAINTS ${key.name} DEFERRED`)))
    return () => session.query(`SET CONSTRAINTS ${key.name} IMMEDIATE`);
  const alter = `ALTER TABLE ${table} ALTER CONSTRAINT ${quoteName(name)}`;
  const restore = `SET CONSTRAINTS ALL IMMEDIATE; ${alter} ${key.deferrable ? 'DEFERRABLE INITIALLY IMMEDIATE' : 'NOT DEFERRABLE'}`;
  const [[oid]] = (await session.query('SELECT $1::regclass::oid', [table])).rows as [[string]];
  if ((await lockedBySource(session)).has(oid)) return undefined;
  const refusal = await attempt(session, (inner) => takeLocks(inner, `${alter} DEFERRABLE INITIALLY DEFERRED`, table));
  return refusal ? undefined : () => session.query(restore);
}
