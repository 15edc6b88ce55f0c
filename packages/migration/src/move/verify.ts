import { type CollectionDriver, type Row, rowOfObject, type StoreDriver } from '@kn/data/driver';
import { contentOf, viewOf } from '../diff/canonical.js';
import { type Comparison, compareSides } from '../diff/compare.js';
import { type Difference, type DiffReport, DiffTally } from '../diff/report.js';
import type { Feed } from '../shape/feed.js';
import type { Settings } from './options.js';
import type { Leg } from './plan.js';
import { mayEquateKeys, sourceSide, targetSide, writtenBy } from './sides.js';

/** Looks a missing record up by the target's own equality. Gives undefined if it has none, or else whether it is the same. */
async function sameUnderItsKey(
  collection: CollectionDriver,
  { a, b, key, compares }: Comparison,
  record: Extract<Difference, { record: unknown }>['record'],
): Promise<boolean | undefined> {
  const { fields, rows } = await collection.get([key.map((name) => record[name] ?? null)]);
  if (rows.length === 0) return undefined;
  const ours = viewOf({ own: a.schema, other: b.schema, key, compares }, a.schema.fields);
  const theirs = viewOf({ own: b.schema, other: a.schema, key, compares }, fields);
  return contentOf(ours, rowOfObject(a.schema.fields, record)).text === contentOf(theirs, rows[0] as Row).text;
}

/** Compares each target with its source after the move's own mapping. What the mode lets a target keep is no difference. `onFailures` hears of rows that the mapping rejects. */
export async function verifyLegs(
  legs: readonly Leg[],
  feeds: readonly Feed[],
  target: StoreDriver,
  settings: Settings,
  onFailures?: () => void,
): Promise<DiffReport> {
  const { mode, signal } = settings;
  const tally = new DiffTally();
  const keepsOthers = mode !== 'create' && mode !== 'replace';
  for (const [index, leg] of legs.entries()) {
    const { name: collection, key } = leg.request.schema;
    const counts = tally.start(collection, key);
    const compares = writtenBy(leg);
    const comparison = {
      collection,
      a: sourceSide(feeds[index] as Feed, leg, { onFailures }),
      b: await targetSide(target, leg, signal),
      key: key.every(compares) ? key : [],
      compares,
      repeatsAllowed: leg.request.mode !== 'insert',
      signal,
    };
    const respelled = leg.request.mode !== 'insert' && mayEquateKeys(target, leg.request.schema);
    const stored = target.collection(comparison.b.schema);
    let found = 0;
    const same = await compareSides(comparison, async (difference) => {
      if ((difference.kind === 'extra' && keepsOthers) || (difference.kind === 'changed' && mode === 'skip')) return;
      const isSame =
        respelled && difference.kind === 'missing'
          ? await sameUnderItsKey(stored, comparison, difference.record)
          : undefined;
      if (isSame) found++;
      else if (isSame === undefined || mode !== 'skip') await tally.add(counts, difference);
    });
    counts.same = same + found;
  }
  return tally.report([]);
}
