import { type Field, KnError, SerializationError, type ValueObject } from '@kn/data';
import {
  COPY_TEXT,
  type CollectionSchema,
  checkFormat,
  DOCUMENT_FORMAT,
  dataknobsRow,
  dataknobsSchema,
  decodeDocument,
  documentSchema,
  type EncodedBatch,
  isDataknobsEntry,
  isDocument,
  locateError,
  type Notes,
  type Row,
  type ScanOptions,
} from '@kn/data/driver';
import { JSON_ROWS, jsonRowsBatch } from '@kn/data/internal';
import type { ByteSink, ByteSource } from '../bytes/bytes.js';
import type { FileBatch, FileScanOptions, FormatWriter } from '../format.js';
import { type FormatOptions, limitsOf } from '../options.js';
import { Batcher } from '../rows/batcher.js';
import { copyBatches } from '../rows/copy-batches.js';
import { type Findings, fieldsToRead, SurveyingReader } from '../rows/findings.js';
import { sampleOf } from '../text/lines.js';
import { atLine, splitText, tooWide } from '../text/pieces.js';
import { TextSink } from '../text/text-sink.js';
import { TextSource } from '../text/text-source.js';
import { surveyLines } from './flat-survey.js';
import { JsonColumn } from './json-column.js';
import { type JsonRecord, JsonSplitter, type Placement } from './json-splitter.js';
import { JsonWriter, styleOf } from './json-writer.js';
import { LinesToCopy } from './lines-to-copy.js';
import { declaredRow, isManifest, objectOf, repeatsName, wrappedPath } from './records.js';
import { lineMaker, MANY_FIELDS, rowMaker } from './sparse-rows.js';

type Content = 'native' | 'documents' | 'dataknobs';

interface JsonFindings extends Findings {
  readonly content: Content;
  /** The start of the file, which shows how it is laid out. */
  readonly head: string;
  /** Every line is one sound record. */
  readonly regular?: boolean;
}

const DATAKNOBS_START = /^\s*\{\s*"(?:[^"\\]|\\.)*"\s*:\s*\{\s*"fields"\s*:\s*\{/;

/** Reads any of the shapes of JSON, whatever the file's name says. */
export class JsonReader extends SurveyingReader<JsonFindings> {
  readonly #text: TextSource;
  readonly #name: string;
  readonly #options: FormatOptions;
  readonly #lines: boolean;

  /** `lines` says how to write the file if it has no shape yet. */
  constructor(source: ByteSource, name: string, options: FormatOptions, lines: boolean) {
    super();
    this.#text = new TextSource(source, options.encoding);
    this.#name = name;
    this.#options = options;
    this.#lines = lines;
  }

