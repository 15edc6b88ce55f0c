import type { Field } from '@kn/data';
import { type DecimalMark, DigitSurvey, numeralOf } from './numbers.js';
import type { Uniqueness } from './uniqueness.js';

const IP_ADDRESS = /^(?:(?:1\d\d|2[0-4]\d|25[0-5]|\d\d?)(?:\.|$)){4}$/;

/** Follows a column's cells under both decimal marks, until one or both are ruled out. */
export class NumberSurvey {
  #point: DigitSurvey | undefined;
  #comma: DigitSurvey | undefined;
  readonly #told: boolean;
  /** A cell that the two marks read differently, such as 1,234. One with a comma is preferred. */
  #twoWays: string | undefined;
  /** A cell such as 912 345 678, which may be a phone number. */
  #spaced: string | undefined;
  #onlyAddresses = true;
  readonly #uniqueness: Uniqueness;

  constructor(mark: DecimalMark | undefined, uniqueness: Uniqueness) {
    this.#uniqueness = uniqueness;
    this.#point = mark === ',' ? undefined : new DigitSurvey();
    this.#comma = mark === '.' ? undefined : new DigitSurvey();
    this.#told = mark !== undefined;
  }

  /** Takes a short number with no groups, in place. False leaves the cell to `add`. */
  addPlain(text: string, start: number, end: number): boolean {
    const first = text.charCodeAt(start) === 45 ? start + 1 : start;
    if (end - first > 15) return false;
    let point = end;
    let digits = 0;
    for (let at = first; at < end; at++) {
      const code = text.charCodeAt(at);
      if (code === 46 && point === end) point = at;
      else if (code < 48 || code > 57) return false;
      else digits = digits * 10 + (code - 48);
    }
    const zero = text.charCodeAt(first) === 48;
    if (point === first || point === end - 1 || (zero && (point > first + 1 || (point === end && first > start))))
      return false;
    const whole = zero ? 0 : point - first;
    // While both marks are open, a point may settle the matter, which `add` sees to.
    if (point < end && (this.#comma || !this.#point)) return false;
    this.#point?.addShort(whole, point < end ? end - point - 1 : 0, text.charCodeAt(end - 1) === 48);
    this.#comma?.addShort(whole, 0, false);
    this.#onlyAddresses = false;
    this.#uniqueness.add(first > start ? -digits : digits);
    return true;
  }

  /** False once the column cannot be numbers. */
  add(text: string): boolean {
    const point = this.#point && numeralOf(text, '.');
    const comma = this.#comma && numeralOf(text, ',');
    if (point) this.#point?.add(point.plain);
    else this.#point = undefined;
    if (comma) this.#comma?.add(comma.plain);
    else this.#comma = undefined;
    if (point && comma && point.plain !== comma.plain && !this.#twoWays?.includes(',')) this.#twoWays = text;
    if ((point ?? comma)?.group === ' ') this.#spaced ??= text;
    this.#uniqueness.add(/^-?\d{1,15}$/.test(text) ? Number(text) : Number.NaN);
    this.#onlyAddresses &&= IP_ADDRESS.test(text);
    return (point ?? comma) !== undefined;
  }

  /** A pattern for cells that would change nothing here, and whether they are all integers that `Uniqueness` takes. */
  familiar(unique: boolean): { pattern: string; unique: boolean } | undefined {
    const digits = this.#point ?? this.#comma;
    if (!digits || this.#onlyAddresses || this.#twoWays) return undefined;
    if (unique && !digits.hasFractions) return { pattern: digits.familiar(false, 15), unique };
    return { pattern: digits.familiar(!this.#comma, Infinity), unique: false };
  }

  /** The mark that the column's own cells prove. */
  get provenMark(): DecimalMark | undefined {
    return (this.#point && this.#comma) || this.#onlyAddresses ? undefined : this.#point ? '.' : ',';
  }

  /** With `pointInDoubt`, the rest of the file suggests that 1.234 may mean a thousand and more. */
  verdict(name: string, pointInDoubt: boolean): { field: Field; mark: DecimalMark } | { doubt?: string } {
    const digits = this.#point ?? this.#comma;
    if (!digits || this.#onlyAddresses) return {};
    const fix = 'Give --decimal . or --decimal , to read it as a number.';
    if (this.#point && this.#comma && this.#twoWays && (pointInDoubt || this.#twoWays.includes(','))) {
      return { doubt: `"${this.#twoWays}" may have a decimal mark or a thousands separator. ${fix}` };
    }
    if (this.#spaced && !digits.hasFractions && !this.#told) {
      return { doubt: `"${this.#spaced}" may be a number or a code. ${fix}` };
    }
    return { field: digits.field(name), mark: this.#point ? '.' : ',' };
  }
}
