import type { Form } from '../extraction/form.js';
import { keywordsFor } from './commands.js';
import { type Gathered, verbatimField } from './gathering.js';
import type { Reply } from './replying.js';
import type { Turn } from './turn.js';

const FAILURES_BEFORE_OFFER = 3;

/** Whether the message is a question that the stage lets the model answer. */
export const wantsAssistance = ({ stage, said }: Turn): boolean =>
  stage.llmAssist === true && /[?？؟]/.test(said.text.trimEnd().slice(-1));

/** A stage that takes the message as it is would take the question for the answer. */
export const mustAssistFirst = (turn: Turn): boolean =>
  wantsAssistance(turn) && verbatimField(turn.stage) !== undefined;

/** Why the stage cannot be left with this form, in words for the user. */
export function objections({ stage: { fields }, isStrict }: Turn, { data }: Form, gathered: Gathered): string[] {
  const missing = isStrict || !gathered.confident ? fields.missing(data) : [];
  const faults =
    gathered.refusals.length > 0 || missing.length > 0 || !isStrict ? gathered.refusals : fields.problems(data);
  return [
    ...(faults.length > 0 ? [`That does not fit: ${faults.join('; ')}.`] : []),
    ...(missing.length > 0 ? [`I still need: ${missing.map((name) => fields.describe(name)).join('; ')}.`] : []),
  ];
}

export function askAgain(turn: Turn, notes: readonly string[], { changed, refusals }: Gathered): Reply {
  const { visit } = turn.state;
  if (!changed && wantsAssistance(turn)) return { byModel: 'assist' };
  // The user has not been asked yet.
  if (!visit.shown && !changed && refusals.length === 0 && visit.failures === 0) return {};
  visit.failures = changed ? 0 : visit.failures + 1;
  const [keyword] = keywordsFor(turn, 'restart');
  const offers = visit.failures >= FAILURES_BEFORE_OFFER && keyword !== undefined;
  return { notes, closing: offers ? `To begin again, say "${keyword}".` : undefined };
}
