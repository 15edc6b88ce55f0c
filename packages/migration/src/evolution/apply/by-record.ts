import { ConcurrencyError, type DataRecord, FieldTypeError, RecordValidationError, UnsupportedError } from '@kn/data';
import {
  type Batch,
  batchOfObjects,
  type CollectionDriver,
  type CollectionSchema,
  type ColumnChange,
  fieldNamed,
  fitValue,
  idOfKey,
  type Key,
  keyFields,
  newVersion,
  type Row,
  Sorter,
  showValue,
  valueAt,
} from '@kn/data/driver';
import { keyOfId, mapperFor } from '@kn/data/internal';
import type { Progress } from '../history/format.js';
import { type Contents, storedContents } from '../rework/contents.js';
import { about, type Outcome, type Result, type Rework, recordOf } from '../rework/rework.js';
import type { StepCounts, StepReport } from '../step.js';
import { carryOut, type Job } from './job.js';
import { printOf, roughPrintOf } from './prints.js';

const AT_ONCE = 200;

/** How often a record may be changed by others, between its being read and written, before the step gives up. */
const ROUNDS = 5;

/** Whether the records have another program's own shape, which a swap would turn into kn's. */
const isForeign = (schema: CollectionSchema): boolean => schema.open === true;

/** Whether a record's results are other than one under the same id, or none. */
function changesIds([, id, , , results]: Outcome, { layout, key }: CollectionSchema): boolean {
  const idOf = ([own, data]: Result): string =>
    layout === 'document' ? own : idOfKey(key.map((name) => valueAt(data, [name])));
  return results.some((result, index) => index > 0 || idOf(result) !== id);
}

/** Whether each result can take its record's place in a collection whose columns stay as they are. */
function fitsInPlace(rework: Rework): boolean {
  const { before, columns } = rework;
  const stays = ({ field, from, values }: ColumnChange): boolean =>
    from?.name === field.name && (values === 'kept' || values === 'rewritten') && from.required === field.required;
  if (before.layout === 'native' && (columns.length !== before.fields.length || !columns.every(stays))) return false;
  for (const outcomes of rework.outcomes()) if (outcomes.some((outcome) => changesIds(outcome, before))) return false;
  return true;
}

/**
 * Rewrites keys, objects or documents where they lie, in the order of their ids. Before each batch
 * the history gets the prints of its records, by which a later run tells those that were written from the rest.
 */
class Rewriter {
  readonly #job: Job;
  readonly #schema: CollectionSchema;
  readonly #collection: Required<CollectionDriver>;
  readonly #open: Map<string, Progress['open'][number]>;
  readonly #counts: StepCounts;
  #through: string | undefined;

  constructor(job: Job, schema: CollectionSchema) {
    const { progress, counts } = job.ledger.history.pending ?? {};
    this.#job = job;
    this.#schema = schema;
    this.#collection = job.ledger.driver.collection(schema) as Required<CollectionDriver>;
    this.#open = new Map(progress?.open.map((entry) => [entry[0], entry]));
    this.#through = progress?.through;
    this.#counts = { read: 0, changed: 0, dropped: 0, added: 0, ...counts };
  }

