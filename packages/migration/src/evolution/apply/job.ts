import { MigrationError } from '@kn/data';
import { type CollectionSchema, type Notes, run, type StoreDriver } from '@kn/data/driver';
import { missingCollection } from '@kn/data/internal';
import { closing } from '../../source/endpoint.js';
import type { Ledger } from '../history/ledger.js';
import { describeColumns } from '../rework/columns.js';
import { type Contents, storedContents } from '../rework/contents.js';
import { Rework } from '../rework/rework.js';
import type { EvolutionOptions, Step, StepReport } from '../step.js';

/** One step that is being carried out, under the lock. */
export interface Job {
  readonly step: Step;
  readonly ledger: Ledger;
  readonly notes: Notes;
  readonly options: EvolutionOptions;
}

export async function describeStored(driver: StoreDriver, name: string): Promise<CollectionSchema> {
  const schema = await driver.describe(name);
  if (schema) return schema;
  throw await run(missingCollection(driver, name));
}

/** A collection's records, under fields that all of them agree with. */
export async function surveyedContents(
  driver: StoreDriver,
  described: CollectionSchema,
  notes: Notes,
  address?: Parameters<typeof storedContents>[3],
): Promise<Contents> {
  const schema = (await driver.survey?.(described, notes)) ?? described;
  return storedContents(driver, schema, described.open === true, address);
}

export function reportOf({ label, collection }: Step, rework: Rework): StepReport {
  const columns = rework.before.layout === 'native' ? describeColumns(rework.before.fields, rework.columns) : [];
  return { ...label, collection, ...rework.counts, columns, losses: rework.losses, samples: [] };
}

export function checkLosses(losses: readonly string[], { allowDataLoss }: EvolutionOptions): void {
  if (losses.length === 0 || allowDataLoss) return;
  throw new MigrationError(`It would lose data: ${losses.join('; ')}. To go ahead, use --allow-data-loss.`);
}

/** Works the step out and, unless that would lose data without leave, has `write` store the results. */
export async function carryOut(
  { step, options }: Job,
  contents: Contents,
  write: (rework: Rework, report: StepReport) => Promise<void>,
): Promise<StepReport> {
  const rework = await Rework.of(contents, step, options.signal);
  return closing(rework, async () => {
    const report = reportOf(step, rework);
    checkLosses(report.losses, options);
    await write(rework, report);
    return report;
  });
}
