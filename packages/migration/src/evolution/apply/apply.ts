import { KnError, MigrationError, UnsupportedError } from '@kn/data';
import { type CollectionSchema, locateError, NO_NOTES, type Notes, type StoreDriver } from '@kn/data/driver';
import type { Pending } from '../history/format.js';
import type { Ledger } from '../history/ledger.js';
import { describeStep, type EvolutionOptions, type Step, type StepReport } from '../step.js';
import { byAltering } from './by-altering.js';
import { byRecord } from './by-record.js';
import { bySwapping } from './by-swapping.js';
import { wasSwapped } from './evidence.js';
import { describeStored, type Job, surveyedContents } from './job.js';

/** Whether a swap would shut other writers out, while single records can be changed atomically beside them. */
function prefersRecords(driver: StoreDriver, schema: CollectionSchema): boolean {
  const guarded = driver.begin !== undefined || driver.only !== undefined;
  return !guarded && schema.key.length > 0 && driver.collection(schema).modify !== undefined;
}

async function withoutAltering(job: Job, schema: CollectionSchema): Promise<StepReport> {
  const { driver, history } = job.ledger;
  const inPlace = prefersRecords(driver, schema) || history.pending?.progress;
  return (inPlace && (await byRecord(job, schema))) || bySwapping(job, schema);
}

export async function describeWritable({ driver, collection, subject }: Ledger): Promise<CollectionSchema> {
  const schema = await describeStored(driver, collection);
  if (schema.readOnly) throw new UnsupportedError(`Cannot change ${subject}: ${schema.readOnly}.`);
  return schema;
}

/** A step's failure, with its name and what it leaves behind. */
export function failureOf({ label, collection }: Step, error: unknown, state: string): unknown {
  if (!KnError.is(error)) return error;
  const located = locateError(error, `${describeStep(label)} failed on "${collection}"`);
  located.message += ` ${state}`;
  return located;
}

/**
 * Deals with the step that a runner left pending. Returns it if it has taken effect, and forgets it if it changed
 * nothing. One that is partly done stays pending.
 */
export async function settle(
  ledger: Ledger,
  assume?: EvolutionOptions['assume'],
  notes?: Notes,
): Promise<Pending | undefined> {
  const { driver, collection, subject } = ledger;
  const { pending } = await ledger.read();
  if (!pending || pending.progress) return undefined;
  if (pending.swap && pending.counts) {
    const stored = await surveyedContents(driver, await describeStored(driver, collection), NO_NOTES);
    const swapped = (await wasSwapped(stored, pending.swap)) ?? (assume && assume === 'applied');
    if (swapped === undefined) {
      throw new MigrationError(
        `${describeStep(pending.step)} was interrupted on ${subject}, and the records that would show whether it took effect have been changed since. Look at them, then use --assume applied or --assume unapplied.`,
      );
    }
    if (swapped) await ledger.finish(pending.counts);
  }
  await driver.discard?.(pending.run, [collection], notes);
  if (ledger.history.pending?.done) return ledger.history.pending;
  await ledger.forgetPending();
  return undefined;
}

/** What a failed step left: nothing if that can be made sure of now, and else something for the next run. */
async function aftermath(ledger: Ledger, run: string): Promise<string> {
  try {
    const { pending } = await ledger.read();
    if (pending?.run !== run) return 'See kn evolve status for how it stands.';
    if (pending.progress) return 'Some records are changed already. Run it again to finish the rest.';
    return (await settle(ledger)) ? 'The step took effect all the same.' : 'The step changed nothing.';
  } catch {
    return 'The next run finds out how far it came, and finishes it.';
  }
}

/** Carries out one step, in the safest way that its store has. */
export async function applyStep(job: Job): Promise<StepReport> {
  const { step, ledger, notes } = job;
  const { driver } = ledger;
  const schema = await describeWritable(ledger);
  const run = await ledger.begin(step.label);
  try {
    const altered = driver.alter && (await byAltering(job, await driver.alter(ledger.collection, notes)));
    if (altered) return altered;
    return await withoutAltering(job, schema);
  } catch (error) {
    throw failureOf(step, error, await aftermath(ledger, run));
  }
}
