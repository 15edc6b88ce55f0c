import { narrowInteger } from '../values/numbers.js';

/** The powers of ten that a double holds exactly. */
export const POWERS = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const [PLUS, MINUS, POINT, ZERO, LOWER_E] = [43, 45, 46, 48, 101];

/** The last numeral that was scanned is ±digits × 10^power. `digits` is exact if it is a safe integer. */
const scanned = { negative: false, digits: 0.5, power: 0, digitsEnd: 0 };

/** The value of `count` digits, or -1 if anything else is there. */
export function digitsAt(bytes: Buffer, at: number, count: number): number {
  let value = 0;
  for (const end = at + count; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (!(digit >= 0 && digit <= 9)) return -1;
    value = value * 10 + digit;
  }
  return value;
}

function scan(bytes: Buffer, start: number, end: number): boolean {
  const first = bytes[start] === MINUS ? start + 1 : start;
  let at = first;
  let digits = 0;
  let point = -1;
  for (; at < end; at++) {
    const digit = (bytes[at] as number) - ZERO;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (digit === POINT - ZERO && point < 0) point = at;
    else break;
  }
  if (at - first < (point < 0 ? 1 : 2)) return false;
  scanned.negative = first > start;
  scanned.digits = digits;
  scanned.power = point < 0 ? 0 : point + 1 - at;
  scanned.digitsEnd = at;
  if (at === end) return true;
  const sign = bytes[at + 1];
  const from = sign === MINUS || sign === PLUS ? at + 2 : at + 1;
  if (((bytes[at] as number) | 32) !== LOWER_E || from >= end || end - from > 3) return false;
  const exponent = digitsAt(bytes, from, end - from);
  scanned.power += sign === MINUS ? -exponent : exponent;
  return exponent >= 0;
}

/** The parts of a numeral, which are good until the next is read. */
export function scanNumeral(bytes: Buffer, start: number, end: number): Readonly<typeof scanned> | undefined {
  return scan(bytes, start, end) ? scanned : undefined;
}

/** A numeral times 10^scale. Undefined if it has more decimal places than that, or is no numeral. */
export function unitsOf(bytes: Buffer, start: number, end: number, scale: number): number | bigint | undefined {
  if (!scan(bytes, start, end) || scanned.power + scale < 0) return undefined;
  const shift = scanned.power + scale;
  const units = scanned.digits * (POWERS[shift] ?? Number.NaN);
  if (units <= Number.MAX_SAFE_INTEGER) return scanned.negative ? 0 - units : units;
  if (end - start > 80) return undefined;
  const digits = BigInt(bytes.toString('latin1', start, scanned.digitsEnd).replace('.', ''));
  return narrowInteger(shift === 0 ? digits : digits * 10n ** BigInt(shift));
}

/** The nearest double. Undefined for what is no numeral, or is too large. */
export function floatOf(bytes: Buffer, start: number, end: number): number | undefined {
  const isNumeral = scan(bytes, start, end);
  const { negative, digits, power } = scanned;
  if (isNumeral && digits <= Number.MAX_SAFE_INTEGER && Math.abs(power) < POWERS.length) {
    // Both operands are exact, so there is only one rounding.
    const size = power < 0 ? digits / (POWERS[-power] as number) : digits * (POWERS[power] as number);
    return negative ? -size : size;
  }
  const text = bytes.toString('latin1', start, end);
  const float = Number(text);
  return (isNumeral ? Number.isFinite(float) : /^(?:NaN|-?Infinity)$/.test(text)) ? float : undefined;
}
