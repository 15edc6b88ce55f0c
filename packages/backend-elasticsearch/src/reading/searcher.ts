import { DatabaseOperationError } from '@kn/data';
import { type Answer, backOff, type Cluster, THROTTLED_ATTEMPTS } from '../cluster/cluster.js';
import { errorOfFault, type Fault, refusalOf } from '../cluster/faults.js';
import { allOf, NONE, type Query } from '../layouts/dsl.js';
import type { Hit } from '../layouts/layout.js';

export interface Found<Aggregations = unknown> {
  readonly pit_id?: string;
  readonly timed_out?: boolean;
  readonly _shards?: { readonly failed?: number };
  readonly hits?: { readonly hits?: Hit[]; readonly total?: { readonly value: number } };
  readonly aggregations?: Aggregations;
}

/** Searches an index as it is now, or as it was at one moment. */
export type Search = <Aggregations>(body: object) => Promise<Answer<Found<Aggregations>>>;

/** Where a document is. */
export interface Address {
  readonly _id: string;
  readonly routing?: string;
}

export interface Moment {
  readonly id: string;
  readonly search: Search;
  close(): Promise<void>;
}

export async function anyMatch(search: Search, query: Query, among: Query): Promise<boolean> {
  if (among === NONE) return false;
  const { body } = await search({ query: allOf([query, among]), size: 1, _source: false });
  return Boolean(body.hits?.hits?.length);
}

/** How long a reader may take over one page. */
const KEEP_ALIVE = '30m';

/**
 * Reads one index. An answer that covers only some shards is an error. Responses are never filtered, since the
 * server would then parse each `_source` and round its numbers.
 */
export class Searcher {
  constructor(
    private readonly cluster: Cluster,
    readonly index: string,
    /** The most hits that one search may skip and return. */
    readonly window: number,
    /** The index leaves vectors out of `_source` unless they are asked for, which older servers would not understand. */
    private readonly hidesVectors: boolean,
  ) {}

  async #search<A>(path: string[], body: object, signal?: AbortSignal): Promise<Answer<Found<A>>> {
    const { cluster, index } = this;
    const answer = await cluster.answer<Found<A>>({
      method: 'POST',
      path: [...path, '_search'],
      params: { allow_partial_search_results: false },
      body: { track_total_hits: false, ...(this.hidesVectors && { _source: { exclude_vectors: false } }), ...body },
      repeatable: true,
      signal,
    });
    if (!answer.body.timed_out && !answer.body._shards?.failed) return answer;
    throw new DatabaseOperationError(`${cluster.location} searched only part of "${index}". Try again later.`, {
      retryable: true,
    });
  }

  now(signal?: AbortSignal): Search {
    return (body) => this.#search([this.index], body, signal);
  }

  /** With `joined`, the id of another reader's moment, it is that one. */
  async moment(signal?: AbortSignal, joined?: string): Promise<Moment> {
    const { cluster, index } = this;
    const params = { keep_alive: KEEP_ALIVE };
    let { id } = joined
      ? { id: joined }
      : await cluster.send<{ id: string }>({
          method: 'POST',
          path: [index, '_pit'],
          params,
          repeatable: true,
          signal,
        });
    return {
      id,
      search: async <A>(body: object) => {
        try {
          const answer = await this.#search<A>([], { ...body, pit: { id, ...params } }, signal);
          id = answer.body.pit_id ?? id;
          return answer;
        } catch (cause) {
          if (refusalOf(cause)?.status !== 404) throw cause;
          throw new DatabaseOperationError(
            `The read of "${index}" lost its point in time: the index was dropped or replaced, a node restarted, or the reader paused for ${KEEP_ALIVE}. Read it again.`,
            { cause, retryable: true },
          );
        }
      },
      // One that cannot be closed expires by itself.
      close: () =>
        cluster
          .send<undefined>({ method: 'DELETE', path: ['_pit'], body: { id }, timeoutMs: 5000 })
          .catch(() => undefined),
    };
  }

  async count(query: Query): Promise<number> {
    const { body } = await this.now()({ query, size: 0, track_total_hits: true });
    return body.hits?.total?.value ?? 0;
  }

  /** The documents with these ids, including writes that no search sees yet. */
  async get(ids: readonly Address[], attempt = 1): Promise<Hit[]> {
    if (ids.length === 0) return [];
    const { cluster, index } = this;
    const { docs } = await cluster.send<{ docs: (Hit & { found?: boolean; error?: Fault })[] }>({
      method: 'POST',
      path: [index, '_mget'],
      params: this.hidesVectors ? { _source_exclude_vectors: false } : undefined,
      body: { docs: ids },
      repeatable: true,
    });
    const fault = docs.find(({ error }) => error)?.error;
    // An index that another process has just made is described before its shards have started.
    if (fault?.type === 'no_shard_available_action_exception' && attempt < THROTTLED_ATTEMPTS) {
      return backOff(attempt).then(() => this.get(ids, attempt + 1));
    }
    if (fault) throw errorOfFault(cluster.location, /shard|node/.test(fault.type ?? '') ? 503 : 500, fault);
    return docs.filter(({ found }) => found);
  }
}
