import type { Field, FieldType, Value } from '@kn/data';
import {
  type CollectionSchema,
  describeType,
  FieldSurvey,
  type Kind,
  kindOf,
  type Notes,
  parseInstant,
  showValue,
  tryFit,
} from '@kn/data/driver';
import { nameList, quoteName } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import { asStored, codecOf, type Stored } from './codec.js';
import { affinityOf, DOUBLE_DIGITS } from './declared-types.js';

const SCAN = { batchRows: 10_000, batchBytes: 2 ** 20 };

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

/** Whether a stored value reads as a value of the field. */
function judge(field: Field): (stored: Stored) => boolean {
  const { decode } = codecOf(field);
  if (field.type === 'json') return (stored) => typeof decode(stored) !== 'string' && typeof stored !== 'object';
  return (stored) => tryFit(decode(stored) ?? '', field) !== undefined;
}

/** Other readings of a declared type, narrowest first. `only` keeps a reading from inventing what is not stored. */
function readingsOf(field: Field): { field: Field; only?: (stored: Stored) => boolean }[] {
  const { length: _length, precision: _precision, scale: _scale, ...unbounded } = field;
  const zoned = (stored: Stored): boolean => typeof stored === 'string' && parseInstant(stored) !== undefined;
  const dated = field.type === 'date' || field.type === 'localDatetime' || field.type === 'datetime';
  if (!dated) return field.mixed ? [] : [{ field: unbounded }];
  const as = (type: FieldType): Field => ({ ...unbounded, type });
  return [
    { field: as('date') },
    { field: as('datetime'), only: zoned },
    ...(field.type === 'date' ? [{ field: as('localDatetime') }] : []),
  ];
}

/** Works out what a column holds from all its values, when its declared type does not say. */
class Widening {
  readonly #field: Field;
  readonly #kinds = new Set<Kind>();
  readonly #values = new FieldSurvey();
  #readings: { field: Field; agrees: (stored: Stored) => boolean }[];

  constructor(field: Field) {
    this.#field = field;
    this.#readings = readingsOf(field).map((reading) => ({
      field: reading.field,
      agrees: reading.only ?? judge(reading.field),
    }));
  }

  add(stored: Stored): void {
    const value = asStored(stored) as Value;
    this.#kinds.add(kindOf(value));
    this.#values.add(value);
    if (this.#readings.length > 0) this.#readings = this.#readings.filter(({ agrees }) => agrees(stored));
  }

  field(): Field {
    const { length: _length, precision: _precision, scale: _scale, mixed: _mixed, ...rest } = this.#field;
    if (this.#readings[0]) return this.#readings[0].field;
    return this.#kinds.size > 1
      ? { ...rest, type: 'string', mixed: true }
      : { ...rest, ...this.#values.field(rest.name) };
  }
}

function eachValue(
  session: SqliteSession,
  table: string,
  fields: readonly Field[],
  where: string,
  visit: (stored: Stored, index: number) => void,
): void {
  if (fields.length === 0) return;
  const sql = `SELECT ${nameList(fields.map(({ name }) => name))} FROM ${quoteName(table)} WHERE ${where}`;
  for (const rows of session.stream({ sql, parameters: [] }, SCAN)) {
    for (const row of rows)
      for (const [index, stored] of row.entries()) if (stored !== null) visit(stored as Stored, index);
  }
}

const isTimed = ({ type }: Field): boolean => type === 'time' || type === 'datetime' || type === 'localDatetime';

/** Most targets keep this many digits of a second, and need not check each value of a field that is known to have no more. */
const MICROSECONDS = 6;

/**
 * For each field that some value disagrees with, one such value.
 * Fields with finer times than microseconds go in `fine`, and any with a value that SQL alone did not vouch for in `doubted`.
 */
function findDisagreements(
  session: SqliteSession,
  table: string,
  all: readonly Field[],
  { fine, doubted }: { fine: Set<Field>; doubted: Set<Field> },
): Map<Field, Stored> {
  const found = new Map<Field, Stored>();
  // In slices, since SQLite limits how deep an expression may be.
  for (let start = 0; start < all.length; start += 200) {
    const fields = all.slice(start, start + 200);
    const judges = fields.map(judge);
    const doubts = fields.map((field) => {
      const column = quoteName(field.name);
      return `(NOT (${PLAINLY_AGREES[field.type]?.(column, field) ?? 'false'}) AND ${column} IS NOT NULL)`;
    });
    eachValue(session, table, fields, doubts.join(' OR '), (stored, index) => {
      const field = fields[index] as Field;
      doubted.add(field);
      if (!found.has(field) && !judges[index]?.(stored)) found.set(field, stored);
      if (isTimed(field) && /\.\d{7}/.test(String(stored))) fine.add(field);
    });
  }
  return found;
}

const verdicts = new WeakMap<Field, 'agrees' | 'plainly agrees'>();

/** What a survey found of every stored value of this very field. Undefined if none has seen them. */
export function verdictOn(field: Field): 'agrees' | 'plainly agrees' | undefined {
  return verdicts.get(field);
}

/** Keeps each declared type that all stored values agree with, and widens the others. */
export function surveyTable(session: SqliteSession, schema: CollectionSchema, notes: Notes): CollectionSchema {
  if (schema.layout === 'document') return schema;
  const declared = schema.fields.filter((field) => !field.mixed && !field.autoIncrement);
  const [fine, doubted] = [new Set<Field>(), new Set<Field>()];
  const disagreements = findDisagreements(session, schema.name, declared, { fine, doubted });
  const doubtful = schema.fields.filter((field) => field.mixed || disagreements.has(field));
  const widenings = doubtful.map((field) => new Widening(field));
  eachValue(session, schema.name, doubtful, 'true', (stored, index) => widenings[index]?.add(stored));
  const fields = schema.fields.map((field) => {
    const widened =
      widenings[doubtful.indexOf(field)]?.field() ??
      (isTimed(field) && !fine.has(field) ? { ...field, scale: MICROSECONDS } : field);
    verdicts.set(widened, doubted.has(field) || field.mixed ? 'agrees' : 'plainly agrees');
    const example = disagreements.get(field);
    if (example !== undefined) {
      const result = widened.mixed ? 'Its values are kept as they are' : `It is read as ${describeType(widened)}`;
      const problem = `is declared ${field.native?.type} but holds values such as ${showValue(asStored(example))}`;
      notes.warn(schema.name, `Column "${field.name}" ${problem}. ${result}; --cast converts them.`);
    }
    return widened;
  });
  return { ...schema, fields };
}
