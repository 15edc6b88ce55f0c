import { type Cell, JsonText } from './cell.js';
import { Decimal } from './decimal.js';

export function toBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('base64');
}

/** The bytes, or undefined unless `text` is exactly what `toBase64` would write for them. */
export function fromBase64(text: string): Uint8Array | undefined {
  const bytes = Buffer.from(text, 'base64');
  return bytes.toString('base64') === text ? new Uint8Array(bytes) : undefined;
}

/** Past 2^53 the exponent form is used, so that a reader cannot take the float for an integer. */
function floatText(value: number): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** Looking for these costs less than a call of `JSON.stringify`, if the text is short. */
const ESCAPABLE = /[^ !#-[\]-\ud7ff]/;

/**
 * Plain JSON on one line: big integers and decimals as exact digits, instants as ISO 8601 UTC, bytes as
 * base64, and NaN and the infinities as the strings `"NaN"`, `"Infinity"` and `"-Infinity"`.
 */
export function stringifyJson(cell: Cell): string {
  switch (typeof cell) {
    case 'string':
      return cell.length > 64 || ESCAPABLE.test(cell) ? JSON.stringify(cell) : `"${cell}"`;
    case 'number':
      return Number.isFinite(cell) ? floatText(cell) : `"${cell}"`;
    case 'bigint':
    case 'boolean':
      return String(cell);
    case 'undefined':
      return 'null';
  }
  if (cell === null) return 'null';
  if (Array.isArray(cell)) return `[${cell.map(stringifyJson).join()}]`;
  if (cell instanceof Decimal) return cell.isFinite ? cell.text : `"${cell.text}"`;
  if (cell instanceof Date) return `"${cell.toISOString()}"`;
  if (cell instanceof Uint8Array) return `"${toBase64(cell)}"`;
  // In valid JSON a raw line break can only be white space.
  if (cell instanceof JsonText) return cell.text.replace(/[\r\n]/g, ' ');
  let members = '';
  for (const key of Object.keys(cell)) {
    if (cell[key] !== undefined) members += `,${JSON.stringify(key)}:${stringifyJson(cell[key])}`;
  }
  return `{${members.slice(1)}}`;
}

/** The lossless text form of a value: its plain JSON without the quotes. `castValue` reads it back. */
export function toText(cell: NonNullable<Cell>): string {
  if (typeof cell === 'string') return cell;
  if (typeof cell === 'number') return floatText(cell);
  if (typeof cell !== 'object') return String(cell);
  if (cell instanceof Decimal || cell instanceof JsonText) return cell.text;
  if (cell instanceof Date) return cell.toISOString();
  return cell instanceof Uint8Array ? toBase64(cell) : stringifyJson(cell);
}

/** A value as an error message shows it: cut short, with control characters escaped. */
export function showValue(cell: Cell): string {
  const text =
    typeof cell === 'number' ? String(cell) : stringifyJson(typeof cell === 'string' ? cell.slice(0, 64) : cell);
  return text.length > 60 ? `${text.slice(0, 57).toWellFormed()}...` : text;
}
