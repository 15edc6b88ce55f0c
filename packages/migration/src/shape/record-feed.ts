import { KnError, type ValueObject } from '@kn/data';
import { type Awaitable, after, type Batch, documentSchema, objectOfRow, type Row, readAhead } from '@kn/data/driver';
import { cut, type Outcome, type Piece } from '../source/pieces.js';
import { columnFeed, type Feed, type FeedSetup, queryOf } from './feed.js';
import { documentRows, flatten, layOut, nativeRows, plannedRows } from './layouts.js';
import { keyOf } from './options.js';
import { OutputSurvey } from './output-survey.js';
import type { Parcel } from './parcel.js';
import { needsRecords, type RecordSteps, recordStage } from './records.js';
import { Spool } from './spool.js';

const SPOOLED_ROWS = 1000;

interface Making {
  /** Both by source row. `inputs` has the rows that the records were built from. */
  readonly outcomes: Outcome[];
  readonly inputs: Row[];
}

function maker(columns: Feed, steps: RecordSteps): (piece: Piece) => Awaitable<Making> {
  const makeRecords = recordStage(steps);
  return (piece) => {
    const { batch, origins, failures } = columns.shape(piece, 0) as Parcel;
    return after(makeRecords(batch), (made) => {
      const making: Making = { outcomes: [], inputs: [] };
      for (const [origin, error] of failures) making.outcomes[origin] = error;
      for (const [index, outcome] of made.entries()) {
        making.outcomes[origins?.[index] ?? index] = outcome;
        making.inputs[origins?.[index] ?? index] = batch.rows[index] as Row;
      }
      return making;
    });
  };
}

function flattened(outcome: Outcome): Outcome {
  try {
    return KnError.is(outcome) ? outcome : outcome.map((made) => ({ id: made.id, data: flatten(made), metadata: {} }));
  } catch (error) {
    if (KnError.is(error)) return error;
    throw error;
  }
}

/** Starts `work` on up to `parallel` items at once, and gives the results in order. */
export async function* inOrder<T, R>(
  items: AsyncIterable<T>,
  parallel: number,
  work: (item: T) => Awaitable<R>,
): AsyncGenerator<[T, R]> {
  async function* started(): AsyncGenerator<[T, Promise<R>]> {
    for await (const item of items) {
      const result = Promise.resolve(work(item));
      // A failure is thrown when its turn comes.
      result.catch(() => undefined);
      yield [item, result];
    }
  }
  for await (const [item, result] of parallel > 1 ? readAhead(started(), parallel - 1) : started())
    yield [item, await result];
}

async function fill(
  spool: Spool,
  columns: Feed,
  steps: RecordSteps,
  setup: FeedSetup,
  survey: OutputSurvey | undefined,
): Promise<void> {
  const flattens = survey !== undefined && columns.schema.layout === 'document';
  const pieces = cut(columns.pieces(), () => Math.min(SPOOLED_ROWS, setup.scan.batchRows));
  for await (const [piece, making] of inOrder(pieces, setup.parallel ?? 1, maker(columns, steps))) {
    setup.scan.signal?.throwIfAborted();
    const batch: Batch = piece.batch();
    const outcomes = flattens ? making.outcomes.map(flattened) : making.outcomes;
    for (const [position, outcome] of outcomes.entries()) {
      if (KnError.is(outcome)) setup.onEarlyFailure?.(batch, position, outcome);
      else if (survey) {
        const input: ValueObject = flattens ? {} : objectOfRow(columns.schema.fields, making.inputs[position] as Row);
        for (const { data } of outcome) survey.add(data, input);
      }
    }
    spool.add(batch, outcomes);
    await new Promise(setImmediate);
  }
}

/** A source collection's feed. Where records must become a table, this makes them all, to learn its fields. */
export async function openFeed(given: FeedSetup): Promise<Feed> {
  const select = given.options.select ?? queryOf(given.options).select?.map((path) => path.join('.'));
  const setup = { ...given, options: { ...given.options, select } };
  const { options, stored, validator, retry, scan } = setup;
  const columns = columnFeed(setup);
  const { source } = columns;
  const steps: RecordSteps = { source, shaped: columns.schema, options, validator, retry, signal: scan.signal };
  const layout = stored?.layout ?? options.layout ?? source.layout;
  const rekeyed = layout === 'document' && keyOf(options).length > 0;
  if (layout === source.layout && !rekeyed && !needsRecords(steps)) return columns;

  const survey = layout === 'native' && !setup.shaped ? new OutputSurvey(columns.schema) : undefined;
  const spool = survey || setup.reread ? new Spool() : undefined;
  try {
    if (spool) await fill(spool, columns, steps, setup, survey);
  } catch (error) {
    spool?.close();
    throw error;
  }
  const known = layout === 'native' ? setup.shaped : undefined;
  const schema = survey?.schema() ??
    known ?? {
      ...documentSchema(source.name),
      namespace: source.namespace,
    };
  const makeRow = known
    ? plannedRows(known, source.layout === 'document')
    : survey
      ? nativeRows(schema.fields)
      : documentRows(keyOf(options), setup.runId);
  const make = maker(columns, steps);
  return {
    ...columns,
    schema,
    keepsKeys: false,
    verbatim: false,
    repeatable: false,
    remembers: !spool && Boolean(options.schema ?? validator),
    pieces: (encodings) => spool?.pieces() ?? columns.pieces(encodings),
    shape: (piece, first) =>
      after(piece.outcomes ?? after(make(piece), ({ outcomes }) => outcomes), (outcomes) =>
        layOut(outcomes, first, makeRow, schema.fields),
      ),
    close: () => spool?.close(),
  };
}
