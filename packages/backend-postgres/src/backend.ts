import type { ConnectionOptions } from 'node:tls';
import { type Backend, type BackendConfig, ConfigurationError } from '@kn/data';
import { type BackendModule, checkOptions, collectionNamed, type Environment, type OptionRules } from '@kn/data/driver';
import pg from 'pg';
import { parse } from 'pg-connection-string';
import { createPool, inTurn, pooled } from './connection/clients.js';
import { PostgresSession } from './connection/session.js';
import { BACKEND } from './schema/types.js';
import { PostgresStore } from './store.js';

/** What is left out comes from the `PG*` variables, as with psql. */
export interface PostgresConfig {
  /** `postgres://user:password@host:port/database`. The other keys override its parts. */
  url?: string;
  host?: string;
  port?: number;
  database?: string;
  user?: string;
  password?: string;
  /** True, or the options of `tls.connect`, such as `ca`. */
  tls?: boolean | ConnectionOptions;
  /** `table` or `schema.table`. */
  collection?: string;
  /** Another name for `collection`. */
  table?: string;
  /** Where tables are looked for and created. Defaults to the connection's current schema. */
  schema?: string;
  /** The most connections, at least 3. Defaults to 10. */
  poolSize?: number;
  /** Defaults to 10,000. */
  connectTimeoutMs?: number;
  /** How long a query may go unanswered before kn asks the server whether it is still at work. Defaults to 30,000. */
  silenceTimeoutMs?: number;
  /** Your own pg pool, in place of the connection settings. kn never closes it. */
  pool?: pg.Pool;
  /** Your own connected pg client. kn never closes it, and works inside a transaction that you have open on it. */
  client?: pg.ClientBase;
}

const RULES: OptionRules<PostgresConfig> = {
  url: 'string',
  host: 'string',
  port: 'size',
  database: 'string',
  user: 'string',
  password: 'string',
  tls: 'any',
  collection: 'string',
  table: 'string',
  schema: 'string',
  poolSize: 'size',
  connectTimeoutMs: 'size',
  silenceTimeoutMs: 'size',
  pool: 'object',
  client: 'object',
};

/** A move within one database holds a snapshot, a COPY and a load at once. */
const LEAST_POOL_SIZE = 3;

/** pg gives `sslmode` its own meanings unless asked for libpq's, which are the ones that users know. */
function asLibpq(url: string): string {
  return /[?&]sslmode=/.test(url) && !url.includes('uselibpqcompat') ? `${url}&uselibpqcompat=true` : url;
}

/** Given a `connectionString`, pg would let even the parts that it lacks override the keys beside it. */
function settingsOf({ url, host, port, database, user, password, tls }: PostgresConfig): pg.ClientConfig {
  const given = Object.entries({ host, port, database, user, password, ssl: tls });
  return {
    fallback_application_name: 'kn',
    ...(url ? (parse(asLibpq(url)) as pg.ClientConfig) : {}),
    ...Object.fromEntries(given.filter(([, value]) => value !== undefined)),
  };
}

function connectOwn(config: PostgresConfig, table: string | undefined): Promise<PostgresStore> {
  const { poolSize = 10, connectTimeoutMs = 10_000 } = config;
  let settings: pg.ClientConfig;
  let resolved: pg.Client;
  try {
    settings = settingsOf(config);
    resolved = new pg.Client(settings);
  } catch (error) {
    // The cause is left out, since it quotes the address with its password.
    const reason = (error as NodeJS.ErrnoException).path
      ? `the file ${(error as NodeJS.ErrnoException).path} that it names is unreadable`
      : 'it is no URL';
    throw new ConfigurationError(
      `Cannot use the PostgreSQL address: ${reason}. Write postgres://user@host:port/database, and percent-encode any of #/?% in a password.`,
    );
  }
  const max = Math.max(poolSize, LEAST_POOL_SIZE);
  const pool = createPool({ ...settings, max }, connectTimeoutMs, config.silenceTimeoutMs ?? 30_000);
  const session = new PostgresSession(pooled(pool), `${resolved.host}:${resolved.port}/${resolved.database ?? ''}`);
  // A stream that was left unfinished holds a connection, for which `end` would wait forever.
  const open = new Set<pg.PoolClient>();
  pool.on('acquire', (client) => open.add(client)).on('release', (_, client) => open.delete(client));
  const close = async (): Promise<void> => {
    const ended = pool.end();
    if (open.size === 0) return ended;
    await Promise.all([...open].map((client) => (client as unknown as pg.Client).end()));
  };
  return PostgresStore.connect(session, close, config.schema, table);
}

/** @example await Database.open(postgres({ url: process.env.DATABASE_URL, table: 'users' })); */
export function postgres(config: PostgresConfig = {}): Backend {
  checkOptions(config, RULES, 'The postgres backend');
  const { pool, client, schema } = config;
  const table = collectionNamed(config, 'table', 'The postgres backend');
  const connect = (): Promise<PostgresStore> => {
    const clients = pool ? pooled(pool) : client && inTurn(client);
    if (!clients) return connectOwn(config, table);
    return PostgresStore.connect(
      new PostgresSession(clients, "the application's connection"),
      async () => undefined,
      schema,
      table,
    );
  };
  return { name: BACKEND, collection: table, connect };
}

const VARIABLES: Readonly<Record<string, readonly string[]>> = {
  host: ['PGHOST', 'POSTGRES_HOST', 'DB_HOST'],
  port: ['PGPORT', 'POSTGRES_PORT', 'DB_PORT'],
  database: ['PGDATABASE', 'POSTGRES_DB', 'DB_NAME'],
  user: ['PGUSER', 'POSTGRES_USER', 'DB_USER'],
  password: ['PGPASSWORD', 'POSTGRES_PASSWORD', 'DB_PASSWORD'],
};

function fromConfig(config: BackendConfig, environment: Environment): Backend {
  const merged: Record<string, unknown> = { ...config };
  const describesConnection = Object.keys(VARIABLES).some((key) => config[key] !== undefined);
  if (!describesConnection && /^postgres(?:ql)?:/.test(environment.DATABASE_URL ?? ''))
    merged.url ??= environment.DATABASE_URL;
  // Keys override a URL, which variables must not do.
  for (const [key, names] of merged.url === undefined ? Object.entries(VARIABLES) : [])
    merged[key] ??= names.map((name) => environment[name]).find(Boolean);
  return postgres({
    ...merged,
    port: typeof merged.port === 'string' ? Number(merged.port) : (merged.port as number | undefined),
  });
}

export const backend: BackendModule = {
  fromAddress: (url, collection, config) => postgres({ ...config, url, ...(collection && { collection }) }),
  fromConfig,
};
