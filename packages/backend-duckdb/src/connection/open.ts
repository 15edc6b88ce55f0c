import { randomUUID } from 'node:crypto';
import { existsSync, realpathSync, rmSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { CollectionNotFoundError, ConfigurationError } from '@kn/data';
import type { ConnectOptions } from '@kn/data/driver';
import { Engine } from '@kn/formats/duckdb';
import { translateError } from './errors.js';
import { Host, type Provider } from './host.js';
import { isReplayFailure, replayLog } from './log-replay.js';

export const IN_MEMORY = ':memory:';

export interface Opened {
  readonly host: Host;
  release(): Promise<void>;
}

interface Entry {
  readonly host: Host;
  users: number;
  /** The file, if opening made it. */
  readonly made?: string;
  readonly memoryLimitMb?: number;
}

/** A file lock belongs to a whole process, so DuckDB would let two instances in it write over each other. */
const entries = new Map<string, Entry>();

let turns: Promise<unknown> = Promise.resolve();

function inTurn<T>(location: string, work: () => Promise<T>): Promise<T> {
  const result = turns.then(work).catch((error: unknown) => Promise.reject(translateError(error, location)));
  turns = result.catch(() => undefined);
  return result;
}

/** Another process may have made the file just before this one opened it. */
async function isEmpty(host: Host): Promise<boolean> {
  const link = host.link();
  const found = link.query('SELECT 1 FROM duckdb_tables() UNION ALL SELECT 1 FROM duckdb_views() WHERE NOT internal');
  return found
    .then(
      ({ rows }) => rows.length === 0,
      () => false,
    )
    .finally(() => host.release(link));
}

function share(entry: Entry): Opened {
  const { host, made } = entry;
  entries.set(host.lockName, entry);
  entry.users++;
  const release = async (): Promise<void> => {
    if (--entry.users > 0) return;
    entries.delete(host.lockName);
    // While the file is still locked, so that no other process has begun to use it.
    if (made !== undefined && !host.written && (await isEmpty(host))) {
      for (const path of [made, `${made}.wal`]) rmSync(path, { force: true });
    }
    await host.engine?.close();
  };
  return { host, release: () => inTurn(host.location, release) };
}

async function inMemory(name: string, location: string, memoryLimitMb?: number): Promise<Opened> {
  const lockName = `duckdb:${name}`;
  const known = entries.get(lockName);
  if (known) return share(known);
  const engine = await Engine.open({ memoryLimitMb });
  // Its tables would otherwise spill to disk.
  await engine.loosen();
  return share({ host: new Host({ engine, readOnly: false }, location, lockName), users: 0 });
}

/** Connections that give one `name` share a database, for as long as any of them is open. */
export function openMemory(name: string, memoryLimitMb?: number): Promise<Opened> {
  return inTurn(IN_MEMORY, () => inMemory(name, IN_MEMORY, memoryLimitMb));
}

function lockNameOf(path: string): string {
  const { dev, ino } = statSync(path, { bigint: true });
  return `duckdb:${dev}:${ino}`;
}

async function makeWritable(host: Host, open: (readOnly: boolean) => Promise<Provider>): Promise<void> {
  let refusal: unknown;
  await host.reopen(() =>
    open(false).catch((error: unknown) => {
      refusal = error;
      return open(true);
    }),
  );
  if (refusal !== undefined) throw refusal;
  await host.engine?.loosen();
}

export function openFile(location: string, options: ConnectOptions, memoryLimitMb?: number): Promise<Opened> {
  return inTurn(location, async () => {
    const exists = existsSync(location);
    if (!exists && options.mustExist) {
      throw new CollectionNotFoundError(`There is no DuckDB file ${location}. Check the path.`);
    }
    if (!exists && options.readOnly) return inMemory(randomUUID(), location);
    const path = exists ? realpathSync(location) : resolve(location);
    const known = exists ? entries.get(lockNameOf(path)) : undefined;
    const limit = known ? known.memoryLimitMb : memoryLimitMb;
    const open = async (readOnly: boolean): Promise<Provider> => {
      const engine = await Engine.open({ path, readOnly, memoryLimitMb: limit }).catch(async (error: unknown) => {
        if (readOnly || !isReplayFailure(error)) throw error;
        await replayLog(path);
        return Engine.open({ path, memoryLimitMb: limit });
      });
      return { engine, readOnly };
    };
    if (known && memoryLimitMb !== undefined && memoryLimitMb !== limit) {
      throw new ConfigurationError(
        `${location} is already open in this process under another memory limit. Give all its connections the same memoryLimitMb.`,
      );
    }
    if (known?.host.readOnly && !options.readOnly) await makeWritable(known.host, open);
    if (known) return share(known);
    const host = new Host(await open(options.readOnly), location, lockNameOf(path));
    return share({ host, users: 0, memoryLimitMb, made: exists ? undefined : realpathSync(path) });
  });
}

const borrowed = new WeakMap<object, Host>();

export function borrow(own: DuckDBInstance | DuckDBConnection): Opened {
  const provider = 'prepare' in own ? { connection: own } : { instance: own };
  const host = borrowed.get(own) ?? new Host(provider, 'the DuckDB database', `duckdb:${randomUUID()}`);
  borrowed.set(own, host);
  return { host, release: async () => undefined };
}
