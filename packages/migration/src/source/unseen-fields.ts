import {
  type CollectionSchema,
  type DocumentRow,
  type Notes,
  type Ref,
  type StoreDriver,
  select,
  suggest,
} from '@kn/data/driver';
import { BULK_SCAN } from './scan.js';

const SAMPLE = 200;

/** The fields of a document's data that these paths start at. */
export const dataFieldsOf = (refs: readonly Ref[]): string[] =>
  refs.flatMap(({ field, path }) => (field === 'data' ? path.slice(0, 1) : []));

/**
 * Documents have no fixed fields, so a mistyped one cannot be refused. This warns of a name that the first records
 * lack, if they have a similar one or are all there is.
 */
export async function warnOfUnseenFields(
  driver: StoreDriver,
  schema: CollectionSchema,
  names: readonly string[],
  notes: Notes,
  signal?: AbortSignal,
): Promise<void> {
  if (schema.layout !== 'document') return;
  const seen = new Set(['id', 'metadata']);
  const unseen = (): string[] => names.filter((name) => !seen.has(name) && !seen.has(name.split('.')[0] as string));
  if (unseen().length === 0) return;
  let count = 0;
  const scan = { ...BULK_SCAN, batchRows: SAMPLE, signal, reject: () => void count++ };
  for await (const { rows } of select(driver.collection(schema), { sort: [], limit: SAMPLE }, scan)) {
    count += rows.length;
    for (const row of rows) for (const name of Object.keys((row as DocumentRow)[1])) seen.add(name);
  }
  for (const name of count === 0 ? [] : unseen()) {
    const advice = suggest(name, seen);
    if (count < SAMPLE) notes.warn(schema.name, `No record has a field "${name}". ${advice}`);
    else if (advice.endsWith('?'))
      notes.warn(schema.name, `None of the first ${count} records has a field "${name}". ${advice}`);
  }
}
