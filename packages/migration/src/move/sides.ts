import { MigrationError } from '@kn/data';
import { type Batch, type CollectionSchema, NO_NOTES, type StoreDriver } from '@kn/data/driver';
import type { Side } from '../diff/compare.js';
import type { Feed } from '../shape/feed.js';
import { columnStage } from '../shape/parcel.js';
import { BULK_SCAN } from '../source/scan.js';
import type { Leg } from './plan.js';

// The source and the target of one collection, as the two sides of a comparison.

interface SourceReading {
  /** Hears of rows that do not get as far as the target's fields. */
  readonly onFailures?: () => void;
  /** Only this many source rows are read. */
  readonly limit?: number;
}

/** A feed's rows under the target's fields. */
export function sourceSide(feed: Feed, { columns, request }: Leg, reading: SourceReading = {}): Side {
  const { onFailures, limit = Infinity } = reading;
  const conform = columnStage(columns);
  return {
    schema: { ...request.schema, fields: columns.map(({ field }) => field) },
    async *batches(): AsyncGenerator<Batch> {
      let first = 0;
      for await (const whole of feed.pieces()) {
        const piece = first + whole.count > limit ? whole.slice(0, limit - first) : whole;
        const { batch, failures } = conform(await feed.shape(piece, first));
        first += piece.count;
        if (failures.size > 0) onFailures?.();
        yield batch;
        if (first >= limit) return;
      }
    },
  };
}

export async function targetSide(
  target: StoreDriver,
  { request }: Leg,
  signal: AbortSignal | undefined,
  fields?: readonly string[],
): Promise<Side> {
  const { name, key } = request.schema;
  const found = await target.describe(name);
  if (!found)
    throw new MigrationError(`"${name}" cannot be read back from ${target.location}, so it cannot be compared.`);
  const described = found.inheritedBy?.length ? { ...found, ownRowsOnly: true } : found;
  const surveyed = (await target.survey?.(described, NO_NOTES, signal)) ?? described;
  // A text format is read as what was written to it, not as what its cells look like.
  const asWritten = surveyed.fields.map((field) => {
    const written = request.schema.fields.find((other) => other.name === field.name);
    if (written?.asStored) return written;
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

/** Whether a field is one that the move writes, and that can be read back. */
export function writtenBy({ columns, request }: Leg): (name: string) => boolean {
  const written = new Set(columns.filter(({ field }) => !field.hidden).map(({ field }) => field.name));
  return (name) => request.schema.layout === 'document' || written.has(name);
}

/** Whether the target may take two keys that differ for one, as it does under a collation or in a padded column. */
export function mayEquateKeys(target: StoreDriver, { layout, fields, key }: CollectionSchema): boolean {
  const isText = (name: string): boolean => fields.some((field) => field.name === name && field.type === 'string');
  return Boolean(target.relational) && layout === 'native' && key.some(isText);
}
