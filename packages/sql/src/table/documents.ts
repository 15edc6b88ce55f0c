import type { Field } from '@kn/data';
import { type CollectionSchema, checkFormat, DOCUMENT_FORMAT, dataknobsSchema, documentSchema } from '@kn/data/driver';

/** The columns that kn writes for each document. A sixth, `kn_format`, has the format version as its default. */
export const DOCUMENT_COLUMNS: readonly Field[] = [
  { name: 'id', type: 'string', required: true },
  { name: 'data', type: 'json', required: true },
  { name: 'metadata', type: 'json', required: true },
  { name: 'version', type: 'string', required: true },
  { name: 'types', type: 'json' },
];

const FORMAT_COLUMN: Field = {
  name: 'kn_format',
  type: 'integer',
  required: true,
  default: { kind: 'constant', value: DOCUMENT_FORMAT },
};

/** The columns of the table that holds a collection. */
export function columnsOf(schema: CollectionSchema): readonly Field[] {
  return schema.layout === 'document' ? [...DOCUMENT_COLUMNS, FORMAT_COLUMN] : schema.fields;
}

const DATAKNOBS_COLUMNS = ['id', 'data', 'metadata', 'created_at', 'updated_at'].join();

/** Whether a collection of documents is the Python dataknobs', which has no `version` or `types` column. */
export function isDataknobs(schema: CollectionSchema): boolean {
  return schema.layout === 'document' && schema.detected?.writer === 'dataknobs';
}

/**
 * A table as what it holds: kn's documents, the Python dataknobs' documents, or else its own columns.
 * `holdsJson` tells whether the engine keeps a column to valid JSON.
 */
export function recognize(table: CollectionSchema, holdsJson: (field: Field) => boolean): CollectionSchema {
  const { name, namespace, fields, key, readOnly } = table;
  const format = fields.find((field) => field.name === FORMAT_COLUMN.name)?.default;
  // Asked first, since a later format may have other columns and another key.
  if (format?.kind === 'constant') checkFormat(format.value, DOCUMENT_FORMAT, `The table "${name}"`);
  if (key.join() !== 'id' || fields[0]?.type !== 'string') return table;
  if (format?.kind === 'constant') {
    const whole = DOCUMENT_COLUMNS.every((column) => fields.some((field) => field.name === column.name));
    // A column that someone added would be hidden by the document layout, and so lost in a move.
    if (whole && fields.length === DOCUMENT_COLUMNS.length + 1) return { ...documentSchema(name), namespace, readOnly };
  }
  const theirs = fields.map((field) => field.name).join() === DATAKNOBS_COLUMNS && fields.slice(1, 3).every(holdsJson);
  if (!theirs) return table;
  const extras = ['columns "created_at" and "updated_at"'];
  return { ...dataknobsSchema(name), namespace, extras, detected: { writer: 'dataknobs' } };
}
