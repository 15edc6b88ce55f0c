import type { Field } from '@kn/data';
import { type Awaitable, after, type Batch, type Sink, type WriteResult } from '@kn/data/driver';
import { columnStage, type Parcel } from '../shape/parcel.js';
import { inOrder } from '../shape/record-feed.js';
import { cut, type Piece } from '../source/pieces.js';
import { ENCODED_ROWS } from '../source/scan.js';
import { takesEncoded } from './conform.js';
import { type Delivery, deliver } from './deliver.js';
import type { Settings } from './options.js';
import type { Leg } from './plan.js';
import type { Tally } from './tally.js';
import { Tuner } from './tuner.js';

export interface Pumping {
  readonly leg: Leg;
  readonly sink: Sink;
  /** The source's rows from `first` on. */
  readonly pieces: AsyncIterable<Piece>;
  readonly first: number;
  readonly settings: Settings;
  readonly tally: Tally;
  /** Last say over what is written. */
  readonly sift?: (parcel: Parcel, piece: Piece) => Awaitable<Parcel>;
  /** Takes the records that the target refused but may accept later out of the parcel's failures. */
  readonly postpone?: (source: Batch, first: number, parcel: Parcel) => void;
  /** Called in order, before any of a piece is written. */
  readonly onWriting?: (piece: Piece) => Awaitable<void>;
  /** Called in order, once a piece is written and counted. `given` is how many rows the sink got for it. */
  readonly onWritten?: (piece: Piece, given: number) => Awaitable<void>;
  /** Without it, or while it says no, a piece waits until the one before it is written. */
  readonly overlap?: Overlap;
}

/** Lets a sink have the next piece before the last is counted. */
export interface Overlap {
  allowed(): boolean;
  /** Kept by the pump: the sink holds rows that `onWritten` has not heard of, so nothing may be committed. */
  uncounted: boolean;
}

type Early = Promise<WriteResult | undefined> | undefined;

/** Whether encoded rows can go from source to target untouched. */
export function passesThrough({ feed, request, columns }: Leg): boolean {
  const { fields } = feed.source;
  const { schema, distinct, mode } = request;
  const fit =
    columns.length === fields.length &&
    columns.every((column, at) => takesEncoded(fields[at] as Field, column, schema.key));
  return feed.verbatim && fit && (distinct || mode === 'insert');
}

/** Moves one collection's rows. The next batch is read and shaped while the last is being written. */
export async function pump(pumping: Pumping): Promise<void> {
  const { leg, sink, pieces, first, settings, tally, sift, postpone, onWriting, onWritten, overlap } = pumping;
  const { feed } = leg;
  const { signal, parallelBatches = 1 } = settings;
  const account = tally.account(feed.source.name);
  const tuner = new Tuner(settings.batchSize, ENCODED_ROWS);
  const conform = columnStage(leg.columns);
  const encodings = passesThrough(leg) && !sift ? (sink.encodings ?? []) : [];
  const prepare = (piece: Piece, at: number): Awaitable<Parcel> => after(feed.shape(piece, at), conform);

  async function write(piece: Piece, at: number, prepared: Parcel | undefined, early: Early): Promise<void> {
    const started = performance.now();
    const passed = prepared || !piece.encoded ? undefined : await (early ?? sink.writeEncoded?.(piece.encoded));
    const shaped = passed ? undefined : (prepared ?? (await prepare(piece, at)));
    // A move that is about to stop should not write on past the record that stops it.
    const doomed = shaped && shaped.failures.size > tally.maxErrors;
    const parcel = shaped && !doomed && sift ? await sift(shaped, piece) : shaped;
    const delivery: Delivery = !parcel
      ? { written: piece.count - (passed?.skipped ?? 0), failures: new Map() }
      : doomed
        ? { written: 0, failures: parcel.failures }
        : await deliver(parcel, leg, sink);
    const { written, failures } = delivery;
    const settled = doomed ? 0 : (parcel ? piece.batch().rows.length : piece.count) - failures.size;
    if (parcel && !doomed) postpone?.(piece.batch(), at, parcel);
    account.read += settled;
    account.written += written;
    account.skipped += settled - written;
    tally.reject(
      feed.source,
      [...failures].map(([position, error]) => ({ batch: piece.batch(), position, ordinal: at + position, error })),
    );
    tuner.observe(piece.count, performance.now() - started);
    await onWritten?.(piece, parcel?.batch.rows.length ?? piece.count);
    tally.progress(feed.source.name);
  }

  let next = first;
  const start = (piece: Piece): Awaitable<[at: number, parcel: Parcel | undefined]> => {
    signal?.throwIfAborted();
    const at = next;
    next += piece.count;
    return piece.encoded && encodings.includes(piece.encoded.encoding)
      ? [at, undefined]
      : after(prepare(piece, at), (parcel) => [at, parcel]);
  };
  const sendEarly = ({ encoded }: Piece): Early => {
    const early = encoded && overlap?.allowed() ? sink.writeBehind?.(encoded) : undefined;
    if (early && overlap) overlap.uncounted = true;
    early?.catch(() => undefined);
    return early;
  };
  let writing: Promise<void> = Promise.resolve();
  let early: Early;
  tally.progress(feed.source.name, true);
  try {
    for await (const [piece, [at, parcel]] of inOrder(cut(pieces, tuner.size), parallelBatches, start)) {
      early = parcel ? undefined : sendEarly(piece);
      await writing;
      if (!early) signal?.throwIfAborted();
      if (early && overlap) overlap.uncounted = false;
      // Reading on during this would only hold it up, and leave nothing to do while the target writes.
      if (!parcel || parcel.failures.size <= tally.maxErrors) await onWriting?.(piece);
      writing = write(piece, at, parcel, early);
      writing.catch(() => undefined);
      // A source that never waits would otherwise keep the batch from leaving, and a signal from being heard.
      await new Promise(setImmediate);
    }
  } finally {
    // After a failure, the load must not be given up while a batch is still on its way.
    await early?.catch(() => undefined);
    await writing;
  }
}
