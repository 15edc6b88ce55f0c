import {
  type EncodedBatch,
  type PartitionReader,
  type ScanOptions,
  type Selection,
  type Stream,
  select,
} from '@kn/data/driver';
import { encodedPiece, type Piece, plainPiece } from './pieces.js';

/** Large enough that a bulk path is at full speed, small enough that a few batches in flight take little memory. */
export const BULK_SCAN: ScanOptions = { batchRows: 10_000, batchBytes: 2 ** 19 };

/** The most rows in a batch that stays encoded, unless the user has chosen a size. */
export const ENCODED_ROWS = 50_000;

/** How rows are wanted if they can stay encoded. */
export interface Encodings {
  /** What is asked of the source, in order, until it offers something. */
  readonly choices: readonly (readonly string[] | 'any')[];
  /** The size of a batch, in place of the usual. */
  readonly bytes?: number;
}

/** A selection's rows. With `encodings` they stay encoded, if the source offers one of those and all of it is wanted. */
export async function* scanPieces(
  collection: PartitionReader,
  selection: Selection,
  scan: ScanOptions,
  encodings: Encodings | undefined,
): AsyncGenerator<Piece> {
  const { filter, sort, limit, offset } = selection;
  const whole = !filter && sort.length === 0 && limit === undefined && !offset && !scan.fields;
  let encoded: Stream<EncodedBatch> | undefined;
  const batchRows = scan.batchRows === BULK_SCAN.batchRows ? ENCODED_ROWS : scan.batchRows;
  const sized = encodings?.bytes ? { ...scan, batchRows, batchBytes: encodings.bytes } : scan;
  for (const asked of (whole && encodings?.choices) || []) encoded ??= collection.scanEncoded?.(asked, sized);
  if (encoded) for await (const batch of encoded) yield encodedPiece(batch);
  else for await (const batch of select(collection, selection, scan)) yield plainPiece(batch);
}
