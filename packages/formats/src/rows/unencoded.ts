import type { Batch, CollectionSchema, EncodedBatch, ScanOptions } from '@kn/data/driver';
import type { FormatReader } from '../format.js';

/** Rows that could not be encoded, in a stream of encoded ones. No target takes the encoding, so all decode it. */
export function unencoded(batch: Batch): EncodedBatch {
  const { fields, rows, lines } = batch;
  return {
    encoding: 'none',
    fields,
    count: rows.length,
    bytes: new Uint8Array(),
    decode: () => batch,
    slice: (start, end) => unencoded({ fields, rows: rows.slice(start, end), lines: lines?.slice(start, end) }),
  };
}

/** A target may ask for large batches, since encoded rows take little room. Decoded ones take many times as much. */
const decodedSize = (options: ScanOptions): ScanOptions => ({
  ...options,
  batchBytes: Math.min(options.batchBytes, 2 ** 19),
});

/** A file's rows in one of `encodings`, as far as its format can give them so. */
export async function* encodedRows(
  reader: Pick<FormatReader, 'scan' | 'scanEncoded'>,
  schema: CollectionSchema,
  encodings: readonly string[],
  options: ScanOptions,
): AsyncGenerator<EncodedBatch> {
  const encoded = await reader.scanEncoded?.(schema, encodings, options);
  if (encoded) yield* encoded;
  else for await (const batch of reader.scan(schema, decodedSize(options))) yield unencoded(batch);
}
