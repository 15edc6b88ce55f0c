import { FieldTypeError, type KnError, SerializationError } from '@kn/data';
import { backOff, type Cluster, THROTTLED_ATTEMPTS } from './cluster.js';
import { errorOfFault, type Fault, isThrottled, Refusal, refusalOf } from './faults.js';

export interface Operation {
  readonly action: 'create' | 'index' | 'delete';
  /** Left out, the server makes one up. */
  readonly id?: string;
  readonly source?: string;
  /** Applies only if the stored document is still this revision. */
  readonly revision?: Revision;
}

export interface Revision {
  readonly _seq_no?: number | bigint;
  readonly _primary_term?: number;
}

/** `conflict`: the id was taken, or the revision had passed. `missing`: there was nothing to delete. */
export type Outcome =
  | { readonly kind: 'done'; readonly id: string; readonly firstInShard: boolean }
  | { readonly kind: 'conflict' | 'missing' }
  | { readonly kind: 'refused'; readonly error: KnError };

interface Item extends Revision {
  readonly _id?: string;
  readonly status: number;
  readonly error?: Fault;
}

/** In UTF-16 units, so at most 12 MB; the server's default limit is 100 MB. */
const REQUEST_SIZE = 4 * 2 ** 20;

/** The server gives a request one thread for each shard, so a large batch goes as several at once. */
const LANES = 4;
const LEAST_IN_LANE = 500;

const ITEM_PARTS = 'items.*._id,items.*.status,items.*.error,items.*._seq_no';

/** Faults with status 400 that lie with the index, not with one document. */
const INDEX_FAULTS = /^(?:index_closed|invalid_index_name)_exception$/;

function linesOf({ action, id, source, revision }: Operation): string {
  const condition = revision ? `,"if_seq_no":${revision._seq_no},"if_primary_term":${revision._primary_term}` : '';
  const head = `{"${action}":{${id === undefined ? '' : `"_id":${JSON.stringify(id)}${condition}`}}}\n`;
  return source === undefined ? head : `${head}${source}\n`;
}

function outcomeOf({ _id = '', _seq_no, status, error }: Item, location: string): Outcome {
  if (!error) return status === 404 ? { kind: 'missing' } : { kind: 'done', id: _id, firstInShard: _seq_no === 0 };
  if (error.type === 'version_conflict_engine_exception') return { kind: 'conflict' };
  const cause = new Refusal(status, error);
  if (status === 413) {
    const message = "The record is larger than the server's http.max_content_length. Raise that, or store less.";
    return { kind: 'refused', error: new SerializationError(message, { cause }) };
  }
  if (status !== 400 || INDEX_FAULTS.test(error.type ?? '')) throw errorOfFault(location, status, error);
  const field = /failed to parse field \[(.+?)\] of type/.exec(cause.message)?.[1];
  const message = `Elasticsearch refused the record: ${cause.message}. Change the value or the index's mapping.`;
  return { kind: 'refused', error: new FieldTypeError(message, { cause, field }) };
}

/** Sends operations to one index, and accounts for each of them. */
export class Bulk {
  constructor(
    private readonly cluster: Cluster,
    private readonly index: string,
    private readonly refresh: boolean | 'wait_for',
  ) {}

  async #post(lines: readonly string[]): Promise<Item[]> {
    const { cluster, index, refresh } = this;
    try {
      const { items = [] } = await cluster.send<{ items?: Record<string, Item>[] }>({
        method: 'POST',
        path: [index, '_bulk'],
        params: { refresh, filter_path: ITEM_PARTS },
        body: lines.join(''),
      });
      if (items.length === lines.length) return items.map((item) => (item.index ?? item.create ?? item.delete) as Item);
      throw new SerializationError(`${cluster.location} accounted for ${items.length} of ${lines.length} records.`);
    } catch (error) {
      if (refusalOf(error)?.status !== 413) throw error;
      if (lines.length === 1) return [{ status: 413, error: {} }];
      const half = lines.length >> 1;
      return [...(await this.#post(lines.slice(0, half))), ...(await this.#post(lines.slice(half)))];
    }
  }

  /** Only the items that the server was too busy for are sent again. */
  async #settle(lines: readonly string[], attempt = 1): Promise<Item[]> {
    const items = await this.#post(lines);
    const busy = items.flatMap(({ status, error }, at) => (isThrottled(status, error) ? [at] : []));
    if (busy.length === 0 || attempt >= THROTTLED_ATTEMPTS) return items;
    await backOff(attempt);
    const again = busy.map((at) => lines[at] as string);
    for (const [next, item] of (await this.#settle(again, attempt + 1)).entries()) items[busy[next] as number] = item;
    return items;
  }

  /**
   * One outcome for each operation. A fault that lies with no single document throws. With `unordered`, operations
   * on distinct documents may be applied in any order.
   */
  async apply(operations: readonly Operation[], unordered = false): Promise<Outcome[]> {
    const lanes = Math.min(LANES, Math.floor(operations.length / LEAST_IN_LANE));
    const ids = unordered && lanes > 1 && !this.refresh ? new Set(operations.map(({ id }) => id)) : undefined;
    if (ids?.size !== operations.length || ids.has(undefined)) return this.#applyInOrder(operations);
    const size = Math.ceil(operations.length / lanes);
    const parts = Array.from({ length: lanes }, (_, lane) => operations.slice(lane * size, (lane + 1) * size));
    const results = await Promise.allSettled(parts.map((part) => this.#applyInOrder(part)));
    return results.flatMap((result) => {
      if (result.status === 'rejected') throw result.reason;
      return result.value;
    });
  }

  async #applyInOrder(operations: readonly Operation[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    while (outcomes.length < operations.length) {
      const lines: string[] = [];
      for (let at = outcomes.length, size = 0; at < operations.length && size < REQUEST_SIZE; at++) {
        const text = linesOf(operations[at] as Operation);
        lines.push(text);
        size += text.length;
      }
      for (const item of await this.#settle(lines)) outcomes.push(outcomeOf(item, this.cluster.location));
    }
    return outcomes;
  }
}
