import { SerializationError } from '@kn/data';
import { checkFormat } from '@kn/data/driver';
import type { StepCounts, StepLabel } from '../step.js';

const FORMAT = 1;

/** A step that was carried out. */
export interface HistoryEntry extends StepLabel {
  /** When it was finished, in ISO 8601. */
  readonly timestamp: string;
  /** How many records it changed, dropped or added. */
  readonly recordsAffected: number;
}

export interface AppliedScript {
  readonly name: string;
  readonly checksum: string;
  readonly timestamp: string;
}

/** Of a collection on one side of a swap: a digest of all its records, and prints of some that the other side lacks. */
export interface Side {
  readonly digest: string;
  readonly witnesses: readonly string[];
}

/** How far a step that rewrites record by record, in the order of their ids, has come. */
export interface Progress {
  /** Records up to this id are done, except those in `open`. */
  readonly through: string;
  /** Ids with their prints before and after, if they are being written; alone, if they are known to be still to do. */
  readonly open: readonly (readonly [id: string, before?: string, after?: string])[];
}

/** The step that a runner is at. With neither `swap`, `progress` nor `done`, it has changed nothing. */
export interface Pending {
  /** New for each try at a step. What a store stages is named by it. */
  readonly run: string;
  readonly step: StepLabel;
  readonly counts?: StepCounts;
  /** The new contents are being swapped in, by a store that cannot record that in the same instant. */
  readonly swap?: { readonly before: Side; readonly after: Side };
  readonly progress?: Progress;
  /** The step is in the log, but the run that took it has not ended. */
  readonly done?: boolean;
}

/** The steps that a collection has had. */
export interface Applied {
  readonly scripts: readonly AppliedScript[];
  readonly log: readonly HistoryEntry[];
}

/** What a collection's history becomes once a move has committed the rows that it is writing. */
export interface Incoming extends Applied {
  /** A hash of the move's source and mode, by which a later run of the same move knows it. */
  readonly move: string;
}

/** The state record that each evolved collection has. */
export interface History extends Applied {
  readonly pending?: Pending;
  readonly incoming?: Incoming;
}

export function decodeRecord<T>(text: string, what: string): T {
  let record: { kn?: unknown } | null;
  try {
    record = JSON.parse(text);
  } catch (cause) {
    throw new SerializationError(`${what} is damaged. Restore it from a backup.`, { cause });
  }
  checkFormat(record?.kn, FORMAT, what);
  return record as T;
}

export function encodeRecord(record: object): string {
  return JSON.stringify({ kn: FORMAT, ...record });
}

/** `subject` names the collection, for messages. */
export function decodeHistory(text: string | undefined, subject: string): History {
  if (text === undefined) return { scripts: [], log: [] };
  const { scripts, log, pending, incoming } = decodeRecord<History>(text, `The evolution history of ${subject}`);
  return { scripts, log, pending, incoming };
}

/** With nothing to remember, there is no record. */
export function encodeHistory(collection: string, history: History): string | undefined {
  const empty = history.log.length === 0 && !history.pending && !history.incoming;
  return empty ? undefined : encodeRecord({ collection, ...history });
}

/** The history once its pending step has been carried out. */
export function withFinished({ scripts, log }: History, pending: Pending, counts: StepCounts): History {
  const { run, step } = pending;
  const { name, checksum, direction } = step;
  const timestamp = new Date().toISOString();
  const others = scripts.filter((script) => checksum === undefined || script.name !== name);
  return {
    scripts: checksum !== undefined && direction === 'up' ? [...others, { name, checksum, timestamp }] : others,
    log: [...log, { ...step, timestamp, recordsAffected: counts.changed + counts.dropped + counts.added }],
    pending: { run, step, counts, done: true },
  };
}
