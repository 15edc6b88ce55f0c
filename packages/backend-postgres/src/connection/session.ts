import { deserialize, serialize } from 'node:v8';
import { TransactionError } from '@kn/data';
import { type Block, run, type ScanOptions, SpillFile, settle, wait } from '@kn/data/driver';
import type { RawRow, SqlResult, SqlSession, SqlTransaction, Statement } from '@kn/sql';
import type pg from 'pg';
import { AS_TEXT, type Clients, inTurn, type Lease, type Traits, traitsOf } from './clients.js';
import { stateOf, translateError } from './errors.js';
import { PreparedNames } from './prepared.js';
import { fetchRaw } from './raw-text.js';
import { FORMS_PREFIX, queryKeepingForms, queryWithForms, SET_LOCAL_FORMS } from './text-forms.js';

const FIRST_FETCH_ROWS = 16;

let cursorCount = 0;

export interface PostgresTransaction extends SqlTransaction {
  readonly session: PostgresSession;
  /** It is a savepoint inside someone else's transaction. */
  readonly nested: boolean;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** Whether the owner of a connection has a transaction open on it. */
function isInTransaction(client: pg.ClientBase): boolean {
  const status = (client as { getTransactionStatus?(): string | null }).getTransactionStatus?.();
  return status === 'T' || status === 'E';
}

/**
 * Runs statements with the text forms in force, on any connection. Where the session cannot keep them, as behind a
 * pooler, they are set for each transaction and for each statement outside one.
 */
export class PostgresSession implements SqlSession {
  /** Those of its connections, from the first statement on. */
  traits: Traits | undefined;
  readonly #prepared: PreparedNames;

  constructor(
    readonly clients: Clients,
    readonly location: string,
    readonly fragile: boolean = false,
    mostPrepared?: number,
  ) {
    this.#prepared = new PreparedNames(mostPrepared);
  }

  async lease(): Promise<Lease> {
    try {
      const lease = await this.clients.acquire();
      this.traits = traitsOf(lease.client);
      return lease;
    } catch (error) {
      throw translateError(error, this.location);
    }
  }

  /** Runs `work` with a connection to itself. */
  async use<T>(work: (client: pg.ClientBase) => Promise<T>): Promise<T> {
    const { client, release } = await this.lease();
    try {
      const result = await work(client);
      release();
      return result;
    } catch (error) {
      release(!/^(?:2|4|P)/.test(stateOf(error) ?? ''));
      throw translateError(error, this.location);
    }
  }

