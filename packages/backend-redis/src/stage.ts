import { ConcurrencyError } from '@kn/data';
import {
  type Batch,
  idOfKey,
  type Key,
  keyReader,
  type LoadRequest,
  type Sink,
  type StoreDriver,
  type WriteResult,
} from '@kn/data/driver';
import { type Entry, newEntry } from './catalog.js';
import { decoderOf, encoderOf } from './codec.js';
import { refuseUnread } from './foreign-keys.js';
import { escapeId, stageKey } from './keyspace.js';
import type { Link } from './link.js';
import { STEP } from './scripts.js';
import { stepsOf } from './slots.js';
import { STAGE } from './stage-scripts.js';
import { type Handover, lostStage, settledListing } from './swap.js';
import { checkUnwritten } from './write-block.js';
import { refuseIncomplete, settleTaken } from './write-result.js';

/** Taken as the size of the rows that an earlier attempt staged. */
const UNKNOWN_BYTES = 2 ** 16;

/** The rows of a new collection, in one hash that nobody reads. It expires unless it is renewed or committed. */
export class Stage implements Sink {
  readonly entry: Entry;
  readonly key: string;
  readonly stored = { get: (keys: readonly Key[]): Promise<Batch> => this.#get(keys) };
  readonly #encode: (batch: Batch) => string[];
  /** How many rows it was given, which numbers those without a key, and how many it holds. */
  #given: number;
  #rows = 0;
  #largest: number;

  constructor(
    readonly link: Link,
    readonly request: LoadRequest,
    token: string,
    private readonly leaseMs: () => number,
  ) {
    this.entry = { ...newEntry(request.schema), token };
    this.key = stageKey(token);
    this.#encode = encoderOf(request.schema);
    this.#given = request.resumeAt ?? 0;
    this.#largest = this.#given > 0 ? UNKNOWN_BYTES : 1;
  }

  /** Takes over what an earlier attempt staged. */
  async adopt(): Promise<void> {
    this.#rows = Number(await this.link.call('hlen', this.key));
    if (this.#rows === 0 && this.#given > 0) throw lostStage(this.link, this.request.schema.name);
  }

  async #get(keys: readonly Key[]): Promise<Batch> {
    const decoder = decoderOf(this.request.schema);
    const ids = keys.map(idOfKey);
    const values = await this.link.call<(Buffer | null)[]>('hmget', this.key, ...ids.map(escapeId));
    return decoder.batch(values.flatMap((value, at) => (value ? [decoder.parse(ids[at] as string, value)] : [])));
  }

  async write(batch: Batch): Promise<WriteResult> {
    const { schema } = this.request;
    const keyed = schema.key.length > 0;
    const mode = keyed ? this.request.mode : 'upsert';
    const refused = refuseIncomplete(schema, batch);
    if (refused) return refused;
    const keyOf = keyReader(batch.fields, schema.key);
    const ids = batch.rows.map((row, at) => (keyed ? idOfKey(keyOf(row)) : String(this.#given + at + 1)));
    const values = this.#encode(batch);
    const taken: number[] = [];
    for (const [start, end] of stepsOf(values)) {
      const args = [mode === 'upsert' ? 'HSET' : 'HSETNX', this.leaseMs()];
      for (let at = start; at < end; at++) {
        args.push(escapeId(ids[at] as string), values[at] as string);
        this.#largest = Math.max(this.#largest, values[at]?.length ?? 0);
      }
      for (const at of await this.link.run<number[]>(STAGE, [this.key], args)) taken.push(start + Number(at));
    }
    this.#given += values.length;
    this.#rows += values.length - taken.length;
    return settleTaken(taken, ids, mode);
  }

  async handover(store: StoreDriver, blocked: boolean): Promise<Handover> {
    const { name } = this.request.schema;
    const before = await settledListing(this.link, name);
    const exists = before.entry !== undefined || (await store.describe(name)) !== undefined;
    if (exists && this.request.action === 'create') {
      throw new ConcurrencyError(
        `Someone else created "${name}" in ${store.location} during the load. Choose another mode.`,
      );
    }
    const clear = !exists ? undefined : before.entry ? 'own' : 'foreign';
    if (clear) await refuseUnread(this.link, { name, foreign: clear === 'foreign' }, 'replace');
    const step = Math.min(STEP.rows, Math.ceil((4 * STEP.bytes) / this.#largest));
    const swap = { clear, old: before.entry?.manifest, created: !exists, rows: this.#rows, step } as const;
    if (blocked) await checkUnwritten(this.link, name, this.entry.token, before);
    return { name, before, after: { ...this.entry, swap: blocked ? { ...swap, hashed: true } : swap } };
  }
}
