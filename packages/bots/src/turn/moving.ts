import type { ValueObject } from '@kn/data';
import { valueAt } from '@kn/data/driver';
import { SUBFLOW_TARGET, type SubflowConfig, stepsOf } from '../config/transition-config.js';
import { WizardError } from '../errors.js';
import { answer, applyDefaults, copyForm, emptyForm, type Form } from '../extraction/form.js';
import { newVisit, type TransitionRecord } from '../state/stored-state.js';
import { noteEvent } from '../state/tasks.js';
import type { Flow } from '../wizard/flow.js';
import { stageText } from './generated-context.js';
import { type Choice, choose } from './routing.js';
import { runTransforms } from './transforming.js';
import type { Turn } from './turn.js';

const MAX_HOPS = 10;
const MAX_SUBFLOWS = 16;
/** The state is written whole on every turn, so its lists are bounded. */
const KEPT_MOVES = 100;

type Trigger = TransitionRecord['trigger'];

/** Starts a new stay at a stage of the running frame. */
export function arrive(turn: Turn, from: string, to: string, trigger: Trigger, metadata?: ValueObject): void {
  const { frame, state } = turn;
  frame.stage = to;
  delete frame.data._collection_done;
  delete frame.data[`_skipped_${to}`];
  state.visit = newVisit();
  turn.crossing = null;
  const details = { ...(frame.network !== null && { subflow: frame.network }), ...(metadata && { metadata }) };
  state.trail = [...state.trail, { from, to, trigger, at: new Date(), ...details }].slice(-KEPT_MOVES);
}

/** Lets "back" return to the present stage. */
export function remember({ frame }: Turn, next: string): void {
  if (frame.stage !== next) frame.history = [...frame.history, frame.stage].slice(-KEPT_MOVES);
}

function carry(from: ValueObject, mapping: Readonly<Record<string, string>>, to: Form): void {
  for (const [source, target] of Object.entries(mapping)) {
    const value = valueAt(from, [source]);
    if (value !== undefined) answer(to, target, value);
  }
}

function push(turn: Turn, subflow: SubflowConfig, target: string): void {
  const { network, dataMapping = {}, resultMapping = {} } = subflow;
  const returnStage = subflow.returnStage ?? (target === SUBFLOW_TARGET ? turn.frame.stage : target);
  const form = emptyForm();
  carry(turn.frame.data, dataMapping, form);
  const { start } = turn.wizard.flows.get(network) as Flow;
  const sessionStart = turn.exchange.conversation.nodes.length;
  turn.state.frames.push({
    network,
    stage: start,
    ...form,
    history: [],
    sessionStart,
    exit: { returnStage, resultMapping },
  });
}

function pop(turn: Turn): void {
  const { data, exit, stage } = turn.frame;
  turn.state.frames.pop();
  const returnStage = exit?.returnStage ?? turn.frame.stage;
  carry(data, exit?.resultMapping ?? {}, turn.frame);
  remember(turn, returnStage);
  arrive(turn, stage, returnStage, 'return');
}

/** Takes a transition. */
export async function cross(turn: Turn, { route, form }: Choice, trigger: Trigger): Promise<void> {
  const { stage, frame, state } = turn;
  if (route.subflow && state.frames.length > MAX_SUBFLOWS) {
    const message = `Stage '${stage.name}' would nest subflows deeper than the limit of ${MAX_SUBFLOWS}. Let one end first.`;
    throw new WizardError(message, { reason: 'limit' });
  }
  Object.assign(frame, { data: form.data, provisional: form.provisional });
  await runTransforms(turn, route, trigger);
  noteEvent(turn, 'stage', stage.name);
  if (route.subflow) push(turn, route.subflow, route.target);
  // There is no point in going back to a stage that asks nothing and moves on by itself.
  else if (trigger !== 'auto' || stage.schema) remember(turn, route.target);
  arrive(turn, stage.name, route.subflow ? turn.frame.stage : route.target, trigger, route.metadata);
  if (stepsOf(route).length > 0) await turn.pause(false);
}

/** The data to leave with, if the stage may be passed without a word from the user. */
function readyForm({ stage, flow, frame }: Turn): Form | undefined {
  const { fields, autoAdvance, mode, collectionMode } = stage;
  const asks = fields.names.length > 0 && mode !== 'conversation' && collectionMode !== 'collection';
  if (!(autoAdvance ?? (asks && flow.settings.autoAdvanceFilledStages))) return undefined;
  if (!asks) return frame;
  const needed = fields.required.length > 0 ? fields.required : fields.names;
  if (fields.missing(frame.data, needed).length > 0 || fields.problems(frame.data).length > 0) return undefined;
  const form = copyForm(frame);
  applyDefaults(form, fields);
  return form;
}

async function sayInPassing(turn: Turn): Promise<void> {
  const { responseTemplate } = turn.stage;
  if (responseTemplate !== undefined) turn.lead.push(await stageText(turn, responseTemplate));
}

/** Leaves the subflows that have ended, and passes the stages that need no answer. */
export async function settle(turn: Turn): Promise<void> {
  for (let hops = 0; ; hops++) {
    while (turn.stage.isEnd && turn.state.frames.length > 1) {
      await sayInPassing(turn);
      pop(turn);
    }
    const base = hops < MAX_HOPS ? readyForm(turn) : undefined;
    const choice = base && (await choose(turn, { heard: false, base }));
    if (!choice) return;
    // The template of a stage with fields is a question, and that has been answered.
    if (!turn.stage.schema) await sayInPassing(turn);
    await cross(turn, choice, 'auto');
  }
}