  #keyOf(id: string): Key {
    return keyOfId(id, keyFields(this.#schema)) as Key;
  }

  #recordsOf(batch: Batch | undefined): DataRecord[] {
    return batch ? mapperFor(this.#schema).toRecords(batch) : [];
  }

  /** Finds out what became of the batch that an interrupted runner was writing. */
  async #settleOpen(): Promise<void> {
    const doubtful = [...this.#open.values()].filter(([, before]) => before !== undefined);
    if (doubtful.length === 0) return;
    const stored = this.#recordsOf(await this.#collection.get(doubtful.map(([id]) => this.#keyOf(id))));
    for (const [id, before, after] of doubtful) {
      const record = stored.find((one) => one.id === id);
      this.#open.delete(id);
      if (!record) this.#counts.dropped++;
      else if (printOf(record, this.#schema) === before) this.#open.set(id, [id]);
      else if (roughPrintOf(record, this.#schema) === after) this.#counts.changed++;
      else {
        const doubt = `Record ${showValue(id)} was changed by another program after the step was interrupted, and is left as it is. Check it.`;
        this.#job.notes.warn(this.#schema.name, doubt);
      }
    }
  }

  /** The records that are still to do, tagged with their prints. After the first round, only those that were contested. */
  #remaining(first: boolean): Contents {
    const contents = storedContents(this.#job.ledger.driver, this.#schema, isForeign(this.#schema));
    const [schema, open, through, counts] = [this.#schema, new Set(this.#open.keys()), this.#through, this.#counts];
    const isDue = (id: string): boolean => open.has(id) || (first && (through === undefined || id > through));
    return {
      ...contents,
      async *records() {
        counts.read = 0;
        for await (const batch of contents.records()) {
          counts.read += batch.length;
          yield batch.flatMap(({ record }) => (isDue(record.id) ? { record, tag: [printOf(record, schema)] } : []));
        }
      },
    };
  }

  #batchOf(result: Result, stored: DataRecord): Batch {
    const { layout, fields } = this.#schema;
    if (layout === 'document') return { fields, rows: [[...result, newVersion()]] };
    const [, data] = result;
    if (!isForeign(this.#schema))
      return { fields, rows: [fields.map((field) => fitValue(valueAt(data, [field.name]), field))] };
    const known = Object.keys(stored.data).map((name) => ({ name, type: 'json', inferred: true }) as const);
    return batchOfObjects([data], known);
  }

  /** Returns whether the record was still as it had been read. */
  async #write([which, id, [print], , [result]]: Outcome): Promise<boolean> {
    let written = false;
    try {
      await this.#collection.modify(this.#keyOf(id), (current) => {
        const [stored] = this.#recordsOf(current);
        written = !stored || printOf(stored, this.#schema) === print;
        if (!stored || !written) return 'keep';
        return result ? this.#batchOf(result, stored) : 'delete';
      });
    } catch (error) {
      // A record that the store refused is certainly not written. After any other failure, only a later look can tell.
      if (error instanceof FieldTypeError || error instanceof RecordValidationError) this.#open.set(id, [id]);
      throw about(which, id, error);
    }
    if (written) this.#counts[result ? 'changed' : 'dropped']++;
    return written;
  }

  #noteProgress(): Promise<void> {
    const open = [...this.#open.values()];
    const begun = this.#counts.changed + this.#counts.dropped > 0 || open.some((entry) => entry.length > 1);
    const progress = begun ? { through: this.#through as string, open } : undefined;
    return this.#job.ledger.note({ progress, counts: { ...this.#counts } });
  }

  /** Returns how many of the records were contested. */
  async #writeBatch(batch: readonly Outcome[]): Promise<number> {
    this.#job.options.signal?.throwIfAborted();
    for (const [, id, [print], , [result]] of batch) {
      this.#open.set(id, [id, print as string, result ? roughPrintOf(recordOf(result), this.#schema) : '']);
      if (this.#through === undefined || id > this.#through) this.#through = id;
    }
    await this.#noteProgress();
    let contested = 0;
    const writes = batch.map(async (outcome) => {
      const [, id] = outcome;
      if (await this.#write(outcome)) this.#open.delete(id);
      else if (this.#open.set(id, [id])) contested++;
    });
    const failure = (await Promise.allSettled(writes)).find((write) => write.status === 'rejected');
    if (failure || contested > 0) await this.#noteProgress();
    if (failure) throw failure.reason;
    return contested;
  }

  /** Fails before the first write for a value, or a field, that the stored columns cannot hold. */
  #checkValues(rework: Rework): void {
    const { fields } = this.#schema;
    for (const outcomes of rework.outcomes()) {
      for (const [which, id, , , results] of outcomes) {
        try {
          for (const [, data] of results) {
            const added = Object.keys(data).find((name) => !fieldNamed(fields, name));
            if (added !== undefined) throw new FieldTypeError(`It gets a field "${added}" that the others lack.`);
            for (const field of fields) fitValue(valueAt(data, [field.name]), field);
          }
        } catch (error) {
          throw about(which, id, error);
        }
      }
    }
  }

  async #writeAll(rework: Rework): Promise<number> {
    const sorter = new Sorter(([, a], [, b]) => ((a as string) < (b as string) ? -1 : Number(a !== b)));
    try {
      for (const outcomes of rework.outcomes()) {
        for (const outcome of outcomes) {
          const [which, id, , changed, results] = outcome;
          if (changesIds(outcome, this.#schema)) {
            const refusal =
              'Records that kn did not create cannot be added or given new ids in place. Use kn move --transform.';
            throw about(which, id, new UnsupportedError(refusal));
          }
          if (changed || results.length === 0) sorter.add(outcome as Row);
          else this.#open.delete(id);
        }
      }
      let contested = 0;
      const batch: Outcome[] = [];
      for (const outcome of sorter.sorted())
        if (batch.push(outcome as Outcome) === AT_ONCE) contested += await this.#writeBatch(batch.splice(0));
      return batch.length > 0 ? contested + (await this.#writeBatch(batch)) : contested;
    } finally {
      sorter.close();
    }
  }

  async run(): Promise<StepReport | undefined> {
    const committed = isForeign(this.#schema) || this.#through !== undefined;
    await this.#settleOpen();
    for (let round = 1; round <= ROUNDS; round++) {
      let contested = 0;
      let fits = true;
      const report = await carryOut(this.#job, this.#remaining(round === 1), async (rework) => {
        fits = committed || round > 1 || fitsInPlace(rework);
        if (!fits) return;
        if (!isForeign(this.#schema) && this.#schema.layout === 'native') this.#checkValues(rework);
        contested = await this.#writeAll(rework);
      });
      if (!fits) return undefined;
      if (contested > 0) continue;
      await this.#job.ledger.finish(this.#counts);
      return { ...report, ...this.#counts, columns: [] };
    }
    throw new ConcurrencyError('Other writers keep changing the same records.', { retryable: true });
  }
}

/** Gives undefined, with nothing changed, for a step that changes the columns or ids of a collection that kn created. */
export function byRecord(job: Job, schema: CollectionSchema): Promise<StepReport | undefined> {
  return new Rewriter(job, schema).run();
}
