import type { Field } from '@kn/data';

const PAGE_BITS = 2 ** 13;

/** Pages of a kilobyte. Beyond the first few, the integers must be dense enough to pay for them. */
const PAGES = { free: 256, most: 2 ** 14, integersForEach: 64 };

/** A key is nearly always among the first columns, and a very wide table must not get pages for each. */
const WATCHED_COLUMNS = 32;

/**
 * Follows a column's integers for as long as it is sure that none repeats, which lets a target build its key after the
 * load. Either each is larger than the last, or they lie close enough together for a bitmap.
 */
export class Uniqueness {
  /** How many were sure to be new. */
  #count = 0;
  #largest = Number.NEGATIVE_INFINITY;
  #pages: Map<number, Uint8Array> | undefined;
  #number = Number.NaN;
  #page: Uint8Array | undefined;

  /** `position` is the column's. */
  constructor(position: number) {
    if (position < WATCHED_COLUMNS) this.#pages = new Map();
  }

  #turnTo(number: number): void {
    const pages = this.#pages;
    this.#number = number;
    this.#page = pages?.get(number);
    if (!pages || this.#page) return;
    if (pages.size >= Math.min(PAGES.most, PAGES.free + this.#count / PAGES.integersForEach)) this.#pages = undefined;
    else {
      this.#page = new Uint8Array(PAGE_BITS / 8);
      pages.set(number, this.#page);
    }
  }

  /** Whether the bitmap shows it to be new. */
  #claim(value: number): boolean {
    const number = Math.floor(value / PAGE_BITS);
    if (number !== this.#number) this.#turnTo(number);
    const page = this.#page;
    if (!page) return false;
    const bit = value - number * PAGE_BITS;
    const byte = page[bit >> 3] as number;
    page[bit >> 3] = byte | (1 << (bit & 7));
    return page[bit >> 3] !== byte;
  }

  /** NaN stands for a value that is no safe integer. */
  add(value: number): void {
    if (Number.isInteger(value) && (this.#claim(value) || value > this.#largest)) {
      this.#count++;
      if (value > this.#largest) this.#largest = value;
      return;
    }
    this.#pages = undefined;
    this.#page = undefined;
  }

  /** Whether each of `rows` rows had an integer of its own. */
  holdsFor(rows: number): boolean {
    return this.#count === rows;
  }

  /** The field, marked `unique` if that holds for `rows` rows. */
  mark(field: Field, rows: number): Field {
    return field.type === 'integer' && this.holdsFor(rows) ? { ...field, unique: true } : field;
  }
}

/** What one reading showed is not so of a file that is added to, or of several files together. */
export function withoutUnique(field: Field): Field {
  const { unique, ...rest } = field;
  return unique ? rest : field;
}
