import { type BackendConfig, ConfigurationError, RetryPolicy } from '@kn/data';
import { checkOptions, type OptionRules, type WriteMode } from '@kn/data/driver';
import { parseCast } from '../shape/casts.js';
import { queryOf } from '../shape/feed.js';
import { keyOf, SHAPE_OPTIONS, type ShapeOptions } from '../shape/options.js';
import type { NotCarried } from '../source/notebook.js';
import type { MoveProgress, RejectedRecord } from './report.js';

/** For each mode, what becomes of a row whose key is taken. */
export const WRITE_MODES = {
  create: 'insert',
  append: 'insert',
  upsert: 'upsert',
  skip: 'skip',
  replace: 'insert',
} as const satisfies Record<string, WriteMode>;

export type MoveMode = keyof typeof WRITE_MODES;

export interface MoveOptions extends ShapeOptions {
  /** Backend options that the target's address does not hold, such as a folder's format. */
  targetConfig?: BackendConfig;
  /** What to do if the target exists. Defaults to `create`, or to `upsert` with a `cursor`. */
  mode?: MoveMode;
  /** With `stop`, the default, the first rejected record fails the move. `continue` is another word for `skip`. */
  onError?: 'stop' | 'skip' | 'continue';
  /** Skips rejected records, but fails at the one after this many. */
  maxErrors?: number;
  /** A JSONL file that gets each rejected record with its reason. */
  rejects?: string;
  /** Reads, shapes and checks everything, and writes nothing. */
  dryRun?: boolean;
  /** Checks every record first, and writes only if none is rejected. */
  twoPhase?: boolean;
  /** A failed move undoes all that it wrote, overwritten records included. It then keeps no checkpoints. */
  rollback?: boolean;
  /** Goes on from the last checkpoint of this move, if there is one. */
  resume?: boolean;
  /** Forgets an interrupted move into this target, though the rows that it added stay. */
  restart?: boolean;
  /** A field that grows with every change. Only records at or past its last value are read. */
  cursor?: string;
  /** How far before the cursor's last value to read again, for changes that were committed late. */
  lookbackMs?: number;
  /** Deletes the target's records whose keys the source does not have. */
  deleteMissing?: boolean;
  /** Refuses the move, before any write, if it would delete more records of a collection: a count, or a share such as `'10%'`. */
  maxDeletes?: number | `${number}%`;
  /** Afterwards reads both sides again and compares them. */
  verify?: boolean;
  /** For transient faults. Defaults to six retries over half a minute. */
  retryPolicy?: RetryPolicy;
  /** Records in a batch. By default it is tuned to the target's speed. */
  batchSize?: number;
  /** How many batches may be in an async transform at once. They are still written in order. */
  parallelBatches?: number;
  /** The least time between checkpoints, where the target has transactions. Defaults to 1 to 30 s, by their cost. */
  checkpointIntervalMs?: number;
  /** The least time between calls of `onProgress`. Defaults to 100. */
  progressIntervalMs?: number;
  onProgress?: (progress: MoveProgress) => void;
  onWarning?: (warning: string) => void;
  /** Hears of each entry of the report's `notCarried`. `onWarning` then hears only of lost data, and of what a replace drops. */
  onNotCarried?: (entry: NotCarried) => void;
  onReject?: (rejected: RejectedRecord) => void;
  /** Stops the move at its next batch, keeping what `resume` needs. */
  signal?: AbortSignal;
}

export const MOVE_OPTIONS: OptionRules<MoveOptions> = {
  ...SHAPE_OPTIONS,
  targetConfig: 'object',
  mode: Object.keys(WRITE_MODES),
  onError: ['stop', 'skip', 'continue'],
  maxErrors: 'count',
  rejects: 'string',
  dryRun: 'boolean',
  twoPhase: 'boolean',
  rollback: 'boolean',
  resume: 'boolean',
  restart: 'boolean',
  cursor: 'string',
  lookbackMs: 'count',
  deleteMissing: 'boolean',
  maxDeletes: 'any',
  verify: 'boolean',
  retryPolicy: 'object',
  batchSize: 'size',
  parallelBatches: 'size',
  checkpointIntervalMs: 'count',
  progressIntervalMs: 'count',
  onProgress: 'function',
  onWarning: 'function',
  onNotCarried: 'function',
  onReject: 'function',
  signal: 'object',
};

/** Checked options, with the defaults that several steps need. */
export interface Settings extends MoveOptions {
  readonly mode: MoveMode;
  /** How many records may be rejected before the move fails. */
  readonly maxErrors: number;
  readonly retryPolicy: RetryPolicy;
}

const DELETE_LIMIT = /^(?:\d{1,15}|(?:100|\d\d?(?:\.\d+)?)%)$/;

const DEFAULT_RETRIES = new RetryPolicy({ maxRetries: 6, initialDelayMs: 500, backoff: 'jitter' });

/** Mistakes that the data plays no part in are found here, before anything is opened. */
export function settingsOf(options: MoveOptions): Settings {
  checkOptions(options, MOVE_OPTIONS, 'move');
  checkOptions({ key: keyOf(options) }, { key: 'strings' }, 'move');
  queryOf(options);
  for (const [name, spec] of Object.entries(options.cast ?? {})) parseCast(name, spec);
  const { cursor, onError, maxErrors, retryPolicy = DEFAULT_RETRIES } = options;
  const mode = options.mode ?? (cursor !== undefined || options.deleteMissing ? 'upsert' : 'create');
  const conflicts: readonly (readonly [unknown, string])[] = [
    [cursor !== undefined && mode !== 'upsert', `A cursor moves changes by upsert, so the mode cannot be ${mode}.`],
    [options.lookbackMs !== undefined && cursor === undefined, 'A lookback needs a cursor.'],
    [
      options.deleteMissing && mode !== 'upsert' && mode !== 'skip',
      'Deleting missing records needs the upsert or skip mode.',
    ],
    [options.maxDeletes !== undefined && !options.deleteMissing, 'A limit on deletes needs --delete-missing.'],
    [
      options.maxDeletes !== undefined && !DELETE_LIMIT.test(String(options.maxDeletes)),
      'A limit on deletes is a whole number, 0 or more, or a share from 0% to 100%.',
    ],
    [options.resume && options.restart, 'Choose between resuming and restarting.'],
    [options.resume && options.rollback, 'A move that rolls back leaves nothing to resume.'],
    [onError === 'stop' && maxErrors, 'A most number of errors goes with skipping them, not with stopping.'],
    [!(retryPolicy instanceof RetryPolicy), 'The option "retryPolicy" must be a RetryPolicy.'],
  ];
  const conflict = conflicts.find(([applies]) => applies)?.[1];
  if (conflict) throw new ConfigurationError(conflict);
  return { ...options, mode, retryPolicy, maxErrors: maxErrors ?? (onError && onError !== 'stop' ? Infinity : 0) };
}

/** Throws what `move` would for these options, and opens nothing. It lets a list of moves be checked before the first. */
export function checkMoveOptions(options: MoveOptions): void {
  settingsOf(options);
}
