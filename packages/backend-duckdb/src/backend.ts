import { randomUUID } from 'node:crypto';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { type Backend, ConfigurationError } from '@kn/data';
import { type BackendModule, checkOptions, collectionNamed, type OptionRules } from '@kn/data/driver';
import { BACKEND } from '@kn/formats/duckdb';
import { borrow, IN_MEMORY, openFile, openMemory } from './connection/open.js';
import { DuckdbStore } from './store.js';

export interface DuckdbConfig {
  /** The file, or `:memory:`, which is the default. */
  path?: string;
  /** `table` or `schema.table`. */
  collection?: string;
  /** Another name for `collection`. */
  table?: string;
  /** Your own instance, in place of `path`. kn neither closes it nor changes its settings. */
  instance?: DuckDBInstance;
  /** Your own connection, in place of `path`. Run nothing on it while kn is at work. */
  client?: DuckDBConnection;
  /** How long a write waits for another transaction of this process to end. Defaults to 30,000. */
  lockTimeoutMs?: number;
  /** A fixed limit on DuckDB's memory. By default it starts low, and rises to half of the machine's if it must. */
  memoryLimitMb?: number;
}

const RULES: OptionRules<DuckdbConfig> = {
  path: 'string',
  collection: 'string',
  table: 'string',
  instance: 'object',
  client: 'object',
  lockTimeoutMs: 'count',
  memoryLimitMb: 'size',
};

/** @example await Database.open(duckdb({ path: 'app.duckdb', table: 'users' })); */
export function duckdb(config: DuckdbConfig = {}): Backend {
  checkOptions(config, RULES, 'The duckdb backend');
  const { path = IN_MEMORY, instance, client, lockTimeoutMs = 30_000, memoryLimitMb } = config;
  const table = collectionNamed(config, 'table', 'The duckdb backend');
  const own = instance ?? client;
  if (path === '') throw new ConfigurationError('The DuckDB path is empty. Name a file, or :memory:.');
  if ([config.path, instance, client].filter((given) => given !== undefined).length > 1) {
    throw new ConfigurationError('Give the duckdb backend only one of path, instance and client.');
  }
  if (own && memoryLimitMb !== undefined) {
    throw new ConfigurationError('memoryLimitMb does not apply to your own DuckDB instance. Set memory_limit on it.');
  }
  if (own && typeof (instance ? instance.connect : client?.prepare) !== 'function') {
    throw new ConfigurationError('The instance or client of the duckdb backend must come from @duckdb/node-api.');
  }
  const memoryName = randomUUID();
  return {
    name: BACKEND,
    collection: table,
    async connect(options) {
      const opened = await (own
        ? borrow(own)
        : path === IN_MEMORY
          ? openMemory(memoryName, memoryLimitMb)
          : openFile(path, options, memoryLimitMb));
      return DuckdbStore.connect(opened, table, lockTimeoutMs);
    },
  };
}

export const backend: BackendModule = {
  fromAddress: (location, collection, config) =>
    duckdb({ ...config, path: location.replace(/^duckdb:(?:\/\/)?/i, ''), ...(collection && { collection }) }),
  fromConfig: (config, environment) =>
    duckdb({ path: config.instance || config.client ? undefined : environment.DUCKDB_PATH, ...config }),
};
