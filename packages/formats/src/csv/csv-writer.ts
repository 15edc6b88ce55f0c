import { type Field, FieldTypeError, type KnError, UnsupportedError } from '@kn/data';
import {
  type Batch,
  COPY_TEXT,
  type CollectionSchema,
  type EncodedBatch,
  type Notes,
  type Rejection,
  type Row,
  showValue,
  toText,
} from '@kn/data/driver';
import type { ByteSink } from '../bytes/bytes.js';
import type { FileBatch, FormatWriter, Original } from '../format.js';
import { delimiterOf, type FormatOptions, type Limits, limitsOf } from '../options.js';
import { cellError, isUnchanged, lengthError, rejectionsOf } from '../rows/checking.js';
import type { Charset } from '../text/encodings.js';
import { newCharset, TextSink } from '../text/text-sink.js';
import { type CellStyle, CellWriter } from './cell-writer.js';
import { CopyToCsv } from './copy-to-csv.js';
import { CsvSplitter } from './csv-splitter.js';
import type { Table } from './csv-survey.js';
import type { Dialect } from './dialect.js';
import { PendingHeader } from './pending-header.js';
import { forcingCharacter } from './quoting.js';

/** The dialect to write in, and the table of the file that is being rewritten, if one is. */
export interface CsvStyle extends Omit<Dialect, 'skip' | 'warnings'> {
  readonly charset: Charset;
  /** The lines above the header. */
  readonly preamble: string;
  readonly table?: Table;
}

export function newStyle(usual: string, options: FormatOptions): CsvStyle {
  const delimiter = delimiterOf(options) ?? usual;
  return {
    delimiter,
    padded: false,
    newline: '\n',
    trailing: false,
    charset: newCharset(options.encoding),
    preamble: '',
  };
}

/** How much text is held back before the header is written, in case a record of nulls turns up in it. */
const LOOKAHEAD = 2 ** 20;

const isEmpty = (row: Row): boolean => row.every((cell) => cell === null || cell === undefined);

export class CsvWriter implements FormatWriter {
  readonly encodings: readonly string[];
  readonly #copier: CopyToCsv;
  readonly #sink: TextSink;
  readonly #schema: CollectionSchema;
  readonly #style: CsvStyle;
  readonly #limits: Limits;
  readonly #notes: Notes | undefined;
  readonly #cells: readonly CellWriter[];
  readonly #header: PendingHeader;
  readonly #splitter: CsvSplitter;
  readonly #raw: boolean;
  readonly #joint: string;
  /** Where each field's cell goes. A stored file may have unnamed, empty columns between them. */
  readonly #places: readonly number[];
  readonly #width: number;
  #held: string | undefined = '';

