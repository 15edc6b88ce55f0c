import { type Column, ColumnSurvey, textColumn } from '../infer/column-survey.js';
import type { Familiar } from '../infer/familiar-rows.js';
import { looksTyped } from '../infer/looks-typed.js';
import type { DecimalMark } from '../infer/numbers.js';
import type { FormatOptions } from '../options.js';
import { isUnfilled } from '../rows/findings.js';
import { dataHeaderWarning, nameColumns } from '../rows/header.js';
import type { CsvRecords } from './csv-records.js';
import { type Heading, standingOf } from './csv-table.js';
import type { Dialect } from './dialect.js';
import { forcingCharacter, needsQuotes } from './quoting.js';

/**
 * What quotes mean in a file. `needed`: they are only where something calls for them, so a quoted cell is text.
 * `text`: they are around all but numbers. `all`: they are around everything, and say nothing.
 */
export type Quoting = 'needed' | 'text' | 'all';

export interface CsvColumn extends Column {
  readonly position: number;
}

export interface Table {
  readonly heading: Heading;
  readonly columns: readonly CsvColumn[];
  readonly quoting: Quoting;
  /** The decimal mark that some column proves. */
  readonly mark: DecimalMark | undefined;
  readonly count: number;
  /** How many rows have nothing but delimiters, and are no records. */
  readonly emptyRows: number;
  /** Each record has all its cells and nothing that had to be forgiven, or is an empty line. */
  readonly regular: boolean;
  readonly warnings: readonly string[];
}

/** A habit of quoting shows at once, so only so many quoted cells are examined for it. */
const HABIT_CELLS = 1000;

const QUOTED_VALUE = 1;
const QUOTED_EMPTY = 2;
const QUOTED_NULL = 4;

/** Reads every row of a table to decide its columns. */
export class CsvSurvey {
  readonly heading: Heading;
  readonly #dialect: Dialect;
  readonly #options: FormatOptions;
  readonly #surveys: ColumnSurvey[];
  /** For each column, the kinds of quoted cell that it has. */
  readonly #quotes: Uint8Array;
  readonly #nulls: ReadonlySet<string> | undefined;
  #habit: boolean;
  #examined = 0;
  #bare = false;
  #regular = true;
  #count = 0;
  #emptyRows = 0;

  constructor(heading: Heading, dialect: Dialect, options: FormatOptions) {
    this.heading = heading;
    this.#dialect = dialect;
    this.#options = options;
    this.#surveys = heading.names.map((_, position) => new ColumnSurvey(options, position));
    this.#quotes = new Uint8Array(heading.names.length);
    this.#nulls = options.nullValues?.length ? new Set(options.nullValues) : undefined;
    this.#habit = heading.quotedByHabit;
  }

