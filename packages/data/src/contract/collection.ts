import type { KnError } from '../errors/errors.js';
import type { Awaitable, Stream } from '../flow/steps.js';
import type { Value } from '../values/value.js';
import type { Batch, EncodedBatch } from './batch.js';
import type { Filter, Grouping, Ref, Selection } from './selection.js';
import type { Key, WriteMode, WriteResult } from './write.js';

export interface ScanOptions {
  /** The most rows in a batch. */
  readonly batchRows: number;
  /** Roughly the most bytes in a batch; a single larger row still comes. */
  readonly batchBytes: number;
  /** The fields that the caller reads. The others may be left out. */
  readonly fields?: readonly string[];
  /** The caller keeps every row, so all may be fetched at once, in one batch. */
  readonly whole?: boolean;
  /** Takes a stored row that cannot be read, with its text, and the scan goes on. Without it, the scan throws. */
  readonly reject?: (error: KnError, text: string) => void;
  readonly signal?: AbortSignal;
}

/** Decides, from the stored row (a batch of one), what to store instead. It may run again after a lost race. */
export type Change = (current: Batch | undefined) => Batch | 'delete' | 'keep';

/** How an engine would answer a selection. Core does whatever is left, on the stream. */
export interface Plan {
  /** What core must still test. Absent when the engine's filter is exact. */
  readonly residual?: Filter;
  /** Rows come in the selection's order. */
  readonly sorted: boolean;
  /** The engine applies offset and limit, which it may do only when sorted with no residual. */
  readonly paged: boolean;
  /** Every row that matches; with a residual, maybe others too. */
  scan(options: ScanOptions): Stream<Batch>;
  /** Asked only with no residual, of a selection with no sort, offset or limit. */
  count?(): Awaitable<number>;
  /** Asked like `count`. One row for each group: its values, then its measures. Undefined leaves it to core. */
  aggregate?(grouping: Grouping): Awaitable<Value[][] | undefined>;
  /** What is sent to the engine, whether that narrows the rows, and the engine's own plan if it has one. */
  explain?(): Awaitable<{ request: string; filtered: boolean; enginePlan?: string }>;
}

/**
 * One collection. Input is already checked: cells fit their fields, key cells are never null, and no two rows of
 * a batch share a key. Methods that take a key are not called when the schema has none.
 */
export interface CollectionDriver {
  /** Every row once, in any order, in bounded memory. */
  scan(options: ScanOptions): Stream<Batch>;
  /** The rows that exist, in any order. */
  get(keys: readonly Key[]): Awaitable<Batch>;
  /**
   * A row at fault is a rejection and the others are written; any other failure throws. The batch may have
   * only some of the schema's fields, in any order: the rest take their defaults, or in an upsert of a table's
   * existing row, stay as they are.
   */
  write(batch: Batch, mode: WriteMode): Awaitable<WriteResult>;
  /** Returns how many existed. */
  delete(keys: readonly Key[]): Awaitable<number>;

  plan?(selection: Selection): Plan;
  /** Reads, changes and writes one row atomically, across processes too. Conditional writes need it. */
  modify?(key: Key, change: Change): Awaitable<void>;
  /**
   * Upserts documents whose metadata is a `Lifetime`. One that replaces a document which has not expired by its
   * `updated` takes over that one's `created`. It spares a store across a network the read before such a write.
   * A stored document whose `kv` is higher than the new one's is left as it is, and counted as skipped.
   */
  renew?(batch: Batch): Awaitable<WriteResult>;
  /** Deletes every row and returns how many there were. */
  clear?(): Awaitable<number>;
  /** Returns whether an index now serves filters on `refs`. */
  ensureIndex?(refs: readonly Ref[]): Awaitable<boolean>;
  /** A quick guess at the number of rows, for progress. */
  estimate?(): Awaitable<number | undefined>;
  /** `scan` with exactly the schema's fields in one of `encodings`, or undefined if it offers none of them. */
  scanEncoded?(encodings: readonly string[] | 'any', options: ScanOptions): Stream<EncodedBatch> | undefined;
}
