import type { ValueObject } from '@kn/data';
import type { Exchange } from '../chat/exchange.js';
import { newState, readState, type Unfinished } from '../state/stored-state.js';
import type { Wizard } from '../wizard/wizard.js';
import { commandOf, obey, reopen, restart } from './commands.js';
import { Gathering, verbatimField } from './gathering.js';
import { hear, stay } from './hearing.js';
import { detectIntent } from './intents.js';
import { cross, settle } from './moving.js';
import { type Reply, say } from './replying.js';
import { begunRoute } from './transforming.js';
import { Turn } from './turn.js';

function begin(wizard: Wizard, exchange: Exchange, message: string | null): { turn: Turn; isNew: boolean } {
  const { conversation } = exchange;
  const stored = readState(conversation, wizard.name);
  const state = stored ?? newState(wizard.name, wizard.main.start, conversation.nodes.length);
  return { turn: new Turn(wizard, state, exchange, message), isNew: !stored };
}

/** Finishes the turn that broke off, without repeating what it had done. */
async function resume(turn: Turn, { lead, settled }: Unfinished): Promise<Reply> {
  const { crossing, stage, wizard, frame } = turn;
  turn.lead = lead;
  if (settled) return stage.responseTemplate === undefined ? {} : { byModel: stay(turn).byModel ?? 'assist' };
  const route = begunRoute(turn);
  if (crossing && route) {
    // What holds for one turn was not stored, so it is read from the message again.
    if (crossing.trigger === 'message' && turn.message !== null) {
      await detectIntent(turn);
      const isEphemeral = (name: string | undefined): boolean => name !== undefined && wizard.ephemeralKeys.has(name);
      const captured = verbatimField(stage);
      const lost = (captured === undefined ? stage.fields.names : [captured]).some(isEphemeral);
      if (lost && stage.collectionMode !== 'collection') await new Gathering(turn, frame).run();
    }
    await cross(turn, { route, form: frame }, crossing.trigger);
  }
  turn.crossing = null;
  await settle(turn);
  return {};
}

async function respond(turn: Turn, message: string, isNew: boolean): Promise<Reply> {
  const { exchange, state, wizard } = turn;
  const command = commandOf(turn);
  const isOver = turn.completed && !isNew;
  const edits = wizard.main.settings.allowPostCompletionEdits;
  const restarts = command === 'restart' || (isOver && !edits && command === undefined);
  // What a restart clears stays with the message that caused it.
  const metadata = {
    ...(command && { wizardCommand: command }),
    ...(restarts && !isNew && { wizardBeforeRestart: turn.snapshot() }),
  };
  const { index } = exchange.add('user', message, metadata);
  state.trace = [];
  if (restarts) restart(turn, index);
  if (command !== undefined && command !== 'restart') return obey(turn, command);
  if (isOver && !restarts) return reopen(turn) ? hear(turn, true) : {};
  if (restarts || isNew) await settle(turn);
  // A parting word such as "thanks" is no answer to a question that has not been asked.
  const isUnasked = command === 'restart' || (isOver && verbatimField(turn.stage) !== undefined);
  return isUnasked ? {} : hear(turn);
}

export async function wizardChat(wizard: Wizard, exchange: Exchange, message: string): Promise<string> {
  const { turn, isNew } = begin(wizard, exchange, message);
  const { unfinished } = turn.state;
  const asked = exchange.latest('user');
  const isAnswered = exchange.conversation.getCurrentNode().message.role === 'assistant';
  const isRetry = unfinished && !isAnswered && asked?.message.content === message;
  return say(turn, await (isRetry ? resume(turn, unfinished) : respond(turn, message, isNew)));
}

export async function wizardGreet(wizard: Wizard, exchange: Exchange, data: ValueObject): Promise<string> {
  const { turn, isNew } = begin(wizard, exchange, null);
  if (isNew) {
    turn.frame.data = data;
    await settle(turn);
  }
  const { unfinished, visit } = turn.state;
  // A transition that waits for the user's message is left to that message.
  if (unfinished && (unfinished.crossing?.trigger ?? 'auto') === 'auto' && !isNew) await resume(turn, unfinished);
  return say(turn, { template: visit.confirming ? turn.stage.confirmationTemplate : undefined });
}
