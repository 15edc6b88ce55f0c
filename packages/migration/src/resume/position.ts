import { createHash } from 'node:crypto';
import { MigrationError, type Value } from '@kn/data';
import { stringifyJson } from '@kn/data/driver';
import type { Piece } from '../source/pieces.js';
import type { LegState } from './state.js';

/** What a checkpoint took for granted no longer holds. In `how`, `%` stands for the collection. */
export class CheckpointOutdated extends MigrationError {
  /** The message without its advice. */
  readonly reason: string;

  constructor(name: string, how: string) {
    const reason = `Cannot resume: ${how.replace('%', () => `"${name}"`)} since the checkpoint.`;
    super(`${reason} Run the move with --restart in place of --resume.`);
    this.reason = reason;
  }
}

/** A running hash of rows that does not depend on where the batches were cut. */
export class Digest {
  readonly #hash = createHash('sha256');

  add(piece: Piece): void {
    const textOf = (row: unknown): string => stringifyJson(row as Value[]);
    const bytes = piece.encoded?.bytes;
    this.#hash.update(bytes?.length ? bytes : piece.batch().rows.map(textOf).join(''));
  }

  toString(): string {
    return this.#hash.copy().digest('base64url').slice(0, 22);
  }
}

/** The part of a piece from `start` up to `end`, if it has one. */
function partOf(piece: Piece, start: number, end: number): Piece[] {
  const [from, to] = [Math.max(0, start), Math.min(piece.count, end)];
  return from >= to ? [] : [to - from === piece.count ? piece : piece.slice(from, to)];
}

/**
 * The pieces after those that `saved` has dealt with, which `passed` sees. All that may have reached the target are
 * read again and must be the very same rows: what it holds, with what follows, is then exactly the source as it is
 * now. None is given before that is known, and no piece spans `saved.reached`.
 */
export async function* beyond(
  pieces: AsyncIterable<Piece>,
  saved: Readonly<LegState>,
  digest: Digest | undefined,
  passed: (piece: Piece, first: number) => unknown,
): AsyncGenerator<Piece> {
  const { rows, reached, done, digest: expected } = saved;
  const changed = (): CheckpointOutdated =>
    new CheckpointOutdated(saved.account.name, 'the rows of %, or their order, have changed');
  const held: Piece[] = [];
  let seen = 0;
  for await (const piece of pieces) {
    const first = seen;
    seen += piece.count;
    for (const part of partOf(piece, 0, reached - first)) digest?.add(part);
    for (const part of partOf(piece, 0, rows - first)) await passed(part, first);
    held.push(...partOf(piece, rows - first, reached - first), ...partOf(piece, reached - first, piece.count));
    if (seen < reached) continue;
    if ((first < reached && digest && digest.toString() !== expected) || (done && seen > reached)) throw changed();
    yield* held.splice(0);
  }
  if (seen < reached) throw changed();
}