  add(records: CsvRecords, from: number): void {
    const { text, cells } = records;
    const surveys = this.#surveys;
    if (records.lenient) this.#regular = false;
    for (let record = from; record < records.count; record++) {
      const standing = standingOf(records, record, this.heading, this.#dialect);
      if (standing !== 'empty') this.#count++;
      else if (records.width(record) > 1) this.#emptyRows++;
      if (standing === 'row' ? records.width(record) !== surveys.length : records.length(record) > 0)
        this.#regular = false;
      if (standing !== 'row') continue;
      const width = Math.min(records.width(record), surveys.length);
      for (let position = 0, cell = records.firstCell(record); position < width; position++, cell += 3) {
        const survey = surveys[position] as ColumnSurvey;
        const start = cells[cell] as number;
        const end = cells[cell + 1] as number;
        if (cells[cell + 2] !== 0) this.#addQuoted(records, cell, position);
        else if (end > start && !(survey.isSettled && this.#bare) && !this.#nulls?.has(text.slice(start, end).trim())) {
          this.#bare = true;
          if (!survey.isSettled) survey.add(text, start, end);
        }
      }
    }
  }

  #addQuoted(records: CsvRecords, cell: number, position: number): void {
    const survey = this.#surveys[position] as ColumnSurvey;
    const examining = !this.#habit && this.#examined < HABIT_CELLS;
    if (survey.isSettled && !examining) return;
    const { delimiter } = this.#dialect;
    const content = records.content(cell);
    const isNull = this.#nulls?.has(content) === true;
    if (examining && !isNull) {
      this.#examined++;
      this.#habit = !needsQuotes(content, delimiter.charCodeAt(0), true);
    }
    const kind = isNull ? QUOTED_NULL : content.trim() === '' ? QUOTED_EMPTY : QUOTED_VALUE;
    if (kind !== QUOTED_VALUE || !content.includes(forcingCharacter(delimiter, this.#surveys.length)))
      (this.#quotes[position] as number) |= kind;
    if (kind === QUOTED_EMPTY && content !== '') survey.addBlank();
    if (kind === QUOTED_VALUE && !survey.isSettled) survey.add(content, 0, content.length);
  }

  #familiarCell(survey: ColumnSurvey, position: number, delimiter: string): Familiar {
    const quotable = this.#habit || this.#examined >= HABIT_CELLS;
    const quotes = quotable ? (this.#quotes[position] as number) : 0;
    const value = survey.isSettled ? undefined : survey.familiar(this.#count);
    const bare = this.#bare && (survey.isSettled ? `[^"${delimiter}\\r\\n][^${delimiter}\\r\\n]*` : value?.pattern);
    if (value?.unique) return { pattern: bare || '(?!)', uniqueness: survey.uniqueness };
    const quoted = survey.isSettled
      ? [quotable && '"[^"]*(?:""[^"]*)*"']
      : [quotes & QUOTED_VALUE && value && `"(?:${value.pattern})"`, quotes & QUOTED_EMPTY && '""'];
    return { pattern: [...[bare, ...quoted].filter(Boolean), ''].join('|') };
  }

  /** The rows that `add` would learn nothing from. `delimiter` is written as in a pattern. */
  familiar(delimiter: string): Familiar[] {
    const cells = this.#surveys.map((survey, position, all): Familiar => {
      const { pattern, uniqueness } = this.#familiarCell(survey, position, delimiter);
      return { pattern: `(?:${pattern})${position < all.length - 1 ? delimiter : '\\r?\\n'}`, uniqueness };
    });
    // A row of nothing but delimiters may be no record.
    return [{ pattern: `(?![ ${delimiter}]*[\\r\\n])` }, ...cells];
  }

  /** Counts rows whose cells were all familiar. */
  addFamiliar(rows: number): void {
    this.#count += rows;
  }

  /** Whether the quotes in a column make it text, whatever its cells look like. */
  #isQuotedText({ field, mark }: Column, position: number, quoting: Quoting): boolean {
    const quotes = this.#quotes[position] as number;
    if (quotes === 0 || quoting === 'all') return false;
    if (quoting === 'needed' || isUnfilled(field)) return true;
    return mark !== undefined && (quotes & QUOTED_VALUE) !== 0;
  }

  table(file: string): Table {
    const { heading } = this;
    const { header, infer } = this.#options;
    const quoting: Quoting = !this.#habit ? 'needed' : this.#bare ? 'text' : 'all';
    const marks = new Set(
      this.#surveys.map((survey, position) =>
        this.#isQuotedText(survey.verdict('', false), position, quoting) ? undefined : survey.provenMark,
      ),
    );
    const pointInDoubt = marks.has(',') || (this.#dialect.delimiter === ';' && !marks.has('.'));
    const kept = heading.names
      .map((name, position) => ({ heading: name, position, survey: this.#surveys[position] as ColumnSurvey }))
      .filter(({ heading: name, position, survey }) => {
        const empty = isUnfilled(survey.verdict('', false).field) && (quoting !== 'needed' || !this.#quotes[position]);
        return name !== undefined || !empty || heading.names.length === 1;
      });
    const warnings: string[] = [];
    const names = nameColumns(kept, header === false ? undefined : warnings);
    const columns = kept.map(({ position, survey }, at): CsvColumn => {
      const name = names[at] as string;
      const column = survey.verdict(name, pointInDoubt);
      if (infer === false || this.#isQuotedText(column, position, quoting)) return { ...textColumn(name), position };
      if (column.doubt) warnings.push(`Field "${name}" stays text: ${column.doubt}`);
      return { ...column, field: survey.uniqueness.mark(column.field, this.#count), position };
    });
    const typed = columns.filter(({ field }) => field.type !== 'string');
    const isValue = ({ position }: CsvColumn): boolean =>
      looksTyped(quoting === 'needed' ? (heading.spellings[position] ?? '') : (heading.names[position] ?? ''));
    if (typed.length > 0 && typed.filter(isValue).length * 2 > typed.length) warnings.push(dataHeaderWarning(file));
    if (this.#emptyRows > 0)
      warnings.push(`Rows with nothing but delimiters were passed over in ${file}: ${this.#emptyRows}.`);
    const mark = marks.has(',') ? ',' : marks.has('.') ? '.' : undefined;
    return {
      heading,
      columns,
      quoting,
      mark,
      count: this.#count,
      emptyRows: this.#emptyRows,
      regular: this.#regular,
      warnings,
    };
  }
}
