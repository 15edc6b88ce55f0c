import { MigrationError } from '@kn/data';
import { qualify, stagingPrefix } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { ensureNamespace } from '../schema/new-tables.js';

// A publication of all tables, or of a schema's, would send kn's own tables to subscribers, which stop at a table that
// they lack. Unlogged tables are never published, but a crash of the server empties them.

const PUBLICATIONS = `SELECT bool_or(puballtables) AS "all", count(*) > 0 AND to_regclass('pg_catalog.pg_publication_namespace') IS NOT NULL AS "bySchema"
  FROM pg_publication`;

const OF_SCHEMA = 'SELECT FROM pg_publication_namespace p JOIN pg_namespace n ON n.oid = p.pnnspid WHERE nspname = $1';

/** Whether a table that is created in this schema is published at once. */
export async function publishesNewTables(session: PostgresSession, namespace: string): Promise<boolean> {
  const [found] = await session.objects<{ all: boolean | null; bySchema: boolean }>(PUBLICATIONS);
  if (found?.all || !found?.bySchema) return Boolean(found?.all);
  return (await session.query(OF_SCHEMA, [namespace])).rows.length > 0;
}

/** An unlogged table of one row, whose loss shows that a run's other unlogged tables have lost theirs. */
export class CrashMarker {
  readonly #session: PostgresSession;
  readonly #namespace: string;
  readonly #table: string;

  constructor(session: PostgresSession, namespace: string, runId: string) {
    this.#session = session;
    this.#namespace = namespace;
    this.#table = qualify({ namespace, table: `${stagingPrefix(runId)}alive` });
  }

  async #exists(): Promise<boolean> {
    return (await this.#session.query('SELECT WHERE to_regclass($1) IS NOT NULL', [this.#table])).rows.length > 0;
  }

  async set(): Promise<void> {
    if (await this.#exists()) return;
    await ensureNamespace(this.#session, this.#namespace);
    await this.#session.query(`CREATE UNLOGGED TABLE ${this.#table} AS SELECT 1 AS alive`);
  }

  async check(): Promise<void> {
    if (!(await this.#exists()) || (await this.#session.query(`SELECT FROM ${this.#table}`)).rows.length > 0) return;
    throw new MigrationError(
      `${this.#session.location} has crashed or failed over, and lost what this move had staged out of its subscribers' sight. Run the move again with --restart.`,
    );
  }

  async remove(): Promise<void> {
    if (await this.#exists()) await this.#session.query(`DROP TABLE ${this.#table}`);
  }
}
