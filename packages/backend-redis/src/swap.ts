import { setTimeout } from 'node:timers/promises';
import { ConcurrencyError, DatabaseOperationError } from '@kn/data';
import { type Entry, type Listing, readListing, type Swap, schemaOfEntry } from './catalog.js';
import { CATALOG, keptKey, ROW_NUMBERS, stageKey } from './keyspace.js';
import type { Link } from './link.js';
import { removeRecords } from './removal.js';
import { ADVANCE, COMMIT, UNSTAGE } from './stage-scripts.js';

// Records keep plain keys, `users:42`, so a replacement has to rewrite them all, and one script that did so would
// stall the server. A commit therefore only records the swap in the catalog. Its steps are short and guarded by
// that entry, so any number of connections can take them, and whoever meets a swap first finishes it.

/** One collection's part in a commit. */
export interface Handover {
  readonly name: string;
  /** What the catalog must still hold. */
  readonly before: Listing;
  readonly after: Entry & { readonly swap: Swap };
}

export function lostStage({ location }: Link, name: string): DatabaseOperationError {
  return new DatabaseOperationError(
    `The rows loaded for "${name}" in ${location} were evicted, expired or lost in a restart before the commit. Load them again, with --restart.`,
  );
}

/** The moment from which the new contents count, for all the collections at once. */
export async function commitSwaps(link: Link, handovers: readonly Handover[]): Promise<void> {
  const stages = handovers.map(({ after }) => stageKey(after.token));
  const args = handovers.flatMap(({ name, before, after }) => [
    name,
    before.text,
    JSON.stringify(after),
    after.swap.rows,
  ]);
  const fault = Number(await link.run(COMMIT, [CATALOG, ...stages], args));
  if (fault === 0) return;
  const { name } = handovers[Math.abs(fault) - 1] as Handover;
  if (fault < 0) throw lostStage(link, name);
  throw new ConcurrencyError(
    `Someone else has just created, replaced or dropped "${name}" in ${link.location}. Try again.`,
  );
}

/** Does the current phase of a swap, or stops where someone else has got further. */
async function advance(
  link: Link,
  name: string,
  text: string,
  { swap, ...entry }: Entry & { swap: Swap },
): Promise<void> {
  const { clear, old, ...rest } = swap;
  const become = (next: Entry | undefined, lastRow: number | ''): Promise<unknown> =>
    link.run(ADVANCE, [CATALOG, ROW_NUMBERS], [name, text, next ? JSON.stringify(next) : '', lastRow]);
  if (clear) {
    const schema = schemaOfEntry(name, { ...entry, manifest: old });
    const hashedBy = swap.hashed ? entry.token : undefined;
    if ((await removeRecords(link, { name, foreign: clear === 'foreign' }, text, schema, hashedBy)) !== undefined)
      await become({ ...entry, swap: rest }, '');
    return;
  }
  const stage = [CATALOG, stageKey(entry.token), ...(swap.hashed ? [keptKey(entry.token)] : [])];
  for (let cursor = '0', left = swap.rows; left > 0; ) {
    const args = [name, text, cursor, swap.step, swap.created ? 'create' : 'replace'];
    const reply = await link.run<[Buffer, number, Buffer?] | null>(UNSTAGE, stage, args);
    if (reply === null) return;
    if (reply[2]) {
      throw new ConcurrencyError(
        `Someone else has made the key ${JSON.stringify(String(reply[2]))} in ${link.location}, where a loaded row of "${name}" belongs. Both are kept. Rename or delete that key, and use the collection again.`,
      );
    }
    [cursor, left] = [String(reply[0]), Number(reply[1])];
  }
  await become(entry.manifest && entry, schemaOfEntry(name, entry)?.key.length === 0 ? swap.rows : '');
}

/** A collection's listing once no swap is under way. A read-only connection can only wait for that. */
export async function settledListing(link: Link, name: string): Promise<Listing> {
  const deadline = performance.now() + link.settings.requestTimeoutMs;
  for (;;) {
    const listing = await readListing(link, name);
    const { entry, text } = listing;
    if (!entry?.swap) return listing;
    if (!link.readOnly) await advance(link, name, text, { ...entry, swap: entry.swap });
    else if (performance.now() < deadline) await setTimeout(50);
    else {
      throw new ConcurrencyError(
        `The keys of "${name}" in ${link.location} are being swapped. Try again. If the move was killed, run it again, or read the collection once without readOnly.`,
        { retryable: true },
      );
    }
  }
}
