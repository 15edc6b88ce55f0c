// Foreign keys, where SQLite does not enforce them: in a staging table, and while tables are swapped.
import { MigrationError } from '@kn/data';
import { type ForeignKey, stagingToken } from '@kn/data/driver';
import { nameList, quoteName, quoteText, stagingPrefix } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import type { StoredKey } from '../schema/catalog.js';

/** The condition that `row` lacks its parent in the table `parent`. The plus sign has values compare as SQLite's own check does. */
function lacksParent({ fields, parentFields }: ForeignKey, row: string, parent: string): string {
  const values = fields.map((name) => `${row}.${quoteName(name)}`);
  const equal = values.map((value, at) => `p.${quoteName(parentFields[at] as string)} = +${value}`);
  return `${values.map((value) => `${value} IS NOT NULL`).join(' AND ')}
    AND NOT EXISTS (SELECT 1 FROM main.${quoteName(parent)} AS p WHERE ${equal.join(' AND ')})`;
}

function countRows(session: SqliteSession, table: string, condition: string): bigint {
  return session.rows<[bigint]>(`SELECT count(*) FROM main.${quoteName(table)} AS c WHERE ${condition}`)[0]?.[0] ?? 0n;
}

export function countOrphans(session: SqliteSession, child: string, key: ForeignKey): bigint {
  return countRows(session, child, lacksParent(key, 'c', key.parent));
}

/** Finds the rows that break one foreign key. A value that had no parent before the load is not its doing, and passes. */
export class OrphanCheck {
  readonly key: StoredKey;
  readonly #session: SqliteSession;
  /** Names the temporary table of the values that pass, and the temporary trigger. */
  readonly #name = stagingPrefix(stagingToken(undefined, ''));
  readonly #tolerates: boolean;
  #guards = false;

  /** The child and its parent are as they were before the load, unless the child `isNew`. */
  constructor(session: SqliteSession, key: StoredKey, isNew = false) {
    this.#session = session;
    this.key = key;
    this.#tolerates = !isNew && countOrphans(session, key.child, key) > 0n;
    if (!this.#tolerates) return;
    const columns = nameList([...new Set(key.fields)]);
    session.query(`CREATE TEMP TABLE ${this.#name} AS SELECT ${columns} FROM main.${quoteName(key.child)} AS c
      WHERE ${lacksParent(key, 'c', key.parent)}`);
    session.query(`CREATE INDEX temp.${this.#name}_values ON ${this.#name} (${columns})`);
  }

  #breaks(row: string, parent: string): string {
    const same = this.key.fields.map((name) => `o.${quoteName(name)} = +${row}.${quoteName(name)}`);
    const known = `EXISTS (SELECT 1 FROM temp.${this.#name} AS o WHERE ${same.join(' AND ')})`;
    return lacksParent(this.key, row, parent) + (this.#tolerates ? ` AND NOT ${known}` : '');
  }

  /** Has the table `child` refuse such rows from this connection, until `close`. */
  guard(child: string, parent: string): void {
    const message = `the foreign key from ${this.key.fields.join(', ')} finds no row in "${this.key.parent}"`;
    this.#session.query(`CREATE TEMP TRIGGER ${this.#name} AFTER INSERT ON main.${quoteName(child)}
      WHEN ${this.#breaks('NEW', parent)} BEGIN SELECT RAISE(ABORT, ${quoteText(message)}); END`);
    this.#guards = true;
  }

  /** Throws if the table `child` has such rows. */
  verify(child: string, parent: string): void {
    const count = countRows(this.#session, child, this.#breaks('c', parent));
    if (count === 0n) return;
    throw new MigrationError(
      `The move would leave ${count} rows of "${this.key.child}" without their row in "${this.key.parent}". Move both, or use --mode upsert.`,
    );
  }

  close(): void {
    if (this.#guards) this.#session.query(`DROP TRIGGER IF EXISTS temp.${this.#name}`);
    if (this.#tolerates) this.#session.query(`DROP TABLE IF EXISTS temp.${this.#name}`);
  }
}
