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
import { RULES } from './adapt.js';
import { asStored, codecOf, type Stored } from './codec.js';
import { affinityOf, type SqliteType } from './declared-types.js';
import { doubtfulRows, type Shared } from './doubts.js';

const SCAN = { batchRows: 10_000, batchBytes: 2 ** 20 };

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
  readonly #numbers = new Set<'integer' | 'real' | 'whole real'>();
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
    if (typeof stored === 'bigint') this.#numbers.add('integer');
    else if (typeof stored === 'number') this.#numbers.add(Number.isSafeInteger(stored) ? 'whole real' : 'real');
    if (this.#readings.length > 0) this.#readings = this.#readings.filter(({ agrees }) => agrees(stored));
  }

  #native(): SqliteType | undefined {
    const { native } = this.#field;
    if (!native || affinityOf(this.#field) !== 'none') return native;
    return {
      ...native,
      ...(this.#numbers.has('integer') && this.#numbers.size > 1 && { integersAndReals: true }),
      ...(this.#numbers.has('whole real') && { wholeReals: true }),
    };
  }

  field(): Field {
    const { length: _length, precision: _precision, scale: _scale, mixed: _mixed, ...rest } = this.#field;
    if (this.#readings[0]) return this.#readings[0].field;
    const found = this.#kinds.size > 1 ? ({ type: 'string', mixed: true } as const) : this.#values.field(rest.name);
    return { ...rest, ...found, native: this.#native() };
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

export const isTimed = ({ type }: Field): boolean => type === 'time' || type === 'datetime' || type === 'localDatetime';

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
  shared: Shared | undefined,
): Map<Field, Stored> {
  const found = new Map<Field, Stored>();
  // In slices, since SQLite limits how deep an expression may be.
  for (let start = 0; start < all.length; start += 200) {
    const fields = all.slice(start, start + 200);
    const judges = fields.map(judge);
    const visit = (stored: Stored, index: number): void => {
      const field = fields[index] as Field;
      doubted.add(field);
      if (!found.has(field) && !judges[index]?.(stored)) found.set(field, stored);
      if (isTimed(field) && /\.\d{7}/.test(String(stored))) fine.add(field);
    };
    for (const where of doubtfulRows(session, table, fields, shared)) eachValue(session, table, fields, where, visit);
  }
  return found;
}

const verdicts = new WeakMap<object, 'agrees' | 'plainly agrees'>();

/** What a survey found of every stored value of this very field, or of the one that is now read as stored. Undefined if none has seen them. */
export function verdictOn(field: Field): 'agrees' | 'plainly agrees' | undefined {
  return verdicts.get((field.asStored && field.native) || field);
}

/** Keeps each declared type that all stored values agree with, and widens the others. */
export function surveyTable(
  session: SqliteSession,
  schema: CollectionSchema,
  notes: Notes,
  shared?: Shared,
): CollectionSchema {
  if (schema.layout === 'document') return schema;
  const declared = schema.fields.filter((field) => !field.mixed && !field.autoIncrement);
  const [fine, doubted] = [new Set<Field>(), new Set<Field>()];
  const disagreements = findDisagreements(session, schema.name, declared, { fine, doubted }, shared);
  const doubtful = schema.fields.filter((field) => field.mixed || disagreements.has(field));
  const widenings = doubtful.map((field) => new Widening(field));
  eachValue(session, schema.name, doubtful, 'true', (stored, index) => widenings[index]?.add(stored));
  // What a view computes has no declared type for a copy to keep.
  const typed = (field: Field | undefined): Field | undefined =>
    schema.detected?.kind === 'view' && field?.native?.type === '' && !field.mixed
      ? { ...field, native: RULES.column({ ...field, native: undefined }, () => undefined).native }
      : field;
  const fields = schema.fields.map((field) => {
    const widened =
      typed(widenings[doubtful.indexOf(field)]?.field()) ??
      (isTimed(field) && !fine.has(field) ? { ...field, scale: MICROSECONDS } : field);
    for (const known of [widened, widened.native ?? widened])
      verdicts.set(known, doubted.has(field) || field.mixed ? 'agrees' : 'plainly agrees');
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
