import { Decimal, type Field } from '@kn/data';
import { type Cell, isEndless, isNumeric, stringifyJson, toText } from '@kn/data/driver';
import type { Column } from '../infer/column-survey.js';
import { isoTypeOf } from '../infer/iso.js';
import { looksTyped } from '../infer/looks-typed.js';
import { DAY_FIRST, momentOf } from '../infer/moments.js';
import type { DecimalMark } from '../infer/numbers.js';
import { isUnfilled } from '../rows/findings.js';
import type { Quoting } from './csv-survey.js';
import { needsGuard, needsQuotes, passesForValue, quoted } from './quoting.js';

/** What all the cells of a file have in common. */
export interface CellStyle {
  readonly delimiter: string;
  readonly quoting: Quoting;
  readonly mark: DecimalMark;
  readonly forcing: string;
  /** The file has one column. */
  readonly alone: boolean;
  readonly guard: boolean;
  readonly nullValues: readonly string[];
  /** Hears, once for each column, that a cell has got an apostrophe. */
  readonly onGuard?: (field: Field) => void;
}

const MOMENTS: ReadonlySet<string> = new Set(['date', 'time', 'localDatetime', 'datetime']);

const TWO_WAYS = /^-?[1-9]\d{0,2}\.\d{3}$/;

/** Spells the cells of one column so that they read back as they are. */
export class CellWriter {
  readonly #field: Field;
  readonly #style: CellStyle;
  readonly #stored: Column | undefined;
  readonly #code: number;
  readonly #mark: DecimalMark;
  readonly #moments: boolean;
  readonly #json: boolean;
  /** Numbers are written as they are, with nothing to quote or to respell. */
  readonly #plainNumbers: boolean;
  /** A cell that can only be text is in the file, which makes the whole column text. */
  #provenText = false;
  #guarded = false;
  /** In a column that had no values, the first one decides. */
  #firstKind: string | undefined;

  constructor(field: Field, style: CellStyle, stored?: Column) {
    this.#field = field;
    this.#style = style;
    this.#stored = stored;
    this.#code = style.delimiter.charCodeAt(0);
    this.#mark = stored?.mark && stored.field.type !== 'integer' ? stored.mark : style.mark;
    this.#moments = MOMENTS.has(field.type);
    this.#json = field.type === 'json' && !field.inferred;
    this.#plainNumbers = style.mark === '.' && this.#mark === '.' && style.delimiter !== ';' && style.quoting !== 'all';
  }

  /** Looks at a cell that is about to be written, or kept. Returns whether further cells are still worth showing. */
  preview(cell: Cell): boolean {
    if (typeof cell === 'string') this.#provenText ||= this.provesText(cell);
    return this.wantsPreview;
  }

  provesText(text: string): boolean {
    return text.trim() !== '' && !looksTyped(text.trim()) && !this.#isNull(text);
  }

  get wantsPreview(): boolean {
    return !this.#provenText && (this.#field.type === 'string' || this.#field.type === 'json');
  }

  #isNull(text: string): boolean {
    return this.#style.nullValues.length > 0 && this.#style.nullValues.includes(text);
  }

  text(text: string, telling: boolean = this.#style.alone): string {
    const { forcing, guard, quoting } = this.#style;
    const guarded = guard && (needsGuard(text, forcing) || (!this.#provenText && passesForValue(text, forcing)));
    if (guarded && !this.#guarded) this.#style.onGuard?.(this.#field);
    this.#guarded ||= guarded;
    const cell = guarded ? `'${text}` : text;
    return quoting !== 'needed' || needsQuotes(cell, this.#code, telling) || this.#isNull(cell) ? quoted(cell) : cell;
  }

  #value(text: string): string {
    return this.#style.quoting === 'all' || text.includes(this.#style.delimiter) || text.includes(this.#style.forcing)
      ? `"${text}"`
      : text;
  }

  /** Where 1.234 could be read with a thousands separator, a further zero settles it. */
  #number(plain: string): string {
    if (this.#plainNumbers) return plain;
    const doubtful = this.#mark === ',' || this.#style.mark === ',' || this.#style.delimiter === ';';
    return this.#value((doubtful && TWO_WAYS.test(plain) ? `${plain}0` : plain).replace('.', this.#mark));
  }

  #moment(iso: string): string {
    const { sample, pattern } = this.#stored ?? {};
    if (sample === undefined || !/^\d{4}-\d\d-\d\d(?:$|[T ])/.test(iso)) return this.#value(iso);
    const [year, month, day, rest] = [iso.slice(0, 4), iso.slice(5, 7), iso.slice(8, 10), iso.slice(10)];
    const time = sample.includes('T') ? rest : rest.replace('T', ' ');
    const separator = /^\d\d?([-/.])\d/.exec(sample)?.[1];
    if (separator === undefined || pattern?.order === 'ymd') return this.#value(iso.slice(0, 10) + time);
    return this.#value((pattern?.order === 'mdy' ? [month, day, year] : [day, month, year]).join(separator) + time);
  }

  #isMoment(text: string): boolean {
    const { type } = this.#field;
    return isoTypeOf(text, 0, text.length) === type || isEndless(text) || momentOf(text, DAY_FIRST)?.type === type;
  }

  spell(cell: Cell): string {
    if (cell === null || cell === undefined) return '';
    if (this.#json) return this.text(stringifyJson(cell));
    if (typeof cell === 'string') return this.#moments && this.#isMoment(cell) ? this.#moment(cell) : this.text(cell);
    if (typeof cell === 'number' || typeof cell === 'bigint' || cell instanceof Decimal)
      return this.#number(toText(cell));
    if (cell instanceof Date) return this.#moment(cell.toISOString());
    if (typeof cell !== 'boolean') return this.text(toText(cell));
    const sample = this.#stored?.field.type === 'boolean' ? (this.#stored.sample as string) : 'true';
    const spellings = cell ? ['true', 'True', 'TRUE'] : ['false', 'False', 'FALSE'];
    return this.#value(spellings[sample.replace(/[^A-Z]/g, '').slice(0, 2).length] as string);
  }

  /** Whether the stored column, whose type all its cells decide together, would read this one back as it is. */
  agrees(cell: NonNullable<Cell>): boolean {
    const stored = this.#stored?.field;
    if (!this.#field.inferred) return true;
    if (!stored || isUnfilled(stored)) {
      const kind = isNumeric(cell)
        ? 'number'
        : cell instanceof Date || typeof cell === 'boolean'
          ? typeof cell
          : 'string';
      this.#firstKind ??= kind;
      return kind === this.#firstKind;
    }
    if (isNumeric(cell)) return this.#stored?.mark !== undefined;
    if (typeof cell === 'boolean') return stored.type === 'boolean';
    if (cell instanceof Date) return stored.type === 'datetime';
    if (typeof cell !== 'string' || !MOMENTS.has(stored.type)) return stored.type === 'string';
    return isEndless(cell) || momentOf(cell, DAY_FIRST)?.type === stored.type;
  }
}
