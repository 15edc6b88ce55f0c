import type { Account } from './account.js';

export interface ServerOptions {
  /** Keep the server's stock settings, as a benchmark must. By default, crash safety is traded for speed. */
  durable?: boolean;
  /** Settings of PostgreSQL, PgBouncer or Elasticsearch, which override the usual ones. */
  settings?: Readonly<Record<string, string | number | boolean>>;
  /** Files for PostgreSQL's data folder, by name: `pg_hba.conf`, or `server.crt` and `server.key` for `ssl: 'on'`. */
  files?: Readonly<Record<string, string>>;
  /** The address of the PostgreSQL server that PgBouncer pools, or of which this one is a standby. */
  upstream?: string;
  signal?: AbortSignal;
}

/** Where and how one instance of a server is to run. */
export interface Site extends ServerOptions {
  /** An empty folder of the instance's own, removed when it stops. */
  folder: string;
  port: number;
}

/** A configured server, ready to be started. */
export interface Launch {
  command: string;
  args: string[];
  env?: NodeJS.ProcessEnv;
  account?: Account;
  /** Its data is thrown away, so this is the quickest signal that leaves nothing behind. */
  stopSignal: 'SIGKILL' | 'SIGQUIT';
  url: string;
  /** Resolves if the server answers requests now, and rejects if not. */
  probe(): Promise<void>;
}

/** How to get and run one kind of server. */
export interface Recipe {
  /** Finds or downloads the server, and returns the path that `configure` needs. Only this step uses the network. */
  fetch(signal?: AbortSignal): Promise<string>;
  configure(installation: string, site: Site): Promise<Launch>;
}