  async query(text: string, parameters: readonly unknown[] = [], recurs = false): Promise<SqlResult> {
    // The server parses several statements before it runs any, so the forms must have been set by then.
    if (!this.fragile && parameters.length === 0 && text.includes(';'))
      return this.transaction((inner) => inner.query(text));
    let named = false;
    try {
      const { rows, rowCount } = await this.use((client) => {
        const { direct, keepsForms } = traitsOf(client);
        // A single connection may be inside a transaction, where a statement that fails cannot be sent again.
        const mayName = direct && !this.clients.single;
        const prefixName = mayName && !keepsForms ? this.#prepared.nameOf(FORMS_PREFIX) : undefined;
        const name = mayName && recurs ? this.#prepared.nameOf(text) : undefined;
        named = (name ?? prefixName) !== undefined;
        const query = { name, text, values: parameters as unknown[], rowMode: 'array', types: AS_TEXT } as const;
        if (keepsForms) return client.query(query);
        return this.fragile ? queryKeepingForms(client, query) : queryWithForms(client, query, prefixName);
      });
      return { rows, changed: rowCount ?? 0 };
    } catch (error) {
      if (named && this.#prepared.giveUpAfter(error)) return this.query(text, parameters);
      throw error;
    }
  }

  /** The rows of a query as objects, by way of JSON, so that booleans, numbers and arrays keep their types. */
  async objects<T>(text: string, ...parameters: unknown[]): Promise<T[]> {
    const { rows } = await this.query(`SELECT row_to_json(found) FROM (${text}) found`, parameters);
    return rows.map(([json]) => JSON.parse(json as string) as T);
  }

  /** `mode` follows `BEGIN`. Inside a transaction, a savepoint is made instead. */
  async begin(mode = ''): Promise<PostgresTransaction> {
    const { client, release } = await this.lease();
    const session = new PostgresSession(inTurn(client), this.location, true);
    const nested = this.fragile || (this.clients.single && isInTransaction(client));
    let open = true;
    const send = async (text: string, ends: boolean): Promise<string | undefined> => {
      try {
        const [first] = [await session.use((own) => own.query(text))].flat();
        if (ends) release();
        open = !ends;
        return first?.command;
      } catch (error) {
        // A savepoint that failed to release is still there to roll back to.
        if (nested && text.startsWith('RELEASE')) throw error;
        open = false;
        release(true);
        throw error;
      }
    };
    const start = nested ? 'SAVEPOINT kn' : `BEGIN ${mode}`;
    await send(this.fragile || traitsOf(client).keepsForms ? start : `${start}; ${SET_LOCAL_FORMS}`, false);
    return {
      session,
      nested,
      async commit() {
        if ((await send(nested ? 'RELEASE kn' : 'COMMIT', true)) !== 'ROLLBACK') return;
        throw new TransactionError('A statement failed inside the transaction, so PostgreSQL rolled all of it back.');
      },
      async rollback() {
        if (open) await send(nested ? 'ROLLBACK TO kn; RELEASE kn' : 'ROLLBACK', true);
      },
    };
  }

  /** Commits what `work` does with the session that it is given or, if it throws, none of it. */
  async transaction<T>(work: (session: PostgresSession) => Promise<T>): Promise<T> {
    const transaction = await this.begin();
    return run(settle(transaction, wait(work(transaction.session))));
  }

  /** Fetches grow from a few rows towards the caps, since the size of a row is not known beforehand. */
  async *#fetch(
    { sql, parameters }: Statement,
    { batchRows, batchBytes, signal }: ScanOptions,
  ): AsyncGenerator<RawRow[]> {
    const cursor = `kn_cursor_${++cursorCount}`;
    await this.query(`DECLARE ${cursor} NO SCROLL CURSOR ${this.fragile ? '' : 'WITH HOLD '}FOR ${sql}`, parameters);
    try {
      for (let size = Math.min(FIRST_FETCH_ROWS, batchRows); ; ) {
        signal?.throwIfAborted();
        const fetch = `FETCH ${size} FROM ${cursor}`;
        const rows = this.traits?.rawText
          ? await this.use((client) => fetchRaw(client, fetch))
          : (await this.query(fetch)).rows;
        let bytes = 1;
        for (const row of rows) for (const cell of row) bytes += 8 + ((cell as string | null)?.length ?? 0);
        if (rows.length > 0) yield rows;
        if (rows.length < size) return;
        size = Math.min(batchRows, size * 8, Math.ceil((size * batchBytes) / bytes));
      }
    } finally {
      // If this fails, the transaction or the connection is gone, and the cursor with it.
      await this.query(`CLOSE ${cursor}`).catch(() => undefined);
    }
  }

  async *#fetchInTransaction(statement: Statement, options: ScanOptions): AsyncGenerator<RawRow[]> {
    const transaction = await this.begin('READ ONLY');
    try {
      yield* transaction.session.#fetch(statement, options);
    } finally {
      await transaction.rollback().catch(() => undefined);
    }
  }

  /** Takes all rows to a temporary file first, so that no cursor or transaction is open while the caller has them. */
  async *#fetchAhead(statement: Statement, options: ScanOptions): AsyncGenerator<RawRow[]> {
    const file = new SpillFile();
    try {
      const blocks: Block[] = [];
      for await (const rows of this.#fetchInTransaction(statement, options))
        blocks.push(file.appendBytes(serialize(rows)));
      for (const block of blocks) yield deserialize(file.readBytes(block));
    } finally {
      file.close();
    }
  }

  async *stream(statement: Statement, options: ScanOptions): AsyncGenerator<RawRow[]> {
    if (!this.clients.single) return yield* this.#fetchInTransaction(statement, options);
    // Between transactions, a pooler gives the connection that holds the cursor to others.
    const staysOpen = this.fragile || (await this.use(async (own) => traitsOf(own).direct || isInTransaction(own)));
    yield* staysOpen ? this.#fetch(statement, options) : this.#fetchAhead(statement, options);
  }
}
