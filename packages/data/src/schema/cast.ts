import { type Cell, valueOfCell } from '../values/cell.js';
import { Decimal } from '../values/decimal.js';
import { isEndless, parseDate, parseInstant, parseLocalDatetime } from '../values/temporal.js';
import { fromBase64, toText } from '../values/text.js';
import { isNumeric, type Value } from '../values/value.js';
import type { Field, FieldType } from './field.js';
import { misfit, tryFit } from './fit.js';

type Present = NonNullable<Value>;

const TRUTH: ReadonlyMap<string, boolean> = new Map([
  ['true', true],
  ['false', false],
  ['t', true],
  ['f', false],
  ['1', true],
  ['0', false],
]);

const BARE_UUID = /^(\w{8})(\w{4})(\w{4})(\w{4})(\w{12})$/;

function toNumber(value: Present): Present | undefined {
  if (typeof value === 'boolean') return Number(value);
  if (typeof value !== 'string') return value;
  return value === '-0' ? -0 : Decimal.parse(value);
}

/** Each brings a value of another kind to its own. Whether the result fits is checked afterwards. */
const CASTS: Readonly<Partial<Record<FieldType, (value: Present) => Present | undefined>>> = {
  boolean: (value) => (typeof value === 'string' || isNumeric(value) ? TRUTH.get(String(value).toLowerCase()) : value),
  string: toText,
  uuid: (value) => (typeof value === 'string' ? value.replace(BARE_UUID, '$1-$2-$3-$4-$5') : value),
  integer: toNumber,
  float: toNumber,
  decimal: toNumber,
  datetime: (value) => (typeof value === 'string' && !isEndless(value) ? parseInstant(value) : value),
  date: (value) => {
    const local = typeof value === 'string' ? parseLocalDatetime(value) : undefined;
    return local?.endsWith('T00:00:00') ? local.slice(0, -9) : value;
  },
  localDatetime: (value) => (typeof value === 'string' && parseDate(value) ? `${value}T00:00:00` : value),
  binary: (value) => (typeof value === 'string' ? fromBase64(value) : value),
};

/** Like `castValue`, but gives undefined where that would throw. */
export function tryCast(cell: NonNullable<Cell>, field: Field): Cell {
  if (field.type === 'json') return cell;
  const value = valueOfCell(cell);
  if (value === null || value === undefined || field.mixed) return value;
  const cast = CASTS[field.type];
  const converted = cast ? cast(value) : value;
  return converted === undefined ? undefined : tryFit(converted, field);
}

/**
 * Converts a value to a field's type where nothing is lost, reading and writing the text forms of `toText`.
 * It never rounds, and never gives a zone to a time that has none.
 */
export function castValue(cell: Cell, field: Field): Cell {
  const absent = cell === null || cell === undefined;
  const cast = absent ? cell : tryCast(cell, field);
  if ((!absent && cast === undefined) || (field.required && (absent || cast === null))) throw misfit(cell, field);
  return cast;
}
