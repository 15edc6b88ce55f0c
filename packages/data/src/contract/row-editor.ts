import type { Awaitable } from '../flow/steps.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { CollectionDriver } from './collection.js';
import type { Key } from './write.js';

/** The rows to delete from one stored collection. */
export interface Removal {
  readonly schema: CollectionSchema;
  /** Keys as they are stored, in batches. Some may be gone already. A table with no key gives up `all` its rows or none. */
  readonly keys: Iterable<readonly Key[]> | 'all';
}

export interface Removed {
  readonly deleted: number;
  /** A table that refers to some of the rows, which were therefore kept. */
  readonly keptFor?: string;
}

/**
 * The stored collections of a load, as its transaction sees them. It is used once every sink has finished, and no
 * checkpoint follows: its changes commit with the load, or not at all.
 */
export interface RowEditor {
  /** As a sink's, its `write` rejects a row at fault and leaves the transaction usable. The key may be an assumed one. */
  collection(schema: CollectionSchema): Pick<CollectionDriver, 'scan' | 'get' | 'write'>;
  /** Keeps other writers out of a collection until the load ends. */
  lock(schema: CollectionSchema): Awaitable<void>;
  /**
   * Deletes rows, children first, and gives a result for each removal. The rows may refer to each other in any way. One
   * that a remaining row refers to is kept, whatever the foreign key's action, so nothing cascades. It may be called again.
   */
  remove(removals: readonly Removal[]): Awaitable<Removed[]>;
}
