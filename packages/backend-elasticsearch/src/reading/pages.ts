import { KnError } from '@kn/data';
import { type Batch, locateError, type ScanOptions, showValue, stringifyJson, weigh } from '@kn/data/driver';
import type { Hit, Layout } from '../layouts/layout.js';
import type { Search, Searcher } from './searcher.js';

export interface Paging {
  /** The search's query and sort, and anything else that every page is asked with. */
  readonly body: object;
  readonly offset?: number;
  readonly limit?: number;
}

const FIRST_PAGE = 100;

/** Pages through a point in time. Each page is sized from the one before, to hold about a batch's bytes. */
export async function* pagesOf(
  search: Search,
  window: number,
  { body, offset = 0, limit = Infinity }: Paging,
  { batchRows, batchBytes }: ScanOptions,
): AsyncGenerator<Hit[]> {
  let after: Hit['sort'];
  let wanted = FIRST_PAGE;
  for (let seen = 0; seen < offset + limit; ) {
    const skipping = seen < offset;
    const size = Math.min(window, skipping ? offset - seen : Math.min(wanted, offset + limit - seen));
    const answer = await search({ ...body, size, search_after: after, ...(skipping ? { _source: false } : {}) });
    const hits = answer.body.hits?.hits ?? [];
    after = hits.at(-1)?.sort;
    seen += hits.length;
    if (!skipping && hits.length > 0) {
      const fitting = Math.ceil((Math.max(2 * batchBytes, 2 ** 20) * hits.length) / answer.size);
      wanted = Math.min(Math.max(batchRows, FIRST_PAGE), fitting);
      yield hits;
    }
    if (hits.length < size) return;
  }
}

/** Every hit of one search, as the index was when it began. */
export async function* allHits(searcher: Searcher, body: object, options: ScanOptions): AsyncGenerator<Hit[]> {
  const moment = await searcher.moment(options.signal);
  try {
    yield* pagesOf(moment.search, searcher.window, { body: { sort: ['_shard_doc'], ...body } }, options);
  } finally {
    await moment.close();
  }
}

/** Reads hits as rows. A document that cannot be read goes to `reject`, or else is thrown, with its id. */
export function readHits(layout: Layout, hits: readonly Hit[], reject?: ScanOptions['reject']): Batch {
  try {
    return layout.read(hits);
  } catch {
    const readable = hits.filter((hit) => {
      try {
        return layout.read([hit]);
      } catch (error) {
        if (!KnError.is(error)) throw error;
        const located = locateError(error, `Document ${showValue(hit._id)}`, { id: hit._id });
        if (!reject) throw located;
        reject(located, stringifyJson(hit._source));
        return false;
      }
    });
    return layout.read(readable);
  }
}

export function batchesOf(layout: Layout, hits: readonly Hit[], options: ScanOptions): Generator<Batch> {
  return cutRows(readHits(layout, hits, options.reject), options);
}

export function* cutRows({ fields, rows }: Batch, options: ScanOptions): Generator<Batch> {
  let start = 0;
  let bytes = 0;
  for (const [at, row] of rows.entries()) {
    for (const cell of row) bytes += weigh(cell);
    if (at + 1 < rows.length && at + 1 - start < options.batchRows && bytes < options.batchBytes) continue;
    yield { fields, rows: rows.slice(start, at + 1) };
    [start, bytes] = [at + 1, 0];
  }
}
