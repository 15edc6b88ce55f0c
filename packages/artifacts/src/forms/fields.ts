import { ConfigurationError, KnError, type Value, type ValueObject } from '@kn/data';
import { copyValue, isValueObject, locateError, showValue, suggest } from '@kn/data/driver';

/** Checks and copies one value. `where` names it at the start of a sentence. */
export type Field<T> = (value: unknown, where: string) => T;

export function field<T>(wanted: string, test: (value: unknown) => boolean): Field<T> {
  return (value, where) => {
    if (test(value)) return value as T;
    const problem = value === undefined ? `is missing. Give ${wanted}` : `must be ${wanted}`;
    throw new ConfigurationError(`${where} ${problem}.`);
  };
}

const isObject = (value: unknown): boolean =>
  typeof value === 'object' && isValueObject(value as Value) && !(Symbol.iterator in (value as object));
const atLeast = (least: number, value: unknown): boolean => Number.isFinite(value) && Number(value) >= least;

export const text: Field<string> = field('text', (value) => typeof value === 'string');
export const word: Field<string> = field('text that is not empty', (value) => typeof value === 'string' && !!value);
export const flag: Field<boolean> = field('true or false', (value) => typeof value === 'boolean');
export const amount: Field<number> = field('a number, 0 or more', (value) => atLeast(0, value));
export const ratio: Field<number> = field('a number from 0 to 1', (value) => atLeast(0, value) && Number(value) <= 1);
export const count: Field<number> = field('a whole number, 0 or more', (n) => Number.isSafeInteger(n) && atLeast(0, n));
export const size: Field<number> = field('a whole number, 1 or more', (n) => Number.isSafeInteger(n) && atLeast(1, n));
export const object: Field<Record<string, unknown>> = field('an object', isObject);
export const anything: Field<unknown> = (value) => value;
export const abortSignal: Field<AbortSignal> = field('an AbortSignal', (value) => value instanceof AbortSignal);

export const callback = <T>(): Field<T> => field('a function', (value) => typeof value === 'function');

/** Goes by a method, since `instanceof` fails across two installed copies of a package. */
export const service = <T>(wanted: string, method: string): Field<T> =>
  field(wanted, (value) => typeof (value as Record<string, unknown> | undefined)?.[method] === 'function');

/** A deep copy of any value that a record can hold. */
export const storable: Field<Value> = (value, where) => {
  try {
    return copyValue(value);
  } catch (error) {
    throw KnError.is(error) ? locateError(error, where) : error;
  }
};

export const values: Field<ValueObject> = (value, where) => storable(object(value, where), where) as ValueObject;

/** Null counts as left out, as in YAML. `fallback` may be a function that makes the value. */
export function optional<T>(read: Field<T>): Field<T | undefined>;
export function optional<T>(read: Field<T>, fallback: null): Field<T | null>;
export function optional<T>(read: Field<T>, fallback: NoInfer<T | (() => T)>): Field<T>;
export function optional<T>(read: Field<T>, fallback?: unknown): Field<unknown> {
  return (value, where) => {
    if (value !== undefined && value !== null) return read(value, where);
    return typeof fallback === 'function' ? fallback() : fallback;
  };
}

export function oneOf<const W extends string>(words: readonly W[]): Field<W> {
  return (value, where) => {
    if (words.includes(value as W)) return value as W;
    const problem = typeof value === 'string' ? `cannot be ${showValue(value)}` : 'must be given as text';
    throw new ConfigurationError(`${where} ${problem}. ${suggest(typeof value === 'string' ? value : '', words)}`);
  };
}

const list: Field<unknown[]> = field('a list', Array.isArray);

/** Empty when left out. */
export function listOf<T>(read: Field<T>): Field<T[]> {
  return (value, where) => Array.from(list(value ?? [], where), (item, at) => read(item, `${where}, item ${at + 1},`));
}

/** Named entries, from an object or a `Map`. Empty when left out. */
export function mapOf<T>(read: (value: unknown, where: string, name: string) => T): Field<Map<string, T>> {
  return (value, where) => {
    const entries: [string, unknown][] = value instanceof Map ? [...value] : Object.entries(object(value ?? {}, where));
    return new Map(entries.map(([name, item]) => [name, read(item, `${where}, entry ${showValue(name)},`, name)]));
  };
}

export const words: Field<string[]> = (value, where) => [...new Set(listOf(word)(value, where))];
export const extras: Field<ValueObject> = (value, where) => values(value ?? {}, where);
export const timestamp: Field<string> = optional(word, () => new Date().toISOString());
