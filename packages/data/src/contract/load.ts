import type { Awaitable } from '../flow/steps.js';
import type { CollectionSchema } from '../schema/collection-schema.js';
import type { Extra } from '../schema/extras.js';
import type { Batch, EncodedBatch } from './batch.js';
import type { RowEditor } from './row-editor.js';
import type { Key, WriteMode, WriteResult } from './write.js';

/** What sort of thing was not carried. */
export interface Loss extends Pick<Extra, 'kind' | 'rule' | 'data'> {
  /** It is the target's own, and goes because its collection is replaced. */
  readonly dropped?: boolean;
}

/** Where a driver tells the user what it had to change or leave out. Repeats are dropped. */
export interface Notes {
  /** One or two sentences that name the field. */
  warn(collection: string, message: string): void;
  /** `what` is a noun phrase, such as `index "by_email"`. */
  notCarried(collection: string, what: string, loss?: Loss): void;
}

/** One collection that a move will write. */
export interface LoadRequest {
  /**
   * For `create`, what `adapt` gave. For `extend`, the stored schema, maybe with an assumed key. For `replace`, what
   * `adapt` gave; in a relational store, merged with the stored columns, key, indexes and foreign keys that remain.
   * In each case a numbered field is to go on from its `lastNumber`, or from a higher one that the store has reached.
   */
  readonly schema: CollectionSchema;
  /** `create` makes a new collection, `extend` adds to a stored one, and `replace` swaps a stored one out at commit. */
  readonly action: 'create' | 'extend' | 'replace';
  readonly mode: WriteMode;
  /** @deprecated Never set. An abort must not empty a collection, since another writer may have added to it. */
  readonly empty?: boolean;
  /** No two rows of this load share a key, so a new collection's key can be built afterwards. */
  readonly distinct: boolean;
  /**
   * Set when an earlier attempt of this run opened the sink: how many rows it had been given at the last checkpoint.
   * The load goes on from there. Rows given after that checkpoint come again, in the same order, and must not double.
   */
  readonly resumeAt?: number;
}

/** Which move a load belongs to. */
export interface LoadRun {
  /** Lower-case letters and digits, the same in every attempt of one move. `stagingToken` makes names of it. */
  readonly id: string;
  /** The name of the move's state record. */
  readonly stateName: string;
  /** In a shared load: which part this writer has, so that its `rowNames` are its own. */
  readonly part?: number;
}

/** Gives a state record's new text from its present one; undefined stands for no record. It may throw, or run twice. */
export type StateChange = (current: string | undefined) => string | undefined;

/** Takes one collection's batches, one at a time, all with the same fields. */
export interface Sink {
  /** As `CollectionDriver.write`, in the request's mode. */
  write(batch: Batch): Awaitable<WriteResult>;
  /** The encodings that `writeEncoded` takes. */
  readonly encodings?: readonly string[];
  /** How many bytes an encoded batch should have, where each costs the store a fixed amount. */
  readonly encodedBytes?: number;
  /**
   * Takes all the rows, or none and returns undefined; the migrator then decodes them and calls `write`. Each field has
   * its column's type and fits its bounds, but nothing else was checked: a cell may be null in a required column, a
   * decimal may be NaN or infinite in a `finite` one, and unless the request is `distinct`, keys may repeat.
   */
  writeEncoded?(batch: EncodedBatch): Awaitable<WriteResult | undefined>;
  /**
   * Like `writeEncoded`, while the batch before is still being written, so that the store need not wait for this one.
   * If that batch is not taken, neither is this. Gives undefined at once if that batch is not on its way.
   */
  writeBehind?(batch: EncodedBatch): Promise<WriteResult | undefined> | undefined;
  /**
   * Looks rows up among those staged for a new collection. Without `Load.record`, that is how the migrator tells a row
   * that it gave before a crash from one whose key is taken.
   */
  readonly stored?: { get(keys: readonly Key[]): Awaitable<Batch> };
  /** Called after the last batch. */
  finish?(): Awaitable<void>;
}

/**
 * All the writes of one move. Until `commit`, a replaced collection stays whole and a created one does not look
 * finished, even if the process dies. `abort` undoes as much as the store can; it follows a failed `commit` too.
 */
export interface Load {
  /** Called once for each request, in their order, after the sink before it has finished. */
  open(request: LoadRequest): Awaitable<Sink>;
  /**
   * Called after the last sink, in a load with a run. From then on scans of the replaced collections show every
   * acknowledged write, and writers get `writesBlocked`, until `commit`, `abort` or the store's `discard`. A writer that
   * cannot be kept out fails the commit, and what it wrote is kept.
   */
  blockWrites?(): Awaitable<void>;
  commit(): Awaitable<void>;
  abort(): Awaitable<void>;
  /** `abort` also undoes what was added to stored collections. */
  readonly atomic: boolean;
  /**
   * Makes all that was written so far survive this process. `abort` then no longer undoes it in stored collections.
   * A load that has this also has `suspend`, takes `resumeAt`, and can finish a `commit` that was cut short.
   * Without `record`, it is called before every batch.
   */
  checkpoint?(): Awaitable<void>;
  /**
   * Lets go of the load as a killed process would, keeping what the last checkpoint holds. It never throws.
   * Without `record`, `abort` may follow.
   */
  suspend?(): Awaitable<void>;
  /**
   * Changes the move's state record so that the change and the next `checkpoint` or `commit` both happen or neither
   * does. Without it, the migrator calls the store's `changeState` after them.
   */
  record?(change: StateChange): Awaitable<void>;
  /** For a store with foreign keys. Without it, rows are deleted through their collections, after the commit. */
  readonly editor?: RowEditor;
}
