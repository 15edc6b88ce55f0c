import { SerializationError, type ValueObject } from '@kn/data';
import { checkFormat, cloneValue, isValueObject, showValue } from '@kn/data/driver';
import type { ConversationState } from '@kn/llm';
import type { TraceStep } from '../chat/answering.js';
import { WizardError } from '../errors.js';
import { emptyForm, type Form } from '../extraction/form.js';

const FORMAT = 1;

/** Where the main wizard, or one subflow, stands. */
export interface Frame extends Form {
  /** Null for the main wizard. */
  network: string | null;
  stage: string;
  /** The stages that "back" returns to, oldest first. */
  history: string[];
  /** The index of the conversation's first node since this began. Extraction looks no further back. */
  sessionStart: number;
  /** The parent's stage to return to, and what to take along. */
  exit: { returnStage: string; resultMapping: Record<string, string> } | null;
}

/** What holds for one stay at a stage. */
export interface Visit {
  shown: boolean;
  confirming: boolean;
  /** Messages in a row that brought nothing. */
  failures: number;
  /** The record that a collection stage is still filling. */
  draft: Form;
}

/** An entry of the audit trail. */
export interface TransitionRecord {
  readonly from: string;
  readonly to: string;
  readonly trigger: 'message' | 'auto' | 'skip' | 'back' | 'restart' | 'edit' | 'return';
  readonly at: Date;
  /** The subflow that `to` is a stage of. */
  readonly subflow?: string;
  readonly metadata?: ValueObject;
}

/** A transition whose transforms have begun. */
export interface Crossing {
  /** Its place in the order in which its stage tries them. */
  readonly route: number;
  readonly target: string;
  readonly trigger: TransitionRecord['trigger'];
  /** The names of all its transforms, which show whether the config has changed since. */
  readonly transforms: readonly string[];
  /** How many of them are done. */
  done: number;
  error: string | null;
}

/** A turn that was stored before it had its reply, because it had done something that cannot be undone. */
export interface Unfinished {
  /** The text that goes ahead of the reply. */
  lead: string[];
  crossing: Crossing | null;
  /** Whether the wizard had come to rest, so that only the reply is missing. */
  settled: boolean;
}

export interface StoredState {
  format: number;
  name: string;
  /** The main wizard first, and the running subflow last. */
  frames: Frame[];
  visit: Visit;
  /** What has happened that can complete a task. */
  events: string[];
  /** Each bank as its `toJSON` gives it. */
  banks: ValueObject;
  trail: TransitionRecord[];
  trace: TraceStep[];
  unfinished: Unfinished | null;
}

export const newVisit = (): Visit => ({ shown: false, confirming: false, failures: 0, draft: emptyForm() });

export function newState(name: string, stage: string, sessionStart: number): StoredState {
  const frames = [{ network: null, stage, ...emptyForm(), history: [], sessionStart, exit: null }];
  const rest = { events: [], banks: {}, trail: [], trace: [], unfinished: null };
  return { format: FORMAT, name, frames, visit: newVisit(), ...rest };
}

const isObject = (value: unknown): boolean => isValueObject(value as ValueObject);
const isForm = (form: Form | undefined): boolean => isObject(form?.data) && Array.isArray(form?.provisional);

function isWhole({ frames, visit, events, banks, trail, trace, unfinished }: StoredState): boolean {
  if (![frames, events, trail, trace].every(Array.isArray) || frames.length === 0) return false;
  const isFrame = (frame: Frame, at: number): boolean =>
    isForm(frame) &&
    typeof frame.stage === 'string' &&
    Array.isArray(frame.history) &&
    Number.isInteger(frame.sessionStart) &&
    (at === 0 || isObject(frame.exit));
  const isPaused = unfinished === null || Array.isArray(unfinished?.lead);
  return frames.every(isFrame) && isForm(visit?.draft) && isObject(banks) && isPaused;
}

/** A copy of the state in the conversation's metadata, or null. What it cannot read it refuses, so that stays as it is. */
export function readState({ conversationId, metadata }: ConversationState, name: string): StoredState | null {
  const stored = metadata.wizard;
  if (stored === undefined) return null;
  const subject = `The wizard state of the conversation ${showValue(conversationId)}`;
  if (!isValueObject(stored) || stored.format === undefined) {
    throw new SerializationError(`${subject} was not written by kn. Use another conversationId.`, {
      id: conversationId,
    });
  }
  checkFormat(stored.format, FORMAT, subject);
  const state = cloneValue(stored) as unknown as StoredState;
  if (!isWhole(state))
    throw new SerializationError(`${subject} is damaged. Use another conversationId.`, { id: conversationId });
  if (state.name === name) return state;
  const message = `${subject} belongs to the wizard ${showValue(state.name)}, not ${showValue(name)}. Use another conversationId.`;
  throw new WizardError(message, { reason: 'mismatch' });
}

/** The state as it is stored: a copy without the ephemeral keys. */
export function storedForm(state: StoredState, ephemeralKeys: ReadonlySet<string>): ValueObject {
  const lasting = <F extends Form>(form: F): F => ({
    ...form,
    data: Object.fromEntries(Object.entries(form.data).filter(([key]) => !ephemeralKeys.has(key))),
    provisional: form.provisional.filter((key) => !ephemeralKeys.has(key)),
  });
  const visit = { ...state.visit, draft: lasting(state.visit.draft) };
  return cloneValue({ ...state, frames: state.frames.map(lasting), visit } as unknown as ValueObject);
}
