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

/** What is asked of a source, in order, until it offers something. */
export type Encodings = readonly (readonly string[] | 'any')[] | undefined;

/** A selection's rows. With `encodings` they stay encoded, if the source offers one of those and all of it is wanted. */
export async function* scanPieces(
  collection: PartitionReader,
  selection: Selection,
  scan: ScanOptions,
  encodings: Encodings,
): AsyncGenerator<Piece> {
  const { filter, sort, limit, offset } = selection;
  const whole = !filter && sort.length === 0 && limit === undefined && !offset && !scan.fields;
  let encoded: Stream<EncodedBatch> | undefined;
  for (const asked of (whole && encodings) || []) encoded ??= collection.scanEncoded?.(asked, scan);
  if (encoded) for await (const batch of encoded) yield encodedPiece(batch);
  else for await (const batch of select(collection, selection, scan)) yield plainPiece(batch);
}
