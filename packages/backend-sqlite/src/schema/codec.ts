import { Decimal, type Field, type FieldType, FieldTypeError } from '@kn/data';
import {
  type Cell,
  exactFloat,
  exactInteger,
  JsonText,
  type Numeric,
  narrowInteger,
  parseInstant,
  parseJson,
  parseLocalDatetime,
  parseTime,
  showValue,
  stringifyJson,
  toDecimal,
  toText,
} from '@kn/data/driver';
import type { ColumnCodec } from '@kn/sql';
import { affinityOf, ownType } from './declared-types.js';

/** What better-sqlite3 gives for a value that is not NULL. */
export type Stored = bigint | number | string | Uint8Array;

/** A value as it is stored. Every decoder falls back on this, since SQLite lets any column hold anything. */
export function asStored(stored: Stored): NonNullable<Cell> {
  if (typeof stored === 'bigint') return narrowInteger(stored);
  return typeof stored === 'object' ? new Uint8Array(stored.buffer, stored.byteOffset, stored.length) : stored;
}

const INT64 = 2n ** 63n;

/** Text that a column of numeric affinity would turn into a number. */
export const looksNumeric = (text: string): boolean =>
  /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?\s*$/.test(text);

function refuse(cell: Cell, field: Field): never {
  const column = `The SQLite column "${field.name}" is declared ${field.native?.type}`;
  throw new FieldTypeError(`${column} and would change ${showValue(cell)}. Use a TEXT column for it.`, {
    field: field.name,
  });
}

/** As an integer or a double, whichever is exact. A `number` would always be bound as a double. NaN would become NULL. */
export function storableNumber(value: Numeric): Stored | undefined {
  const whole = typeof value === 'number' && !Number.isSafeInteger(value) ? undefined : exactInteger(value);
  if (whole !== undefined && whole >= -INT64 && whole < INT64) return BigInt(whole);
  const float = exactFloat(value);
  return Number.isNaN(float) ? 'NaN' : float;
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const fromText =
  (parse: (text: string) => Cell): ColumnCodec['decode'] =>
  (stored: Stored) =>
    typeof stored === 'string' ? (parse(stored) ?? stored) : asStored(stored);

function decimalCodec(field: Field): ColumnCodec {
  const { scale } = field;
  const asText = affinityOf(field) !== 'numeric';
  return {
    decode(stored: Stored) {
      if (typeof stored === 'object') return asStored(stored);
      const decimal = typeof stored === 'string' ? Decimal.parse(stored) : new Decimal(stored);
      if (!decimal) return stored as string;
      return scale === undefined || field.inferred ? decimal : (decimal.withScale(scale) ?? decimal);
    },
    encode(value: Numeric) {
      if (asText) return toDecimal(value).text;
      // Short decimals are most of what comes, and each is exact as a double.
      const short = value instanceof Decimal && value.isFinite && value.text.length <= 15;
      return short ? value.toNumber() : (storableNumber(value) ?? refuse(value, field));
    },
  };
}

function textCodec(field: Field): ColumnCodec {
  const numeric = affinityOf(field) === 'numeric';
  const encode = (cell: NonNullable<Cell>): unknown => {
    if (typeof cell === 'string') return numeric && looksNumeric(cell) ? refuse(cell, field) : cell;
    if (cell instanceof Uint8Array) return cell;
    if (cell instanceof Decimal && /^-?\d{1,15}\.0$/.test(cell.text)) return cell.toNumber();
    const isNumber = typeof cell === 'number' || typeof cell === 'bigint' || cell instanceof Decimal;
    return isNumber ? (storableNumber(cell) ?? refuse(cell, field)) : toText(cell);
  };
  const keepingReals = (stored: Stored): Cell =>
    Number.isInteger(stored) && Math.abs(stored as number) < 1e15 ? new Decimal(`${stored}.0`) : asStored(stored);
  const decode = field.mixed && ownType(field)?.wholeReals ? keepingReals : asStored;
  return { decode, encode: numeric || field.mixed ? encode : undefined };
}

function jsonCodec(field: Field): ColumnCodec {
  const numeric = affinityOf(field) === 'numeric';
  return {
    decode: fromText((text) => (isJson(text) ? new JsonText(text) : undefined)),
    encode(cell: Cell) {
      const text = cell instanceof JsonText ? cell.text : stringifyJson(cell);
      return numeric && looksNumeric(text) ? (storableNumber(parseJson(text) as Numeric) ?? refuse(cell, field)) : text;
    },
  };
}

/** SQLite's own spelling: a space for the `T`, and UTC without saying so. */
const spellInstant = (value: Date | string): string =>
  typeof value === 'string'
    ? value
    : value
        .toISOString()
        .replace('T', ' ')
        .replace(/\.?0*Z$/, '');

const PLAIN: ColumnCodec = { decode: asStored };

const CODECS: Readonly<Record<FieldType, (field: Field) => ColumnCodec>> = {
  boolean: () => ({
    decode: (stored: Stored) => (stored === 1n || stored === 0n ? stored === 1n : asStored(stored)),
    encode: Number,
  }),
  string: textCodec,
  uuid: () => PLAIN,
  integer: (field) => (affinityOf(field) === 'numeric' ? PLAIN : { decode: asStored, encode: BigInt }),
  float: () => ({
    decode: fromText((text) => (text === 'NaN' ? Number.NaN : undefined)),
    encode: (value: Numeric) => (Number.isNaN(value) ? 'NaN' : Number(value)),
  }),
  decimal: decimalCodec,
  datetime: () => ({
    decode: fromText((text) => (text.length > 10 ? parseInstant(text, 'utc') : undefined)),
    encode: spellInstant,
  }),
  date: () => PLAIN,
  time: () => ({ decode: fromText(parseTime) }),
  localDatetime: () => ({ decode: fromText(parseLocalDatetime), encode: (text: string) => text.replace('T', ' ') }),
  binary: () => PLAIN,
  json: jsonCodec,
};

/** `ANY` converts nothing in a STRICT table only, so text is still checked. */
function verbatimCodec(field: Field): ColumnCodec & { decode: (stored: Stored) => Cell } {
  const converts = field.mixed && affinityOf(field) === 'numeric';
  return {
    decode: (stored: Stored) => (typeof stored === 'object' ? asStored(stored) : stored),
    encode: converts
      ? (cell: Cell) => (typeof cell === 'string' && looksNumeric(cell) ? refuse(cell, field) : cell)
      : undefined,
  };
}

export function codecOf(field: Field): ColumnCodec & { decode: (stored: Stored) => Cell } {
  if (field.asStored) return verbatimCodec(field);
  const codec = CODECS[field.type](field) as ColumnCodec & { decode: (stored: Stored) => Cell };
  // Numbers of both kinds go back into a column that converts nothing, each as its own kind.
  return ownType(field)?.integersAndReals ? { ...codec, encode: textCodec({ ...field, mixed: true }).encode } : codec;
}
