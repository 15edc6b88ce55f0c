import type { Field, ValueObject } from '@kn/data';
import type { Batch, Key, Pushed, Ref, Row, Test } from '@kn/data/driver';
import type { Revision } from '../cluster/bulk.js';
import type { Query } from './dsl.js';

export interface Hit extends Revision {
  readonly _id: string;
  readonly _source: ValueObject;
  readonly _routing?: string;
  readonly sort?: readonly unknown[];
}

/** A mapped field whose indexed values order and group just as the evaluator's do. */
export interface Column {
  readonly field: string;
  /** The documents for which that fails, such as those with text too long to index. */
  readonly irregular?: Query;
  /** Further documents that sort rightly, but cannot be grouped. */
  readonly ungroupable?: Query;
  readonly integer?: boolean;
}

/** How the rows of one collection lie in its index. */
export interface Layout {
  /** The `_id` of the row with this key. Absent when rows must be searched for by their key. */
  readonly idOf?: (key: Key) => string;
  /** Rows keep the order in which they were written. */
  readonly ordered?: boolean;
  /** Throws a `KnError` for a document that cannot be read. It takes the hits over. */
  read(hits: readonly Hit[]): Batch;
  /** Writes rows that have these fields as `_source`. */
  writer(fields: readonly Field[]): (row: Row) => string;
  /** The members of a stored `_source` that rows with these fields know nothing of, and that a write keeps. */
  others?(hit: Hit, fields: readonly Field[]): ValueObject;
  test(test: Test): Pushed<Query> | undefined;
  column(ref: Ref): Column | undefined;
}
