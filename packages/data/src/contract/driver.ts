import type { Awaitable } from '../flow/steps.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { Extra } from '../schema/extras.js';
import type { Alteration } from './alteration.js';
import type { CollectionDriver } from './collection.js';
import type { Load, LoadRequest, LoadRun, Notes, StateChange } from './load.js';
import type { Partitioning } from './partition.js';
import type { Sharing } from './sharing.js';

export interface Transaction {
  /** The store as the transaction sees it. It is not closed. If it has `begin`, that nests. */
  readonly driver: StoreDriver;
  commit(): Awaitable<void>;
  rollback(): Awaitable<void>;
}

export interface CollectionEntry {
  readonly name: string;
  /** Derived from other collections, and so left out of a move of the whole store. */
  readonly view?: boolean;
  /** Why this connection cannot read it, as a clause. A move of the whole store leaves it out, and says so. */
  readonly unreadable?: string;
}

/** A connection. Everything that it or its collections throw is a `KnError`, or the reason of an aborted signal. */
export interface StoreDriver {
  readonly backend: string;
  /** Where the store is, for messages. It holds no password. */
  readonly location: string;
  /** No method ever returns a promise, so `SyncDatabase` can use it and an open transaction is seen by all its users. */
  readonly synchronous?: boolean;
  /** Shared by connections in this process that would block each other, such as two to one SQLite file. */
  readonly lockName?: string;
  /** The store holds just one collection, which has this name: a file. */
  readonly only?: string;
  /** It builds the indexes, foreign keys and defaults of a schema. For other stores a move lists them as not carried. */
  readonly relational?: boolean;
  /** Present where other processes can read the same collections, each a part. */
  readonly partitioning?: Partitioning;
  /** Present where several processes can write one load. It needs `changeState`, and loads that keep checkpoints. */
  readonly sharing?: Sharing;

  /** `onStray` hears of data that is in no collection, as a noun phrase, so that a move of the whole store can say so. */
  list(onStray?: (what: string) => void): Awaitable<CollectionEntry[]>;
  /** Undefined if there is no such collection. Never changes the store. */
  describe(name: string): Awaitable<CollectionSchema | undefined>;
  /** Creates an empty collection from what `adapt` gave. If another process just did, that is no error. */
  create(schema: CollectionSchema): Awaitable<void>;
  /**
   * Opens a collection by what `describe` or `survey` gave, without I/O. The caller may have set an assumed key,
   * or retyped an inferred field to `string`, which asks a text format for that field's cells as written.
   */
  collection(schema: CollectionSchema): CollectionDriver;
  drop(name: string): Awaitable<void>;
  close(): Awaitable<void>;

  /**
   * For a store whose declared types are absent or not enforced: reads everything, and gives a schema that is
   * not `open` and that every readable row agrees with. Unreadable rows are left for the scan to report.
   */
  survey?(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Awaitable<CollectionSchema>;
  /**
   * What new collections would become here, with this store's types and bounds. A type with no match becomes
   * `string`. Throws if a name would be cut, or two merged. It writes nothing. Without it, all stays as it is.
   * Of a schema's `extraDetails`, it gives back in a new list those that the store will build.
   */
  adapt?(schemas: readonly CollectionSchema[], notes: Notes): Awaitable<CollectionSchema[]>;
  /** Text that is equal for one collection however it was addressed, so that a move onto itself is caught. */
  identify?(name: string): Awaitable<string>;
  /** All its collections read as one, for a source of which just one is wanted: a folder of files. The caller closes it. */
  union?(): Awaitable<StoreDriver>;
  begin?(): Awaitable<Transaction>;
  /**
   * A read-only view of the store at one moment. Closing it releases the moment, not this connection. With `collection`,
   * no other will be read through it.
   */
  snapshot?(collection?: string): Awaitable<StoreDriver>;
  /** All that the catalog holds outside its collections' schemas, such as functions and sequences. Views are in `list`. */
  extras?(): Awaitable<Extra[]>;
  /**
   * Throws what `load` would refuse, and tells `notes` what the stored collections would lose by it. It writes nothing,
   * and is called before every move, a dry run too.
   */
  checkLoad?(requests: readonly LoadRequest[], notes: Notes): Awaitable<void>;
  /** The bulk path of a move. Without it, `directLoad` is used. */
  load?(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Awaitable<Load>;
  /**
   * Reads and changes a small record that a move keeps beside its target, atomically, across processes too. Such records
   * are no collections. An unchanged one is not written, and removing the last leaves no trace where the store can
   * manage that. Resuming needs this. For a user who may not keep state, it throws an `UnsupportedError`.
   */
  changeState?(name: string, change: StateChange): Awaitable<void>;
  /**
   * Begins a transaction in which one table's columns can be changed in place. A `changeState` of its driver commits
   * with it. Without this, schema evolution swaps the collection for a new one.
   */
  alter?(name: string, notes: Notes): Awaitable<Transaction & Alteration>;
  /**
   * Removes whatever the unfinished run `runId` staged for these collections, and its block on writes, but nothing that
   * it has committed. `notes` hears where other writers' records were kept.
   */
  discard?(runId: string, names: readonly string[], notes?: Notes): Awaitable<void>;
  /** For a store whose loads keep no checkpoints: removes what killed ones left, and names it. */
  tidy?(notes: Notes): Awaitable<void>;
  /**
   * Text that stays the same only while a scan of the collection gives the same rows in the same order, such as a
   * file's size and time. Without it, a move that may be resumed hashes the rows that it reads.
   */
  stamp?(name: string): Awaitable<string | undefined>;
}
