import type { Field, FieldType } from '@kn/data';
import { quoteName } from '@kn/sql';
import type { SecondReader } from '../connection/second-reader.js';
import type { SqliteSession } from '../connection/session.js';
import { affinityOf, DOUBLE_DIGITS } from './declared-types.js';

function plainDecimal(column: string, field: Field): string {
  const { precision, scale = 0 } = field;
  if (affinityOf(field) !== 'numeric' || scale > DOUBLE_DIGITS) return 'false';
  const limit = precision === undefined ? '1e308' : `1e${Math.min(precision, DOUBLE_DIGITS) - scale}`;
  const scaled = precision === undefined ? '' : ` AND round(${column} * 1e${scale}) / 1e${scale} = ${column}`;
  // Text and blobs are above every number, so the bounds also check the kind.
  return `${column} > -${limit} AND ${column} < ${limit}${scaled}`;
}

function plainText(column: string, field: Field): string {
  // Text affinity leaves only text and blobs, which a comparison tells apart faster than `typeof` does.
  const isText = affinityOf(field) === 'text' ? `${column} < x''` : `typeof(${column}) = 'text'`;
  return field.length === undefined ? isText : `${isText} AND octet_length(${column}) <= ${field.length}`;
}

const plainMoment = (column: string): string =>
  `datetime(${column}) IS ${column} AND +${column} >= '0001' AND instr(${column}, ' 24') = 0`;

/** SQL that is true only of values that agree with the field. It may miss some; those are judged in JavaScript. */
const PLAINLY_AGREES: Readonly<Partial<Record<FieldType, (column: string, field: Field) => string>>> = {
  boolean: (column) => `typeof(${column}) = 'integer' AND ${column} IN (0, 1)`,
  string: plainText,
  integer: (column) => `typeof(${column}) = 'integer'`,
  float: (column) => `typeof(${column}) = 'real'`,
  decimal: plainDecimal,
  datetime: plainMoment,
  localDatetime: plainMoment,
  date: (column) => `date(${column}) IS ${column} AND octet_length(${column}) = 10`,
  binary: (column) => `typeof(${column}) = 'blob'`,
  json: (column) => `typeof(${column}) = 'text' AND json_valid(${column})`,
};

/** A table that a second reader can share the reading of. */
export interface Shared {
  readonly reader: SecondReader;
  readonly rowid: string;
}

/** The thread may have yet to start, so it gets less than half. */
const OWN_PERCENT = 57n;

/** Conditions that together find, in the table's order, the rows with a value that may not agree with its field. */
export function* doubtfulRows(
  session: SqliteSession,
  table: string,
  fields: readonly Field[],
  shared: Shared | undefined,
): Generator<string> {
  const doubts = fields.map((field) => {
    // The column's own collation may be an application's, which this connection lacks.
    const column = `(${quoteName(field.name)} COLLATE BINARY)`;
    return `(NOT (${PLAINLY_AGREES[field.type]?.(column, field) ?? 'false'}) AND ${column} IS NOT NULL)`;
  });
  const doubt = `(${doubts.join(' OR ')})`;
  if (!shared) return yield doubt;
  const { reader, rowid } = shared;
  const end = (which: string): bigint =>
    (session.rows(`SELECT ${which}(${rowid}) FROM ${quoteName(table)}`)[0]?.[0] as bigint | null) ?? 0n;
  const middle = end('min') + ((end('max') - end('min')) * OWN_PERCENT) / 100n;
  const later = `${rowid} > ${middle} AND ${doubt}`;
  const found = reader.ask(`SELECT 1 FROM ${quoteName(table)} WHERE ${later} LIMIT 1`);
  yield `${rowid} <= ${middle} AND ${doubt}`;
  if (found() !== null) yield later;
}
