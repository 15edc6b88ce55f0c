// What is asked of a driver. These are steps, so that on memory and SQLite each runs in one piece.
import type { ValueObject } from '@kn/data';
import {
  type Batch,
  type CollectionDriver,
  compareText,
  DEFAULT_SCAN,
  type DocumentRow,
  type Lifetime,
  type Steps,
  wait,
} from '@kn/data/driver';
import { batchOf, type Entry, entryOf, isLive, refuseNewer } from '../entries/entry.js';
import { atKey } from '../keys/key-space.js';

/** Gives the new entry, null to delete it, or undefined to leave it. It may run again after a lost race. */
export type EntryChange = (current: Entry | undefined, now: number) => Entry | null | undefined;

const documentsOf = ({ rows }: Batch): readonly DocumentRow[] => rows as readonly DocumentRow[];

/** Told from the metadata alone, so that a record which is no entry can still be deleted or overwritten. */
const hasExpired = ({ expires }: ValueObject, now: number): boolean =>
  typeof expires === 'number' && !isLive({ expires } as Lifetime, now);

function* fetch(driver: CollectionDriver, ids: readonly string[]): Steps<readonly DocumentRow[]> {
  let rows: readonly DocumentRow[] = [];
  for (let start = 0; start < ids.length; start += DEFAULT_SCAN.batchRows) {
    const keys = ids.slice(start, start + DEFAULT_SCAN.batchRows).map((id) => [id]);
    const found = documentsOf(yield* wait(driver.get(keys)));
    rows = start === 0 ? found : rows.concat(found);
  }
  for (const [id, , metadata] of rows) refuseNewer(id, metadata);
  return rows;
}

/** The entries that exist and have not expired, in any order. */
export function* read(driver: CollectionDriver, ids: readonly string[]): Steps<Entry[]> {
  const rows = yield* fetch(driver, ids);
  const now = Date.now();
  return rows.map(([id, data, metadata]) => entryOf(id, data, metadata)).filter((entry) => isLive(entry, now));
}

function withCreation(entries: readonly Entry[], rows: readonly DocumentRow[]): Entry[] {
  const stored = new Map(rows.map(([id, , metadata]) => [id, metadata]));
  return entries.map((entry) => {
    const old = stored.get(entry.id);
    const created = old && !hasExpired(old, entry.updated) ? old.created : undefined;
    return typeof created === 'number' ? { ...entry, created } : entry;
  });
}

/** Stores entries with distinct ids. With `renews`, one that replaces another keeps that one's creation time. */
export function* write(driver: CollectionDriver, given: readonly Entry[], renews: boolean): Steps<void> {
  // Two batches that lock their rows in one order cannot deadlock.
  const entries = given.length > 1 ? given.toSorted((a, b) => compareText(a.id, b.id)) : given;
  let result = renews && driver.renew ? yield* wait(driver.renew(batchOf(entries))) : undefined;
  // `renew` skips what is of a newer format, and reading that names it.
  if (!result || result.skipped > 0) {
    const stored = yield* fetch(
      driver,
      entries.map(({ id }) => id),
    );
    result = yield* wait(driver.write(batchOf(renews ? withCreation(entries, stored) : entries), 'upsert'));
  }
  const { rejected } = result;
  if (rejected[0]) throw atKey(rejected[0].error, (entries[rejected[0].position] as Entry).id);
}

export function* modify(
  driver: Required<Pick<CollectionDriver, 'modify'>>,
  id: string,
  change: EntryChange,
): Steps<void> {
  yield* wait(
    driver.modify([id], (batch) => {
      const [row] = batch ? documentsOf(batch) : [];
      const now = Date.now();
      const stored = row && entryOf(row[0], row[1], row[2]);
      const next = change(stored && isLive(stored, now) ? stored : undefined, now);
      return next ? batchOf([next]) : next === null && row ? 'delete' : 'keep';
    }),
  );
}

/** Deletes a record if it has expired, and so never one that was written again since it was seen. */
export function* purge(driver: CollectionDriver, id: string): Steps<number> {
  let expired = false;
  yield* wait(
    driver.modify?.([id], (batch) => {
      const [row] = batch ? documentsOf(batch) : [];
      if (row) refuseNewer(id, row[2]);
      expired = row !== undefined && hasExpired(row[2], Date.now());
      return expired ? 'delete' : 'keep';
    }),
  );
  return Number(expired);
}

/** Deletes these ids, whatever they hold, and returns how many were there. */
export function* erase(driver: CollectionDriver, ids: readonly string[]): Steps<number> {
  let total = 0;
  for (let start = 0; start < ids.length; start += DEFAULT_SCAN.batchRows) {
    total += yield* wait(driver.delete(ids.slice(start, start + DEFAULT_SCAN.batchRows).map((id) => [id])));
  }
  return total;
}

/** Deletes these ids, and returns how many of them had not expired. */
export function* remove(driver: CollectionDriver, ids: readonly string[]): Steps<number> {
  const rows = yield* fetch(driver, ids);
  const now = Date.now();
  const live: string[] = [];
  for (const [id, , metadata] of rows.toSorted(([a], [b]) => compareText(a, b))) {
    if (hasExpired(metadata, now)) yield* purge(driver, id);
    else live.push(id);
  }
  return yield* erase(driver, live);
}
