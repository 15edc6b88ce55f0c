import type { Field } from '@kn/data';
import type { FormatOptions } from '../options.js';
import { unfilledField } from '../rows/findings.js';
import { type DatePattern, datePatternOf } from './date-pattern.js';
import { booleanOf, looksTyped } from './looks-typed.js';
import { MomentSurvey } from './moment-survey.js';
import { NumberSurvey } from './number-survey.js';
import type { DecimalMark } from './numbers.js';
import { Uniqueness } from './uniqueness.js';

/** A column of text, and how its cells are read. */
export interface Column {
  readonly field: Field;
  readonly mark?: DecimalMark;
  readonly pattern?: DatePattern;
  /** It is typed, and each cell is spelled as SQL would read it: no groups, padding, words or other orders. */
  readonly standard?: boolean;
  /** Its first value as written. */
  readonly sample?: string;
  /** Why it stays text although it might be more, and the option that settles it. */
  readonly doubt?: string;
}

export function textColumn(name: string): Column {
  return { field: { name, type: 'string', inferred: true } };
}

/** How many cells of a column that has turned out to be text are still looked at, to see if most are not. */
const FURTHER_CELLS = 20;

const CLOCK = String.raw`(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?`;
const BOOLEANS = '[Tt]rue|TRUE|[Ff]alse|FALSE';
const STANDARD = new RegExp(
  String.raw`^(?:-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|${BOOLEANS}|${CLOCK}|[1-9]\d{3}-\d\d-\d\d(?:[T ]${CLOCK}(?:Z|[+-]\d\d(?::\d\d)?)?)?)$`,
);

/** A slice would keep its whole chunk alive, so what is remembered is copied. */
const copied = (cell: string): string => Buffer.from(cell.slice(0, 40)).toString();

/** Decides a column's type from all of its cells. Each cell rules types out, and text is what is left. */
export class ColumnSurvey {
  /** The column is text, and further cells need not be shown. */
  isSettled = false;
  readonly uniqueness: Uniqueness;
  #standard = true;
  #exponents = false;
  #numbers: NumberSurvey | undefined;
  #moments: MomentSurvey | undefined;
  #booleans = true;
  #sample: string | undefined;
  /** The cell that left nothing but text. */
  #misfit: string | undefined;
  #typed = 0;
  #untyped = 0;
  #further = 0;

  constructor({ decimal, dateFormat }: FormatOptions, position: number) {
    this.uniqueness = new Uniqueness(position);
    this.#numbers = new NumberSurvey(decimal, this.uniqueness);
    this.#moments = new MomentSurvey(dateFormat === undefined ? undefined : datePatternOf(dateFormat));
  }

  /** Takes the cell between two offsets. It is not empty. */
  add(text: string, start: number, end: number): void {
    const known =
      this.#sample !== undefined &&
      (this.#moments
        ? !this.#numbers && this.#moments.addIso(text, start, end)
        : this.#numbers?.addPlain(text, start, end));
    if (known) this.#typed++;
    else this.#addSlowly(text.slice(start, end));
  }

  /** Takes a cell of nothing but white space, which a typed column reads as null. */
  addBlank(): void {
    this.#standard = false;
  }

  #addSlowly(written: string): void {
    const cell = written.trim();
    this.#standard &&= STANDARD.test(written);
    this.#exponents ||= this.#standard && /\de/i.test(cell);
    if (cell === '') return;
    this.#sample ??= copied(cell);
    if (this.#booleans && booleanOf(cell) === undefined) this.#booleans = false;
    if (this.#numbers && !this.#numbers.add(cell)) this.#numbers = undefined;
    if (this.#moments && !this.#moments.add(cell)) this.#moments = undefined;
    const fits = this.#booleans || this.#numbers !== undefined || this.#moments !== undefined;
    if (fits || looksTyped(cell)) this.#typed++;
    else this.#untyped++;
    if (fits) return;
    this.#misfit ??= copied(cell);
    this.isSettled = ++this.#further > FURTHER_CELLS;
  }

  /** A pattern for values that would change nothing in a column that is not settled, after `rows` rows. */
  familiar(rows: number): { pattern: string; unique: boolean } | undefined {
    // Until then, how many cells are typed may decide a warning.
    if (this.#typed <= FURTHER_CELLS + 1) return undefined;
    const [numbers, moments] = [this.#numbers, this.#moments];
    if (numbers) return moments || this.#booleans ? undefined : numbers.familiar(this.uniqueness.holdsFor(rows));
    const pattern = this.#booleans ? (moments ? undefined : BOOLEANS) : moments?.familiar();
    return pattern === undefined ? undefined : { pattern, unique: false };
  }

  get provenMark(): DecimalMark | undefined {
    return this.#sample === undefined ? undefined : this.#numbers?.provenMark;
  }

  verdict(name: string, pointInDoubt: boolean): Column {
    const [sample, misfit] = [this.#sample, this.#misfit];
    if (sample === undefined) return { field: unfilledField(name) };
    if (this.#booleans) return { field: { name, type: 'boolean', inferred: true }, sample, standard: this.#standard };
    if (misfit === undefined) {
      const verdict = this.#moments?.verdict(name) ?? this.#numbers?.verdict(name, pointInDoubt);
      const column: Column = { ...textColumn(name), ...verdict, sample };
      const respelled = column.mark === ',' || column.pattern?.compact;
      const standard = this.#standard && !respelled && (!this.#exponents || column.field.type === 'float');
      return { ...column, standard };
    }
    // Among numbers, one with a leading zero or a plus sign shows that they are all codes.
    if (this.#typed <= this.#untyped || /^[+0]\d*$/.test(misfit)) return textColumn(name);
    const fix = looksTyped(misfit)
      ? 'Check the cell, --decimal and --date-format'
      : 'If it means no value, give it to --null';
    return {
      ...textColumn(name),
      doubt: `most of its cells look like values of one type, but ${JSON.stringify(misfit)} does not. ${fix}.`,
    };
  }
}
