import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { CollectionNotFoundError, ConfigurationError, DatabaseConnectionError } from '@kn/data';
import { type ConnectOptions, compileLike, compileRegex } from '@kn/data/driver';
import Sqlite from 'better-sqlite3';
import { codeOf, translateError } from './errors.js';
import { openCopy } from './private-copy.js';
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

function sessionOn(database: Sqlite.Database, location: string, copyOf?: SqliteSession['copyOf']): SqliteSession {
  if (!memoryNames.has(database)) {
    memoryNames.set(database, `sqlite:${randomUUID()}`);
    defineFunctions(database);
  }
  // By inode, so that links to one file are one file.
  const file = database.memory
    ? undefined
    : statSync(realpathSync(copyOf ? location : database.name), { bigint: true });
  const lockName = file ? `sqlite:${file.dev}:${file.ino}` : (memoryNames.get(database) as string);
  return new SqliteSession(database, location, lockName, copyOf);
}

function setJournalMode(session: SqliteSession, mode: string | undefined): void {
  // A connection that only reads keeps no journal.
  if (mode === undefined || session.database.readonly) return;
  const actual = session.pragma(`main.journal_mode = ${mode}`);
  if (actual !== mode)
    throw new ConfigurationError(
      `${session.location} cannot have the journalMode ${mode}; it has ${actual}. Leave that option out.`,
    );
}

/** A connection that the caller made, and closes. */
export function borrow(database: Sqlite.Database, { lockTimeoutMs, journalMode }: Omit<FileSettings, 'path'>): Opened {
  const session = sessionOn(database, database.name || IN_MEMORY);
  setJournalMode(session, journalMode);
  const ownTimeout = lockTimeoutMs === undefined ? undefined : session.pragma('busy_timeout');
  if (ownTimeout !== undefined) session.pragma(`busy_timeout = ${lockTimeoutMs}`);
  const release = (): void => {
    session.closeCursors();
    if (ownTimeout !== undefined && database.open) session.pragma(`busy_timeout = ${ownTimeout}`);
  };
  return { session, borrowed: true, release };
}

interface Connection {
  readonly database: Sqlite.Database;
  readonly copyOf?: SqliteSession['copyOf'];
}

function connect(file: string, readonly: boolean, { lockTimeoutMs = 30_000 }: FileSettings): Connection {
  const database = new Sqlite(file, { readonly, timeout: lockTimeoutMs });
  try {
    database.pragma('schema_version');
    return { database };
  } catch (error) {
    database.close();
    const code = readonly ? codeOf(error) : '';
    // A writer died and left its journal. Only a connection that may write can play it back.
    if (code === 'SQLITE_READONLY_ROLLBACK') return connect(file, false, { path: file, lockTimeoutMs });
    if (/^SQLITE_(?:CANTOPEN|READONLY)/.test(code) && !existsSync(`${realpathSync(file)}-journal`))
      return openCopy(file);
    throw error;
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
    const { database, copyOf } = connect(inMemory ? IN_MEMORY : file, readOnly && !inMemory, settings);
    const session = sessionOn(database, path, copyOf);
    const release = (): void => {
      session.closeCursors();
      database.close();
      // Opening made an empty file, which a failed move should not leave behind. A journal is another writer's.
      const empty = missing && !inMemory && statSync(file, { throwIfNoEntry: false })?.size === 0;
      if (empty && !existsSync(`${file}-journal`)) rmSync(file);
    };
    try {
      if (!readOnly) setJournalMode(session, journalMode);
    } catch (error) {
      release();
      throw error;
    }
    return { session, release };
  } catch (error) {
    throw translateError(error, path);
  }
}
