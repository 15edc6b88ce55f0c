import { setImmediate } from 'node:timers/promises';
import { FieldTypeError, type KnError, SerializationError } from '@kn/data';
import { backOff, type Cluster, THROTTLED_ATTEMPTS } from './cluster.js';
import { errorOfFault, type Fault, isThrottled, Refusal, refusalOf } from './faults.js';

export interface Operation {
  readonly action: 'create' | 'index' | 'delete';
  /** Left out, the server makes one up. */
  readonly id?: string;
  readonly routing?: string;
  /** Called only when its request is made up, so that the server can work on the one before meanwhile. */
  readonly source?: () => string;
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

/** The server's default limit is 100 MB. */
const REQUEST_BYTES = 4 * 2 ** 20;

/** The server gives a request one thread for each shard, so a large batch goes as several at once. */
const LANES = 4;
const LEAST_IN_LANE = 500;

const ITEM_PARTS = 'items.*.status,items.*.error,items.*._seq_no';

/** Faults with status 400 that lie with the index, not with one document. */
const INDEX_FAULTS = /^(?:index_closed|invalid_index_name)_exception$/;

function linesOf({ action, id, routing, source, revision }: Operation): string {
  const condition = revision ? `,"if_seq_no":${revision._seq_no},"if_primary_term":${revision._primary_term}` : '';
  const named = id === undefined ? '' : `"_id":${JSON.stringify(id)}${condition}`;
  const routed = routing === undefined ? '' : `${named && ','}"routing":${JSON.stringify(routing)}`;
  const head = `{"${action}":{${named}${routed}}}\n`;
  return source === undefined ? head : `${head}${source()}\n`;
}

function outcomeOf({ _id = '', _seq_no, status, error }: Item, id: string | undefined, location: string): Outcome {
  if (!error)
    return status === 404 ? { kind: 'missing' } : { kind: 'done', id: id ?? _id, firstInShard: _seq_no === 0 };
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

  /** `naming`: the server makes up some of the ids, so it is asked for them. */
  async #post(lines: readonly string[], naming: boolean): Promise<Item[]> {
    const { cluster, index, refresh } = this;
    try {
      const { items = [] } = await cluster.send<{ items?: Record<string, Item>[] }>({
        method: 'POST',
        path: [index, '_bulk'],
        params: { refresh, filter_path: naming ? `items.*._id,${ITEM_PARTS}` : ITEM_PARTS },
        body: lines.join(''),
      });
      if (items.length === lines.length) return items.map((item) => (item.index ?? item.create ?? item.delete) as Item);
      throw new SerializationError(`${cluster.location} accounted for ${items.length} of ${lines.length} records.`);
    } catch (error) {
      if (refusalOf(error)?.status !== 413) throw error;
      if (lines.length === 1) return [{ status: 413, error: {} }];
      const half = lines.length >> 1;
      return [...(await this.#post(lines.slice(0, half), naming)), ...(await this.#post(lines.slice(half), naming))];
    }
  }

  /** Only the items that the server was too busy for are sent again. */
  async #settle(lines: readonly string[], naming: boolean, attempt = 1): Promise<Item[]> {
    const items = await this.#post(lines, naming);
    const busy = items.flatMap(({ status, error }, at) => (isThrottled(status, error) ? [at] : []));
    if (busy.length === 0 || attempt >= THROTTLED_ATTEMPTS) return items;
    await backOff(attempt);
    const again = busy.map((at) => lines[at] as string);
    for (const [next, item] of (await this.#settle(again, naming, attempt + 1)).entries())
      items[busy[next] as number] = item;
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
    const sent: Promise<Outcome[]>[] = [];
    for (let start = 0; start < operations.length; start += size) {
      const outcomes = this.#applyInOrder(operations.slice(start, start + size));
      outcomes.catch(() => undefined);
      sent.push(outcomes);
      // Lets this request leave before the next is made up.
      await setImmediate();
    }
    return (await Promise.allSettled(sent)).flatMap((result) => {
      if (result.status === 'rejected') throw result.reason;
      return result.value;
    });
  }

  async #applyInOrder(operations: readonly Operation[]): Promise<Outcome[]> {
    const outcomes: Outcome[] = [];
    const naming = operations.some(({ id }) => id === undefined);
    while (outcomes.length < operations.length) {
      const lines: string[] = [];
      for (let at = outcomes.length, size = 0; at < operations.length && size < REQUEST_BYTES; at++) {
        const text = linesOf(operations[at] as Operation);
        lines.push(text);
        // Measuring also flattens the text, whose many pieces would otherwise outlive a garbage collection.
        size += Buffer.byteLength(text);
      }
      for (const item of await this.#settle(lines, naming))
        outcomes.push(outcomeOf(item, operations[outcomes.length]?.id, this.cluster.location));
    }
    return outcomes;
  }
}
