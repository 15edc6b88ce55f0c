import type { Duplex } from 'node:stream';
import { DatabaseOperationError } from '@kn/data';
import type { ScanOptions } from '@kn/data/driver';
import type pg from 'pg';
import { BINARY_HEADER, BINARY_TRAILER } from '../values/binary-rows.js';
import { traitsOf } from './clients.js';
import { withRawText } from './raw-text.js';
import { SET_LOCAL_FORMS } from './text-forms.js';

/** Whole rows of a COPY. */
export interface Lines {
  readonly bytes: Buffer;
  readonly count: number;
}

const COPY_DATA = 100;

/** A message starts with its kind and its length. */
const HEAD = 5;

/**
 * Sorts what the server sends: rows, which come one to a message, are joined into batches, and any other message is
 * passed on. pg's parser and pg-copy-streams each make a buffer for every row, which costs several times as much.
 */
export class RowSieve {
  readonly batches: Lines[] = [];
  total = 0;
  readonly #limits: ScanOptions;
  readonly #pass: (message: Buffer) => void;
  /** The open batch lies from `#start` to `#filled`, and what has not been sorted from `#at` to `#end`. */
  #bytes = Buffer.alloc(0);
  #start = 0;
  #filled = 0;
  #at = 0;
  #end = 0;
  #count = 0;

  /** How many bytes come before the row in the next message, and how many are too few for a row. */
  #lead: number;
  readonly #short: number;

  constructor(limits: ScanOptions, binary: boolean, pass: (message: Buffer) => void) {
    this.#lead = HEAD + (binary ? BINARY_HEADER.length : 0);
    this.#short = binary ? BINARY_TRAILER.length : 0;
    this.#limits = limits;
    this.#pass = pass;
  }

  #renew(room: number): void {
    const old = this.#bytes;
    const kept = this.#filled - this.#start + this.#end - this.#at;
    const usual = Math.min(Math.ceil(1.25 * this.#limits.batchBytes), 2 ** 21);
    this.#bytes = Buffer.allocUnsafe(Math.max(usual, 2 * kept) + 2 * room);
    this.#filled = old.copy(this.#bytes, 0, this.#start, this.#filled);
    this.#end = this.#filled + old.copy(this.#bytes, this.#filled, this.#at, this.#end);
    [this.#start, this.#at] = [0, this.#filled];
  }

  add(chunk: Buffer): void {
    if (this.#start > 0 || this.#end + chunk.length > this.#bytes.length) this.#renew(chunk.length);
    const bytes = this.#bytes;
    const { batchRows, batchBytes } = this.#limits;
    this.#end += chunk.copy(bytes, this.#end);
    while (this.#at + HEAD <= this.#end) {
      const at = this.#at;
      const next = at + 1 + bytes.readUInt32BE(at + 1);
      if (next > this.#end) return;
      this.#at = next;
      if (bytes[at] !== COPY_DATA) this.#pass(Buffer.from(bytes.subarray(at, next)));
      else {
        const row = at + this.#lead;
        this.#lead = HEAD;
        if (next - row <= this.#short) continue;
        bytes.copyWithin(this.#filled, row, next);
        this.#filled += next - row;
        if (++this.#count === batchRows || this.#filled - this.#start >= batchBytes) this.cut();
      }
    }
  }

  /** Ends the open batch. */
  cut(): void {
    if (this.#count > 0)
      this.batches.push({ bytes: this.#bytes.subarray(this.#start, this.#filled), count: this.#count });
    this.total += this.#count;
    [this.#start, this.#count] = [this.#filled, 0];
  }

  /** The start of a message that has not come whole. */
  get rest(): Buffer {
    return this.#bytes.subarray(this.#at, this.#end);
  }
}

const ignore = (): void => undefined;

/**
 * Streams a query's rows with COPY. If it is left before its end, the connection cannot be used again. The text of a
 * `rawText` database comes unchecked.
 */
export async function* copyOut(
  client: pg.ClientBase,
  select: string,
  options: ScanOptions,
  binary: boolean,
): AsyncGenerator<Lines> {
  const { stream } = (client as unknown as { connection: { stream: Duplex } }).connection;
  const [parse] = stream.listeners('data') as [(chunk: Buffer) => void];
  const sieve = new RowSieve(options, binary, parse);
  const { batches } = sieve;
  let outcome: { error?: Error } | undefined;
  let tag = '';
  let wake = ignore;
  const take = (chunk: Buffer): void => {
    sieve.add(chunk);
    if (batches.length > 1) stream.pause();
    if (batches.length > 0) wake();
  };
  const end = (error?: Error): void => {
    outcome ??= { error };
    wake();
  };
  const copy = `COPY (${select}) TO STDOUT${binary ? ' (FORMAT binary)' : ''}`;
  const text = traitsOf(client).rawText ? withRawText(copy) : `${SET_LOCAL_FORMS}; ${copy}`;
  client.query({
    submit(connection: { query(text: string): void }): void {
      stream.off('data', parse).on('data', take);
      connection.query(text);
    },
    handleCommandComplete(message: { text: string }): void {
      if (message.text !== 'SET') tag = message.text;
      sieve.cut();
    },
    handleReadyForQuery: () => end(),
    handleError: end,
  } as unknown as pg.Submittable);
  for (;;) {
    options.signal?.throwIfAborted();
    if (outcome?.error) throw outcome.error;
    const batch = batches.shift();
    if (batches.length === 0) stream.resume();
    if (batch) yield batch;
    else if (outcome) break;
    else await new Promise<void>((resolve) => (wake = resolve));
  }
  stream.off('data', take).on('data', parse);
  parse(sieve.rest);
  if (tag !== `COPY ${sieve.total}`) {
    throw new DatabaseOperationError(
      `The server sent ${sieve.total} rows and then reported "${tag}". Connect to PostgreSQL itself, not through a proxy that rewrites COPY.`,
    );
  }
}
