import type { Field } from '@kn/data';
import { daysAt, floatOf, instantTicks, localTicks, scanNumeral, unitsOf } from '@kn/data/internal';
import { baseType } from './binary-rows.js';

/** How a cell's text becomes binary. `text` and `jsonb` are copied, and the others parsed. */
export const [TEXT, JSONB, INT2, INT4, INT8, FLOAT8, NUMERIC, BOOLEAN, DATE, TIMESTAMP, TIMESTAMPTZ] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
] as const;

const KINDS: ReadonlyMap<string | undefined, number> = new Map([
  ['text', TEXT],
  ['character varying', TEXT],
  ['character', TEXT],
  ['json', TEXT],
  ['jsonb', JSONB],
  ['smallint', INT2],
  ['integer', INT4],
  ['bigint', INT8],
  ['double precision', FLOAT8],
  ['numeric', NUMERIC],
  ['boolean', BOOLEAN],
  ['date', DATE],
  ['timestamp', TIMESTAMP],
  ['timestamp without time zone', TIMESTAMP],
  ['timestamptz', TIMESTAMPTZ],
  ['timestamp with time zone', TIMESTAMPTZ],
]);

/** Undefined for a column whose text is left to the server. */
export function cellKind(column: Field): number | undefined {
  return KINDS.get(baseType(column));
}

/** The most bytes that `writeCell` writes. */
export const LONGEST_CELL = 32;

const WORD = 2 ** 32;

/** The server counts from the year 2000. */
const EPOCH = { days: 10_957, micros: 946_684_800e6 };

function writeInt64(out: DataView, at: number, value: number | bigint): number {
  if (typeof value === 'bigint') out.setBigInt64(at, value);
  else {
    out.setInt32(at, Math.floor(value / WORD));
    out.setInt32(at + 4, value);
  }
  return 8;
}

function writeInteger(kind: number, value: number | bigint | undefined, out: DataView, at: number): number {
  if (value === undefined) return -1;
  if (kind === INT8)
    return typeof value === 'bigint' && BigInt.asIntN(64, value) !== value ? -1 : writeInt64(out, at, value);
  if (typeof value === 'bigint' || value !== (kind === INT4 ? value | 0 : (value << 16) >> 16)) return -1;
  if (kind === INT4) out.setInt32(at, value);
  else out.setInt16(at, value);
  return kind === INT4 ? 4 : 2;
}

function writeMicros(since1970: number | bigint | undefined, out: DataView, at: number): number {
  if (since1970 === undefined) return -1;
  const isNear = typeof since1970 === 'number' && since1970 > -8e15;
  return writeInt64(out, at, isNear ? since1970 - EPOCH.micros : BigInt(since1970) - BigInt(EPOCH.micros));
}

/** For each count of digits after the point: ten to that, and what fills their last group of four. */
const UNITS = Float64Array.from({ length: 13 }, (_, scale) => 10 ** scale);
const FILLS = Float64Array.from(UNITS, (_, scale) => 10 ** (-scale & 3));

/** Writes `count` groups of four digits, the last of which ends at `end`. */
function writeGroups(value: number, count: number, out: DataView, end: number): void {
  let rest = value;
  for (let group = 1; group <= count; group++) {
    const higher = Math.floor(rest / 10_000);
    out.setInt16(end - 2 * group, rest - 10_000 * higher);
    rest = higher;
  }
}

/** The server drops groups of zeros at either end by itself. */
function writeNumeric(bytes: Buffer, start: number, end: number, out: DataView, at: number): number {
  const numeral = scanNumeral(bytes, start, end);
  if (!numeral || numeral.digits >= 1e15 || numeral.power > 0 || -numeral.power >= UNITS.length) return -1;
  const scale = 0 - numeral.power;
  const whole = Math.floor(numeral.digits / (UNITS[scale] as number));
  const fraction = (numeral.digits - whole * (UNITS[scale] as number)) * (FILLS[scale] as number);
  const before = whole < 1e4 ? 1 : whole < 1e8 ? 2 : 4;
  const after = (scale + 3) >> 2;
  out.setInt16(at, before + after);
  out.setInt16(at + 2, before - 1);
  out.setInt16(at + 4, numeral.negative && numeral.digits > 0 ? 0x4000 : 0);
  out.setInt16(at + 6, scale);
  writeGroups(whole, before, out, at + 8 + 2 * before);
  writeGroups(fraction, after, out, at + 8 + 2 * (before + after));
  return 8 + 2 * (before + after);
}

const BOOLEANS: ReadonlyMap<string, number> = new Map(Object.entries({ t: 1, true: 1, 1: 1, f: 0, false: 0, 0: 0 }));

function writeBoolean(bytes: Buffer, start: number, end: number, out: DataView, at: number): number {
  let word = '';
  for (let index = start; index < end && index < start + 6; index++)
    word += String.fromCharCode((bytes[index] as number) | 32);
  const value = BOOLEANS.get(word);
  out.setUint8(at, value ?? 0);
  return value === undefined ? -1 : 1;
}

/** Writes the value that some text spells, and gives its length; -1 if that is not sure to be what the server would read. */
export function writeCell(kind: number, bytes: Buffer, start: number, end: number, out: DataView, at: number): number {
  switch (kind) {
    case NUMERIC:
      return writeNumeric(bytes, start, end, out, at);
    case BOOLEAN:
      return writeBoolean(bytes, start, end, out, at);
    case TIMESTAMP:
      return writeMicros(localTicks(bytes, start, end, 6), out, at);
    case TIMESTAMPTZ:
      return writeMicros(instantTicks(bytes, start, end, 6), out, at);
    case DATE: {
      const days = end - start === 10 ? daysAt(bytes, start) : undefined;
      return writeInteger(INT4, days === undefined ? days : days - EPOCH.days, out, at);
    }
    case FLOAT8: {
      const float = floatOf(bytes, start, end);
      out.setFloat64(at, float ?? 0);
      return float === undefined ? -1 : 8;
    }
    default:
      return writeInteger(kind, unitsOf(bytes, start, end, 0), out, at);
  }
}
