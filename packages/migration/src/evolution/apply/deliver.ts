import { type Batch, type CollectionSchema, run, type Sink } from '@kn/data/driver';
import { writeDistinct } from '@kn/data/internal';
import { about, type Outcome } from '../rework/rework.js';
import type { RowMaker } from '../rework/rows.js';

/** Writes the rows of some outcomes. One that the store refuses fails the step, by the name of its record. */
export async function deliver(
  outcomes: readonly Outcome[],
  rowsOf: RowMaker,
  { fields, key }: CollectionSchema,
  write: Sink['write'],
): Promise<void> {
  const made = outcomes.map(rowsOf);
  const batch: Batch = { fields, rows: made.flat() };
  if (batch.rows.length === 0) return;
  const [refused] = (await run(writeDistinct(batch, key, write))).rejected;
  if (!refused) return;
  const [which, id] = outcomes.flatMap((outcome, at) => made[at]?.map(() => outcome) ?? [])[
    refused.position
  ] as Outcome;
  throw about(which, id, refused.error);
}
