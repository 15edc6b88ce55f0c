import { DataRecord, KnError, MigrationError, UnsupportedError, type Value, type ValueObject } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  type ColumnChange,
  invalidRecord,
  locateError,
  SpillFile,
  showValue,
} from '@kn/data/driver';
import { mapperFor } from '@kn/data/internal';
import { type StreamChecker, streamChecker } from '@kn/validation';
import { followNames } from '../../shape/columns.js';
import { isOperation, type Step, type StepCounts } from '../step.js';
import { ColumnSurvey } from './columns.js';
import type { Contents, Found } from './contents.js';
import { LossMeter } from './losses.js';
import { identical } from './sameness.js';

const KEPT_SAMPLES = 32;

export type Result = [id: string, data: ValueObject, metadata: ValueObject];

/** What became of one record. `which` names it in messages. */
export type Outcome = [which: string, id: string, tag: Value[], changed: boolean, results: Result[]];

export function recordOf([id, data, metadata]: Result): DataRecord {
  return new DataRecord(data, { id, metadata });
}

/** An error with the name of the record that it is about. */
export function about(which: string, id: string, error: unknown): unknown {
  return KnError.is(error) ? locateError(error, `Record ${which}`, id === '' ? {} : { id }) : error;
}

/**
 * A step worked out in full, before anything is written. The transform sees each record once, and the results wait on
 * disk, since a table's columns can be told only from all of them.
 */
export class Rework {
  readonly counts: StepCounts = { read: 0, changed: 0, dropped: 0, added: 0 };
  /** The first records that change. */
  readonly samples: { readonly before: DataRecord; readonly after: readonly DataRecord[] }[] = [];
  readonly before: CollectionSchema;
  /** None in the document layout. */
  columns: readonly ColumnChange[] = [];
  readonly #open: boolean;
  readonly #meter: LossMeter;
  readonly #check: StreamChecker<unknown> | undefined;
  readonly #survey: ColumnSurvey | undefined;
  readonly #file = new SpillFile();
  readonly #blocks: ReturnType<SpillFile['append']>[] = [];

  private constructor({ schema, open }: Contents, step: Step) {
    const changes = isOperation(step.transform) ? step.transform.changes : undefined;
    this.before = schema;
    this.#open = open;
    this.#meter = new LossMeter(step);
    this.#check = step.schema && streamChecker(step.schema);
    this.#survey = schema.layout === 'native' ? new ColumnSurvey(schema.fields, changes, open) : undefined;
  }

  /** Throws at the first record that the step fails on. The caller closes the result. */
  static async of(contents: Contents, step: Step, signal: AbortSignal | undefined): Promise<Rework> {
    const rework = new Rework(contents, step);
    try {
      for await (const batch of contents.records()) {
        const outcomes: Outcome[] = [];
        for (const found of batch) outcomes.push(await rework.#outcomeOf(found));
        if (outcomes.length > 0) rework.#blocks.push(rework.#file.append(outcomes as Cell[][]));
        // Work that never waits would keep a signal from being heard, and the lock from being renewed.
        await new Promise(setImmediate);
        signal?.throwIfAborted();
      }
      rework.columns = rework.#survey?.columns() ?? [];
      rework.#checkKey();
      return rework;
    } catch (error) {
      rework.close();
      throw error;
    }
  }

  async #accept(result: DataRecord, source: DataRecord | undefined): Promise<void> {
    const checked = await this.#check?.(result.data);
    if (checked?.valid === false) throw invalidRecord(checked.errors);
    if (this.#survey && Object.keys(result.metadata).length > 0)
      throw new UnsupportedError('The native layout has no place for metadata. Make it a field.');
    this.#survey?.add(result.data, source?.data);
    if (this.#survey) return;
    const { data, metadata } = result;
    result.id = mapperFor(this.before).toRow({ id: result.id || source?.id, data, metadata }).id as string;
  }

  async #outcomeOf({ record, tag, line }: Found): Promise<Outcome> {
    const { counts } = this;
    const { id } = record;
    const which = id !== '' ? showValue(id) : line === undefined ? `number ${counts.read + 1}` : `on line ${line}`;
    let results: DataRecord[];
    try {
      results = await this.#meter.transform(record);
      for (const result of results) await this.#accept(result, result === results[0] ? record : undefined);
    } catch (error) {
      throw about(which, id, error);
    }
    const [first] = results;
    const altered =
      first !== undefined &&
      !(
        identical(first.data, record.data) &&
        identical(first.metadata, record.metadata) &&
        (this.#survey || first.id === id)
      );
    counts.read++;
    counts[first ? 'changed' : 'dropped'] += Number(altered || !first);
    counts.added += Math.max(0, results.length - 1);
    if ((altered || results.length !== 1) && this.samples.length < KEPT_SAMPLES)
      this.samples.push({ before: record, after: results });
    return [which, id, [...tag], altered, results.map((result) => [result.id, result.data, result.metadata])];
  }

  #checkKey(): void {
    const lost = this.#survey && this.before.key.find((name) => !this.columns.some(({ from }) => from?.name === name));
    if (lost === undefined) return;
    throw new MigrationError(
      `"${lost}" is part of the key, so it cannot be removed. For another key, use kn move --key.`,
      {
        field: lost,
      },
    );
  }

  get losses(): string[] {
    return this.#meter.losses;
  }

  /** The collection afterwards. */
  get schema(): CollectionSchema {
    if (!this.#survey) return this.before;
    const names = new Map(this.columns.flatMap(({ from, field }) => (from ? [[from.name, field.name]] : [])));
    const fields = this.columns.map(({ field }) => field);
    return { ...this.before, fields, ...followNames(this.before, names) };
  }

  *outcomes(): Generator<Outcome[]> {
    for (const block of this.#blocks) yield this.#file.read(block) as Outcome[];
  }

  /** The results, for a further step to start from. */
  contents(): Contents {
    const outcomes = this.outcomes.bind(this);
    return {
      schema: this.schema,
      open: this.#open,
      async *records() {
        for (const batch of outcomes())
          yield batch.flatMap(([, , , , results]) => results.map((result) => ({ record: recordOf(result), tag: [] })));
      },
    };
  }

  close(): void {
    this.#file.close();
  }
}
