// The streams of `Database`. They overlap the store's work with the caller's, and hold the connection a batch at a time.
import { DEFAULT_SCAN } from '../engine/select.js';
import { readAhead } from '../flow/read-ahead.js';
import { pull, run, type Stream } from '../flow/steps.js';
import { partsOf, type Query } from '../query/query.js';
import type { DataRecord } from '../record/data-record.js';
import type { Collection } from './collection.js';
import type { Connection } from './connection.js';
import { recordBatches, type StreamReadOptions } from './reading.js';
import {
  checkStreamWrite,
  entryBatches,
  type StreamResult,
  type StreamWriteOptions,
  writeEntries,
} from './stream-writing.js';

export async function* readStream<T extends object>(
  connection: Connection,
  collection: Collection,
  query: Query<T> | undefined,
  options: StreamReadOptions,
): AsyncGenerator<DataRecord<T>> {
  const source = pull(recordBatches(collection, partsOf(query), options));
  const admitted = {
    [Symbol.asyncIterator]: () => ({
      next: () => connection.admit(() => source.next()),
      return: async () => (await source.return?.()) as IteratorResult<DataRecord[]>,
    }),
  };
  const ahead = Math.floor((options.bufferSize ?? 0) / (options.batchSize ?? DEFAULT_SCAN.batchRows));
  for await (const records of readAhead(admitted, ahead)) yield* records as DataRecord<T>[];
}

export async function writeStream<T extends object>(
  connection: Connection,
  collection: Collection,
  records: Stream<T>,
  options: StreamWriteOptions<T>,
): Promise<StreamResult> {
  checkStreamWrite(options);
  const { batchSize = DEFAULT_SCAN.batchRows, bufferSize = batchSize } = options;
  const batches = readAhead(entryBatches(collection, records, options), Math.floor(bufferSize / batchSize));
  return run(writeEntries(collection, batches, options, (steps) => connection.perform(steps)));
}
