import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fetchServer, startServer } from '@kn/test-servers';
import { isolate } from './isolation.js';
import { installPeers } from './peers.js';

/** What a benchmark of whole processes runs in. */
export interface Arena {
  /** The address of a PostgreSQL with stock durability. */
  readonly postgres: string;
  readonly folder: string;
}

/** Runs `work` cut off from the network. `args` are those that start this benchmark. */
export async function inArena(
  args: readonly string[],
  servers: readonly ('postgres' | 'elasticsearch')[],
  work: (arena: Arena) => Promise<void>,
): Promise<void> {
  const prepare = async (): Promise<void> => {
    installPeers();
    for (const server of servers) await fetchServer(server);
  };
  if (!(await isolate(prepare, args))) return;
  const server = await startServer('postgres', { durable: true });
  const folder = mkdtempSync(join(tmpdir(), 'kn-bench-'));
  try {
    console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`);
    await work({ postgres: server.url, folder });
  } finally {
    rmSync(folder, { recursive: true, force: true });
    await server.stop();
  }
}

/** The known items with these comma-separated names. */
export function chosen<T>(given: string, known: readonly (readonly [string, T])[]): [string, T][] {
  return given.split(',').map((name) => {
    const found = known.find(([candidate]) => candidate === name);
    if (found) return [name, found[1]];
    throw new Error(`"${name}" is unknown. Choose from: ${known.map(([candidate]) => candidate).join(', ')}.`);
  });
}
