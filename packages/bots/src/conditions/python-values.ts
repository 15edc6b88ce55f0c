// Python's truthiness, equality, ordering and arithmetic, on kn's values.

import type { Value, ValueObject } from '@kn/data';
import { compareValues, isNumeric, isValueObject, kindOf, narrowInteger, toText, valueAt } from '@kn/data/driver';

/** What Python would raise. `missing` says that a value is only absent, which is normal before the user gives it. */
export class Fault extends Error {
  constructor(
    message: string,
    readonly missing = false,
  ) {
    super(message);
  }
}

export function misuse(operation: string, ...operands: Value[]): Fault {
  return new Fault(`${operation} cannot take ${operands.map(kindOf).join(' and ')}`, operands.includes(null));
}

/** Python counts True as 1. */
const counted = (value: Value): Value => (typeof value === 'boolean' ? Number(value) : value);

export function isTruthy(value: Value): boolean {
  if (value === null || typeof value === 'boolean') return value === true;
  if (isNumeric(value)) return compareValues(value, 0) !== 0;
  if (typeof value === 'string' || Array.isArray(value) || value instanceof Uint8Array) return value.length > 0;
  return !isValueObject(value) || Object.keys(value).length > 0;
}

export function isEqual(a: Value, b: Value): boolean {
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, at) => isEqual(item, b[at] ?? null));
  }
  if (isValueObject(a) && isValueObject(b)) {
    const same = ([key, item]: [string, Value]): boolean => Object.hasOwn(b, key) && isEqual(item, b[key] ?? null);
    return Object.keys(a).length === Object.keys(b).length && Object.entries(a).every(same);
  }
  return !Number.isNaN(a) && compareValues(counted(a), counted(b)) === 0;
}

/** Negative, zero or positive; NaN if either is. */
export function order(left: Value, right: Value): number {
  const [a, b] = [counted(left), counted(right)];
  if (kindOf(a) !== kindOf(b) || a === null || isValueObject(a)) throw misuse('a comparison', a, b);
  if (!Array.isArray(a) || !Array.isArray(b)) return Number.isNaN(a) || Number.isNaN(b) ? NaN : compareValues(a, b);
  const at = a.findIndex((item, index) => index < b.length && !isEqual(item, b[index] ?? null));
  return at < 0 ? a.length - b.length : order(a[at] ?? null, b[at] ?? null);
}

export function itemsOf(value: Value): Value[] {
  if (Array.isArray(value)) return value;
  if (typeof value === 'string') return [...value];
  if (isValueObject(value)) return Object.keys(value);
  throw misuse('a loop', value);
}

export function contains(container: Value, item: Value): boolean {
  if (Array.isArray(container)) return container.some((member) => isEqual(member, item));
  if (isValueObject(container)) return lookUp(container, item) !== undefined;
  if (typeof container === 'string' && typeof item === 'string') return container.includes(item);
  throw misuse('"in"', item, container);
}

/** Own keys only, so nothing inherited can be reached. */
export function lookUp(object: ValueObject, key: Value): Value | undefined {
  if (Array.isArray(key) || isValueObject(key)) throw misuse('a key', key);
  return typeof key === 'string' ? valueAt(object, [key]) : undefined;
}

export function subscript(container: Value, key: Value): Value {
  const position = counted(key);
  let found: Value | undefined;
  if (isValueObject(container)) found = lookUp(container, key);
  else if (Number.isInteger(position)) found = itemsOf(container).at(position as number);
  else throw misuse('a subscript', container, key);
  if (found === undefined) throw new Fault('a subscript finds nothing', true);
  return found;
}

export function toFloat(value: Value, operation: string): number {
  const number = counted(value);
  if (!isNumeric(number)) throw misuse(operation, value);
  return Number(toText(number));
}

const isWhole = (value: Value): value is number | bigint => typeof value === 'bigint' || Number.isSafeInteger(value);

function wholeResult(operator: string, a: bigint, b: bigint): bigint {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  const remainder = ((a % b) + b) % b;
  return operator === '%' ? remainder : (a - remainder) / b;
}

function floatResult(operator: string, a: number, b: number): number {
  if (operator === '+') return a + b;
  if (operator === '-') return a - b;
  if (operator === '*') return a * b;
  if (operator === '/') return a / b;
  const remainder = a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b;
  return operator === '%' ? remainder : Math.round((a - remainder) / b);
}

export function calculate(operator: string, left: Value, right: Value): Value {
  const [a, b] = [counted(left), counted(right)];
  if (operator === '+' && typeof a === 'string' && typeof b === 'string') return a + b;
  if (operator === '+' && Array.isArray(a) && Array.isArray(b)) return [...a, ...b];
  if (!isNumeric(a) || !isNumeric(b)) throw misuse(`"${operator}"`, a, b);
  if (['/', '//', '%'].includes(operator) && !isTruthy(b)) throw new Fault('it divides by zero');
  if (operator !== '/' && isWhole(a) && isWhole(b)) return narrowInteger(wholeResult(operator, BigInt(a), BigInt(b)));
  return floatResult(operator, toFloat(a, operator), toFloat(b, operator));
}
