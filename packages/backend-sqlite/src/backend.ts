import { existsSync } from 'node:fs';
import { type Backend, ConfigurationError } from '@kn/data';
import { type BackendModule, checkOptions, collectionNamed, type OptionRules } from '@kn/data/driver';
import type Sqlite from 'better-sqlite3';
import { borrow, IN_MEMORY, openFile } from './connection/open.js';
import { BACKEND } from './schema/declared-types.js';
import { SqliteStore } from './store.js';

export interface SqliteConfig {
  /** The file, or `:memory:`, which is the default. */
  path?: string;
  collection?: string;
  /** Another name for `collection`. */
  table?: string;
  /** Your own better-sqlite3 connection, in place of `path`. kn never closes it. */
  client?: Sqlite.Database;
  /** How long to wait for another process's lock. Defaults to 30,000. */
  lockTimeoutMs?: number;
  /** `wal` lets readers work beside a writer. By default the file keeps the mode that it has. */
  journalMode?: 'delete' | 'truncate' | 'persist' | 'wal';
}

const RULES: OptionRules<SqliteConfig> = {
  path: 'string',
  collection: 'string',
  table: 'string',
  client: 'object',
  lockTimeoutMs: 'count',
  journalMode: ['delete', 'truncate', 'persist', 'wal'],
};

/** @example await Database.open(sqlite({ path: 'app.db', table: 'users' })); */
export function sqlite(config: SqliteConfig = {}): Backend {
  checkOptions(config, RULES, 'The sqlite backend');
  const { path = IN_MEMORY, client } = config;
  if (path === '') throw new ConfigurationError('The SQLite path is empty. Name a file, or :memory:.');
  if (client && config.path !== undefined)
    throw new ConfigurationError('Give the sqlite backend a path or a client, not both.');
  return {
    name: BACKEND,
    collection: collectionNamed(config, 'table', 'The sqlite backend'),
    connect: (options) => new SqliteStore(client ? borrow(client, config) : openFile({ ...config, path }, options)),
  };
}

function pathOf(location: string, config: Readonly<Record<string, unknown>>): string {
  const path = location.replace(/^sqlite:(?:\/\/)?/i, '');
  const [, parameter] = /\?(\w+)=[^/]*$/.exec(path) ?? [];
  if (parameter !== undefined && !existsSync(path)) {
    throw new ConfigurationError(
      `A SQLite address takes no parameters, and this one has "${parameter}". Remove it; options such as journalMode go in the config.`,
    );
  }
  if (config.path !== undefined && config.path !== path)
    throw new ConfigurationError(
      'The address names the SQLite file, so its config cannot name another path. Remove one.',
    );
  return path;
}

export const backend: BackendModule = {
  fromAddress: (location, collection, config) =>
    sqlite({ ...config, path: pathOf(location, config), ...(collection && { collection }) }),
  fromConfig: (config, environment) =>
    sqlite({ path: config.client ? undefined : environment.SQLITE_PATH, ...config } as SqliteConfig),
};
