import { type Field, SerializationError } from '@kn/data';
import type { CollectionSchema, Notes } from '@kn/data/driver';
import type { FileBatch, FileScanOptions } from '../format.js';
import { withoutUnique } from '../infer/uniqueness.js';
import { type FormatOptions, limitsOf } from '../options.js';
import { type Findings, fieldsToRead, isUnfilled, SurveyingReader } from '../rows/findings.js';
import { reshaper } from '../rows/reshape.js';
import { tooWide } from '../text/pieces.js';
import type { FileReader } from './open-file.js';

/** One file of a union. */
export interface Part {
  readonly name: string;
  readonly reader: FileReader;
}

const NUMBERS: readonly string[] = ['integer', 'float', 'decimal'];
const TEXTS: readonly string[] = ['string', 'uuid', 'date', 'time', 'localDatetime'];

/** The field that holds what both do. With `textual`, every file can give its cells as they are written. */
function unite(a: Field, b: Field, textual: boolean): Field {
  const { name } = a;
  if (isUnfilled(a) && isUnfilled(b)) return a;
  if (isUnfilled(a) || isUnfilled(b)) return isUnfilled(a) ? b : a;
  const scale = Math.max(a.scale ?? 0, b.scale ?? 0);
  if (a.type === b.type && a.type !== 'decimal') {
    const timed = a.scale !== undefined && b.scale !== undefined;
    return {
      name,
      type: a.type,
      inferred: true,
      ...(timed ? { scale } : {}),
      ...(a.mixed || b.mixed ? { mixed: true } : {}),
    };
  }
  if (NUMBERS.includes(a.type) && NUMBERS.includes(b.type)) {
    // Only a decimal holds both a float's fractions and all of a long integer. Their digits were not counted.
    const counted = [a, b].every(({ type, precision }) => type === 'integer' || precision !== undefined);
    const whole = Math.max(...[a, b].map((field) => (field.precision ?? 19) - (field.scale ?? 0)));
    const finite = [a, b].every((field) => field.type === 'integer' || field.finite);
    return { name, type: 'decimal', inferred: true, ...(counted ? { precision: whole + scale, scale, finite } : {}) };
  }
  return {
    name,
    type: textual || (TEXTS.includes(a.type) && TEXTS.includes(b.type)) ? 'string' : 'json',
    inferred: true,
  };
}

/** Several files as one collection, with every field that any of them has. */
export class UnionReader extends SurveyingReader<Findings> {
  readonly #name: string;
  readonly #parts: readonly Part[];
  readonly #maxFields: number;

  constructor(name: string, parts: readonly Part[], options: FormatOptions = {}) {
    super();
    this.#name = name;
    this.#parts = parts;
    this.#maxFields = limitsOf(options).maxFields;
  }

  protected async examine(signal?: AbortSignal): Promise<Findings> {
    const textual = this.#parts.every(({ reader }) => reader.kind.format === 'csv' || reader.kind.format === 'tsv');
    const fields = new Map<string, Field>();
    const warnings: string[] = [];
    const notes: Notes = { warn: (_, message) => warnings.push(message), notCarried: () => undefined };
    let first: { name: string; schema: CollectionSchema } | undefined;
    let count = 0;
    for (const { name, reader } of this.#parts) {
      const schema = await reader.survey(await reader.describe(signal), notes, signal);
      count += (await reader.estimate()) ?? Number.NaN;
      await reader.close();
      if (schema.fields.length === 0) continue;
      first ??= { name, schema };
      if (schema.layout !== first.schema.layout) {
        throw new SerializationError(
          `Of ${first.name} and ${name}, only one holds kn documents. Read them separately.`,
        );
      }
      for (const field of schema.fields.map(withoutUnique)) {
        const known = fields.get(field.name);
        fields.set(
          field.name,
          known ? unite(known, field, textual) : field.required ? { ...field, required: false } : field,
        );
      }
      if (fields.size > this.#maxFields) throw new SerializationError(`${name}: ${tooWide(this.#maxFields)}`);
    }
    const formats = [...new Set(this.#parts.map(({ reader }) => reader.kind.format))].join(', ');
    const common = { name: this.#name, detected: { files: String(this.#parts.length), formats } };
    const schema: CollectionSchema =
      first?.schema.layout === 'document'
        ? { ...first.schema, ...common }
        : { ...common, layout: 'native', fields: [...fields.values()], key: [], open: true };
    return { schema, warnings, count: Number.isNaN(count) ? undefined : count };
  }

  async *scan(schema: CollectionSchema, options: FileScanOptions): AsyncGenerator<FileBatch> {
    const { schema: found } = await this.findings(options.signal);
    const fields = found.layout === 'document' ? found.fields : fieldsToRead(found.fields, schema.fields);
    for (const { reader } of this.#parts) {
      const own = await reader.describe(options.signal);
      for await (const batch of reader.scan(own.open ? { ...own, fields } : own, options)) {
        const reshape = reshaper(batch.fields, fields);
        yield { fields, rows: batch.rows.map((row) => reshape(row)), lines: batch.lines };
      }
      await reader.close();
    }
  }

  async close(): Promise<void> {
    for (const { reader } of this.#parts) await reader.close();
  }
}
