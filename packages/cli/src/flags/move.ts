import { FILE_FLAGS, FILE_FORMAT, FILE_HEADING } from './files.js';
import { type Flags, flag, toggle, type ValuesOf } from './flag.js';
import { ADDRESS, COUNT, DURATION, FILTER, LIMIT, NAMES, oneOf, PAIRS, SIZE, TEXT } from './kinds.js';

const BASICS = {
  mode: flag(
    'mode',
    oneOf('create', 'append', 'upsert', 'skip', 'replace'),
    'what to do if the target exists; by default, create',
  ),
  key: flag('fields', NAMES, "what identifies a record (default: the source's primary key)"),
  dryRun: toggle('read and check everything, and write nothing'),
  format: flag('format', FILE_FORMAT, 'for standard input or output, or a folder'),
  pretty: toggle('indent JSON output'),
};

const SHAPING = {
  where: flag('filter', FILTER, `such as "age >= 18 and city in ('Oslo', 'Rome')"`),
  limit: flag('n', COUNT, 'the most records from each collection'),
  select: flag('fields', NAMES, 'keep only these fields'),
  exclude: flag('fields', NAMES, 'leave these fields out'),
  rename: flag('old=new', PAIRS, 'give fields new names; repeatable'),
  cast: flag('field=type', PAIRS, 'such as price=decimal(10,2) or at=datetime:seconds; repeatable'),
  transform: flag('file', TEXT, 'a JS or TS module whose default export changes each record'),
  schema: flag('file', TEXT, 'a JSON Schema, or a module; records that fail it are rejected'),
  layout: flag('layout', oneOf('native', 'document'), "of a new collection; by default, the source's"),
};

const REJECTS = {
  onError: flag('policy', oneOf('stop', 'skip'), 'at a record that cannot be moved; by default, stop'),
  maxErrors: flag('n', COUNT, 'skip up to this many rejected records, and then fail'),
  rejects: flag('file', TEXT, 'write each rejected record to this JSONL file, with its reason'),
  twoPhase: toggle('check every record before writing any'),
  rollback: toggle('undo everything if the move fails; it then cannot be resumed'),
};

const REPEATING = {
  resume: toggle('go on from the last checkpoint'),
  restart: toggle('forget an interrupted move into this target'),
  checkpointEvery: flag('duration', DURATION, 'for a target with transactions (default: 1s to 30s, by their cost)'),
  cursor: flag('field', TEXT, 'move only what is new or changed since the last run, by upsert'),
  lookback: flag('duration', DURATION, 'with a cursor, read this much again, such as 5m'),
  deleteMissing: toggle('delete records that the source no longer has'),
  maxDeletes: flag('n', LIMIT, 'refuse to delete more of a collection: a count, or a share such as 10%'),
  verify: toggle('afterwards, read both sides again and compare them'),
  retries: flag('n', COUNT, 'after a transient fault (default: 6)'),
  batchSize: flag('n', SIZE, 'records in a batch (default: tuned as it goes)'),
};

const QUEUE = {
  queue: flag('url', ADDRESS, 'have the "kn worker"s of this Redis move the rows'),
  partitions: flag('n', SIZE, 'the most for each collection (default: by its size)'),
  lease: flag('duration', DURATION, 'after this silence, workers drop the move (default: 30s)'),
};

/** Under their headings in help. */
export const MOVE_GROUPS: readonly (readonly [heading: string, flags: Flags])[] = [
  ['Options:', BASICS],
  ['Shaping, in this order:', SHAPING],
  ['Rejected records:', REJECTS],
  ['Long and repeated moves:', REPEATING],
  ['Many machines:', QUEUE],
  [FILE_HEADING, FILE_FLAGS],
];

/** The options of a move, for `kn move` and for job files. */
export const MOVE_FLAGS = { ...BASICS, ...SHAPING, ...REJECTS, ...REPEATING, ...QUEUE, ...FILE_FLAGS };

export type MoveFlags = ValuesOf<typeof MOVE_FLAGS>;
