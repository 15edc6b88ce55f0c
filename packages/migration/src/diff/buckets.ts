import type { Value } from '@kn/data';
import type { Row } from '@kn/data/driver';
import { canonicalText, type View } from './canonical.js';

const BUCKETS = 2 ** 16;

const MOST_NAMES = 10_000;

/** The last step of MurmurHash3, which spreads every input bit over the whole word. */
function scramble(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

/**
 * A 64-bit sum of row hashes for each of 65,536 buckets of ids. One side adds and the other subtracts, so a bucket
 * that ends at zero holds the same rows on both, and only the others need to be sorted and compared.
 */
export class Buckets {
  readonly #sums = new Int32Array(2 * BUCKETS);
  /** Random, so that two rows whose hashes collide in one run do not in the next. */
  readonly #seeds = crypto.getRandomValues(new Int32Array(2));
  readonly #starts = new Map<string, Int32Array>();
  #low = 0;
  #high = 0;
  #rowLow = 0;
  #rowHigh = 0;

  #absorb(text: string): void {
    let low = this.#low;
    let high = this.#high;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      low = Math.imul(low ^ code, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high + code, 0x5bd1e995);
      high ^= high >>> 13;
    }
    this.#low = scramble(low ^ text.length);
    this.#high = scramble(high + low);
  }

  /** Starts a hash with a name, which is absorbed only the first time. */
  #begin(name: string): void {
    const known = this.#starts.get(name);
    this.#low = (known ?? this.#seeds)[0] as number;
    this.#high = (known ?? this.#seeds)[1] as number;
    if (known) return;
    this.#absorb(name);
    if (this.#starts.size < MOST_NAMES) this.#starts.set(name, Int32Array.of(this.#low, this.#high));
  }

  /** As if of its canonical text, which for text is not worth building. */
  #absorbValue(value: Value): void {
    const text = typeof value === 'string' ? undefined : canonicalText(value);
    const textual = text === undefined || text.startsWith('"');
    if (textual) this.#low = ~this.#low;
    this.#absorb(text === undefined ? (value as string) : textual ? text.slice(1) : text);
  }

  /** Fields are summed, so that their order does not matter. */
  readonly #addField = (name: string, value: Value): void => {
    this.#begin(name);
    this.#absorbValue(value);
    this.#rowLow = (this.#rowLow + this.#low) | 0;
    this.#rowHigh = (this.#rowHigh + this.#high) | 0;
  };

  /** Hashes a row, and returns its bucket: that of its id or, with none, of its content. */
  #place(view: View, row: Row): number {
    this.#rowLow = 0;
    this.#rowHigh = 0;
    view.each(row, this.#addField);
    const id = view.id(row);
    this.#begin('');
    this.#absorb(id);
    const bucket = (id === '' ? this.#rowLow : this.#low) & (BUCKETS - 1);
    this.#rowLow = scramble(this.#rowLow ^ this.#low);
    this.#rowHigh = scramble(this.#rowHigh ^ this.#high);
    return 2 * bucket;
  }

  add(view: View, row: Row, sign: 1 | -1): void {
    const at = this.#place(view, row);
    this.#sums[at] = (this.#sums[at] as number) + sign * this.#rowLow;
    this.#sums[at + 1] = (this.#sums[at + 1] as number) + sign * this.#rowHigh;
  }

  get balanced(): boolean {
    return this.#sums.every((sum) => sum === 0);
  }

  isSuspect(view: View, row: Row): boolean {
    const at = this.#place(view, row);
    return this.#sums[at] !== 0 || this.#sums[at + 1] !== 0;
  }
}
