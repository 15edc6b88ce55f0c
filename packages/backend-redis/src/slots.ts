import { setTimeout } from 'node:timers/promises';
import { CollectionNotFoundError, ConcurrencyError } from '@kn/data';
import { type Batch, type CollectionSchema, manifestOf, writesBlocked } from '@kn/data/driver';
import { readListing } from './catalog.js';
import { refuseUnread } from './foreign-keys.js';
import { CATALOG, ownKeys, type Stored, type Territory } from './keyspace.js';
import type { Argument, Link } from './link.js';
import { removeRecords } from './removal.js';
import { COMPARE_AND_SET, DELETE, READ, READ_STRING, type Script, STEP } from './scripts.js';
import { settledListing } from './swap.js';

/** What to put in a key: one item for a string, names and values in turn for a hash, and none to delete it. */
export type Content = readonly Argument[];

/** A key's new content and, as `livesOf` gives it, a string's new life. */
export type Decision = (current: Stored | null) => { content: Content; lives?: readonly Argument[] } | undefined;

/** What scripts take for a batch's `expires`. They are spans, so that the server's clock need not agree with ours. */
export function livesOf(expires: Batch['expires'] = []): Argument[] {
  return expires.map((end) => (end === null ? 'never' : Math.max(1, Math.ceil(end - Date.now()))));
}

const MAX_ATTEMPTS = 500;

/** Where each run of `values` that fits one script starts and ends. */
export function* stepsOf(values: readonly string[]): Generator<[start: number, end: number]> {
  for (let start = 0, end = 0; start < values.length; start = end) {
    for (let bytes = 0; end < values.length && end - start < STEP.rows && bytes < STEP.bytes; end++) {
      bytes += values[end]?.length ?? 0;
    }
    yield [start, end];
  }
}

/** The keys of one collection. Every use checks, in the same script, that it has not been dropped or replaced. */
export class Slots implements Territory {
  readonly name: string;
  /** As the catalog has it. Undefined for the keys of another program. */
  readonly #stored: CollectionSchema | undefined;
  readonly #manifest: string | undefined;
  /** The collection's entry when it was last seen, unless that blocked writes. */
  #entry: string | undefined;
  /** Changes of one key wait for each other here, instead of all but one losing each round. */
  readonly #queues = new Map<string, Promise<unknown>>();

  constructor(
    readonly link: Link,
    schema: CollectionSchema,
    readonly foreign: boolean,
  ) {
    this.name = schema.name;
    if (!foreign) this.#stored = schema.keyAssumed ? { ...schema, key: [] } : schema;
    this.#manifest = this.#stored && JSON.stringify(manifestOf(this.#stored));
  }

  /** The current entry. A long read passes it back, so that it never joins old records to new ones. */
  async pin(writes = false): Promise<string> {
    const { entry, text } = await settledListing(this.link, this.name);
    const subject = `The collection "${this.name}" in ${this.link.location}`;
    if (!entry && !this.foreign)
      throw new CollectionNotFoundError(`${subject} has been dropped. Open it again to create it.`);
    if (JSON.stringify(entry?.manifest) !== this.#manifest) {
      throw new ConcurrencyError(`${subject} has been replaced by one with other fields. Open it again.`);
    }
    this.#entry = entry?.blockedBy ? undefined : text;
    if (writes && entry?.blockedBy) throw writesBlocked(`"${this.name}" in ${this.link.location}`);
    return text;
  }

  #interrupted(): ConcurrencyError {
    const message = `The collection "${this.name}" was replaced or dropped while it was being read. Read it again.`;
    return new ConcurrencyError(message, { retryable: true });
  }

  async run<T>(script: Script, keys: readonly Argument[], args: readonly Argument[], pinned?: string): Promise<T> {
    const writes = script !== READ && script !== READ_STRING;
    for (let entry = pinned ?? this.#entry ?? (await this.pin(writes)); ; entry = await this.pin(writes)) {
      const reply = await this.link.run<T | null>(script, [CATALOG, ...keys], [this.name, entry, ...args]);
      if (reply !== null) return reply;
      if (pinned !== undefined) throw this.#interrupted();
    }
  }

  /** Pages of keys, which may repeat. */
  async *keys(pinned: string, start?: string, signal?: AbortSignal): AsyncGenerator<Buffer[]> {
    yield* ownKeys(this.link, this, start, signal);
    await this.confirm(pinned);
  }

  /** For what was read without a script, and so without its check. */
  async confirm(pinned: string): Promise<void> {
    if ((await readListing(this.link, this.name)).text !== pinned) throw this.#interrupted();
  }

  /** What the first of `keys` hold: as many as make up `bytes`, and at least one. Null for a missing key. */
  async read(keys: readonly string[], bytes: number, pinned?: string): Promise<(Stored | null)[]> {
    if (keys.length === 1 && !this.foreign) {
      const value = await this.run<unknown>(READ_STRING, keys, [], pinned);
      if (Buffer.isBuffer(value)) return [value];
      if (Number(value) === 0) return [null];
    }
    const values = await this.run<unknown[]>(READ, keys.slice(0, STEP.rows), [Math.min(bytes, STEP.bytes)], pinned);
    // A caller's client may be set to give numbers as text.
    return values.map((value) => (typeof value === 'object' ? (value as Stored | null) : 0));
  }

  async delete(keys: readonly Argument[]): Promise<number> {
    return Number(await this.run(DELETE, keys, [this.foreign ? 'hash' : '']));
  }

  async clear(): Promise<number> {
    const pinned = await this.pin(true);
    if (this.foreign) await refuseUnread(this.link, this, 'clear');
    const count = await removeRecords(this.link, this, pinned, this.#stored);
    if (count === undefined) throw this.#interrupted();
    await this.confirm(pinned);
    return count;
  }

  async #exchange(key: string, decide: Decision): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const [current = null] = await this.read([key], STEP.bytes);
      const next = decide(current);
      if (!next) return;
      const old = current ? [current].flat() : [];
      const args = [old.length, ...old, next.content.length, ...next.content, ...(next.lives ?? [])];
      if (Number(await this.run(COMPARE_AND_SET, [key], args)) === 1) return;
      if (attempt > 0) await setTimeout(Math.random() * Math.min(attempt, 20));
    }
    throw new ConcurrencyError(`Other writers kept changing the key "${key}". Try again.`, { retryable: true });
  }

  /** Atomically stores what `decide` makes of a key's value; undefined leaves it. It runs again after a lost race. */
  change(key: string, decide: Decision): Promise<void> {
    const work = (this.#queues.get(key) ?? Promise.resolve()).then(() => this.#exchange(key, decide));
    const done: Promise<unknown> = work
      .catch(() => undefined)
      .then(() => this.#queues.get(key) === done && this.#queues.delete(key));
    this.#queues.set(key, done);
    return work;
  }
}
