import type { Field } from '@kn/data';
import { type CollectionSchema, keyFields, messageOf, type Notes } from '@kn/data/driver';
import { type Place, qualify, quoteName } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { isPlainText } from '../schema/types.js';
import { attempt } from './attempt.js';
import { lockedBySource, takeLocks } from './locks.js';

/** Below this size, reading the whole table for each batch costs less than locking it to build an index. */
const SCAN_BYTES = 2 ** 21;

const SIZE = `
  SELECT $1::regclass::oid AS oid, to_regclass($2) IS NOT NULL AS built, sum(pg_relation_size(relid)) AS bytes
  FROM (SELECT relid FROM pg_partition_tree($1::regclass) UNION SELECT $1::regclass) tables`;

/** An index refuses a value of over 2,700 bytes, so it holds a hash of a column that may have one. */
function hashOf(field: Field, column: string): string | undefined {
  if (field.type === 'binary') return `md5(${column})`;
  if (field.native?.type === 'jsonb') return `jsonb_hash(${column})`;
  if (field.type !== 'string' || !isPlainText(field)) return undefined;
  return (field.length ?? Infinity) > 100 ? `hashtext(${column})` : undefined;
}

/**
 * Finds stored rows by a key that has no index. A large table gets one for the length of the move. It is not unique
 * and takes any value, so the table's other writers are not bound by it, even if the move is killed.
 */
export class KeyLookup {
  readonly #session: PostgresSession;
  readonly #schema: CollectionSchema;
  readonly #table: string;
  readonly #index: Place;
  #settled = false;

  constructor(session: PostgresSession, schema: CollectionSchema, table: string, index: Place) {
    this.#session = session;
    this.#schema = schema;
    this.#table = table;
    this.#index = index;
  }

  /** Conditions on the rows `t` and `s` that follow from their keys being equal, and that the index serves. */
  get conditions(): string[] {
    return keyFields(this.#schema).flatMap((field) => {
      const [stored, given] = ['t', 's'].map((alias) => hashOf(field, `${alias}.${quoteName(field.name)}`));
      return stored ? `${stored} = ${given}` : [];
    });
  }

  /** Builds the index if the table has grown to need it. */
  async prepare(notes: Notes): Promise<void> {
    if (this.#settled) return;
    const session = this.#session;
    type Size = { oid: string; built: boolean; bytes: number };
    const [{ oid, built, bytes }] = (await session.objects<Size>(SIZE, this.#table, qualify(this.#index))) as [Size];
    this.#settled = built || bytes > SCAN_BYTES;
    if (built || !this.#settled) return;
    const { name, key } = this.#schema;
    const slow = (reason: string): void =>
      notes.warn(name, `Each batch reads the whole table, since ${key.join(', ')} has no index and ${reason}.`);
    // The index could not be dropped again.
    if ((await lockedBySource(session)).has(oid)) return slow('the source reads the table too');
    const parts = keyFields(this.#schema).map((field) => hashOf(field, quoteName(field.name)) ?? quoteName(field.name));
    const create = `CREATE INDEX ${quoteName(this.#index.table)} ON ${this.#table} (${parts.join(', ')})`;
    const refusal = await attempt(session, async (inner) => {
      await takeLocks(inner, create, `"${name}"`);
      await inner.query(`ANALYZE ${this.#table} (${key.map(quoteName).join(', ')})`);
    });
    if (refusal) slow(`kn cannot build one: ${messageOf(refusal.cause)}`);
  }
}

/** Drops an index that a move put on the table `name`, if it is there. */
export async function dropIndex(session: PostgresSession, index: Place, name: string): Promise<void> {
  const { rows } = await session.query('SELECT FROM pg_index WHERE indexrelid = to_regclass($1)', [qualify(index)]);
  // An index cannot be dropped while its table has checks still to come.
  if (rows.length > 0) await session.query('SET CONSTRAINTS ALL IMMEDIATE');
  if (rows.length > 0) await takeLocks(session, `DROP INDEX ${qualify(index)}`, `"${name}"`);
}
