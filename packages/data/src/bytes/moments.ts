import { narrowInteger } from '../values/numbers.js';
import { epochDay } from '../values/temporal.js';
import { digitsAt, POWERS } from './numerals.js';

// The common ISO 8601 spellings, in the years 1 to 9999. Each function gives undefined for any other.

const [SPACE, PLUS, MINUS, POINT, COLON, T, Z] = [32, 43, 45, 46, 58, 84, 90];
/** Engines keep the very ends of 64 bits for themselves. */
const MOST_TICKS = 9n * 10n ** 18n;
const MONTH_DAYS = Uint8Array.of(0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31);

/** Two digits that make a number up to `most`, or NaN. */
function pairAt(bytes: Buffer, at: number, most: number): number {
  const tens = (bytes[at] as number) - 48;
  const ones = (bytes[at + 1] as number) - 48;
  return tens >= 0 && ones >= 0 && ones <= 9 && tens * 10 + ones <= most ? tens * 10 + ones : Number.NaN;
}

/** Days from 1970 to the `YYYY-MM-DD` at `at`. */
export function daysAt(bytes: Buffer, at: number): number | undefined {
  const year = pairAt(bytes, at, 99) * 100 + pairAt(bytes, at + 2, 99);
  const month = pairAt(bytes, at + 5, 12);
  if (!(year > 0 && month > 0) || bytes[at + 4] !== MINUS || bytes[at + 7] !== MINUS) return undefined;
  const isShort = month === 2 && (year % 4 !== 0 || (year % 100 === 0 && year % 400 !== 0));
  const day = pairAt(bytes, at + 8, isShort ? 28 : (MONTH_DAYS[month] as number));
  return day > 0 ? epochDay(year, month, day) : undefined;
}

/** Ticks of 10^-digits seconds to the `HH:MM`, maybe with seconds and a fraction, on a day that starts at `base` seconds. */
export function clockTicks(
  bytes: Buffer,
  start: number,
  end: number,
  digits: number,
  base = 0,
): number | bigint | undefined {
  const length = end - start;
  const places = Math.max(0, length - 9);
  if (length !== 5 && length !== 8 && (places === 0 || places > digits || bytes[start + 8] !== POINT)) return undefined;
  if (bytes[start + 2] !== COLON || (length > 5 && bytes[start + 5] !== COLON)) return undefined;
  const minutes = pairAt(bytes, start, 23) * 60 + pairAt(bytes, start + 3, 59);
  const seconds = base + minutes * 60 + (length > 5 ? pairAt(bytes, start + 6, 59) : 0);
  const fraction = digitsAt(bytes, start + 9, places) * (POWERS[digits - places] as number);
  if (Number.isNaN(seconds) || fraction < 0) return undefined;
  const whole = seconds * (POWERS[digits] as number);
  if (Math.abs(whole) < 9e15) return whole + fraction;
  const ticks = BigInt(seconds) * 10n ** BigInt(digits) + BigInt(fraction);
  return ticks > -MOST_TICKS && ticks < MOST_TICKS ? narrowInteger(ticks) : undefined;
}

/** A date and a time with no zone, less `offset` seconds. */
export function localTicks(
  bytes: Buffer,
  start: number,
  end: number,
  digits: number,
  offset = 0,
): number | bigint | undefined {
  const days = end - start >= 16 ? daysAt(bytes, start) : undefined;
  if (days === undefined || (bytes[start + 10] !== SPACE && bytes[start + 10] !== T)) return undefined;
  return clockTicks(bytes, start + 11, end, digits, days * 86_400 - offset);
}

/** A date and a time, then `Z`, `±HH` or `±HH:MM`. */
export function instantTicks(bytes: Buffer, start: number, end: number, digits: number): number | bigint | undefined {
  if (end - start < 17) return undefined;
  if (bytes[end - 1] === Z) return localTicks(bytes, start, end - 1, digits);
  const hasMinutes = bytes[end - 3] === COLON;
  const zone = end - (hasMinutes ? 6 : 3);
  if (bytes[zone] !== PLUS && bytes[zone] !== MINUS) return undefined;
  const offset = pairAt(bytes, zone + 1, 15) * 3600 + (hasMinutes ? pairAt(bytes, zone + 4, 59) * 60 : 0);
  return localTicks(bytes, start, zone, digits, bytes[zone] === PLUS ? offset : -offset);
}
