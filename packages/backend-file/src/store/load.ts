import { ConcurrencyError } from '@kn/data';
import type { Load, LoadRequest, LoadRun, Notes, StateChange } from '@kn/data/driver';
import { FileLoad, type TableOrigin } from '@kn/formats';
import { ignore } from '../disk/faults.js';
import type { Shelf, Stored } from './shelf.js';
import { stage } from './staging.js';
import { stateFileOf } from './state-files.js';

export async function checkLoad(shelf: Shelf, requests: readonly LoadRequest[], notes: Notes): Promise<void> {
  for (const request of requests) {
    const stored = await shelf.open(request.schema.name);
    try {
      if (stored?.version.size) await stored.reader.checkLoad(request, notes);
    } finally {
      await stored?.version.release();
    }
  }
}

/** Locks every target, writes each aside, and swaps them all in at the commit. */
export async function startLoad(
  shelf: Shelf,
  requests: readonly LoadRequest[],
  notes: Notes,
  run?: LoadRun,
): Promise<Load> {
  const names = requests.map(({ schema }) => schema.name);
  const paths = await shelf.catalog.place(names);
  const changes = shelf.changes(true);
  const held: Stored[] = [];
  let current: FileLoad | undefined;
  let change: StateChange = (text) => text;

  async function release(): Promise<void> {
    await current?.abort().catch(ignore);
    current = undefined;
    await changes.release();
    for (const { version } of held.splice(0)) await version.release();
  }

  async function finish(): Promise<void> {
    await current?.finish();
    current = undefined;
  }

  async function originFor({ schema, action }: LoadRequest, path: string): Promise<TableOrigin> {
    const stored = await (action === 'extend' ? shelf.require(schema.name) : shelf.open(schema.name));
    if (stored) held.push(stored);
    if (stored && action === 'extend') return shelf.originOf(stored, schema);
    if (action === 'create' && stored?.version.size) {
      throw new ConcurrencyError(`Another writer has just created ${path}. Run the move again, with a --mode.`);
    }
    return { kind: shelf.kindOf(path, stored), options: shelf.config };
  }

  try {
    // In one order, so that two moves into a folder cannot each wait for the other.
    for (const path of paths.toSorted()) await changes.file(path);
  } catch (error) {
    await release();
    throw error;
  }
  return {
    atomic: true,
    async open(request) {
      await finish();
      const { schema, mode, distinct } = request;
      const path = paths[names.indexOf(schema.name)] as string;
      const origin = await originFor(request, path);
      const load = new FileLoad({
        ...origin,
        ...(await stage(shelf, await changes.file(path))),
        notes,
        schema,
        mode,
        distinct,
      });
      current = load;
      return {
        write: (batch) => load.write(batch),
        encodings: await load.encodings(),
        writeEncoded: (batch) => load.writeEncoded(batch),
        finish,
      };
    },
    record(next) {
      change = next;
    },
    async commit() {
      await finish();
      const state = await stateFileOf(shelf, run?.stateName);
      await changes.commit(run && ((swaps, swap) => state.commit(run.stateName, change, swaps, swap)));
      await release();
    },
    abort: release,
  };
}
