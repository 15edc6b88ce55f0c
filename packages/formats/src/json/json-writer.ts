import type { Field, KnError } from '@kn/data';
import {
  type Batch,
  type Cell,
  type CollectionSchema,
  type EncodedBatch,
  encodeDocument,
  manifestOf,
  type Notes,
  plainRowWriter,
  type Rejection,
  type Row,
  stringifyJson,
} from '@kn/data/driver';
import { JSON_ROWS } from '@kn/data/internal';
import type { FileBatch, FormatWriter, Original } from '../format.js';
import type { Limits } from '../options.js';
import { isUnchanged, lengthError, rejectionsOf } from '../rows/checking.js';
import type { TextSink } from '../text/text-sink.js';
import { indented, membersOf } from './scanning.js';

export interface JsonStyle {
  readonly array: boolean;
  readonly newline: string;
  /** What stands before each record of an array. */
  readonly margin: string;
  /** One level of indentation, if records are laid out over lines. */
  readonly indent: string | undefined;
  /** Stored records are laid out anew. */
  readonly relaid?: boolean;
}

/** The style of the file that starts with `head`, or if it has no records, that of a new file. */
export function styleOf(head: string, lines: boolean, pretty: boolean | undefined): JsonStyle {
  const newline = head.includes('\r\n') ? '\r\n' : '\n';
  const [start, bracket, before = '', inside = ''] = /^\s*(\[?)(\s*)\{(\s*)(?!"kn":\d+,"layout")["}]/.exec(head) ?? [];
  const array = start === undefined ? !lines || head.includes('[') : bracket === '[';
  const margin = before.slice(before.lastIndexOf('\n') + 1);
  const deeper = inside.slice(inside.lastIndexOf('\n') + 1).slice(margin.length);
  const indent = inside.includes('\n') ? deeper : undefined;
  if (pretty && array && indent === undefined) return { array, newline, margin: '  ', indent: '  ', relaid: true };
  return { array, newline, margin, indent };
}

const isNonFinite = (cell: Cell): boolean =>
  typeof cell === 'number' ? !Number.isFinite(cell) : typeof cell === 'object' && Object(cell).isFinite === false;

export class JsonWriter implements FormatWriter {
  readonly encodings: readonly string[];
  readonly #sink: TextSink;
  readonly #schema: CollectionSchema;
  readonly #style: JsonStyle;
  readonly #limits: Limits;
  readonly #spell: (row: Row) => string;
  readonly #notes: Notes | undefined;
  /** The positions of the fields that may hold a number that JSON lacks, until one has. */
  readonly #watched: Set<number>;
  #started = false;

  constructor(sink: TextSink, schema: CollectionSchema, style: JsonStyle, limits: Limits, notes?: Notes) {
    this.#sink = sink;
    this.#schema = schema;
    this.#style = style;
    this.#limits = limits;
    this.#notes = notes;
    this.#spell = schema.layout === 'document' ? encodeDocument : plainRowWriter(schema.fields);
    const plain = !style.array && style.indent === undefined && style.newline === '\n' && sink.encoding === 'utf-8';
    this.encodings = plain && schema.layout === 'native' ? [JSON_ROWS] : [];
    const risky = ({ type, mixed }: Field): boolean => type === 'float' || type === 'decimal' || mixed === true;
    this.#watched = new Set(schema.fields.flatMap((field, position) => (notes && risky(field) ? [position] : [])));
  }

  check(batch: Batch): Rejection[] {
    for (const position of this.#watched) {
      if (!batch.rows.some((row) => isNonFinite(row[position]))) continue;
      this.#watched.delete(position);
      const message = 'holds NaN or an infinity, which JSON lacks, so those are written as text.';
      this.#notes?.warn(this.#schema.name, `Field "${this.#schema.fields[position]?.name}" ${message}`);
    }
    return rejectionsOf(batch, (row): KnError | undefined =>
      lengthError(row, this.#limits.maxRecordBytes, this.#spell),
    );
  }

  /** A changed record keeps the order of its members, and the spelling of those that stay the same. */
  #respell(row: Row, original: Original): string {
    const members = new Map(membersOf(original.text));
    for (const [position, { name }] of this.#schema.fields.entries()) {
      const cell = row[position];
      if (cell === undefined) members.delete(name);
      else if (!isUnchanged(cell, original.row[position])) members.set(name, stringifyJson(cell));
    }
    return `{${[...members].map(([name, text]) => `${JSON.stringify(name)}:${text}`).join()}}`;
  }

  #record(row: Row, original: Original | undefined): string {
    const { indent, newline, margin, relaid } = this.#style;
    if (original?.row === row && !relaid) return original.text;
    const text = original && this.#schema.layout === 'native' ? this.#respell(row, original) : this.#spell(row);
    return indent === undefined ? text : indented(text, indent, newline + margin, 0);
  }

  async write({ rows, originals }: FileBatch): Promise<void> {
    const { array, newline, margin } = this.#style;
    let text = '';
    for (let position = 0; position < rows.length; position++) {
      const record = this.#record(rows[position] as Row, originals?.[position]);
      text += array ? `${this.#started ? ',' : '['}${newline}${margin}${record}` : record + newline;
      this.#started = true;
    }
    const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
    const legacy = !this.#sink.encoding.startsWith('utf-');
    await this.#sink.write(
      legacy ? text.replace(/[\x80-\uffff]/g, (unit) => (this.#sink.holds(unit) ? unit : escaped(unit))) : text,
    );
  }

  async writeEncoded({ bytes }: EncodedBatch): Promise<boolean> {
    if (bytes.length > this.#limits.maxRecordBytes) return false;
    await this.#sink.writeBytes(bytes);
    this.#started = true;
    return true;
  }

  finish(): Promise<void> {
    const { array, newline } = this.#style;
    if (this.#started) return this.#sink.write(array ? `${newline}]${newline}` : '');
    if (this.#schema.layout === 'document') return this.#sink.write(stringifyJson(manifestOf(this.#schema)) + newline);
    return this.#sink.write(array ? `[]${newline}` : '');
  }
}
