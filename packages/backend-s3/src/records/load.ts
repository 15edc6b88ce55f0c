import { ConcurrencyError, DatabaseOperationError, KnError } from '@kn/data';
import {
  keptAside,
  type Load,
  type LoadRequest,
  type LoadRun,
  messageOf,
  type Notes,
  perFields,
  rowNames,
  type Sink,
  stagingToken,
  type WriteResult,
} from '@kn/data/driver';
import { storedEncryption } from './check-load.js';
import { isForeign, plainSchema } from './codecs.js';
import { describeFolder } from './discovery.js';
import { type Folder, generationOf, type Manifest } from './folder.js';
import { Objects } from './objects.js';
import { currentObjects, writing } from './record-collection.js';
import { type Block, blockWrites, census, checkUnwritten, unblockWrites } from './write-block.js';
import { Writer } from './writer.js';

/** A generation that is being loaded, and the manifest that it will take the place of. */
interface Staged {
  readonly objects: Objects;
  readonly replaces: boolean;
  before: Manifest | undefined;
  block?: Block;
}

/**
 * S3 cannot rename, so new contents are written to a subfolder of their own, which nobody reads until one
 * conditional write of the manifest names it.
 */
export class RecordLoad implements Load {
  readonly atomic = false;
  /** A write that was answered is already stored. */
  readonly checkpoint: (() => void) | undefined;
  readonly #staged: Staged[] = [];
  /** The generations that are in use, by this attempt's commit or an earlier one's. */
  readonly #committed: Objects[] = [];

  constructor(
    private readonly folders: ReadonlyMap<string, Folder>,
    private readonly notes: Notes,
    private readonly run: LoadRun | undefined,
  ) {
    this.checkpoint = run && (() => undefined);
  }

