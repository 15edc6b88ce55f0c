import type { CollectionConfig } from '../config/stage-config.js';
import type { TransitionConfig } from '../config/transition-config.js';
import { emptyForm } from '../extraction/form.js';
import { askAgain, mustAssistFirst, objections, wantsAssistance } from './asking.js';
import { collect, saysDone } from './collecting.js';
import { Gathering } from './gathering.js';
import { detectIntent } from './intents.js';
import { cross, settle } from './moving.js';
import type { Reply } from './replying.js';
import { choose } from './routing.js';
import type { Turn } from './turn.js';

/** Gives the reply at the new stage, or undefined if no transition passes. */
async function advance(turn: Turn, routes?: readonly TransitionConfig[]): Promise<Reply | undefined> {
  const choice = await choose(turn, { heard: true, routes });
  if (!choice) return undefined;
  await cross(turn, choice, 'message');
  await settle(turn);
  return {};
}

/** An intent such as "cancel" leads out of a stage whose fields are still missing. */
async function advanceByIntent(turn: Turn): Promise<Reply | undefined> {
  if (turn.context.intent === null) return undefined;
  const readsIntent = ({ condition }: TransitionConfig): boolean =>
    typeof condition === 'string' && condition.includes('_intent');
  return advance(turn, turn.stage.routes.filter(readsIntent));
}

/** The reply when the wizard stays where it is. */
export function stay(turn: Turn): Reply {
  const { mode, intentConfirm } = turn.stage;
  const { shown } = turn.state.visit;
  if (mode === 'conversation' && shown) return { byModel: 'talk' };
  if (wantsAssistance(turn)) return { byModel: 'assist' };
  return { template: shown ? intentConfirm?.onNoMatch?.clarificationTemplate : undefined };
}

async function atCollection(turn: Turn, config: CollectionConfig): Promise<Reply> {
  if (!saysDone(turn, config)) return (await advanceByIntent(turn)) ?? collect(turn, config);
  const { frame, state } = turn;
  const { data, provisional } = state.visit.draft;
  if (Object.keys(data).some((key) => !provisional.includes(key))) {
    turn.lead.push('The last entry was left out, since it was not complete.');
    state.visit.draft = emptyForm();
  }
  frame.data._collection_done = true;
  const reply = await advance(turn);
  if (reply) return reply;
  delete frame.data._collection_done;
  turn.lead.push('That is not enough to go on yet.');
  return {};
}

async function atForm(turn: Turn, mustChange: boolean): Promise<Reply> {
  const { stage, frame, said } = turn;
  const { visit } = turn.state;
  const gathered = await new Gathering(turn, frame).run();
  if (gathered.changed) turn.crossing = null;
  if (mustChange && !gathered.changed && gathered.refusals.length === 0) return {};
  const notes = objections(turn, frame, gathered);
  if (notes.length > 0) return (await advanceByIntent(turn)) ?? askAgain(turn, notes, gathered);
  visit.failures = 0;

  const template = stage.confirmationTemplate ?? stage.responseTemplate;
  const confirms = visit.shown || mustChange ? stage.confirmOnNewData : stage.confirmFirstRender !== false;
  if (gathered.changed && confirms && template !== undefined) {
    visit.confirming = true;
    return { template };
  }
  if (!gathered.changed && wantsAssistance(turn)) return { byModel: 'assist' };
  if (!gathered.changed && visit.confirming && said.answer() === false) {
    return (await advanceByIntent(turn)) ?? { text: 'What would you like to change?' };
  }
  visit.confirming = false;
  return (await advance(turn)) ?? stay(turn);
}

/** Takes in a message that is no command. With `mustChange`, one that brings nothing new only presents the stage. */
export async function hear(turn: Turn, mustChange = false): Promise<Reply> {
  const { mode, intentConfirm, collectionMode, collectionConfig, schema, skipExtraction } = turn.stage;
  if (intentConfirm && !turn.state.visit.shown) return {};
  if (mustAssistFirst(turn)) return { byModel: 'assist' };
  await detectIntent(turn);
  if (collectionMode === 'collection' && collectionConfig)
    return mustChange ? {} : atCollection(turn, collectionConfig);
  if (schema && mode !== 'conversation' && !skipExtraction) return atForm(turn, mustChange);
  if (mustChange) return {};
  return (mode !== 'conversation' && wantsAssistance(turn) ? undefined : await advance(turn)) ?? stay(turn);
}
