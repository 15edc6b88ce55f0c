import type { ConnectionOptions } from 'node:tls';
import type { Backend, BackendConfig } from '@kn/data';
import { type BackendModule, checkOptions, collectionNamed, type Environment, type OptionRules } from '@kn/data/driver';
import type pg from 'pg';
import { settingsOf } from './address/settings.js';
import { borrowedFrom, inTurn } from './connection/clients.js';
import { Connector } from './connection/connector.js';
import { Pool } from './connection/pool.js';
import { PostgresSession } from './connection/session.js';
import { BACKEND } from './schema/types.js';
import { PostgresStore } from './store.js';

/** What is left out comes from the `PG*` variables, as with psql. */
export interface PostgresConfig {
  /** `postgres://user:password@host:port/database`, with libpq's parameters. The other keys override its parts. */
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

async function connectOwn(config: PostgresConfig, environment: Environment, table?: string): Promise<PostgresStore> {
  const settings = settingsOf(config, environment);
  const connector = new Connector(settings);
  const pool = new Pool(() => connector.connect(), { size: settings.poolSize, waitMs: settings.poolWaitMs });
  const session = new PostgresSession(pool, settings.location, false, settings.mostPrepared);
  return PostgresStore.connect(session, () => pool.close(), settings.schema, table);
}

function backendIn(environment: Environment | undefined, config: PostgresConfig): Backend {
  checkOptions(config, RULES, 'The postgres backend');
  const { pool, client, schema } = config;
  const table = collectionNamed(config, 'table', 'The postgres backend');
  const connect = (): Promise<PostgresStore> => {
    const clients = pool ? borrowedFrom(pool) : client && inTurn(client);
    if (!clients) return connectOwn(config, environment ?? process.env, table);
    return PostgresStore.connect(
      new PostgresSession(clients, "the application's connection"),
      async () => undefined,
      schema,
      table,
    );
  };
  return { name: BACKEND, collection: table, connect };
}

/** @example await Database.open(postgres({ url: process.env.DATABASE_URL, table: 'users' })); */
export function postgres(config: PostgresConfig = {}): Backend {
  return backendIn(undefined, config);
}

/** For each key: libpq's variable, and those that stand in for it. */
const VARIABLES: Readonly<Record<string, readonly [string, ...string[]]>> = {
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
  if (typeof merged.port === 'string') merged.port = Number(merged.port);
  // The parts that a URL leaves out come only from the process's own PG* variables.
  const chosen = Object.values(VARIABLES).map((names) => [
    names[0],
    merged.url === undefined ? names.map((name) => environment[name]).find(Boolean) : process.env[names[0]],
  ]);
  return backendIn({ ...environment, ...Object.fromEntries(chosen) }, merged);
}

export const backend: BackendModule = {
  fromAddress: (url, collection, config) => postgres({ ...config, url, ...(collection && { collection }) }),
  fromConfig,
};
