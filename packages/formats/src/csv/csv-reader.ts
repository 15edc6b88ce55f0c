import { COPY_TEXT, type CollectionSchema, type EncodedBatch, type Notes, type ScanOptions } from '@kn/data/driver';
import type { ByteSink, ByteSource } from '../bytes/bytes.js';
import type { FileBatch, FileScanOptions, FormatWriter } from '../format.js';
import type { FormatOptions } from '../options.js';
import { Batcher } from '../rows/batcher.js';
import { copyBatches } from '../rows/copy-batches.js';
import { type Findings, fieldsToRead, SurveyingReader } from '../rows/findings.js';
import { sampleOf, skipLines } from '../text/lines.js';
import { atLine } from '../text/pieces.js';
import { TextSource } from '../text/text-source.js';
import { CsvPassage } from './csv-passage.js';
import { CsvSurvey, type Table } from './csv-survey.js';
import { headingOf, problemOf, recordsOf, standingOf } from './csv-table.js';
import { CsvToCopy, isCopyable } from './csv-to-copy.js';
import { CsvWriter, newStyle } from './csv-writer.js';
import { TITLE_LINES } from './detected-style.js';
import { type Dialect, detectDialect } from './dialect.js';
import { isSkimmable, surveyQuickly } from './quick-survey.js';
import { rowReader } from './row-reader.js';

interface CsvFindings extends Findings {
  readonly dialect: Dialect;
  /** Absent if the file has not even a header. */
  readonly table: Table | undefined;
}

const LINE_ENDS: Readonly<Record<string, string>> = { '\n': 'LF', '\r\n': 'CRLF', '\r': 'CR' };

function detectedIn(dialect: Dialect, table: Table | undefined, options: FormatOptions): Record<string, string> {
  const spelled = table?.columns.filter(({ pattern, sample = '' }) => pattern && /^\d\d?[-/.]\d/.test(sample)) ?? [];
  const dates = spelled.map(({ field, pattern }) => `${field.name}: ${pattern?.order}`).join(', ');
  return {
    delimiter: dialect.delimiter === '\t' ? 'tab' : dialect.delimiter,
    lineEnds: LINE_ENDS[dialect.newline] as string,
    header: options.header === false || !table ? 'none' : `line ${dialect.skip + 1}`,
    ...(table?.quoting === 'all' ? { quotes: 'around every cell' } : {}),
    ...(table?.mark === ',' ? { decimal: ',' } : {}),
    ...(dates === '' ? {} : { dates }),
  };
}

export class CsvReader extends SurveyingReader<CsvFindings> {
  readonly #text: TextSource;
  readonly #name: string;
  readonly #options: FormatOptions;
  readonly #usual: string;

  constructor(source: ByteSource, name: string, options: FormatOptions, usual: string) {
    super();
    this.#text = new TextSource(source, options.encoding);
    this.#name = name;
    this.#options = options;
    this.#usual = usual;
  }

  async #survey(dialect: Dialect, signal?: AbortSignal): Promise<CsvSurvey | undefined> {
    const [text, options] = [this.#text, this.#options];
    const chunks = isSkimmable(dialect, options) ? await text.utf8(signal) : undefined;
    const quick = chunks && (await surveyQuickly(chunks, dialect, options));
    if (quick) return quick;
    let survey: CsvSurvey | undefined;
    for await (const records of recordsOf(text, dialect, options, signal)) {
      if (records.count === 0 && !survey) continue;
      const problem = survey ? undefined : records.problems.get(0);
      if (problem)
        throw atLine(text.name, dialect.skip + 1, `${problem} Mend it, or check --delimiter and --skip-rows.`);
      const from = survey || options.header === false ? 0 : 1;
      survey ??= new CsvSurvey(headingOf(records, dialect, options), dialect, options);
      survey.add(records, from);
    }
    return survey;
  }

  protected async examine(signal?: AbortSignal): Promise<CsvFindings> {
    const [text, options] = [this.#text, this.#options];
    const dialect = await detectDialect(text, this.#usual, options);
    const table = (await this.#survey(dialect, signal))?.table(text.name);
    const fields = table?.columns.map(({ field }) => field) ?? [];
    const detected = { encoding: text.description, ...detectedIn(dialect, table, options) };
    return {
      schema: { name: this.#name, layout: 'native', fields, key: [], open: true, detected },
      warnings: [...text.warnings, ...dialect.warnings, ...(table?.warnings ?? [])],
      count: table?.count ?? 0,
      dialect,
      table,
    };
  }

  async *scan(schema: CollectionSchema, options: FileScanOptions): AsyncGenerator<FileBatch> {
    const { schema: found, dialect, table } = await this.findings(options.signal);
    if (!table) return;
    const fields = fieldsToRead(found.fields, schema.fields);
    const rowOf = rowReader(table, fields, dialect.delimiter, this.#options);
    const batcher = new Batcher(fields, options);
    let from = this.#options.header === false ? 0 : 1;
    for await (const records of recordsOf(this.#text, dialect, this.#options, options.signal)) {
      for (let record = from; record < records.count; record++) {
        const standing = standingOf(records, record, table.heading, dialect);
        const line = records.lines[record] as number;
        if (standing === 'row') {
          batcher.add(
            rowOf(records, record),
            line,
            records.length(record),
            options.originals ? records.source(record) : undefined,
          );
        } else if (standing === 'faulty') {
          batcher.reject(
            atLine(this.#text.name, line, problemOf(records, record, table.heading)),
            records.source(record),
          );
        }
      }
      if (records.count > 0) from = 0;
      yield* batcher.take();
    }
    yield* batcher.take(true);
  }

  async scanEncoded(
    schema: CollectionSchema,
    encodings: readonly string[],
    options: ScanOptions,
  ): Promise<AsyncIterable<EncodedBatch> | undefined> {
    const { schema: found, dialect, table } = await this.findings(options.signal);
    const fields = fieldsToRead(found.fields, schema.fields);
    if (!encodings.includes(COPY_TEXT) || !table || !isCopyable(table, fields, dialect, this.#options))
      return undefined;
    const chunks = await this.#text.utf8(options.signal);
    const [transcoder, header] = [new CsvToCopy(table, fields, dialect, this.#options), this.#options.header !== false];
    const passage = CsvPassage.for(transcoder, dialect, header, encodings);
    return chunks && copyBatches(chunks, passage ?? transcoder, options, header);
  }

  async nameLosses(action: 'extend' | 'replace', name: string, notes: Notes): Promise<void> {
    const { dialect, table } = await this.findings();
    if (action === 'replace' && dialect.skip > 0) notes.notCarried(name, ...TITLE_LINES);
    if (action === 'extend' && table?.emptyRows)
      notes.notCarried(name, `rows of nothing but delimiters (${table.emptyRows})`, {
        kind: 'empty row',
        dropped: true,
      });
  }

  async rewriter(sink: ByteSink, schema: CollectionSchema, notes?: Notes): Promise<FormatWriter> {
    const { dialect, table } = await this.findings();
    if (!table) return new CsvWriter(sink, schema, newStyle(this.#usual, this.#options), this.#options, notes);
    let preamble = '';
    const keep = (text: string): void => {
      preamble += text;
    };
    await sampleOf(skipLines(this.#text.read(), dialect.skip, keep), 0);
    return new CsvWriter(
      sink,
      schema,
      { ...dialect, charset: this.#text.charset, preamble, table },
      this.#options,
      notes,
    );
  }
}
