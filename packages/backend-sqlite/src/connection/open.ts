import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { CollectionNotFoundError, DatabaseConnectionError } from '@kn/data';
import { type ConnectOptions, compileLike, compileRegex } from '@kn/data/driver';
import Sqlite from 'better-sqlite3';
import { codeOf, translateError } from './errors.js';
import { SqliteSession } from './session.js';

export const IN_MEMORY = ':memory:';

export interface FileSettings {
  readonly path: string;
  readonly lockTimeoutMs?: number;
  readonly journalMode?: string;
}

export interface Opened {
  readonly session: SqliteSession;
  /** The caller made the connection, maybe with another copy of SQLite. */
  readonly borrowed?: boolean;
  release(): void;
}

/** SQLite's own LIKE ignores ASCII case and it has no REGEXP, so the evaluator's matchers are lent to it. */
function defineFunctions(database: Sqlite.Database): void {
  const matchers = new Map<string, (text: string) => boolean>();
  const options = { deterministic: true, directOnly: true };
  database.function('kn_match', options, (operator: unknown, pattern: unknown, text: unknown): number => {
    const key = `${operator} ${pattern}`;
    let matches = matchers.get(key);
    if (!matches) {
      matches =
        operator === 'regex' ? compileRegex(pattern as string) : compileLike(pattern as string, operator === 'ilike');
      if (matchers.size > 100) matchers.clear();
      matchers.set(key, matches);
    }
    return Number(typeof text === 'string' && matches(text));
  });
  database.function('kn_is_utf8', options, (bytes: unknown): number => Number(isUtf8(bytes as Buffer)));
}

const memoryNames = new WeakMap<Sqlite.Database, string>();

function sessionOn(database: Sqlite.Database, location: string): SqliteSession {
  if (!memoryNames.has(database)) {
    memoryNames.set(database, `sqlite:${randomUUID()}`);
    defineFunctions(database);
  }
  // By inode, so that links to one file are one file.
  const file = database.memory ? undefined : statSync(realpathSync(database.name), { bigint: true });
  return new SqliteSession(
    database,
    location,
    file ? `sqlite:${file.dev}:${file.ino}` : (memoryNames.get(database) as string),
  );
}

/** A connection that the caller made, and closes. */
export function borrow(database: Sqlite.Database): Opened {
  const session = sessionOn(database, database.name || IN_MEMORY);
  return { session, borrowed: true, release: () => session.closeCursors() };
}

function connect(file: string, readonly: boolean, { lockTimeoutMs = 30_000 }: FileSettings): Sqlite.Database {
  const database = new Sqlite(file, { readonly, timeout: lockTimeoutMs });
  try {
    database.pragma('schema_version');
    return database;
  } catch (error) {
    database.close();
    // A writer died and left its journal. Only a connection that may write can play it back.
    if (codeOf(error) !== 'SQLITE_READONLY_ROLLBACK' || !readonly) throw error;
    return connect(file, false, { path: file, lockTimeoutMs });
  }
}

export function openFile(settings: FileSettings, { readOnly, mustExist }: ConnectOptions): Opened {
  const { path, journalMode } = settings;
  const file = path === IN_MEMORY ? path : resolve(path);
  const missing = path !== IN_MEMORY && !existsSync(file);
  if (missing && mustExist) throw new CollectionNotFoundError(`There is no SQLite file at ${path}. Check the path.`);
  if (missing && !existsSync(dirname(file))) {
    throw new DatabaseConnectionError(
      `Cannot create ${path}: the folder ${dirname(path)} does not exist. Create it first.`,
    );
  }
  const inMemory = path === IN_MEMORY || (missing && readOnly);
  try {
    const database = connect(inMemory ? IN_MEMORY : file, readOnly && !inMemory, settings);
    const session = sessionOn(database, path);
    if (journalMode !== undefined && !readOnly) session.pragma(`journal_mode = ${journalMode}`);
    const release = (): void => {
      session.closeCursors();
      database.close();
      // Opening made an empty file, which a failed move should not leave behind.
      if (missing && !inMemory && statSync(file, { throwIfNoEntry: false })?.size === 0) rmSync(file);
    };
    return { session, release };
  } catch (error) {
    throw translateError(error, path);
  }
}
