import { KnError } from '@kn/data';
import type { CollectionConfig } from '../config/stage-config.js';
import { emptyForm } from '../extraction/form.js';
import { isOneOf } from '../extraction/words.js';
import { askAgain, objections } from './asking.js';
import { Gathering } from './gathering.js';
import type { Reply } from './replying.js';
import type { Turn } from './turn.js';

const DONE = ['done', 'finished'];

export const saysDone = ({ said }: Turn, { doneKeywords = DONE }: CollectionConfig): boolean =>
  isOneOf(said.text, doneKeywords);

/** Adds the record, and gives what the user must hear if it was not added as it is. */
function deposit(turn: Turn, { bankName, doneKeywords = DONE }: CollectionConfig): string[] {
  const { stage, state, wizard } = turn;
  const bank = turn.bank(bankName);
  const before = bank.count();
  const record = Object.fromEntries(
    Object.entries(state.visit.draft.data).filter(([key]) => !wizard.ephemeralKeys.has(key)),
  );
  try {
    bank.add(record, { sourceStage: stage.name });
  } catch (error) {
    if (!KnError.is(error)) throw error;
    // The draft stays, so that the user need only give what is wrong.
    if (error.code === 'RECORD_VALIDATION') return [`That does not fit. ${error.message}`];
    if (before !== bank.config.maxRecords) throw error;
    state.visit.draft = emptyForm();
    return [`That was not added, since the list is full at ${before}. Say "${doneKeywords[0]}" to go on.`];
  }
  state.visit.draft = emptyForm();
  const isRejected = bank.count() === before && bank.config.duplicateStrategy === 'reject';
  return isRejected ? ['That is on the list already, so it was not added.'] : [];
}

/** Takes one record into the stage's bank. One that is given in parts waits in the draft until it is whole. */
export async function collect(turn: Turn, config: CollectionConfig): Promise<Reply> {
  const { visit } = turn.state;
  const gathered = await new Gathering(turn, visit.draft, 'current_message').run();
  const notes = objections(turn, visit.draft, gathered);
  if (notes.length > 0 || !gathered.changed) return askAgain(turn, notes, gathered);
  visit.failures = 0;
  turn.crossing = null;
  return { template: config.donePrompt, notes: deposit(turn, config) };
}
