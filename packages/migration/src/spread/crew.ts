import type { CollectionSchema, LoadRequest, LoadRun, Partition } from '@kn/data/driver';
import type { RejectedRecord } from '../move/report.js';
import type { LegState } from '../resume/state.js';

/** What was decided for one collection, once, from all of it. It is plain values, so it can be sent anywhere. */
export interface LegPlan {
  readonly source: CollectionSchema;
  /** What its rows are after the move's shaping. */
  readonly shaped: CollectionSchema;
  readonly request: LoadRequest;
}

export interface SplitLeg {
  readonly plan: LegPlan;
  readonly partitions: readonly Partition[];
  /** The positions of the legs that must be whole before this one starts: those that its rows refer to. */
  readonly after: readonly number[];
}

/** How far a partition has come, as plain JSON. */
export type PartProgress = Pick<LegState, 'account' | 'rows' | 'reached' | 'digest' | 'given' | 'done'>;

/** What the writers of a leg have done so far, all together. */
export interface LegCounts {
  readonly written: number;
  readonly skipped: number;
  /** The rows that their sinks were given. */
  readonly given: number;
  /** For each partition, what its writer saved last. */
  readonly partitions: readonly (PartProgress | undefined)[];
}

/** The rows of a move, to be written by others, and where to say what became of them. Legs go by position, and partitions are numbered through all of them. */
export interface Commission {
  readonly run: LoadRun;
  readonly legs: readonly SplitLeg[];
  count(leg: number, counts: LegCounts): void;
  /** Takes each rejected record once, and throws when there are too many. */
  reject(leg: number, records: readonly RejectedRecord[]): void;
  warn(warning: string): void;
}

/** Has every partition moved with `movePart`. However it ends, it first lets its writers come to rest, and counts what they did. */
export type Crew = (commission: Commission) => Promise<void>;
