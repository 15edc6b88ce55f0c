import { type Field, FieldTypeError, MigrationError } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  castValue,
  describeType,
  fieldNamed,
  fractionDigitsOf,
  misfit,
  type Notes,
  nanosecondsOf,
  parseLocalDatetime,
  showValue,
  suggest,
} from '@kn/data/driver';
import { spellsJson } from '../diff/canonical.js';
import { jsonOfText } from '../shape/casts.js';
import type { Column } from '../shape/parcel.js';

type Convert = (cell: Cell) => Cell;

const TIMED: readonly Field['type'][] = ['time', 'localDatetime', 'datetime'];

const within = (own: number | undefined, bound: number | undefined): boolean =>
  bound === undefined || (own !== undefined && own <= bound);

/** Whether the bounds of `to` take in those of `from`, which has the same type. Nulls and digits of a second are left aside. */
function spans(to: Field, from: Field): boolean {
  if (to.type !== 'decimal') return within(from.bits ?? 64, to.bits) && within(from.length, to.length);
  const whole = ({ precision, scale = 0 }: Field): number | undefined =>
    precision === undefined ? undefined : precision - scale;
  const scaled = from.inferred ? within(from.scale, to.scale) : from.scale === to.scale;
  return (
    (!to.finite || Boolean(from.finite)) && (to.precision === undefined || (scaled && within(whole(from), whole(to))))
  );
}

/** Whether every cell of `from` is already a value of `to`, leaving aside nulls and digits of a second. */
function holds(to: Field, from: Field): boolean {
  if (to.inferred || to.mixed) return to.mixed ? from.type === 'string' : true;
  if (to.type !== from.type)
    return to.type === 'json' && (from.type !== 'string' || Boolean(from.inferred || from.mixed));
  // Observed text may hold half a surrogate pair, and an observed decimal's cells may be other numbers.
  return !from.mixed && !(from.inferred && (from.type === 'string' || from.type === 'decimal')) && spans(to, from);
}

const cutsFractions = (to: Field, from: Field): boolean =>
  TIMED.includes(to.type) && !to.inferred && to.scale !== undefined && (from.scale ?? 9) > to.scale;

/** Whether encoded cells can go into a column unseen: it holds them all, and refuses a null or NaN itself if it must. */
export function takesEncoded(from: Field, { field: to }: Column, key: readonly string[]): boolean {
  const nullsSettled = !key.includes(to.name) || from.required || from.unique || to.required;
  const same = to.type === from.type && !from.mixed && (to.inferred || spans({ ...to, finite: false }, from));
  return same && !cutsFractions(to, from) && Boolean(nullsSettled);
}

/** Cheaper than a cast, which would parse each value again. */
function fractionGuard(to: Field, scale: number): Convert {
  return (cell) => {
    if (cell === null || cell === undefined) return cell;
    const quick = cell instanceof Date && scale >= 6;
    if (quick ? nanosecondsOf(cell) % 10 ** (9 - scale) === 0 : fractionDigitsOf(cell as string | Date) <= scale)
      return cell;
    throw misfit(cell, to);
  };
}

/** Undefined where every value of `from` is already one of `to`. */
export function valueConverter(from: Field, to: Field): Convert | undefined {
  if (from.asStored) return undefined;
  // Declared text that is bound for a JSON column is JSON as text, as in any SQL engine.
  if (to.type === 'json' && !holds(to, from)) return (cell) => (typeof cell === 'string' ? jsonOfText(cell, to) : cell);
  if (holds(to, from)) return cutsFractions(to, from) ? fractionGuard(to, to.scale as number) : undefined;
  if (to.type === 'datetime') return namingZone(to);
  if (to.type !== 'string' || to.length !== undefined) return (cell) => castValue(cell, to);
  return (cell) => (typeof cell === 'string' && cell.isWellFormed() ? cell : castValue(cell, to));
}

function jsonIfSpelled(to: Field): Convert {
  return (cell) => {
    try {
      return typeof cell === 'string' ? jsonOfText(cell, to) : cell;
    } catch {
      return cell;
    }
  };
}

/** A value that only lacks its zone would otherwise be blamed for its digits. */
function namingZone(to: Field): Convert {
  return (cell) => {
    if (typeof cell !== 'string' || parseLocalDatetime(cell) === undefined) return castValue(cell, to);
    throw new FieldTypeError(
      `Field "${to.name}" holds instants, and ${showValue(cell)} has no time zone. If such times are in UTC, use --cast ${to.name}=datetime.`,
      { field: to.name },
    );
  };
}

function converter(from: Field, to: Field, required: boolean, spelled: boolean): Convert | undefined {
  const isJsonText = spelled && from.type === 'string' && to.type === 'json' && holds(to, from);
  const convert = isJsonText ? jsonIfSpelled(to) : valueConverter(from, to);
  if (!required || from.required || from.unique) return convert;
  return (cell) => {
    if (cell === null || cell === undefined) throw misfit(cell, to);
    return convert ? convert(cell) : cell;
  };
}

function refuseMissing(from: CollectionSchema, to: CollectionSchema): void {
  const extra = from.fields.find(({ name }) => !fieldNamed(to.fields, name));
  if (extra && !to.open) {
    const hint = suggest(
      extra.name,
      to.fields.map(({ name }) => name),
    );
    throw new MigrationError(
      `The target "${to.name}" has no field "${extra.name}". ${hint} Use --rename or --exclude, or --mode replace.`,
      { field: extra.name },
    );
  }
  const needed = to.fields.find(
    ({ name, required, autoIncrement, generated, default: fallback }) =>
      (required || to.key.includes(name)) &&
      !(autoIncrement || generated || fallback) &&
      !fieldNamed(from.fields, name),
  );
  if (needed && from.fields.length > 0) {
    throw new MigrationError(
      `The target "${to.name}" requires the field "${needed.name}", which the source lacks. Use --rename or --transform.`,
      { field: needed.name },
    );
  }
}

/**
 * How each field of the shaped rows gets into the target exactly. A column with no `convert` needs no work.
 * `source` is what they were shaped from.
 */
export function conformColumns(
  from: CollectionSchema,
  to: CollectionSchema,
  notes: Notes,
  source: CollectionSchema = from,
): Column[] {
  if (to.layout === 'document') return from.fields.map((field) => ({ from: field.name, field }));
  refuseMissing(from, to);
  return from.fields.flatMap((field): Column[] => {
    const column = (to.open ? undefined : fieldNamed(to.fields, field.name)) ?? field;
    if (column.generated && column !== field) {
      notes.warn(
        to.name,
        `Column "${field.name}" is computed by the target, so the source's values for it are not written.`,
      );
      return [];
    }
    if (
      column.type === 'string' &&
      !column.mixed &&
      !field.asStored &&
      !column.native?.labels &&
      (field.type !== 'string' || field.mixed)
    ) {
      notes.warn(to.name, `Field "${field.name}" (${describeType(field)}) is stored as exact text.`);
    }
    const required = Boolean(column.required) || to.key.includes(field.name);
    return [
      {
        from: field.name,
        field: column,
        convert: column === field && !required ? undefined : converter(field, column, required, spellsJson(source)),
      },
    ];
  });
}
