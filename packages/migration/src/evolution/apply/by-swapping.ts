import {
  type CollectionSchema,
  directLoad,
  type Load,
  type LoadRequest,
  type Notes,
  writtenMeanwhile,
} from '@kn/data/driver';
import { extrasIn, lacking } from '../../move/not-carried.js';
import type { Pending } from '../history/format.js';
import type { Contents } from '../rework/contents.js';
import type { Rework } from '../rework/rework.js';
import { documentRows, tableRows } from '../rework/rows.js';
import type { StepReport } from '../step.js';
import { deliver } from './deliver.js';
import { examine, gatherEvidence } from './evidence.js';
import { carryOut, checkLosses, type Job, surveyedContents } from './job.js';
import { Digest } from './prints.js';

/** The same contents, tagged with their documents' versions, and added to `digest` as they are read. */
function digesting(contents: Contents, digest: Digest): Contents {
  const documents = contents.schema.layout === 'document';
  return {
    ...contents,
    async *records() {
      for await (const batch of contents.records()) {
        for (const { record } of batch) digest.add(record);
        yield documents ? batch.map((found) => ({ ...found, tag: [found.record.version ?? null] })) : batch;
      }
    },
  };
}

async function requestFor({ ledger, notes: told }: Job, rework: Rework, notes: Notes): Promise<LoadRequest> {
  const { before, columns, counts } = rework;
  const { name, namespace, layout, fields, key, indexes, foreignKeys, detected } = rework.schema;
  const { driver } = ledger;
  for (const index of before.indexes ?? [])
    if (!indexes?.some((kept) => kept.name === index.name))
      told.warn(name, `Index "${index.name}" goes with its column.`);
  const wanted: CollectionSchema = { name, namespace, layout, fields, key, indexes, foreignKeys };
  const extras = extrasIn(before);
  const [schema = wanted] =
    (await driver.adapt?.([driver.relational ? wanted : { ...wanted, extraDetails: extras }], notes)) ?? [];
  // A table keeps what stands on it, and `checkLoad` names the exceptions. Elsewhere, what is kept is in the new schema.
  const lost = driver.relational && driver.checkLoad ? [] : lacking(extras, extrasIn(schema));
  for (const extra of lost) notes.notCarried(name, extra.what, extra);
  const sameKeys =
    layout === 'native' && columns.every(({ field, values }) => values === 'kept' || !key.includes(field.name));
  const distinct = key.length === 0 || (sameKeys && counts.added === 0);
  return { schema: { ...schema, detected }, action: 'replace', mode: 'insert', distinct };
}

/** Makes sure that the stored records are still those that were read, and notes what a later run may need. */
async function prepareSwap({ ledger }: Job, load: Load, stored: Contents, rework: Rework, read: Digest): Promise<void> {
  await load.blockWrites?.();
  const swap = load.record ? undefined : await gatherEvidence(stored, rework);
  if ((swap?.before ?? (await examine(stored, []))).digest !== read.toString()) throw writtenMeanwhile();
  if (swap) await ledger.note({ swap, counts: rework.counts });
}

/** Whatever the new collection cannot have of the old one is a loss. */
function lossNotes({ notes, options }: Job, report: StepReport): Notes {
  return {
    warn: (collection, message) => notes.warn(collection, message),
    notCarried(_, what) {
      report.losses = [...new Set([...report.losses, `${what} cannot be kept`])];
      checkLosses(report.losses, options);
    },
  };
}

async function fill(
  load: Load,
  request: LoadRequest,
  rework: Rework,
  notes: Notes,
  signal?: AbortSignal,
): Promise<void> {
  const { schema, distinct } = request;
  const rowsOf = schema.layout === 'document' ? documentRows : tableRows(rework, schema.fields, notes);
  const sink = await load.open(request);
  for (const outcomes of rework.outcomes()) {
    signal?.throwIfAborted();
    await deliver(outcomes, rowsOf, distinct ? { ...schema, key: [] } : schema, (batch) => sink.write(batch));
  }
  await sink.finish?.();
}

/** Loads the results aside and swaps them in, so that readers see the old records or the new, and never both. */
export async function bySwapping(job: Job, described: CollectionSchema): Promise<StepReport> {
  const { ledger, options } = job;
  const { driver, stateName } = ledger;
  const stored = await surveyedContents(driver, described, job.notes);
  const read = new Digest(stored.schema);
  return carryOut(job, digesting(stored, read), async (rework, report) => {
    const { counts } = rework;
    if (counts.changed + counts.dropped + counts.added + report.columns.length === 0) return ledger.finish(counts);
    const notes = lossNotes(job, report);
    const request = await requestFor(job, rework, notes);
    await driver.checkLoad?.([request], notes);
    const load = await (driver.load?.([request], notes, { id: (ledger.history.pending as Pending).run, stateName }) ??
      directLoad(driver, [request]));
    try {
      // A direct load writes over the old records inside its transaction, so they must be read before it.
      if (!driver.load) await prepareSwap(job, load, stored, rework, read);
      await fill(load, request, rework, notes, options.signal);
      if (driver.load) await prepareSwap(job, load, stored, rework, read);
      if (!load.record) await load.commit();
      else {
        await ledger.finish(counts, async (change) => {
          await load.record?.(change);
          await load.commit();
        });
      }
    } catch (error) {
      await (async () => load.abort())().catch(() => undefined);
      throw error;
    }
    if (!load.record) await ledger.finish(counts);
  });
}
