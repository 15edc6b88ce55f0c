import type { KnError } from '../errors/errors.js';
import type { Value } from '../values/value.js';

/** A value for each field of the schema's key. */
export type Key = readonly Value[];

/** What to do with a row whose key is taken: `insert` rejects it, `upsert` replaces the stored one, `skip` drops it. */
export type WriteMode = 'insert' | 'upsert' | 'skip';

/** A row that the store refused, by its position in the batch. */
export interface Rejection {
  readonly position: number;
  readonly error: KnError;
}

/** Every row that is not counted here was written. */
export interface WriteResult {
  readonly skipped: number;
  readonly rejected: readonly Rejection[];
  /** When the batch left the key to the store: the key of each row, by position. */
  readonly keys?: readonly (Key | undefined)[];
}

/** A document's metadata, in milliseconds since 1970. Its other members are whole numbers too, such as `kv`, its format. */
export interface Lifetime {
  readonly created: number;
  readonly updated: number;
  readonly expires?: number;
}

/** The result of a batch that was written whole. */
export const ALL_WRITTEN: WriteResult = { skipped: 0, rejected: [] };
