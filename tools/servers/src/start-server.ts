import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isRoot } from './account.js';
import { CATALOG, chosenVersion, remedy, type ServerKind, serversAreRequired } from './catalog.js';
import { freePort } from './free-port.js';
import type { Recipe, ServerOptions } from './recipe.js';
import { elasticsearch, elasticsearch9 } from './recipes/elasticsearch.js';
import { pgbouncer } from './recipes/pgbouncer.js';
import { postgres, postgres18 } from './recipes/postgres.js';
import { redis } from './recipes/redis.js';
import { s3 } from './recipes/s3.js';
import { launchServer } from './server-process.js';

const RECIPES: Record<ServerKind, Recipe> = {
  postgres,
  redis,
  s3,
  elasticsearch,
  postgres18,
  elasticsearch9,
  pgbouncer,
};

export interface RunningServer {
  url: string;
  /** Holds the server's data and its `server.log`. */
  folder: string;
  /** Ends the server as a crash would, and starts it again with the same port and folder. */
  restart(): Promise<void>;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
}

function unavailable(name: ServerKind, cause: unknown): Error {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new Error(`${CATALOG[chosenVersion(name)].title} could not be started: ${reason}\n${remedy(name)}`, { cause });
}

/** Downloads what `startServer` needs, so that it can later run without a network. */
export async function fetchServer(name: ServerKind): Promise<void> {
  await RECIPES[chosenVersion(name)].fetch().catch((error: unknown) => {
    throw unavailable(name, error);
  });
}

/**
 * Whether `startServer` has what it needs, after a notice of what to install if not. Throws instead under `CI=true`.
 *
 * @example
 * describe.skipIf(!(await canStart('postgres18')))('PostgreSQL 18', () => {});
 */
export async function canStart(name: ServerKind): Promise<boolean> {
  try {
    await fetchServer(name);
    return true;
  } catch (error) {
    if (serversAreRequired()) throw error;
    process.stderr.write(`Skipping tests. ${(error as Error).message}\n`);
    return false;
  }
}

/** Starts a new, empty server on a free loopback port, whatever `KN_TEST_*` says. It never outlives this process. */
export async function startServer(name: ServerKind, options: ServerOptions = {}): Promise<RunningServer> {
  const { signal } = options;
  const recipe = RECIPES[chosenVersion(name)];
  // Root's own temporary folder may be closed to the unprivileged account.
  const folder = await mkdtemp(join(isRoot() ? '/tmp' : tmpdir(), `kn-${name}-`));
  const removeFolder = (): Promise<void> => rm(folder, { recursive: true, force: true, maxRetries: 5 });
  try {
    const installation = await recipe.fetch(signal);
    const launch = await recipe.configure(installation, { ...options, folder, port: await freePort() });
    let kill = await launchServer(launch, folder, signal);
    const restart = async (): Promise<void> => {
      await kill();
      kill = await launchServer(launch, folder, signal);
    };
    return { url: launch.url, folder, restart, stop: () => kill().then(removeFolder) };
  } catch (error) {
    await removeFolder();
    signal?.throwIfAborted();
    throw unavailable(name, error);
  }
}
