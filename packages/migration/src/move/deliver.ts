import type { KnError } from '@kn/data';
import { type Batch, pickRows, run, type Sink, type WriteResult } from '@kn/data/driver';
import { writeDistinct } from '@kn/data/internal';
import type { Parcel } from '../shape/parcel.js';
import type { Leg } from './plan.js';

/** What became of a parcel's source records. Those that are neither written nor in `failures` were skipped. */
export interface Delivery {
  readonly written: number;
  readonly failures: ReadonlyMap<number, KnError>;
}

/** The positions of each source record's rows. */
function groupsOf(origins: readonly number[]): number[][] {
  const groups: number[][] = [];
  for (const [position, origin] of origins.entries()) {
    if (origin === origins[position - 1]) groups.at(-1)?.push(position);
    else groups.push([position]);
  }
  return groups;
}

/** Writes a parcel's rows, and counts the outcome in source records. */
export async function deliver(
  { batch, origins, failures }: Parcel,
  { request }: Leg,
  sink: Pick<Sink, 'write'>,
): Promise<Delivery> {
  const key = request.distinct ? [] : request.schema.key;
  const write = async (part: Batch, positions?: readonly number[]): Promise<WriteResult> => {
    const result = await run(writeDistinct(part, key, (round) => sink.write(round), request.mode));
    for (const { position, error } of result.rejected) {
      const row = positions?.[position] ?? position;
      if (!failures.has(origins?.[row] ?? row)) failures.set(origins?.[row] ?? row, error);
    }
    return result;
  };
  if (batch.rows.length === 0) return { written: 0, failures };
  const groups = origins && groupsOf(origins);
  const before = failures.size;
  if (groups && groups.length < batch.rows.length && request.mode === 'skip') {
    // A target says how many rows it skipped but not which, so records that gave several go one at a time.
    let written = 0;
    for (const positions of groups) {
      const { skipped, rejected } = await write(pickRows(batch, positions), positions);
      if (rejected.length === 0 && skipped < positions.length) written++;
    }
    return { written, failures };
  }
  const { skipped } = await write(batch);
  return { written: Math.max(0, (groups ?? batch.rows).length - (failures.size - before) - skipped), failures };
}
