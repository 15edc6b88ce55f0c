import { CollectionNotFoundError } from '@kn/data';
import {
  type Batch,
  type Change,
  type CollectionDriver,
  type CollectionSchema,
  DEFAULT_SCAN,
  type EncodedBatch,
  type Key,
  type Plan,
  type Ref,
  type ScanOptions,
  type Selection,
  type Stream,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { JSON_ROWS } from '@kn/data/internal';
import { Bulk, type Operation, type Outcome } from './cluster/bulk.js';
import type { Cluster } from './cluster/cluster.js';
import { isForeign, layoutOf } from './layouts/choice.js';
import { ALL } from './layouts/dsl.js';
import type { Hit, Layout } from './layouts/layout.js';
import { lookUp } from './reading/lookup.js';
import { allHits, cutRows, readHits } from './reading/pages.js';
import { planSelection } from './reading/plan.js';
import { Searcher } from './reading/searcher.js';
import type { Transcript } from './reading/transcript.js';
import { checkStillThere } from './writing/dropped-index.js';
import { deletedCount } from './writing/results.js';
import { explainBlock } from './writing/write-block.js';
import { Writer } from './writing/writer.js';

/** The default of `index.max_result_window`. */
const RESULT_WINDOW = 10_000;

function* decoded(batches: Iterable<EncodedBatch>, options: ScanOptions): Generator<Batch> {
  for (const batch of batches) yield* cutRows(batch.decode(), options);
}

export interface CollectionOptions {
  readonly refresh: boolean | 'wait_for';
  /** What the survey that gave the schema read. */
  readonly transcript?: Transcript;
  /** An upsert into another tool's index keeps the fields that its rows lack, as one into a table does. */
  readonly merges?: boolean;
}

export class ElasticsearchCollection implements CollectionDriver {
  readonly searcher: Searcher;
  readonly #cluster: Cluster;
  readonly #schema: CollectionSchema;
  readonly #layout: Layout;
  readonly #bulk: Bulk;
  readonly #writer: Writer;
  readonly #transcript: Transcript | undefined;

  constructor(
    cluster: Cluster,
    index: string,
    schema: CollectionSchema,
    { refresh, transcript, merges }: CollectionOptions,
  ) {
    this.#transcript = transcript;
    this.#cluster = cluster;
    this.#schema = schema;
    this.#layout = layoutOf(schema, merges);
    this.searcher = new Searcher(
      cluster,
      index,
      Math.min(RESULT_WINDOW, Number(schema.detected?.resultWindow ?? Infinity)),
      schema.detected?.vectors !== undefined,
    );
    // Rows are found under an assumed key by searching, so each write must be searchable before the next.
    this.#bulk = new Bulk(cluster, index, schema.key.length > 0 && !this.#layout.idOf ? true : refresh);
    const access = { lookUp: this.#lookUp.bind(this), apply: this.#apply.bind(this) };
    this.#writer = new Writer(access, this.#layout, schema);
  }

  #lookUp(keys: readonly Key[], routings?: readonly (string | undefined)[]): Promise<Hit[][]> {
    return lookUp(this.searcher, this.#layout, this.#schema, keys, routings);
  }

  async #apply(operations: readonly Operation[]): Promise<Outcome[]> {
    this.#transcript?.close();
    const outcomes = await this.#bulk
      .apply(operations, !this.#layout.ordered)
      .catch((error: unknown) => this.#failWrite(error));
    const done = outcomes.filter((outcome) => outcome.kind === 'done');
    if (isForeign(this.#schema) || !done.some(({ firstInShard }) => firstInShard)) return outcomes;
    if (await checkStillThere(this.#cluster, this.searcher.index, done.length)) return outcomes;
    throw new CollectionNotFoundError(
      `The collection "${this.#schema.name}" has been dropped. Open it again to create it.`,
    );
  }

  async #failWrite(error: unknown): Promise<never> {
    throw await explainBlock(this.#cluster, this.searcher.index, error);
  }

  /** Makes all writes so far searchable. */
  async refresh(): Promise<void> {
    await this.#cluster.send({ method: 'POST', path: [this.searcher.index, '_refresh'], repeatable: true });
  }

  plan(selection: Selection): Plan {
    const plan = planSelection(this.searcher, this.#layout, selection);
    const { filter, sort, limit, offset } = selection;
    if (filter || sort.length > 0 || limit !== undefined || offset) return plan;
    const scan = (options: ScanOptions): Stream<Batch> => {
      const replayed = this.scanEncoded([JSON_ROWS], options);
      return replayed ? decoded(replayed, options) : plan.scan(options);
    };
    return { ...plan, scan };
  }

  scanEncoded(encodings: readonly string[] | 'any', { signal }: ScanOptions): Iterable<EncodedBatch> | undefined {
    const { fields } = this.#schema;
    if (!this.#transcript?.whole || encodings === 'any' || !encodings.includes(JSON_ROWS)) return undefined;
    const asSurveyed = fields.every(({ inferred }, at) => inferred || at === 0);
    return asSurveyed ? this.#transcript.replay(fields, signal) : undefined;
  }

  scan(options: ScanOptions): Stream<Batch> {
    return this.plan({ sort: [] }).scan(options);
  }

  async get(keys: readonly Key[]): Promise<Batch> {
    return readHits(
      this.#layout,
      (await this.#lookUp(keys)).flatMap((hits) => hits.slice(0, 1)),
    );
  }

  /** As `get`, for documents whose routing is not known. */
  async search(keys: readonly Key[]): Promise<Batch> {
    await this.refresh();
    const found = await lookUp(this.searcher, { ...this.#layout, idOf: undefined }, this.#schema, keys);
    return readHits(
      this.#layout,
      found.flatMap((hits) => hits.slice(0, 1)),
    );
  }

  write(batch: Batch, mode: WriteMode, nameAt?: (position: number) => string): Promise<WriteResult> {
    return this.#writer.write(batch, mode, nameAt);
  }

  delete(keys: readonly Key[]): Promise<number> {
    return this.#writer.delete(keys);
  }

  modify(key: Key, change: Change): Promise<void> {
    return this.#writer.modify(key, change);
  }

  async clear(): Promise<number> {
    const bulk = new Bulk(this.#cluster, this.searcher.index, false);
    let total = 0;
    await this.refresh();
    for await (const hits of allHits(
      this.searcher,
      { query: ALL, _source: false },
      { ...DEFAULT_SCAN, batchRows: 5000 },
    )) {
      total += deletedCount(
        await bulk
          .apply(hits.map(({ _id, _routing }) => ({ action: 'delete', id: _id, routing: _routing })))
          .catch((error: unknown) => this.#failWrite(error)),
      );
    }
    await this.refresh();
    return total;
  }

  /** Whatever can be indexed already is. */
  ensureIndex(refs: readonly Ref[]): boolean {
    return refs.every((ref) =>
      ['', 0, true].some((operand) => this.#layout.test({ kind: 'test', ref, operator: '=', operand })),
    );
  }

  estimate(): Promise<number> {
    return this.searcher.count(ALL);
  }
}
