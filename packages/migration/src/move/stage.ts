import { ALL_WRITTEN, type Sink, type StoreDriver } from '@kn/data/driver';
import type { Cursor } from '../resume/cursor.js';
import type { Journal } from '../resume/journal.js';
import { beyond, type Digest } from '../resume/position.js';
import type { LegState } from '../resume/state.js';
import type { Feed } from '../shape/feed.js';
import type { Notebook } from '../source/notebook.js';
import type { Piece } from '../source/pieces.js';
import type { Encodings } from '../source/scan.js';
import type { MissingRows } from './missing-rows.js';
import type { Settings } from './options.js';
import type { Leg } from './plan.js';
import { pump } from './pump.js';
import type { RejectsFile } from './rejects-file.js';
import type { Tally } from './tally.js';

/** A leg with how far it has come. */
export interface Stage {
  readonly leg: Leg;
  readonly state: LegState;
  readonly cursor?: Cursor;
}

export interface Work {
  readonly stages: readonly Stage[];
  readonly target: StoreDriver;
  readonly settings: Settings;
  readonly journal: Journal;
  readonly tally: Tally;
  readonly notebook: Notebook;
  readonly rejects: RejectsFile | undefined;
  readonly missing: MissingRows | undefined;
  /** A feed's rows once more, with no counting. */
  reread(feed: Feed): Promise<Feed>;
}

/** Runs every row through shaping and checking, as a dry run and the first of two phases do. */
export async function rehearse({ stages, settings, tally }: Work): Promise<void> {
  const sink = { write: () => ALL_WRITTEN };
  for (const { leg, cursor } of stages) {
    const pieces = leg.feed.pieces();
    await pump({ leg, sink, pieces: cursor?.follow(pieces) ?? pieces, first: 0, settings, tally });
  }
}

/** The rows of a stage that are still to be written, after checking those that are not. `sink` is given if it can take them encoded. */
export async function* remaining(
  { leg: { feed }, state, cursor }: Stage,
  digest: Digest | undefined,
  sink?: Pick<Sink, 'encodings' | 'encodedBytes'>,
): AsyncGenerator<Piece> {
  if (state.done && state.stamp !== undefined && !cursor) return;
  // Encoded rows are far cheaper to hash, and both attempts must hash the same form.
  const hashed: Encodings['choices'] = state.encodings ? [state.encodings, 'any'] : ['any'];
  const choices = digest ? hashed : sink?.encodings ? [sink.encodings] : [];
  const all = feed.pieces({ choices, bytes: cursor ? undefined : sink?.encodedBytes });
  const passed = (piece: Piece, first: number): unknown =>
    feed.remembers ? feed.shape(piece, first) : state.account.unreadable > 0 && piece.batch();
  yield* beyond(cursor?.follow(all) ?? all, { ...state }, digest, passed);
}
