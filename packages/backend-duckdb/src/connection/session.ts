import { setTimeout } from 'node:timers/promises';
import { KnError, TransactionError } from '@kn/data';
import { run, type ScanOptions, settle, wait } from '@kn/data/driver';
import { type EngineResult, inBatches } from '@kn/formats/duckdb';
import type { RawRow, SqlSession, SqlTransaction, Statement } from '@kn/sql';
import { CatalogCache, type Lifetime } from './catalog-cache.js';
import { Changes, changesCatalog } from './changes.js';
import type { Host } from './host.js';
import type { Link } from './link.js';
import { commitPastLog } from './log-replay.js';

/** Only SQL that the caller runs on an instance of their own can conflict with kn's writes. */
const CONFLICT_ATTEMPTS = 8;

export interface DuckdbTransaction extends SqlTransaction {
  readonly session: DuckdbSession;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

type Ending = () => Promise<void>;

/** Runs statements: each on a connection of its own or, in a transaction or a snapshot, all on one. */
export class DuckdbSession implements SqlSession {
  readonly fragile = true;
  readonly host: Host;
  /** Set in a transaction or a snapshot. */
  readonly link: Link | undefined;
  /** What a transaction drops before it commits. */
  readonly temporaryTables = new Map<string, { readonly name: string; rows: number }>();
  /** Of the open transaction. */
  changes = new Changes();
  /** In a transaction on the caller's instance: a snapshot from just before it, by which others' writes can be told. */
  baseline: Link | undefined;
  readonly #cache = new CatalogCache();
  #isSnapshot = false;
  #writes: Promise<unknown> = Promise.resolve();
  readonly #timeoutMs: number;
  readonly #endings = new Set<Ending>();

  constructor(host: Host, timeoutMs: number, link?: Link) {
    this.host = host;
    this.link = link;
    this.#timeoutMs = timeoutMs;
  }

  /** Something to end once: when asked, or else when the session closes. */
  #track(end: Ending): Ending {
    let ended: Promise<void> | undefined;
    const once = (): Promise<void> => {
      ended ??= end().finally(() => this.#endings.delete(once));
      return ended;
    };
    this.#endings.add(once);
    return once;
  }

