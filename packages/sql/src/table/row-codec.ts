import { type Field, FieldTypeError, KnError } from '@kn/data';
import {
  type Batch,
  type Cell,
  type CollectionSchema,
  DOCUMENT_FIELDS,
  dataknobsRow,
  decodeDocumentParts,
  encodeDocumentParts,
  fieldNamed,
  JsonText,
  locateError,
  parseJson,
  type Row,
  type ScanOptions,
  showValue,
} from '@kn/data/driver';
import type { SqlDialect } from '../dialect.js';
import { quoteName } from '../fragment.js';
import type { FlawedRow, RawRow } from '../session.js';
import { DOCUMENT_COLUMNS, isDataknobs } from './documents.js';

export interface RowReader {
  /** What to select. */
  readonly columns: string;
  readonly fields: readonly Field[];
  /** Takes the rows over and changes them in place. */
  decode(rows: RawRow[], reject?: ScanOptions['reject']): Batch;
}

function documentDecoder(schema: CollectionSchema): (row: RawRow) => Row {
  const parse = (text: unknown): ReturnType<typeof parseJson> =>
    text === null ? null : text === '{}' ? {} : parseJson(String(text));
  if (isDataknobs(schema)) return ([id, data, metadata]) => dataknobsRow(id as string, parse(data), parse(metadata));
  return ([id, data, metadata, version, types]) =>
    decodeDocumentParts({
      id: id as string,
      data: parse(data),
      metadata: parse(metadata),
      version: version as string,
      types: parse(types),
    });
}

function nativeDecoder(dialect: SqlDialect, schema: CollectionSchema, fields: readonly Field[]): (row: RawRow) => Row {
  const decoders = fields.map((field) => dialect.codec(field, schema).decode);
  return (row) => {
    for (let position = 0; position < decoders.length; position++) {
      const decode = decoders[position];
      if (decode !== undefined && row[position] !== null) row[position] = decode(row[position] as never);
    }
    return row as Cell[];
  };
}

function flawOf({ flaw }: FlawedRow, columns: readonly Field[]): FieldTypeError {
  const field = columns[flaw.position]?.name;
  return new FieldTypeError(`Field "${field}" ${flaw.problem}`, { field });
}

function buildReader(dialect: SqlDialect, schema: CollectionSchema, wanted: readonly string[] | undefined): RowReader {
  const documents = schema.layout === 'document';
  const chosen = wanted ? schema.fields.filter(({ name }) => wanted.includes(name)) : schema.fields;
  const fields = documents ? DOCUMENT_FIELDS : chosen.length === schema.fields.length ? schema.fields : chosen;
  const columns = documents ? DOCUMENT_COLUMNS.slice(0, isDataknobs(schema) ? 3 : undefined) : fields;
  const decodeRow = documents ? documentDecoder(schema) : nativeDecoder(dialect, schema, fields);
  const keyAt = columns.findIndex(({ name }) => name === schema.key[0]);
  return {
    columns:
      columns.map((field) => dialect.read?.(quoteName(field.name), field) ?? quoteName(field.name)).join(', ') ||
      'NULL',
    fields,
    decode(raws, reject) {
      const rows: Row[] = [];
      for (const row of raws) {
        try {
          if ('flaw' in row) throw flawOf(row as FlawedRow, columns);
          rows.push(decodeRow(row));
        } catch (error) {
          if (!KnError.is(error)) throw error;
          const which = keyAt < 0 ? 'A row' : `Row ${showValue(row[keyAt] as Cell)}`;
          const located = locateError(error, `${which} of "${schema.name}"`);
          if (!reject) throw located;
          reject(located, row.map(String).join('\t'));
        }
      }
      return { fields, rows };
    },
  };
}

const fullReaders = new WeakMap<CollectionSchema, RowReader>();

/** Reads the `wanted` fields of a collection, or all of them. */
export function rowReader(dialect: SqlDialect, schema: CollectionSchema, wanted?: readonly string[]): RowReader {
  if (wanted) return buildReader(dialect, schema, wanted);
  const known = fullReaders.get(schema);
  if (known) return known;
  const reader = buildReader(dialect, schema, undefined);
  fullReaders.set(schema, reader);
  return reader;
}

export interface RowWriter {
  /** The columns that `encode` gives values for. */
  readonly columns: readonly Field[];
  /** Throws `FieldTypeError` for a value that the engine cannot hold exactly. */
  encode(row: Row): unknown[];
}

/** Writes rows that have these fields. */
export function rowWriter(dialect: SqlDialect, schema: CollectionSchema, fields: readonly Field[]): RowWriter {
  const documents = schema.layout === 'document';
  const columns = documents ? DOCUMENT_COLUMNS : fields.map((field) => fieldNamed(schema.fields, field.name) ?? field);
  const encoders = columns.map((column) => dialect.codec(column, schema).encode);
  const encode = (row: Row): unknown[] => {
    const values = new Array<unknown>(encoders.length);
    for (let position = 0; position < encoders.length; position++) {
      const cell = row[position] ?? null;
      const encoder = encoders[position];
      values[position] = encoder === undefined || cell === null ? cell : encoder(cell as never);
    }
    return values;
  };
  if (!documents) return { columns, encode };
  return {
    columns,
    encode(row) {
      const { id, data, metadata, version, types } = encodeDocumentParts(row);
      return encode([
        id,
        new JsonText(data),
        new JsonText(metadata),
        version,
        types === null ? null : new JsonText(types),
      ]);
    },
  };
}
