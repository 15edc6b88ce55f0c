import type { Field } from '@kn/data';
import { BACKEND } from '../schema/types.js';

/** Rows of PostgreSQL's binary COPY, without its header and trailer. Neither server spells or parses a value. */
export const COPY_BINARY = 'postgres-copy-binary';

export const BINARY_HEADER: Buffer = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
export const BINARY_TRAILER: Buffer = Buffer.of(0xff, 0xff);

/** A value as the server would have spelled it in text. */
type Speller = (value: Buffer) => string;

const padded = (number: number | bigint, digits = 2): string => String(number).padStart(digits, '0');

const DAY_MICROS = 86_400_000_000n;

/** The calendar repeats after this many days, which brings any date within the range of a `Date`. */
const CYCLE = { days: 146_097, years: 400 };

/** `days` counts from the year 2000, and `clock` stands between the date and its era. */
function dayText(days: number, clock = ''): string {
  const cycles = Math.floor(days / CYCLE.days);
  const date = new Date(Date.UTC(2000, 0, 1 + days - cycles * CYCLE.days));
  const year = date.getUTCFullYear() + cycles * CYCLE.years;
  return `${padded(year > 0 ? year : 1 - year, 4)}${date.toISOString().slice(4, 10)}${clock}${year > 0 ? '' : ' BC'}`;
}

function clockText(micros: bigint): string {
  const seconds = micros / 1_000_000n;
  const fraction = `.${padded(micros % 1_000_000n, 6)}`.replace(/\.?0*$/, '');
  return `${padded(seconds / 3600n)}:${padded((seconds / 60n) % 60n)}:${padded(seconds % 60n)}${fraction}`;
}

function date(value: Buffer): string {
  const days = value.readInt32BE();
  return days === 2 ** 31 - 1 ? 'infinity' : days === -(2 ** 31) ? '-infinity' : dayText(days);
}

const timestamp =
  (zone: string): Speller =>
  (value) => {
    const micros = value.readBigInt64BE();
    if (micros === 2n ** 63n - 1n || micros === -(2n ** 63n)) return micros > 0n ? 'infinity' : '-infinity';
    const ofDay = ((micros % DAY_MICROS) + DAY_MICROS) % DAY_MICROS;
    return dayText(Number((micros - ofDay) / DAY_MICROS), ` ${clockText(ofDay)}${zone}`);
  };

const NOT_FINITE: Readonly<Record<number, string>> = { 49152: 'NaN', 53248: 'Infinity', 61440: '-Infinity' };

/** Digits come in groups of four, and `weight` is the power of 10,000 of the first. */
function numeric(value: Buffer): string {
  const [count, weight] = [value.readUInt16BE(0), value.readInt16BE(2)];
  const [sign, scale] = [value.readUInt16BE(4), value.readUInt16BE(6)];
  const groups = (from: number, length: number): string =>
    Array.from({ length }, (_, step) => {
      const at = from + step;
      return padded(at >= 0 && at < count ? value.readUInt16BE(8 + 2 * at) : 0, 4);
    }).join('');
  const whole = groups(0, Math.max(0, weight + 1)).replace(/^0+/, '') || '0';
  const fraction = scale === 0 ? '' : `.${groups(weight + 1, Math.ceil(scale / 4)).slice(0, scale)}`;
  return NOT_FINITE[sign] ?? `${sign === 0 ? '' : '-'}${whole}${fraction}`;
}

const text: Speller = (value) => value.toString();

/** By a type's name without its modifier. A table with a column of any other type is copied as text. */
const SPELLERS: ReadonlyMap<string, Speller> = new Map<string, Speller>([
  ['boolean', (value) => (value[0] ? 't' : 'f')],
  ['smallint', (value) => String(value.readInt16BE())],
  ['integer', (value) => String(value.readInt32BE())],
  ['bigint', (value) => String(value.readBigInt64BE())],
  ['double precision', (value) => (Object.is(value.readDoubleBE(), -0) ? '-0' : String(value.readDoubleBE()))],
  ['numeric', numeric],
  ['text', text],
  ['character varying', text],
  ['character', text],
  ['uuid', (value) => value.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')],
  ['date', date],
  ['time without time zone', (value) => clockText(value.readBigInt64BE())],
  ['timestamp without time zone', timestamp('')],
  ['timestamp with time zone', timestamp('+00')],
  ['bytea', (value) => `\\x${value.toString('hex')}`],
  ['json', text],
  ['jsonb', (value) => value.toString('utf8', 1)],
]);

/** A column's type without its modifier. */
export function baseType({ native }: Field): string | undefined {
  return native?.backend === BACKEND ? native.type.replace(/\([\d,-]+\)/, '') : undefined;
}

const spellerOf = (field: Field): Speller | undefined => SPELLERS.get(baseType(field) ?? '');

export function hasBinaryForm(fields: readonly Field[]): boolean {
  return fields.length > 0 && fields.every(spellerOf);
}

/** Calls `visit` with each cell of the row at `from`, and gives where the row ends. */
function walkRow(bytes: Buffer, from: number, visit?: (value: Buffer | null) => void): number {
  let at = from + 2;
  for (let left = bytes.readInt16BE(from); left > 0; left--) {
    const length = bytes.readInt32BE(at);
    at += 4 + Math.max(0, length);
    visit?.(length < 0 ? null : bytes.subarray(at - length, at));
  }
  return at;
}

/** The cells that a text COPY of the same rows would have. */
export function parseBinaryRows(bytes: Buffer, fields: readonly Field[]): (string | null)[][] {
  const spellers = fields.map(spellerOf) as Speller[];
  const rows: (string | null)[][] = [];
  for (let at = 0; at < bytes.length; ) {
    const cells: (string | null)[] = [];
    at = walkRow(bytes, at, (value) => cells.push(value && (spellers[cells.length] as Speller)(value)));
    rows.push(cells);
  }
  return rows;
}

/** The rows from `start` up to `end`. */
export function sliceBinaryRows(bytes: Buffer, start: number, end: number): Buffer {
  let [from, to] = [0, 0];
  for (let row = 0; row < end; row++) {
    to = walkRow(bytes, to);
    if (row < start) from = to;
  }
  return bytes.subarray(from, to);
}
