import { JsonText, tryFit } from '@kn/data/driver';
import { clockTicks, daysAt, floatOf, instantTicks, localTicks, unitsOf } from '@kn/data/internal';
import type { ColumnType, Scalar } from '../types/column-type.js';
import { toJson } from '../vectors/encode.js';
import { INLINE, SLOT } from '../vectors/strings.js';
import { setInteger } from './integers.js';

/** Stores the unescaped cell from `start` to `end` in `view` at `at`. False if it cannot vouch for the value. */
type Parse = (bytes: Buffer, start: number, end: number, view: DataView, at: number) => boolean;

export interface CellParser {
  /** The bytes that a value takes in its vector. */
  readonly size: number;
  /** Its values are string slots, in which a long string's pointer is an offset into the bytes. */
  readonly slotted: boolean;
  readonly parse: Parse;
}

const HEX = Int16Array.from({ length: 256 }, (_, code) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(code).toLowerCase()),
);

/** Negative unless there are two hex digits. */
const hexAt = (bytes: Buffer, at: number): number =>
  ((HEX[bytes[at] as number] as number) << 4) | (HEX[bytes[at + 1] as number] as number);

const parseText: Parse = (bytes, start, end, view, at) => {
  const length = end - start;
  const kept = length > INLINE ? 4 : length;
  view.setUint32(at, length, true);
  for (let index = 0; index < kept; index++) view.setUint8(at + 4 + index, bytes[start + index] as number);
  if (length > INLINE) view.setUint32(at + 8, start, true);
  return true;
};

/** Only a `\u` escape can be one that DuckDB refuses. */
const parseJson: Parse = (bytes, start, end, view, at) => {
  let index = start;
  while (index < end && (bytes[index] !== 92 || bytes[index + 1] !== 117)) index++;
  if (index < end && toJson(new JsonText(bytes.toString('utf8', start, end))) === undefined) return false;
  return end > start && parseText(bytes, start, end, view, at);
};

/** `\x` and hex digits, which are overwritten with the bytes that they spell. */
const parseBinary: Parse = (bytes, start, end, view, at) => {
  if (end - start < 2 || (end - start) % 2 !== 0 || bytes[start] !== 92 || bytes[start + 1] !== 120) return false;
  let filled = start;
  for (let index = start + 2; index < end; index += 2) {
    const byte = hexAt(bytes, index);
    if (byte < 0) return false;
    bytes[filled++] = byte;
  }
  return parseText(bytes, start, filled, view, at);
};

const parseUuid: Parse = (bytes, start, end, view, at) => {
  if (end - start !== 36) return false;
  for (let place = 15, index = start; place >= 0; place--, index += 2) {
    if (place >= 5 && place <= 11 && place % 2 === 1 && bytes[index++] !== 45) return false;
    const byte = hexAt(bytes, index);
    if (byte < 0) return false;
    view.setUint8(at + place, place === 15 ? byte ^ 0x80 : byte);
  }
  return true;
};

function spells(word: string, bytes: Buffer, start: number, end: number): boolean {
  if (end - start !== 1 && end - start !== word.length) return false;
  for (let at = start; at < end; at++) if (((bytes[at] as number) | 32) !== word.charCodeAt(at - start)) return false;
  return true;
}

const parseBoolean: Parse = (bytes, start, end, view, at) => {
  const digit = end - start === 1 ? (bytes[start] as number) - 48 : -1;
  const isTrue = digit === 1 || spells('true', bytes, start, end);
  view.setUint8(at, Number(isTrue));
  return isTrue || digit === 0 || spells('false', bytes, start, end);
};

const SINGLE = { name: '', type: 'float', bits: 32 } as const;

/** -0 needs a warning or a different compression, which the plain path sees to. */
function floatParser(size: number): Parse {
  return (bytes, start, end, view, at) => {
    const float = floatOf(bytes, start, end);
    if (float === undefined || Object.is(float, -0)) return false;
    if (size === 4) view.setFloat32(at, float, true);
    else view.setFloat64(at, float, true);
    return size === 8 || tryFit(float, SINGLE) !== undefined;
  };
}

/** For integers and decimals, which are stored as units from `least` to `most`. */
function unitsParser(size: number, scale: number, least: bigint, most: bigint): Parse {
  const [low, high] = [Number(least), Number(most)];
  return (bytes, start, end, view, at) => {
    const units = unitsOf(bytes, start, end, scale);
    if (units === undefined) return false;
    if (typeof units === 'number' ? units < low || units > high : units < least || units > most) return false;
    setInteger(view, at, size, units);
    return true;
  };
}

const parseDate: Parse = (bytes, start, end, view, at) => {
  const days = end - start === 10 ? daysAt(bytes, start) : undefined;
  if (days !== undefined) view.setInt32(at, days, true);
  return days !== undefined;
};

function ticksParser(ticksOf: typeof instantTicks, digits: number): Parse {
  return (bytes, start, end, view, at) => {
    const ticks = ticksOf(bytes, start, end, digits);
    if (ticks !== undefined) setInteger(view, at, 8, ticks);
    return ticks !== undefined;
  };
}

const FIXED: Readonly<Record<string, Parse>> = {
  BOOLEAN: parseBoolean,
  FLOAT: floatParser(4),
  DOUBLE: floatParser(8),
  JSON: parseJson,
  BLOB: parseBinary,
  UUID: parseUuid,
  DATE: parseDate,
  TIME: ticksParser(clockTicks, 6),
  TIME_NS: ticksParser(clockTicks, 9),
  TIMESTAMP: ticksParser(localTicks, 6),
  TIMESTAMP_NS: ticksParser(localTicks, 9),
  'TIMESTAMP WITH TIME ZONE': ticksParser(instantTicks, 6),
};

function parseFor({ sql, field, layout, encode }: Scalar, size: number): Parse | undefined {
  if (sql === 'VARCHAR') return encode ? undefined : parseText;
  if (sql.startsWith('DECIMAL')) {
    const most = 10n ** BigInt(field.precision as number) - 1n;
    return unitsParser(size, field.scale ?? 0, -most, most);
  }
  if (field.type !== 'integer' || !layout.startsWith('i')) return FIXED[sql];
  const half = 2n ** BigInt(size * 8 - 1);
  return unitsParser(size, 0, -half, half - 1n);
}

/** Undefined for a type that only DuckDB has. */
export function cellParser(type: ColumnType): CellParser | undefined {
  if (type.kind !== 'scalar') return undefined;
  const slotted = type.layout === 'text' || type.layout === 'bytes';
  const size = slotted ? SLOT : Number(type.layout.slice(1)) / 8;
  const parse = parseFor(type, size);
  return parse && { size, slotted, parse };
}