  #records(content: Content, signal?: AbortSignal): AsyncGenerator<JsonRecord[]> {
    const root = (this.#options.root ?? '').replace(/^\$?(?:\.|$)/, '');
    const placement: Placement = { root: root === '' ? [] : root.split('.'), members: content === 'dataknobs' };
    const limits = limitsOf(this.#options);
    // A document's data is one level down in its record.
    const maxDepth = limits.maxDepth + (content === 'native' ? 0 : 1);
    const splitter = new JsonSplitter(this.#text.name, placement, { ...limits, maxDepth });
    return splitText(this.#text.name, this.#text.read(signal), splitter, limits.maxRecordBytes);
  }

  async #first(content: Content): Promise<JsonRecord | undefined> {
    for await (const records of this.#records(content)) {
      const readable = records.find(({ problem }) => problem === undefined);
      if (readable || (content === 'dataknobs' && records.length > 0)) return readable;
    }
    return undefined;
  }

  async #contentOf(head: string): Promise<Content> {
    if (this.#options.root === undefined && DATAKNOBS_START.test(head)) {
      const entry = await this.#first('dataknobs');
      if (isDataknobsEntry(entry?.value)) return 'dataknobs';
    }
    const value = head.includes('"kn"') ? (await this.#first('documents'))?.value : undefined;
    if (!isDocument(value) && !isManifest(value)) return 'native';
    checkFormat(value.kn, DOCUMENT_FORMAT, this.#text.name);
    return 'documents';
  }

  protected async examine(signal?: AbortSignal): Promise<JsonFindings> {
    const { text: head } = await sampleOf(this.#text.read(), 4096);
    const content = await this.#contentOf(head);
    if (content !== 'native') {
      const schema = content === 'dataknobs' ? dataknobsSchema(this.#name) : documentSchema(this.#name);
      return { schema, content, head, warnings: [], count: undefined };
    }
    const { root, flatten } = this.#options;
    const chunks = root === undefined && !flatten && head.startsWith('{"') ? await this.#text.utf8(signal) : undefined;
    const quick = chunks && (await surveyLines(chunks, limitsOf(this.#options)));
    const { fields, count, warnings } = quick ? { ...quick, warnings: [] } : await this.#survey(signal);
    const readOnly = root ? 'it is read through --root' : flatten ? 'it is read with --flatten' : undefined;
    const shape = root ? 'a wrapper' : head.trimStart().startsWith('[') ? 'an array' : 'a run of objects';
    const detected = { encoding: this.#text.description, shape };
    const schema: CollectionSchema = { name: this.#name, layout: 'native', fields, key: [], open: true, detected };
    return { schema: readOnly ? { ...schema, readOnly } : schema, content, head, count, warnings, regular: !!quick };
  }

  async #survey(signal?: AbortSignal): Promise<{ fields: Field[]; count: number; warnings: string[] }> {
    const { name: file } = this.#text;
    const { flatten, root } = this.#options;
    const { maxFields } = limitsOf(this.#options);
    const columns = new Map<string, JsonColumn>();
    let [count, repeatLine] = [0, 0];
    let latest: ValueObject | undefined;
    let firstFault: KnError | undefined;
    for await (const records of this.#records('native', signal)) {
      count += records.length;
      for (const record of records) {
        try {
          latest = objectOf(record, flatten);
        } catch (error) {
          firstFault ??= this.#located(error, record);
          continue;
        }
        if (repeatLine === 0 && repeatsName(record)) repeatLine = record.line;
        for (const name in latest) {
          let column = columns.get(name);
          if (!column) {
            if (columns.size >= maxFields) throw atLine(file, record.line, tooWide(maxFields));
            column = new JsonColumn(columns.size);
            columns.set(name, column);
          }
          column.add(latest[name]);
        }
      }
    }
    if (firstFault && !latest) throw firstFault;
    const { warnings } = this.#text;
    const wrapped = count === 1 && latest && root === undefined ? wrappedPath(latest) : undefined;
    if (wrapped)
      warnings.push(`${file} is read as one record. If the records are in "${wrapped}", give --root ${wrapped}.`);
    if (repeatLine > 0) warnings.push(`${file}, line ${repeatLine}: An object repeats a name. Its last value is kept.`);
    const fields = [...columns].map(([name, column]) => column.field(name, count));
    return { fields, count, warnings };
  }

  #located(error: unknown, { line }: JsonRecord): KnError {
    if (!KnError.is(error)) throw error;
    return locateError(error, `${this.#text.name}, line ${line}`);
  }

  #rowReader(content: Content, fields: readonly Field[]): (record: JsonRecord) => Row | undefined {
    if (content === 'documents') {
      return (record) => (isManifest(record.value) ? undefined : decodeDocument(objectOf(record, false)));
    }
    if (content === 'dataknobs') {
      return (record) => {
        const entry = objectOf(record, false);
        if (!isDataknobsEntry(entry)) throw new SerializationError('This entry lacks its "fields" or "metadata".');
        return dataknobsRow(record.key as string, entry.fields, entry.metadata);
      };
    }
    const { flatten } = this.#options;
    const rowOf = rowMaker(fields);
    if (fields.every((field) => field.inferred)) return (record) => rowOf(objectOf(record, flatten));
    return (record) => declaredRow(fields, objectOf(record, flatten), record.text);
  }

  async *scan(schema: CollectionSchema, options: FileScanOptions): AsyncGenerator<FileBatch> {
    const { schema: found, content } = await this.findings(options.signal);
    const fields = content === 'native' ? fieldsToRead(found.fields, schema.fields) : found.fields;
    const rowOf = this.#rowReader(content, fields);
    const batcher = new Batcher(fields, options);
    for await (const records of this.#records(content, options.signal)) {
      for (const record of records) {
        try {
          const row = rowOf(record);
          if (row) batcher.add(row, record.line, record.text.length, options.originals ? record.text : undefined);
        } catch (error) {
          batcher.reject(this.#located(error, record), record.text);
        }
        // One chunk of short records makes far more than a batch of such rows.
        if (fields.length > MANY_FIELDS) yield* batcher.take();
      }
      yield* batcher.take();
    }
    yield* batcher.take(true);
  }

  /** The records as lines, with no row made of them. */
  async *#scanLines(fields: readonly Field[], options: ScanOptions): AsyncGenerator<EncodedBatch> {
    const lineOf = lineMaker(fields);
    const lines: string[] = [];
    const take = (): EncodedBatch[] => {
      const count = lines.length;
      return count === 0 ? [] : [jsonRowsBatch(fields, Buffer.from(lines.splice(0).join('')), count)];
    };
    // A batch that the target turns down is decoded, and then has a cell for every field.
    const most = Math.min(options.batchRows, Math.ceil((8 * options.batchBytes) / fields.length));
    for await (const records of this.#records('native', options.signal)) {
      for (const record of records) {
        try {
          lines.push(lineOf(objectOf(record, this.#options.flatten)));
        } catch (error) {
          yield* take();
          if (!options.reject) throw this.#located(error, record);
          options.reject(this.#located(error, record), record.text);
        }
        if (lines.length >= most) yield* take();
      }
      yield* take();
    }
  }

  async scanEncoded(
    schema: CollectionSchema,
    encodings: readonly string[],
    options: ScanOptions,
  ): Promise<AsyncIterable<EncodedBatch> | undefined> {
    const { schema: found, regular } = await this.findings(options.signal);
    const fields = fieldsToRead(found.fields, schema.fields);
    const asFound = fields.every(({ type, inferred }, at) => inferred && type === found.fields[at]?.type);
    if (asFound && fields.length > MANY_FIELDS && encodings.includes(JSON_ROWS))
      return this.#scanLines(fields, options);
    const chunks = regular && asFound && encodings.includes(COPY_TEXT) && (await this.#text.utf8(options.signal));
    return chunks ? copyBatches(chunks, new LinesToCopy(fields, limitsOf(this.#options)), options) : undefined;
  }

  async rewriter(sink: ByteSink, schema: CollectionSchema, notes?: Notes): Promise<FormatWriter> {
    const { head } = await this.findings();
    const style = styleOf(head, this.#lines, this.#options.pretty);
    return new JsonWriter(new TextSink(sink, this.#text.charset), schema, style, limitsOf(this.#options), notes);
  }
}
