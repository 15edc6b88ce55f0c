import type { Field } from '@kn/data';
import { compareValues, fractionDigitsOf, isEndless } from '@kn/data/driver';
import type { DatePattern } from './date-pattern.js';
import { isoPattern, isoScale, isoTypeOf, type MomentType } from './iso.js';
import { DAY_FIRST, MONTH_FIRST, type Moment, momentOf } from './moments.js';

/** Follows a column's cells under both orders of day and month, until one or both are ruled out. */
export class MomentSurvey {
  #patterns: readonly DatePattern[];
  readonly #told: boolean;
  #type: MomentType | undefined;
  #scale = 0;
  #endless = false;
  /** A cell that the two orders read differently. */
  #twoWays: string | undefined;
  #vague: string | undefined;

  constructor(pattern: DatePattern | undefined) {
    this.#patterns = pattern ? [pattern] : [DAY_FIRST, MONTH_FIRST];
    this.#told = pattern !== undefined;
  }

  /** Takes one more cell in ISO 8601, in place. False leaves the cell to `add`. */
  addIso(text: string, start: number, end: number): boolean {
    if (this.#type === undefined || isoTypeOf(text, start, end) !== this.#type) return false;
    if (end - start > 20) this.#scale = Math.max(this.#scale, isoScale(text, start, end));
    return true;
  }

  /** False once the column cannot be dates or times. */
  add(text: string): boolean {
    if (isEndless(text)) {
      this.#endless = true;
      return true;
    }
    const readings = this.#patterns.map((pattern) => momentOf(text, pattern));
    if (readings.includes(undefined)) this.#patterns = this.#patterns.filter((_, at) => readings[at]);
    const [one, other] = readings.filter((reading): reading is Moment => reading !== undefined);
    if (!one || (this.#type ?? one.type) !== one.type) return false;
    this.#type = one.type;
    if (one.type !== 'date') this.#scale = Math.max(this.#scale, fractionDigitsOf(one.value));
    if (one.vague) this.#vague ??= text;
    if (other && compareValues(one.value, other.value) !== 0) this.#twoWays ??= text;
    return true;
  }

  /** A pattern for cells that would change nothing here. */
  familiar(): string | undefined {
    return this.#type && isoPattern(this.#type, this.#scale);
  }

  verdict(name: string): { field: Field; pattern: DatePattern } | { doubt?: string } {
    const [type, pattern] = [this.#type, this.#patterns[0]];
    if (!type || !pattern || (type === 'time' && this.#endless)) return {};
    if (this.#vague && !this.#told) {
      const fix = 'Give --date-format, such as DD/MM/YY, to read it as one.';
      return { doubt: `"${this.#vague}" may be a date, but its year has two digits. ${fix}` };
    }
    if (this.#twoWays && this.#patterns.length > 1) {
      const fix = 'Give --date-format DD/MM/YYYY or MM/DD/YYYY to read it as a date.';
      return { doubt: `"${this.#twoWays}" may have its day or its month first. ${fix}` };
    }
    return { field: { name, type, ...(type === 'date' ? {} : { scale: this.#scale }), inferred: true }, pattern };
  }
}