  async #stage(folder: Folder, { schema, action, resumeAt }: LoadRequest): Promise<Objects> {
    const objects = new Objects(folder, generationOf(stagingToken(this.run?.id, schema.name)), schema);
    const manifest = await folder.readManifest();
    if (manifest?.generation === objects.generation) {
      // An earlier attempt got as far as the commit.
      this.#committed.push(objects);
      return objects;
    }
    const replaces = action === 'replace';
    const before = replaces ? manifest : undefined;
    const generations = await folder.generations();
    if (resumeAt && !generations.includes(objects.generation)) {
      throw new DatabaseOperationError(
        `${folder.address}${objects.generation}, with the rows moved so far, is gone. Use --restart.`,
      );
    }
    for (const generation of generations) {
      if (generation === before?.generation || generation === objects.generation) continue;
      const kept = generation === before?.replaced ? await keptRecords(folder) : undefined;
      this.notes.warn(
        schema.name,
        kept ?? `${folder.address}${generation} is from another move. Unless that is running, delete it.`,
      );
    }
    this.#staged.push({ objects, replaces, before });
    return objects;
  }

  async open(request: LoadRequest): Promise<Sink> {
    const { schema, action, mode, resumeAt } = request;
    const folder = this.folders.get(schema.name) as Folder;
    const objects = await (action === 'extend' ? currentObjects(folder, schema) : this.#stage(folder, request));
    const inUse = action === 'extend' || this.#committed.includes(objects);
    const writer = new Writer(objects, inUse ? undefined : action === 'replace' ? await storedEncryption(folder) : {});
    const warnOfText = perFields((fields) => {
      const lacking = isForeign(schema) ? fields.filter(({ type }) => type === 'datetime' || type === 'binary') : [];
      for (const { name } of lacking)
        this.notes.warn(schema.name, `Field "${name}" is written as text, since ${folder.address} has no manifest.`);
    });
    const names = this.run && rowNames(this.run, resumeAt);
    return {
      stored: { get: async (keys) => objects.batchOf(await objects.find(keys)) },
      write(batch) {
        warnOfText(batch.fields);
        const write = (): Promise<WriteResult> => writer.write(batch, mode, names?.(batch.rows.length));
        if (action !== 'extend') return write();
        return writing(folder, schema, ({ generation }) => {
          if (generation !== objects.generation) throw overtaken(folder);
          return write();
        });
      },
      async finish() {
        if (action === 'extend' && (await currentObjects(folder, schema)).generation !== objects.generation)
          throw overtaken(folder);
      },
    };
  }

  async blockWrites(): Promise<void> {
    for (const staged of this.#staged.filter(({ replaces }) => replaces)) {
      staged.block = await blockWrites(staged.objects.folder, staged.before, staged.objects.generation);
      staged.before = staged.block.manifest;
    }
  }

  async commit(): Promise<void> {
    // A collection that is in place is never taken back, so all are checked before the first.
    for (const staged of this.#staged) await checkUnchanged(staged);
    for (const { objects, replaces, before, block } of [...this.#staged]) {
      const { folder, schema, generation } = objects;
      const replaced = replaces ? { generation: '', ...before, asOf: block?.manifest.modified } : undefined;
      const written = await folder.writeManifest(schema, generation, before ?? 'absent', replaced);
      // An earlier attempt's write may only now have arrived.
      if (!written && (await folder.readManifest())?.generation !== generation) throw overtaken(folder);
    }
    const blocked = this.#staged.filter(({ block }) => block);
    this.#committed.push(...this.#staged.splice(0).map(({ objects }) => objects));
    for (const { folder, generation } of this.#committed) {
      await removeReplaced(folder, generation).catch((error: unknown) => {
        // A move that can be resumed has another try at it.
        if (this.run && KnError.is(error) && error.retryable) throw error;
        this.notes.warn(
          folder.name,
          `Some replaced records are left in ${folder.address}, unused: ${messageOf(error)}`,
        );
      });
    }
    for (const { objects } of blocked) {
      const kept = await keptRecords(objects.folder);
      if (kept) throw new ConcurrencyError(kept);
    }
  }

  suspend(): void {}

  async abort(): Promise<void> {
    for (const { objects } of this.#staged.splice(0)) {
      const { folder, generation } = objects;
      await unblockWrites(folder, generation);
      // A commit that failed may have written this manifest, and others may have written to the collection since.
      if (await removeReplaced(folder, generation))
        this.notes.warn(folder.name, 'Its new records are in place, and stay.');
      else await folder.empty(generation);
    }
  }
}

async function checkUnchanged({ objects: { folder, generation }, replaces, before, block }: Staged): Promise<void> {
  const now = await folder.readManifest();
  if (now?.generation === generation) return;
  // A manifest would hide the objects that another program has put in the folder.
  if (now?.etag !== before?.etag || (!replaces && (await describeFolder(folder)))) throw overtaken(folder);
  if (block) await checkUnwritten(folder, block);
}

/** Says where the objects are that were written to the replaced generation despite a block, if there are any. */
async function keptRecords(folder: Folder): Promise<string | undefined> {
  const { replaced = '', replacedAsOf } = (await folder.readManifest()) ?? {};
  const written = replacedAsOf && (await census(folder, replaced, replacedAsOf)).written;
  return written ? keptAside(folder.address + replaced) : undefined;
}

/** Deletes the records whose place `generation` took, but none written since. False if it is not in use. */
async function removeReplaced(folder: Folder, generation: string): Promise<boolean> {
  const manifest = await folder.readManifest();
  if (manifest?.generation !== generation) return false;
  const { replaced, replacedSchema = plainSchema(folder.name), replacedAsOf, modified } = manifest;
  const until = replacedAsOf ?? (replaced === '' ? modified : undefined);
  if (replaced !== undefined) await new Objects(folder, replaced, replacedSchema).remove(until);
  return true;
}

function overtaken({ address }: Folder): ConcurrencyError {
  return new ConcurrencyError(`Another writer created or replaced ${address} during the move. Run it again.`);
}

/** Removes a run's subfolder or, if that was committed, what is left of the records that it replaced. */
export async function discardRun(folder: Folder, runId: string, notes?: Notes): Promise<void> {
  const generation = generationOf(stagingToken(runId, folder.name));
  await unblockWrites(folder, generation);
  if (!(await removeReplaced(folder, generation))) return void (await folder.empty(generation));
  const kept = await keptRecords(folder);
  if (kept) notes?.warn(folder.name, kept);
}
