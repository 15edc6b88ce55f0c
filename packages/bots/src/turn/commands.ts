import { isValueObject } from '@kn/data/driver';
import type { Command } from '../config/settings.js';
import { answer, applyDefaults, copyForm, isAnswered } from '../extraction/form.js';
import { isOneOf, wordsOfName } from '../extraction/words.js';
import { newState } from '../state/stored-state.js';
import { canGoBack } from '../state/view.js';
import { arrive, cross, remember, settle } from './moving.js';
import type { Reply } from './replying.js';
import { choose, derivedForm } from './routing.js';
import type { Turn } from './turn.js';

const KEYWORDS: Readonly<Record<Command, readonly string[]>> = {
  restart: ['restart', 'start over'],
  back: ['back', 'go back', 'previous'],
  skip: ['skip', 'skip this', 'use default', 'use defaults'],
  help: ['help', '?'],
};

export function keywordsFor({ knownStage: stage, wizard, frame }: Turn, command: Command): readonly string[] {
  const { settings } = wizard.flows.get(frame.network) ?? wizard.main;
  const { enabled = true, keywords = KEYWORDS[command] } = {
    ...settings.navigation?.[command],
    ...stage?.navigation?.[command],
  };
  const isIdle = command === 'help' && stage?.helpText === undefined && !stage?.llmAssist;
  return enabled && !isIdle ? keywords : [];
}

/** The command that the whole message is, if any. */
export function commandOf(turn: Turn): Command | undefined {
  return (Object.keys(KEYWORDS) as Command[]).find((command) => isOneOf(turn.said.text, keywordsFor(turn, command)));
}

/** Everything starts anew but the audit trail. */
export function restart(turn: Turn, sessionStart: number): void {
  const { wizard, state, frame } = turn;
  turn.state = { ...newState(wizard.name, wizard.main.start, sessionStart), trail: state.trail };
  turn.revertBanks();
  arrive(turn, frame.stage, wizard.main.start, 'restart');
}

function back(turn: Turn): Reply {
  if (!canGoBack(turn)) return { text: 'There is no going back from this step.' };
  const from = turn.frame.stage;
  // From the start of a subflow, the way back is out of it.
  if (turn.frame.history.length === 0) turn.state.frames.pop();
  else turn.frame.stage = turn.frame.history.pop() as string;
  arrive(turn, from, turn.frame.stage, 'back');
  return {};
}

async function skip(turn: Turn): Promise<Reply> {
  const { name, canSkip, skipDefault, fields, routes, collectionMode } = turn.stage;
  if (!canSkip) return { text: 'This step cannot be skipped.' };
  const base = copyForm(turn.frame);
  const defaults = isValueObject(skipDefault)
    ? skipDefault
    : skipDefault === undefined
      ? {}
      : { [fields.main ?? '']: skipDefault };
  for (const [key, value] of Object.entries(defaults)) if (!isAnswered(base, key)) answer(base, key, value);
  if (collectionMode !== 'collection') applyDefaults(base, fields);
  answer(base, `_skipped_${name}`, true);
  // A lone transition usually waits for the very answer that is being skipped.
  const [only] = routes.length === 1 ? routes : [];
  const choice =
    (await choose(turn, { heard: true, base })) ?? (only && { route: only, form: derivedForm(turn, only, base) });
  if (!choice) return { text: 'This step cannot be skipped, since the next one depends on your answer.' };
  await cross(turn, choice, 'skip');
  await settle(turn);
  return {};
}

export async function obey(turn: Turn, command: Exclude<Command, 'restart'>): Promise<Reply> {
  if (command === 'back') return back(turn);
  if (command === 'skip') return skip(turn);
  const { helpText, llmAssist } = turn.stage;
  return llmAssist ? { byModel: 'assist' } : { text: turn.render(helpText ?? '') };
}

/** Reopens the stage of a completed wizard that the message names: by a section, by its own name, or by a field. */
export function reopen(turn: Turn): boolean {
  const { said, flow, frame } = turn;
  const open = [...flow.stages.values()].filter(({ isEnd, schema }) => !isEnd && schema);
  const names = [
    ...Object.entries(flow.settings.sectionToStageMapping ?? {}),
    ...open.flatMap(({ name, label = name }) => [[name, name] as const, [label, name] as const]),
    ...open.flatMap(({ name, fields }) => fields.names.map((field) => [field, name] as const)),
  ];
  const [, target] = names.find(([words]) => said.mentions(wordsOfName(words).join(' '))) ?? [];
  if (target === undefined) return false;
  const from = frame.stage;
  remember(turn, target);
  arrive(turn, from, target, 'edit');
  return true;
}
