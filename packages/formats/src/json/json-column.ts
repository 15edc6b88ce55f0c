import type { Field, Value } from '@kn/data';
import { FieldSurvey } from '@kn/data/driver';
import type { Familiar } from '../infer/familiar-rows.js';
import { Uniqueness } from '../infer/uniqueness.js';
import { unfilledField } from '../rows/findings.js';

const TEXT = String.raw`"[^"\\\x00-\x1f]*(?:\\["\\/nrt][^"\\\x00-\x1f]*)*"`;

/** What the records of a file have under one name. */
export class JsonColumn {
  readonly #survey = new FieldSurvey();
  readonly #uniqueness: Uniqueness;
  #filled = false;
  #texts = false;
  #booleans = false;
  /** Of the numbers that were short: the largest, and the most digits after the point that one needed. */
  #largest = -1;
  #scale = 0;

  constructor(position: number) {
    this.#uniqueness = new Uniqueness(position);
  }

  add(value: Value | undefined): void {
    if (value === null) return;
    this.#filled = true;
    this.#survey.add(value);
    if (typeof value === 'number') this.#uniqueness.add(value);
    else if (typeof value === 'string') this.#texts = true;
    else if (typeof value === 'boolean') this.#booleans = true;
  }

  /** Takes a number of at most fifteen digits. */
  addShort(value: number): void {
    this.add(value);
    this.#largest = Math.max(this.#largest, Math.abs(value));
    while (this.#scale < 14 && Math.round(value * 10 ** this.#scale) / 10 ** this.#scale !== value) this.#scale++;
  }

  /** The values that `add` would learn nothing from, after `records` records. */
  familiar(records: number): Familiar {
    const digits = Math.min(this.#largest < 1 ? 0 : String(Math.floor(this.#largest)).length, 14 - this.#scale);
    const positive = digits > 0 ? `[1-9]\\d{0,${digits - 1}}` : '(?!)';
    const fraction = `\\.\\d{1,${this.#scale}}`;
    const integer = `-?${positive}|0`;
    if (this.#scale === 0 && this.#largest >= 0 && this.#uniqueness.holdsFor(records))
      return { pattern: integer, uniqueness: this.#uniqueness };
    const number = this.#scale === 0 ? integer : `(?:-?${positive}|0)(?:${fraction})?|-0(?!\\.0+(?!\\d))${fraction}`;
    const patterns = [this.#texts && TEXT, this.#largest >= 0 && number, this.#booleans && 'true|false', 'null'];
    return { pattern: patterns.filter(Boolean).join('|') };
  }

  field(name: string, records: number): Field {
    return this.#filled ? this.#uniqueness.mark(this.#survey.field(name), records) : unfilledField(name);
  }
}
