import type { Field, FieldType } from '@kn/data';
import type { NativeType } from '@kn/data/driver';

export const BACKEND = 'sqlite';

export interface SqliteType extends NativeType {
  /** It is the `ANY` of a STRICT table, which converts nothing. In any other table that word means a number. */
  readonly strict?: boolean;
  /** A survey found values of both kinds. */
  readonly integersAndReals?: boolean;
  /** A survey found reals such as 1.0, which JavaScript cannot tell from integers. */
  readonly wholeReals?: boolean;
}

/** A field's type in SQLite, if it is from there. */
export const ownType = ({ native }: Field): SqliteType | undefined =>
  native?.backend === BACKEND ? native : undefined;

const typeText = (type = ''): string => type.replace(/\s+/g, '').toUpperCase();

export const sameDeclared = (a: string | undefined, b: string | undefined): boolean => typeText(a) === typeText(b);

/** The field for a rowid that is none of its table's columns. */
export function rowidField(name: string): Field {
  return { name, type: 'integer', required: true, hidden: true, native: { backend: BACKEND, type: 'INTEGER' } };
}

export const isRowid = ({ hidden }: Field): boolean => hidden === true;

/** How SQLite converts what is stored in a column. `numeric` covers its INTEGER, REAL and NUMERIC affinities. */
export type Affinity = 'text' | 'numeric' | 'none';

export function affinityOf(field: Field): Affinity {
  const own = ownType(field);
  const declared = own?.type.toUpperCase() ?? 'TEXT';
  if (declared.includes('INT')) return 'numeric';
  if (/CHAR|CLOB|TEXT/.test(declared)) return 'text';
  return declared === '' || own?.strict || declared.includes('BLOB') ? 'none' : 'numeric';
}

/** By meaning; the first match wins. */
const MEANINGS: readonly (readonly [RegExp, FieldType])[] = [
  [/^BOOL(EAN)?$|^BIT$/, 'boolean'],
  [/^(DECIMAL|DEC|NUMERIC|NUMBER|MONEY|DECIMAL_TEXT)$/, 'decimal'],
  [/^(TIMESTAMPTZ|DATETIMEOFFSET|(TIMESTAMP|DATETIME) WITH TIME ZONE)$/, 'datetime'],
  [/^(DATETIME2?|SMALLDATETIME|TIMESTAMP( WITHOUT TIME ZONE)?)$/, 'localDatetime'],
  [/^DATE$/, 'date'],
  [/^TIME( WITHOUT TIME ZONE)?$/, 'time'],
  [/^(UUID|GUID|UNIQUEIDENTIFIER)$/, 'uuid'],
  [/^JSON(B|_TEXT)?$/, 'json'],
  [/INT(EGER|\d+)?\b/, 'integer'],
  [/CHAR|CLOB|TEXT/, 'string'],
  [/BLOB|BINARY|BYTEA/, 'binary'],
  [/REAL|FLOA|DOUB/, 'float'],
];

/** The field that a declared type means. One with no known meaning may hold anything. */
export function fieldOfDeclared(name: string, declared: string, strict = false): Field {
  const native: SqliteType = { backend: BACKEND, type: declared, ...(/^ANY$/i.test(declared) && { strict }) };
  const [, size, scale] = /\(\s*(\d{1,9})\s*(?:,\s*(\d{1,9})\s*)?\)/.exec(declared) ?? [];
  const word = declared
    .toUpperCase()
    .replace(/\(.*\)/, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  const type = MEANINGS.find(([pattern]) => pattern.test(word))?.[1];
  if (!type) return { name, type: 'string', mixed: true, native };
  if (size === undefined || Number(size) === 0) return { name, type, native };
  if (type === 'string') return { name, type, length: Number(size), native };
  const bounded = type === 'decimal' && Number(scale ?? 0) <= Number(size);
  return bounded ? { name, type, precision: Number(size), scale: Number(scale ?? 0), native } : { name, type, native };
}

/** A double keeps any number of up to this many digits. */
export const DOUBLE_DIGITS = 15;

/** `JSON` alone would have numeric affinity, which rounds a document that is just a long number. */
const DECLARATIONS: Readonly<Record<FieldType, string>> = {
  boolean: 'BOOLEAN',
  string: 'TEXT',
  uuid: 'UUID',
  integer: 'INTEGER',
  float: 'REAL',
  decimal: 'DECIMAL_TEXT',
  datetime: 'TIMESTAMPTZ',
  date: 'DATE',
  time: 'TIME',
  localDatetime: 'DATETIME',
  binary: 'BLOB',
  json: 'JSON_TEXT',
};

function declareDecimal({ precision, scale = 0, inferred }: Field): string {
  if (precision === undefined) return DECLARATIONS.decimal;
  if (precision <= DOUBLE_DIGITS) return `NUMERIC(${inferred ? DOUBLE_DIGITS : precision},${scale})`;
  return inferred || scale < 0 || scale > precision
    ? DECLARATIONS.decimal
    : `${DECLARATIONS.decimal}(${precision},${scale})`;
}

/** A declared type can be any quoted text, so only one of this plain shape is written into DDL again. */
const PLAIN_TYPE =
  /^(?!.*\b(?:AS|CHECK|COLLATE|CONSTRAINT|DEFAULT|GENERATED|NOT|NULL|PRIMARY|REFERENCES|UNIQUE)\b)[a-z][\w ]*(?:\( *[-+]?\d+ *(?:, *[-+]?\d+ *)?\))?$/i;

/** The declared type of a new column. Another SQLite's is kept where it still means the same. */
export function declare(field: Field): string {
  const native = ownType(field);
  const own = native && !native.strict && PLAIN_TYPE.test(native.type) ? native.type : undefined;
  if (own !== undefined) {
    const { type, length, precision, mixed } = fieldOfDeclared(field.name, own);
    if (type === field.type && length === field.length && precision === field.precision && !mixed === !field.mixed)
      return own;
  }
  // A REAL column would make reals of the integers among them.
  if (field.asStored && field.inferred && (field.type === 'float' || field.type === 'decimal'))
    return affinityOf(field) === 'numeric' ? 'NUMERIC' : '';
  if (native && field.type === 'decimal' && affinityOf(field) === 'numeric') return 'NUMERIC';
  if (field.mixed) return '';
  if (field.type === 'decimal') return declareDecimal(field);
  return field.length === undefined || field.inferred ? DECLARATIONS[field.type] : `VARCHAR(${field.length})`;
}
