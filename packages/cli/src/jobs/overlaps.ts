import { KnError } from '@kn/data';
import { run } from '@kn/data/driver';
import { backendOf, fileIdentity, type LocalFiles, localFilesOf, parseAddress } from '@kn/data/internal';
import { stemOf } from '@kn/formats';
import { assignFileFlags, reading, writing } from '../flags/file-configs.js';
import type { FileFlags } from '../flags/files.js';
import type { Problem } from './problems.js';
import type { JobMove } from './read-job.js';

// A job must not write over a file that it needs in another role, in the same move or in any other.

/** What each file is to the job, as a noun phrase. */
class Roles {
  readonly #files = new Map<string | undefined, string>();
  /** Folders and globs, whose files cannot be listed ahead. */
  readonly #groups = new Map<string, readonly [files: LocalFiles, role: string]>();

  async addFile(path: string, role: string): Promise<void> {
    const identity = await fileIdentity(path);
    if (identity !== undefined && !this.#files.has(identity)) this.#files.set(identity, role);
  }

  async addStore({ name, files }: Store, role: string): Promise<void> {
    const paths = await files.filesFor([]);
    for (const path of paths) await this.addFile(path, role);
    if (paths.length === 0 && !this.#groups.has(name)) this.#groups.set(name, [files, `part of ${role}`]);
  }

  async of(path: string): Promise<string | undefined> {
    const known = this.#files.get(await fileIdentity(path));
    if (known !== undefined) return known;
    for (const [files, role] of this.#groups.values()) if (await files.includesFile(path)) return role;
    return undefined;
  }
}

interface Store {
  /** Equal for two that have the same files. */
  readonly name: string;
  readonly files: LocalFiles;
}

const textOf = ({ settings }: JobMove, key: string): string | undefined =>
  settings.get(key)?.value as string | undefined;

/** A move's source and target, and the files that it writes as far as its addresses tell. */
async function storesOf(move: JobMove): Promise<{ source: Store; target: Store; written: string[] } | undefined> {
  const [from, to] = [textOf(move, 'source'), textOf(move, 'target')];
  if (from === undefined || to === undefined) return undefined;
  try {
    const formats = { format: textOf(move, 'format'), inputFormat: textOf(move, 'inputFormat') } as FileFlags;
    const { configs } = assignFileFlags([reading(from), writing(to)], formats);
    const storeAt = async (address: string, side: number): Promise<Store> => {
      const { backend, location } = parseAddress(address);
      const opener = backend === 'file' ? await run(backendOf(address, configs[side], false)) : {};
      const files = localFilesOf(opener, backend, location.replace(/^(?:sqlite|duckdb):(?:\/\/)?/i, ''));
      return { name: JSON.stringify([address, configs[side]]), files };
    };
    const [source, target] = [await storeAt(from, 0), await storeAt(to, 1)];
    const { collection, location } = parseAddress(from);
    const written = await target.files.filesFor([parseAddress(to).collection ?? collection ?? stemOf(location)]);
    return { source, target, written };
  } catch (error) {
    // A bad address is reported with its move.
    if (KnError.is(error)) return undefined;
    throw error;
  }
}

export async function overlapProblems(moves: readonly JobMove[], jobFile: string): Promise<Problem[]> {
  const problems: Problem[] = [];
  const roles = new Roles();
  await roles.addFile(jobFile, 'the job file');
  await roles.addFile('.env', "the job's file of variables");
  for (const move of moves) {
    for (const key of ['transform', 'schema']) {
      const path = textOf(move, key);
      if (path !== undefined) await roles.addFile(path, `the ${key} of "${move.name}"`);
    }
  }
  const stores = new Map<JobMove, Awaited<ReturnType<typeof storesOf>>>();
  for (const move of moves) {
    stores.set(move, await storesOf(move));
    for (const path of stores.get(move)?.written ?? []) {
      const role = await roles.of(path);
      if (role)
        problems.push({
          line: move.settings.get('target')?.line,
          message: `The target is also ${role}. Name another.`,
        });
    }
  }
  for (const [{ name }, own] of stores) {
    if (own) await roles.addStore(own.source, `the source of "${name}"`);
    if (own) await roles.addStore(own.target, `the target of "${name}"`);
  }
  for (const move of moves) {
    const path = textOf(move, 'rejects');
    if (path === undefined) continue;
    const role = await roles.of(path);
    const message = `The rejects file is also ${role}. Give each move a file of its own.`;
    if (role) problems.push({ line: move.settings.get('rejects')?.line, message });
    else await roles.addFile(path, `that of "${move.name}"`);
  }
  return problems;
}
