import { castValue, NO_NOTES, type PartitionReader, type ScanOptions } from '@kn/data/driver';
import { conformColumns } from '../move/conform.js';
import type { Settings } from '../move/options.js';
import type { Leg } from '../move/plan.js';
import type { Column } from '../shape/parcel.js';
import { openFeed } from '../shape/record-feed.js';
import type { LegPlan } from './crew.js';

/** The stem of the ids that are made up for a partition's records. */
export const partRunId = (runId: string, part: number): string => `${runId}-${String(part).padStart(6, '0')}`;

/** One partition's way into the target, under the types that were decided for its whole collection. */
export async function legOf(
  { source, shaped, request }: LegPlan,
  reader: PartitionReader,
  settings: Settings,
  runId: string,
  scan: ScanOptions,
): Promise<Leg> {
  const feed = await openFeed({
    driver: { collection: () => reader },
    source,
    shaped,
    options: settings,
    stored: request.action === 'extend' ? request.schema : undefined,
    runId,
    scan,
    retry: settings.retryPolicy,
    parallel: settings.parallelBatches,
  });
  // The types came from another run of the user's code, which need not give the same values twice.
  const doubted = (settings.transform ?? settings.schema) && request.schema.layout === 'native';
  const guard = (column: Column): Column =>
    doubted && !column.convert && !column.field.inferred
      ? { ...column, convert: (cell) => castValue(cell, column.field) }
      : column;
  return { feed, request, columns: conformColumns(feed.schema, request.schema, NO_NOTES, feed.source).map(guard) };
}
