import { createHash } from 'node:crypto';
import { SerializationError, type ValueObject } from '@kn/data';
import { checkFormat, isValueObject, type LoadRequest, parseJson } from '@kn/data/driver';
import type { Account } from '../move/tally.js';

const STATE_FORMAT = 1;

/** How far one collection had come. */
export interface LegState {
  readonly account: Account;
  readonly action: LoadRequest['action'];
  readonly empty: boolean;
  /** A hash of the source's fields, and its stamp if its store gives one. */
  readonly fields: string;
  readonly stamp?: string;
  /** For a replaced table: a hash of the columns that it is to have. */
  readonly columns?: string;
  /** Its cursor had a value to start from. */
  readonly narrowed?: boolean;
  /** Some cells were read as they are stored, which changes `digest`. */
  readonly asStored?: boolean;
  /** The source rows that are dealt with. */
  rows: number;
  /** Those and the ones that were about to be written and, with no stamp, a hash of them all. */
  reached: number;
  digest?: string;
  /** What the source was asked for ahead of its usual encoding, which decides the bytes that are hashed. */
  encodings?: readonly string[];
  /** The rows that its sink had been given. Absent until the sink is opened. */
  given?: number;
  done: boolean;
}

export interface RunState {
  readonly id: string;
  /** New for each attempt, so that one which was taken over can tell. */
  readonly attempt: string;
  /** Counts the checkpoints, so that a store which has lost some is noticed. */
  readonly step: number;
  /** Absent once the process has let go. */
  readonly owner?: { readonly host: string; readonly pid: number; readonly start?: string };
  readonly source: string;
  readonly mode: string;
  /** A hash of each option that decides what is written. */
  readonly options: Readonly<Record<string, string>>;
  readonly legs: readonly LegState[];
  readonly rejectsBytes: number;
  readonly finished: boolean;
  /** Workers wrote its rows, so its legs do not say how far it came, and it cannot be resumed. */
  readonly spread?: boolean;
  /** What it staged is being removed. */
  readonly abandoned?: boolean;
}

/** The one record that moves into a set of collections keep beside them. */
export interface MoveState {
  readonly run?: RunState;
  /** The last value of each cursor, as tagged JSON, under a hash of its source and field. */
  readonly cursors?: Readonly<Record<string, ValueObject>>;
}

export function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

export function stateNameOf(collections: readonly string[]): string {
  return `move-${hashOf(JSON.stringify(collections.toSorted()))}`;
}

export function decodeState(text: string | undefined, location: string): MoveState {
  if (text === undefined) return {};
  const what = `The state record of moves into ${location}`;
  let state: unknown;
  try {
    state = parseJson(text);
  } catch (cause) {
    throw new SerializationError(`${what} is damaged. Use --restart to start without it.`, { cause });
  }
  checkFormat(isValueObject(state as ValueObject) && (state as ValueObject).kn, STATE_FORMAT, what);
  return state as MoveState;
}

/** With nothing to remember, there is no record. */
export function encodeState({ run, cursors = {} }: MoveState): string | undefined {
  const hasCursors = Object.keys(cursors).length > 0;
  return run || hasCursors
    ? JSON.stringify({ kn: STATE_FORMAT, run, cursors: hasCursors ? cursors : undefined })
    : undefined;
}
