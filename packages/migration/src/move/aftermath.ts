import { MigrationError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  type Key,
  keyFields,
  keyReader,
  NO_NOTES,
  run,
  SpillFile,
  type StoreDriver,
  settle,
  wait,
} from '@kn/data/driver';
import { keyOfId } from '@kn/data/internal';
import { compareSides, type Side } from '../diff/compare.js';
import { type DiffReport, DiffTally } from '../diff/report.js';
import type { Feed } from '../shape/feed.js';
import { columnStage } from '../shape/parcel.js';
import { BULK_SCAN } from '../source/scan.js';
import type { Settings } from './options.js';
import type { Leg } from './plan.js';

// What a move does once its rows are in: both steps read the source and the target again, and compare them.

/** A feed's rows under the target's fields. `onFailures` hears of those that do not get that far. */
function sourceSide(feed: Feed, { columns, request }: Leg, onFailures?: () => void): Side {
  const conform = columnStage(columns);
  return {
    schema: { ...request.schema, fields: columns.map(({ field }) => field) },
    async *batches(): AsyncGenerator<Batch> {
      let first = 0;
      for await (const piece of feed.pieces()) {
        const { batch, failures } = conform(await feed.shape(piece, first));
        first += piece.count;
        if (failures.size > 0) onFailures?.();
        yield batch;
      }
    },
  };
}

async function targetSide(
  target: StoreDriver,
  { request }: Leg,
  { signal }: Settings,
  fields?: readonly string[],
): Promise<Side> {
  const { name, key } = request.schema;
  const described = await target.describe(name);
  if (!described)
    throw new MigrationError(`"${name}" cannot be read back from ${target.location}, so it cannot be compared.`);
  const surveyed = (await target.survey?.(described, NO_NOTES, signal)) ?? described;
  // A text format is read as what was written to it, not as what its cells look like.
  const asWritten = surveyed.fields.map((field) => {
    const written = request.schema.fields.find((other) => other.name === field.name);
    return field.inferred && written?.type === 'string' && !written.mixed ? { ...written, inferred: true } : field;
  });
  const schema: CollectionSchema = {
    ...surveyed,
    fields: asWritten,
    key,
    keyAssumed: described.key.join() !== key.join(),
  };
  return { schema, batches: () => target.collection(schema).scan({ ...BULK_SCAN, fields, signal }) };
}

/** Compares each target with its source after the move's own mapping. What the mode lets a target keep is no difference. */
export async function verifyLegs(
  legs: readonly Leg[],
  feeds: readonly Feed[],
  target: StoreDriver,
  settings: Settings,
): Promise<DiffReport> {
  const { mode, signal } = settings;
  const tally = new DiffTally();
  for (const [index, leg] of legs.entries()) {
    const { name: collection, key, layout } = leg.request.schema;
    const counts = tally.start(collection, key);
    const written = new Set(leg.columns.map(({ field }) => field.name));
    const compares = (name: string): boolean => layout === 'document' || written.has(name);
    const sides = { a: sourceSide(feeds[index] as Feed, leg), b: await targetSide(target, leg, settings) };
    const matchBy = key.every(compares) ? key : [];
    const keepsOthers = mode !== 'create' && mode !== 'replace';
    const comparison = {
      collection,
      ...sides,
      key: matchBy,
      compares,
      repeatsAllowed: leg.request.mode !== 'insert',
      signal,
    };
    counts.same = await compareSides(comparison, (difference) => {
      const expected =
        (difference.kind === 'extra' && keepsOthers) || (difference.kind === 'changed' && mode === 'skip');
      return expected || tally.add(counts, difference);
    });
  }
  return tally.report([]);
}

const KEYS_AT_ONCE = 1000;

/** Deletes the target's records whose keys `feed` does not have. `unknown` says whether some of its keys could not be read. */
export async function deleteMissing(
  leg: Leg,
  feed: Feed,
  target: StoreDriver,
  settings: Settings,
  unknown: () => boolean,
): Promise<number> {
  const { name: collection, key, layout } = leg.request.schema;
  let doubtful = false;
  const keysOnly = {
    ...leg,
    columns: leg.columns.filter(({ field }) => layout === 'document' || key.includes(field.name)),
  };
  const a = sourceSide(feed, keysOnly, () => (doubtful = true));
  const b = await targetSide(target, leg, settings, key);
  const file = new SpillFile();
  const blocks: ReturnType<SpillFile['append']>[] = [];
  const keys: Key[] = [];
  try {
    await compareSides({ collection, a, b, key, compares: () => false, signal: settings.signal }, (difference) => {
      if (difference.kind !== 'extra') return;
      const own =
        layout === 'document'
          ? keyOfId(difference.id ?? '', keyFields(b.schema))
          : keyReader(keyFields(b.schema), key)(key.map((name) => difference.record[name]));
      if (own && !own.includes(null) && keys.push(own) === KEYS_AT_ONCE) blocks.push(file.append(keys.splice(0)));
    });
    if (doubtful || unknown()) {
      throw new MigrationError(
        `The rows were moved, but nothing was deleted from "${collection}": some source records were rejected, so their keys are unknown.`,
      );
    }
    if (keys.length > 0) blocks.push(file.append(keys));
    if (blocks.length === 0) return 0;
    const transaction = await target.begin?.();
    const driver = (transaction?.driver ?? target).collection(b.schema);
    const removeAll = async (): Promise<number> => {
      let deleted = 0;
      for (const block of blocks) deleted += await driver.delete(file.read(block) as Key[]);
      return deleted;
    };
    return await (transaction ? run(settle(transaction, wait(removeAll()))) : removeAll());
  } finally {
    file.close();
  }
}
