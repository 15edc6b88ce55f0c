import { type Field, KnError, type Value, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  checkFormat,
  DOCUMENT_FIELDS,
  DOCUMENT_FORMAT,
  dataknobsRow,
  dataknobsSchema,
  decodeDocumentParts,
  documentSchema,
  encodeDocumentParts,
  locateError,
  objectOfRow,
  parseJson,
  type Row,
} from '@kn/data/driver';
import type { FileBatch, FileScanOptions, Format, FormatReader, FormatWriter } from '../format.js';
import { Batcher } from '../rows/batcher.js';

// Formats that hold only columns store documents as five of text. The last one's name carries the format version.

const NAMES = ['id', 'version', 'data', 'metadata', `kn_types_v${DOCUMENT_FORMAT}`];

const COLUMNS: readonly Field[] = NAMES.map((name) => ({ name, type: 'string' }));

const asColumns = (schema: CollectionSchema): CollectionSchema => ({ ...schema, layout: 'native', fields: COLUMNS });

function columnsOfDocument(row: Row): Row {
  const { id, version, data, metadata, types } = encodeDocumentParts(row);
  return [id, version, data, metadata, types];
}

function documentOfColumns([id, version, ...texts]: Row): Row {
  const [data, metadata, types] = texts.map((text) => (typeof text === 'string' ? parseJson(text) : undefined));
  return decodeDocumentParts({ id: id as Value, version: version as Value, data, metadata, types });
}

/** dataknobs writes nested values as JSON text, and nothing for a field that a record lacks. */
function documentOfDataknobs({ __id__: id, ...cells }: ValueObject): Row {
  const present = Object.entries(cells).filter(([, cell]) => cell !== null);
  const fields = present.map(([name, cell]): [string, Value] => {
    try {
      return [name, typeof cell === 'string' && /^[[{]/.test(cell) ? parseJson(cell) : cell];
    } catch {
      return [name, cell];
    }
  });
  return dataknobsRow(String(id), Object.fromEntries(fields), undefined);
}

function contentOf({ fields }: CollectionSchema, file: string): 'documents' | 'dataknobs' | 'native' {
  if (fields[0]?.name === '__id__') return 'dataknobs';
  const version = /^kn_types_v(\d+)$/.exec(fields[4]?.name ?? '')?.[1];
  if (version === undefined) return 'native';
  checkFormat(Number(version), DOCUMENT_FORMAT, file);
  return fields.length === NAMES.length && fields.every(({ name }, at) => name === NAMES[at]) ? 'documents' : 'native';
}

function documentWriter(writer: FormatWriter): FormatWriter {
  const convert = ({ rows }: FileBatch): FileBatch => ({ fields: COLUMNS, rows: rows.map(columnsOfDocument) });
  const converted = new WeakMap<FileBatch, FileBatch>();
  return {
    check(batch) {
      const columns = convert(batch);
      converted.set(batch, columns);
      return writer.check?.(columns) ?? [];
    },
    write: (batch) => writer.write(converted.get(batch) ?? convert(batch)),
    finish: () => writer.finish(),
    abort: async () => writer.abort?.(),
  };
}

function documentReader(reader: FormatReader, file: string): FormatReader {
  async function* documents(found: CollectionSchema, options: FileScanOptions): AsyncGenerator<FileBatch> {
    const ours = contentOf(found, file) === 'documents';
    const id: Field = { name: '__id__', type: 'string', inferred: true };
    const asked = found.open ? { ...found, fields: ours ? COLUMNS : found.fields.with(0, id) } : found;
    const batcher = new Batcher(DOCUMENT_FIELDS, options);
    for await (const { fields, rows, lines } of reader.scan(asked, {
      ...options,
      fields: undefined,
      originals: false,
    })) {
      for (const [position, row] of rows.entries()) {
        const line = lines?.[position] ?? 0;
        try {
          batcher.add(ours ? documentOfColumns(row) : documentOfDataknobs(objectOfRow(fields, row)), line, 0);
        } catch (error) {
          if (!KnError.is(error)) throw error;
          batcher.reject(locateError(error, lines ? `${file}, line ${line}` : file), row.join());
        }
      }
      for (const batch of batcher.take(true)) yield lines ? batch : { ...batch, lines: undefined };
    }
  }
  const { rewriter } = reader;
  return {
    async describe(signal) {
      const found = await reader.describe(signal);
      const content = contentOf(found, file);
      if (content === 'native') return found;
      return { ...(content === 'documents' ? documentSchema : dataknobsSchema)(found.name), detected: found.detected };
    },
    survey: async (schema, notes, signal) =>
      schema.layout === 'native' && reader.survey ? reader.survey(schema, notes, signal) : schema,
    async *scan(schema, options) {
      const found = await reader.describe(options.signal);
      yield* contentOf(found, file) === 'native' ? reader.scan(schema, options) : documents(found, options);
    },
    async scanEncoded(schema, encodings, options) {
      const native = contentOf(await reader.describe(options.signal), file) === 'native';
      return native ? reader.scanEncoded?.(schema, encodings, options) : undefined;
    },
    estimate: async () => reader.estimate?.(),
    rewriter:
      rewriter &&
      (async (sink, schema, notes) =>
        schema.layout === 'native'
          ? rewriter.call(reader, sink, schema, notes)
          : documentWriter(await rewriter.call(reader, sink, asColumns(schema), notes))),
    nameLosses: async (action, name, notes) => reader.nameLosses?.(action, name, notes),
    close: async () => reader.close?.(),
  };
}

/** The format with documents added, if it has no way of its own to hold them. */
export function withDocuments(format: Format): Format {
  if (format.documents) return format;
  return {
    documents: true,
    reader: (source, name, options) => documentReader(format.reader(source, name, options), source.name),
    adapt: (schema, notes) => format.adapt(schema, notes),
    writer: async (sink, schema, options, notes) =>
      schema.layout === 'native'
        ? format.writer(sink, schema, options, notes)
        : documentWriter(await format.writer(sink, asColumns(schema), options, notes)),
  };
}
