import { instant } from '@kn/data/driver';

// The usual spellings of ISO 8601, read in place. Whatever these decline goes to `momentOf`, which is far slower.

export type MomentType = 'date' | 'localDatetime' | 'datetime' | 'time';

/** Two digits as a number; if they are not digits, one too large for any part of a date. */
function pair(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : 1000;
}

/** Without the leap day, which is left to the slow path. */
const DAYS = [0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** Where the digits after the second end, in a date and time at `start`. */
function endOfFraction(text: string, start: number, end: number): number {
  let at = start + 19;
  if (at >= end || text.charCodeAt(at) !== 46) return at;
  for (at++; at < end && text.charCodeAt(at) >= 48 && text.charCodeAt(at) <= 57; ) at++;
  return at;
}

/** Minutes east of UTC for `Z`, `+01` or `+01:00`; otherwise NaN. */
function offsetAt(text: string, at: number, end: number): number {
  const sign = text.charCodeAt(at);
  if (end - at === 1) return sign === 90 ? 0 : Number.NaN;
  const hours = pair(text, at + 1);
  const minutes = end - at === 3 ? 0 : end - at === 6 && text.charCodeAt(at + 3) === 58 ? pair(text, at + 4) : 60;
  return (sign === 43 || sign === 45) && hours < 24 && minutes < 60 ? (44 - sign) * (hours * 60 + minutes) : Number.NaN;
}

export function isoTypeOf(text: string, start: number, end: number): MomentType | undefined {
  if (end - start < 10 || text.charCodeAt(start + 4) !== 45 || text.charCodeAt(start + 7) !== 45) return undefined;
  const century = pair(text, start);
  const month = pair(text, start + 5);
  const day = pair(text, start + 8);
  if (century < 10 || century > 99 || pair(text, start + 2) > 99) return undefined;
  if (month > 12 || day < 1 || day > (DAYS[month] as number)) return undefined;
  if (end - start === 10) return 'date';
  const joint = text.charCodeAt(start + 10);
  if (end - start < 19 || (joint !== 84 && joint !== 32)) return undefined;
  if (text.charCodeAt(start + 13) !== 58 || text.charCodeAt(start + 16) !== 58) return undefined;
  if (pair(text, start + 11) > 23 || pair(text, start + 14) > 59 || pair(text, start + 17) > 59) return undefined;
  const zone = endOfFraction(text, start, end);
  if (zone === start + 20 || zone > start + 29) return undefined;
  if (zone === end) return 'localDatetime';
  return Number.isNaN(offsetAt(text, zone, end)) ? undefined : 'datetime';
}

const DAY_OF_YEAR = '(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31';
const DAY = `[1-9]\\d(?:\\d\\d-(?:${DAY_OF_YEAR})|(?:0[48]|[2468][048]|[13579][26])-02-29)`;
const HOUR = '(?:[01]\\d|2[0-3])';

/** A pattern for valid values of a type that need at most `scale` digits after the second. */
export function isoPattern(type: MomentType, scale: number): string {
  if (type === 'date') return DAY;
  const digits = Math.min(scale, 9);
  const clock = `${HOUR}:[0-5]\\d:[0-5]\\d(?:\\.${digits === 0 ? '0{1,9}' : `(?:\\d{${digits}}0{0,${9 - digits}}${digits > 1 ? `|\\d{1,${digits - 1}}` : ''})`})?`;
  if (type === 'time') return clock;
  return `${DAY}[T ]${clock}${type === 'datetime' ? `(?:Z|[+-]${HOUR}(?::[0-5]\\d)?)` : ''}`;
}

/** Where the fraction of a second ends once its trailing zeros, and then its point, are left out. */
function endOfDigits(text: string, start: number, end: number): number {
  let at = endOfFraction(text, start, end);
  while (at > start + 20 && text.charCodeAt(at - 1) === 48) at--;
  return at === start + 20 ? start + 19 : at;
}

/** How many digits after the second a date and time needs. */
export function isoScale(text: string, start: number, end: number): number {
  return Math.max(0, endOfDigits(text, start, end) - start - 20);
}

/** The value of text for which `isoTypeOf` gave `type`. */
export function isoValue(text: string, start: number, end: number, type: MomentType): string | Date {
  if (type === 'date') return text.slice(start, end);
  if (type === 'localDatetime') {
    const last = endOfDigits(text, start, end);
    if (text.charCodeAt(start + 10) === 84) return text.slice(start, last);
    return `${text.slice(start, start + 10)}T${text.slice(start + 11, last)}`;
  }
  const zone = endOfFraction(text, start, end);
  let nanos = 0;
  if (zone > start + 19) {
    for (let at = start + 20; at < start + 29; at++) nanos = nanos * 10 + (at < zone ? text.charCodeAt(at) - 48 : 0);
  }
  const day = Date.UTC(
    pair(text, start) * 100 + pair(text, start + 2),
    pair(text, start + 5) - 1,
    pair(text, start + 8),
  );
  const minutes = pair(text, start + 11) * 60 + pair(text, start + 14) - offsetAt(text, zone, end);
  return instant(day + minutes * 60_000 + pair(text, start + 17) * 1000 + Math.floor(nanos / 1e6), nanos % 1e6);
}
