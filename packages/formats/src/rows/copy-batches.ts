import type { Field } from '@kn/data';
import { type Batch, COPY_TEXT, type EncodedBatch, type ScanOptions, sliceLines } from '@kn/data/driver';
import { takeLines } from '../text/windows.js';

interface Form {
  readonly encoding: string;
  /** The rows from `start` up to `end`. */
  slice(rows: Buffer, start: number, end: number): Buffer;
}

const COPY_LINES: Form = { encoding: COPY_TEXT, slice: sliceLines };

/** The first records of some bytes, encoded. */
export interface Transcoded {
  readonly count: number;
  /** How many bytes, and how many lines, they took in the file. */
  readonly used: number;
  readonly lines: number;
  /** Undefined if some cell has no certain spelling. */
  readonly bytes: Buffer | undefined;
  /** Their form, if it is not COPY's text. */
  readonly as?: Form;
}

/** Turns the records of a file that its survey found regular into COPY's text, with no value made for a cell. */
export interface Transcoder {
  readonly fields: readonly Field[];
  /** `bytes` end with a line break. It stops at `batchRows` or `batchBytes`, or before a record that is cut short. */
  transcode(bytes: Buffer, options: ScanOptions): Transcoded;
  /** The plain reading of whole records that start on `line`. */
  decode(text: string, line: number): Batch;
}

/** With `header`, the first record is no row. */
export async function* copyBatches(
  chunks: AsyncIterable<Buffer>,
  transcoder: Transcoder,
  options: ScanOptions,
  header = false,
): AsyncGenerator<EncodedBatch> {
  const { fields } = transcoder;
  const batchOf = (
    form: Form,
    whole: () => Batch,
    first: number,
    count: number,
    bytes: Buffer | undefined,
  ): EncodedBatch => ({
    encoding: bytes ? form.encoding : 'none',
    fields,
    count,
    bytes: bytes ?? new Uint8Array(),
    decode() {
      const { rows, lines } = whole();
      return { fields, rows: rows.slice(first, first + count), lines: lines?.slice(first, first + count) };
    },
    slice: (start, end) => batchOf(form, whole, first + start, end - start, bytes && form.slice(bytes, start, end)),
  });
  let [next, skips] = [1, header];
  const take = (source: Buffer): (Transcoded & { source: Buffer }) | undefined => {
    const taken = transcoder.transcode(source, skips ? { ...options, batchRows: 1 } : options);
    return taken.used > 0 ? { ...taken, source } : undefined;
  };
  for await (const { source, used, lines, count, bytes, as = COPY_LINES } of takeLines(
    chunks,
    options.batchBytes,
    take,
  )) {
    options.signal?.throwIfAborted();
    const line = next;
    let decoded: Batch | undefined;
    const whole = (): Batch => (decoded ??= transcoder.decode(source.toString('utf8', 0, used), line));
    next += lines;
    if (count === 0) continue;
    if (skips) skips = false;
    else yield batchOf(as, whole, 0, count, bytes);
  }
}