  constructor(sink: ByteSink, schema: CollectionSchema, style: CsvStyle, options: FormatOptions, notes?: Notes) {
    const { delimiter, table } = style;
    const { fields } = schema;
    const stored = table?.columns ?? [];
    const added = fields.slice(stored.length);
    if (table && added[0] && options.header === false) {
      throw new UnsupportedError(`"${schema.name}" has no header, so it has no place for a field "${added[0].name}".`);
    }
    this.#sink = new TextSink(sink, style.charset);
    [this.#schema, this.#style, this.#notes, this.#limits] = [schema, style, notes, limitsOf(options)];
    this.#raw = options.rawCells === true;
    this.#joint = style.padded ? `${delimiter} ` : delimiter;
    const before = table?.heading.names.length ?? 0;
    this.#width = before + added.length;
    this.#places = fields.map((_, at) => stored[at]?.position ?? before + at - stored.length);
    this.#splitter = new CsvSplitter(schema.name, style, this.#limits);
    const cellStyle: CellStyle = {
      delimiter,
      quoting: table?.quoting ?? 'needed',
      mark: options.decimal ?? table?.mark ?? '.',
      forcing: forcingCharacter(delimiter, this.#width),
      alone: this.#width === 1,
      guard: !this.#raw,
      nullValues: options.nullValues ?? [],
      onGuard: (field) =>
        notes?.warn(
          schema.name,
          `Field "${field.name}" has text that a spreadsheet would take for a formula or a number, so an apostrophe is written before it. kn takes that off again, but other programs do not: for them, give --raw-cells.`,
        ),
    };
    this.#cells = fields.map((field, at) => new CellWriter(field, cellStyle, stored[at]));
    const usual = !table && this.#width > 1 && cellStyle.mark === '.' && cellStyle.nullValues.length === 0;
    const copies = usual && ',\t|'.includes(delimiter) && style.newline !== '\r' && this.#sink.encoding === 'utf-8';
    this.encodings = copies ? [COPY_TEXT] : [];
    this.#copier = new CopyToCsv(fields, this.#cells, style, this.#limits.maxRecordBytes);
    const names = added.map((field) => {
      if (!this.#sink.holds(field.name)) throw cellError(field, `has a name that ${this.#sink.encoding} cannot hold`);
      const quoting = table?.heading.quotedByHabit ? 'all' : 'needed';
      return new CellWriter(field, { ...cellStyle, quoting }).text(field.name, true);
    });
    this.#header = new PendingHeader(
      options.header === false ? [] : [...(table?.heading.spellings ?? []), ...names],
      delimiter,
    );
  }

  #emptyRowError(): KnError | undefined {
    if (this.#width === 1 || (this.#width > 1 && (this.#header.keepEmptyRows() || this.#raw))) return undefined;
    return new FieldTypeError(
      'Every field of the record is null, which in this CSV file would read as an empty row. Add a field that has a value, or give --raw-cells.',
    );
  }

  #problemOf(row: Row): KnError | undefined {
    const { fields, name } = this.#schema;
    const narrow = !this.#sink.encoding.startsWith('utf-');
    for (let at = 0; at < row.length; at++) {
      const cell = row[at];
      if (cell === null || cell === undefined) continue;
      const field = fields[at] as Field;
      if (narrow ? !this.#sink.holds(toText(cell)) : typeof cell === 'string' && !cell.isWellFormed()) {
        return cellError(field, `holds ${showValue(cell)}, which the file's encoding, ${this.#sink.encoding}, cannot`);
      }
      if (!this.#style.table || this.#cells[at]?.agrees(cell)) continue;
      if (!this.#notes) {
        return cellError(
          field,
          `holds another type in this CSV file, so ${showValue(cell)} would not read back as it is`,
        );
      }
      this.#notes.warn(name, `Field "${field.name}" gets values of a second type, so all of it will be read as text.`);
    }
    if (isEmpty(row)) return this.#emptyRowError();
    return lengthError(row, this.#limits.maxRecordBytes, this.#lengthOf);
  }

  readonly #lengthOf = (row: Row): string => this.#record(row, undefined);

  check(batch: Batch): Rejection[] {
    return rejectionsOf(batch, (row) => this.#problemOf(row));
  }

  #record(row: Row, original: Original | undefined): string {
    const cells = this.#cells;
    if (!this.#style.table) {
      let text = (cells[0] as CellWriter).spell(row[0]);
      for (let at = 1; at < cells.length; at++) text += this.#joint + (cells[at] as CellWriter).spell(row[at]);
      return text;
    }
    if (original?.row === row && cells.length === this.#style.table.columns.length) return original.text;
    const stored = original && this.#splitter.split(`${original.text}\n`, true).records;
    const kept = stored?.cellsOf(0).map((cell) => stored.spelling(cell)) ?? [];
    const spellings = new Array<string>(this.#width + (this.#style.trailing ? 1 : 0)).fill('');
    for (const [at, place] of this.#places.entries()) {
      const same = original && at < original.row.length && isUnchanged(row[at], original.row[at]);
      spellings[place] = same ? (kept[place] ?? '') : (cells[at] as CellWriter).spell(row[at]);
    }
    return spellings.join(this.#joint);
  }

  async write({ rows, originals }: FileBatch): Promise<void> {
    for (const [at, cell] of this.#cells.entries()) if (cell.wantsPreview) rows.every((row) => cell.preview(row[at]));
    const { newline } = this.#style;
    let text = '';
    for (let position = 0; position < rows.length; position++) {
      const row = rows[position] as Row;
      const error = (row[0] ?? null) === null && isEmpty(row) ? this.#emptyRowError() : undefined;
      if (error && (originals || this.#width === 0)) throw error;
      text += this.#record(row, originals?.[position]) + newline;
    }
    await this.#add(text);
  }

  async writeEncoded(batch: EncodedBatch): Promise<boolean> {
    const bytes = this.#copier.transcode(batch);
    if (bytes) await (this.#held === undefined ? this.#sink.writeBytes(bytes) : this.#add(bytes.toString()));
    return bytes !== undefined;
  }

  async #add(text: string): Promise<void> {
    if (this.#held === undefined) return this.#sink.write(text);
    this.#held += text;
    if (this.#held.length >= LOOKAHEAD) await this.finish();
  }

  async finish(): Promise<void> {
    const { preamble, newline } = this.#style;
    const names = this.#header.take();
    if (!names) return;
    const text = preamble + (names.length > 0 ? names.join(this.#joint) + newline : '') + this.#held;
    this.#held = undefined;
    await this.#sink.write(text);
  }
}
