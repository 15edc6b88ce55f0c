import { type ErrorCode, MigrationError, type ValueObject } from '@kn/data';
import type { DiffReport } from '../diff/report.js';
import type { NotCarried } from '../source/notebook.js';

/** In source records. Always, `read = written + skipped + rejected`. */
export interface Counts {
  read: number;
  written: number;
  /** Left alone because the target has them, or dropped by a filter or transform. */
  skipped: number;
  rejected: number;
}

export interface CollectionReport extends Counts {
  /** Its name in the source. */
  name: string;
  /** Its name in the target. */
  target: string;
  /** With `deleteMissing`: how many of the target's records were deleted, or in a dry run would be. */
  deleted?: number;
  /** What the source collection has that the target did not get, such as triggers. */
  notCarried: string[];
}

/** One line of the rejects file. */
export interface RejectedRecord {
  readonly collection: string;
  /** The source record's id, if it has one. */
  readonly id?: string;
  /** For a file: the line on which the record starts. */
  readonly line?: number;
  readonly field?: string;
  readonly code: ErrorCode;
  readonly reason: string;
  /** The record as it was read or, if it could not be, its `text`. */
  readonly record?: ValueObject;
  readonly text?: string;
}

export interface MoveReport extends Counts {
  warnings: string[];
  collections: CollectionReport[];
  /** All that did not arrive, of the collections and of the store, and all that a replaced collection lost. */
  notCarried: NotCarried[];
  /** The collections of the source that could not be read, and so were left out. */
  unreadable: string[];
  /** The first hundred rejected records, without their contents. */
  errors: Omit<RejectedRecord, 'record' | 'text'>[];
  /** Nothing was written; the counts say what would have been. */
  dryRun: boolean;
  /** How many of the records read had been dealt with by an earlier, interrupted run. */
  resumed: number;
  durationMs: number;
  /** With `verify`: the comparison of both sides. */
  verification?: DiffReport;
}

export interface MoveProgress extends Counts {
  /** The collection being read. */
  collection: string;
  /** This is the first of two phases, so the counts say what would be written. */
  checking: boolean;
  /** The expected number of records in all, where the source can tell. It and the two after it are estimates. */
  total: number | undefined;
  percentage: number | undefined;
  remainingMs: number | undefined;
  recordsPerSecond: number;
  elapsedMs: number;
}

/** A move that stopped at rejected records. `report` has the counts up to there, and the reasons. */
export class MoveError extends MigrationError {
  constructor(
    message: string,
    readonly report: MoveReport,
    details?: ConstructorParameters<typeof MigrationError>[1],
  ) {
    super(message, details);
  }
}

export const noCounts = (): Counts => ({ read: 0, written: 0, skipped: 0, rejected: 0 });

export function sumOf(parts: Iterable<Counts>): Counts {
  const sum = noCounts();
  for (const part of parts)
    for (const key of ['read', 'written', 'skipped', 'rejected'] as const) sum[key] += part[key];
  return sum;
}