  /** A link to read on. A shared one must not be inside another caller's transaction when the read starts. */
  async #reading(): Promise<{ link: Link; started(): void; end: Ending }> {
    const { host } = this;
    if (this.link) return { link: this.link, started: () => undefined, end: async () => undefined };
    const started = host.shared && !host.loading ? await host.lock.acquire(this.#timeoutMs) : () => undefined;
    const link = host.link();
    return { link, started, end: this.#track(() => host.release(link).finally(started)) };
  }

  async query(sql: string, parameters?: readonly unknown[]): Promise<EngineResult> {
    const { link, end } = await this.#reading();
    const result = await link.query(sql, parameters).finally(end);
    if (this.link && !sql.startsWith('SELECT ')) {
      this.changes.add(sql, result.changed);
      this.#cache.forget(changesCatalog(sql) ? 'definitions' : 'counters');
    }
    return result;
  }

  /** What `read` gives, kept for as long as kn can tell that it holds. The caller may change their own instance at any time. */
  cached<T>(lifetime: Lifetime, name: string, read: () => Promise<T>): Promise<T> {
    const { engine, cache } = this.host;
    if (!this.link) return engine ? cache.get(lifetime, name, read) : read();
    const asCommitted = engine && lifetime === 'definitions' && !this.#isSnapshot && !this.changes.catalog;
    return (asCommitted ? cache : this.#cache).get(lifetime, name, read);
  }

  /** After a query that drew from a sequence. */
  forgetCounters(): void {
    this.#cache.forget('counters');
  }

  /** A session that is in no transaction. There is none while the caller's one connection is in one. */
  outside(): DuckdbSession | undefined {
    if (!this.link) return this;
    return this.host.shared ? undefined : new DuckdbSession(this.host, this.#timeoutMs);
  }

  /** Runs a write that takes several statements, once the earlier ones of this transaction have ended. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#writes.then(work);
    this.#writes = result.catch(() => undefined);
    return result;
  }

  async rows<T extends RawRow>(sql: string, ...parameters: unknown[]): Promise<T[]> {
    return (await this.query(sql, parameters)).rows as T[];
  }

  /** The first value of a query's first row. */
  async value<T>(sql: string, ...parameters: unknown[]): Promise<T | undefined> {
    return (await this.rows<[T]>(sql, ...parameters))[0]?.[0];
  }

  async *#chunks(statement: Statement): AsyncGenerator<RawRow[]> {
    const { link, started, end } = await this.#reading();
    try {
      for await (const rows of link.stream(statement)) {
        started();
        yield rows;
      }
    } finally {
      await end();
    }
  }

  stream(statement: Statement, options: ScanOptions): AsyncIterable<RawRow[]> {
    return inBatches(this.#chunks(statement), options);
  }

  /** DuckDB has no savepoints, so inside a transaction this only joins it. */
  async begin(): Promise<DuckdbTransaction> {
    const { host } = this;
    if (this.link) return { session: this, commit: async () => undefined, rollback: async () => undefined };
    const unlock = await host.lock.acquire(this.#timeoutMs);
    const link = host.link();
    const session = new DuckdbSession(host, this.#timeoutMs, link);
    const rollback = this.#track(async () => {
      // A rollback fails only where the database is past saving, and closing the connection is one too.
      await link.rollback().catch(() => undefined);
      host.loading = false;
      host.cache.forget('counters');
      await session.#dropBaseline();
      await host.release(link).finally(unlock);
    });
    await session.#open().catch((error: unknown) => rollback().then(() => Promise.reject(error)));
    const commit = async (): Promise<void> => {
      const { created } = session.changes;
      if (host.shared) await session.#dropTemporaryTables();
      await session.#commit();
      for (const table of created) host.rebuildFirst.delete(table);
    };
    return { session, commit: () => commit().finally(rollback), rollback };
  }

  async #open(): Promise<void> {
    const { host } = this;
    this.changes = new Changes();
    this.#cache.forget('definitions');
    if (!host.engine && !host.shared) {
      this.baseline = host.link();
      await this.baseline.pin();
    }
    await this.link?.begin();
  }

  async #dropBaseline(): Promise<void> {
    if (this.baseline) await this.host.release(this.baseline);
    this.baseline = undefined;
  }

  async #dropTemporaryTables(): Promise<void> {
    for (const { name } of this.temporaryTables.values()) await this.link?.query(`DROP TABLE ${name}`);
    this.temporaryTables.clear();
  }

  async #commit(): Promise<void> {
    const { host, changes } = this;
    const link = this.link as Link;
    const [unfinished] = changes.unfinished;
    if (unfinished) {
      throw new TransactionError(
        `A change failed while ${unfinished} was being rebuilt. Nothing of the transaction is stored; run it again.`,
      );
    }
    await this.#dropBaseline();
    try {
      await (changes.unreplayable && host.engine ? commitPastLog(link) : link.commit());
    } finally {
      host.cache.forget(changes.catalog ? 'definitions' : 'counters');
    }
    host.written = true;
    // The commit stands either way. DuckDB refuses this while another transaction is writing.
    if (changes.unreplayable) await link.query('CHECKPOINT').catch(() => undefined);
  }

  /** Commits the open transaction and begins another, keeping the right to write. Its temporary tables are dropped. */
  async commitAndChain(): Promise<void> {
    await this.#commit();
    await this.#dropTemporaryTables();
    await this.#open();
  }

  /** Runs `work` in the open transaction, or else in one of its own, again if it loses to another writer. */
  async writing<T>(work: (session: DuckdbSession) => Promise<T>): Promise<T> {
    if (this.link) return work(this);
    for (let attempt = 1; ; attempt++) {
      const transaction = await this.begin();
      try {
        return await run(settle(transaction, wait(work(transaction.session))));
      } catch (error) {
        const lost = KnError.is(error) && error.code === 'CONCURRENCY' && error.retryable;
        if (!lost || attempt === CONFLICT_ATTEMPTS) throw error;
      }
      await setTimeout(Math.random() * 4 * 2 ** attempt);
    }
  }

  async snapshot(): Promise<{ session: DuckdbSession; end: Ending }> {
    const link = this.host.link();
    const end = this.#track(() => this.host.release(link));
    await link.pin().catch((error: unknown) => end().then(() => Promise.reject(error)));
    const session = new DuckdbSession(this.host, this.#timeoutMs, link);
    session.#isSnapshot = true;
    return { session, end };
  }

  /** Ends the streams, snapshots and transactions that are still open. */
  async close(): Promise<void> {
    await Promise.all([...this.#endings].map((end) => end()));
  }
}
