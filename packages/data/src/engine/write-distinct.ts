import { type Batch, pickRows, type Row } from '../contract/batch.js';
import { duplicateKey } from '../contract/row-errors.js';
import type { Key, Rejection, WriteMode, WriteResult } from '../contract/write.js';
import { type Awaitable, type Steps, wait } from '../flow/steps.js';
import { idOfKey, keyReader } from '../record/ids.js';
import { equalityKey } from '../values/compare.js';

/** A key's rows up to this many are all written. Each round is a call, and a store may keep every version of a row. */
const PLAIN_ROUNDS = 8;

/** The positions of each key's rows. A row with no key is alone. */
function groupsOf(batch: Batch, key: readonly string[]): number[][] {
  const keyOf = keyReader(batch.fields, key);
  const seen = new Map<string | number, number[]>();
  const groups: number[][] = [];
  for (const [position, row] of batch.rows.entries()) {
    const values = keyOf(row);
    const text = values.includes(null) ? undefined : equalityKey(values.length === 1 ? values[0] : [...values]);
    if (text !== undefined && seen.get(text)?.push(position)) continue;
    const group = [position];
    groups.push(group);
    if (text !== undefined) seen.set(text, group);
  }
  return groups;
}

/**
 * Writes a batch so that no call sees one key twice, and leaves what writing its rows one by one would. Given the
 * `mode`, it does not send the rows of an often repeated key that could not change the result.
 */
export function* writeDistinct(
  batch: Batch,
  key: readonly string[],
  write: (batch: Batch) => Awaitable<WriteResult>,
  mode?: WriteMode,
): Steps<WriteResult> {
  let groups = key.length === 0 || batch.rows.length < 2 ? undefined : groupsOf(batch, key);
  if (!groups || groups.length === batch.rows.length) return yield* wait(write(batch));
  let skipped = 0;
  const rejected: Rejection[] = [];
  const keys: (Key | undefined)[] = [];
  const keyOf = keyReader(batch.fields, key);
  // Each group becomes a stack, with its next row on top.
  for (const group of groups) group.reverse();
  for (let round = 0; groups.length > 0; round++) {
    // Of an upsert's rows, the last that the store takes is the one that stays.
    if (round === PLAIN_ROUNDS && mode === 'upsert') for (const group of groups) group.reverse();
    const sent: number[] = groups.map((group) => group.pop() as number);
    const positions = sent.toSorted((a, b) => a - b);
    const result = yield* wait(write(pickRows(batch, positions)));
    skipped += result.skipped;
    for (const { position, error } of result.rejected)
      rejected.push({ position: positions[position] as number, error });
    for (const [position, made] of result.keys?.entries() ?? []) keys[positions[position] as number] = made;
    const refused = new Set(result.rejected.map(({ position }) => positions[position]));
    const settled = mode !== undefined && round >= PLAIN_ROUNDS ? groups.filter((_, at) => !refused.has(sent[at])) : [];
    for (const position of settled.flatMap((group) => group.splice(0))) {
      if (mode === 'skip') skipped++;
      if (mode === 'insert')
        rejected.push({ position, error: duplicateKey(idOfKey(keyOf(batch.rows[position] as Row))) });
    }
    groups = groups.filter((group) => group.length > 0);
  }
  return { skipped, rejected: rejected.sort((a, b) => a.position - b.position), keys };
}
