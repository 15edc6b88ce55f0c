import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import type { Engine } from '@kn/formats/duckdb';
import { CatalogCache } from './catalog-cache.js';
import { Link, type Origin } from './link.js';
import { WriteLock } from './write-lock.js';

export type Provider =
  | { readonly engine: Engine; readonly readOnly: boolean }
  | { readonly instance: DuckDBInstance }
  | { readonly connection: DuckDBConnection };

/** One database, shared by all that this process has open on it. */
export class Host implements Origin {
  readonly location: string;
  readonly lockName: string;
  readonly lock: WriteLock;
  /** The one link there is, when the caller gave a connection. */
  readonly shared: Link | undefined;
  /** Something was committed. */
  written = false;
  /** A load holds the lock. On a shared link, its source must still be read. */
  loading = false;
  /** Of the committed catalog, where only kn can change it. */
  readonly cache = new CatalogCache();
  /** Tables that a transaction could not rebuild, since it had changed their rows. The next one rebuilds them first. */
  readonly rebuildFirst = new Set<string>();
  readonly #links = new Set<Link>();
  #provider: Provider;
  #ready: Promise<unknown> = Promise.resolve();

  constructor(provider: Provider, location: string, lockName: string) {
    this.#provider = provider;
    this.location = location;
    this.lockName = lockName;
    this.lock = new WriteLock(location);
    this.shared = 'connection' in provider ? new Link(this, this.#ready) : undefined;
  }

  get engine(): Engine | undefined {
    return 'engine' in this.#provider ? this.#provider.engine : undefined;
  }

  get readOnly(): boolean {
    return 'engine' in this.#provider && this.#provider.readOnly;
  }

  async connect(): Promise<DuckDBConnection> {
    const provider = this.#provider;
    if ('connection' in provider) return provider.connection;
    return ('engine' in provider ? provider.engine : provider).instance.connect();
  }

  disconnect(connection: DuckDBConnection): void {
    if (!this.shared) connection.closeSync();
  }

  link(): Link {
    const link = this.shared ?? new Link(this, this.#ready);
    this.#links.add(link);
    return link;
  }

  async release(link: Link): Promise<void> {
    if (link === this.shared) return;
    await link.close();
    this.#links.delete(link);
  }

  /**
   * Swaps a read-only engine for the one that `open` gives. The file cannot have changed while it was open for
   * reading, so a snapshot goes on from the new engine's first moment.
   */
  async reopen(open: () => Promise<Provider>): Promise<void> {
    let resume = (): void => undefined;
    const ready = new Promise<void>((resolve) => (resume = resolve));
    this.#ready = ready;
    const resumed: Promise<void>[] = [];
    const pause = (link: Link): Promise<void> =>
      new Promise((paused) => {
        const meanwhile = (): Promise<void> => {
          paused();
          return ready;
        };
        resumed.push(link.reconnect(meanwhile).catch(() => paused()));
      });
    try {
      await Promise.all([...this.#links].map(pause));
      await this.engine?.close();
      this.#provider = await open();
    } finally {
      this.cache.forget('definitions');
      resume();
      await Promise.all(resumed);
    }
  }
}
