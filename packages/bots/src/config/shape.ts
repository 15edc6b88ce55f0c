// Configs are described as shapes. One description checks a config, and spells it for a file or for code.

import { copyValue, messageOf, setOwn, suggest } from '@kn/data/driver';
import { BotConfigError, throwIfAny } from '../errors.js';

export const MAX_NESTING = 64;

interface Reading {
  /** `file` gives snake_case, and keeps nulls and unknown keys. `code` gives frozen camelCase without them. */
  readonly spelling: 'file' | 'code';
  readonly errors: string[];
  readonly unknown: string[];
}

/** Gives a checked copy of `value`. */
export type Shape = (value: unknown, path: readonly string[], reading: Reading) => unknown;

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

export function isPlain(value: unknown): value is Record<string, unknown> {
  const prototype: unknown = typeof value === 'object' && value !== null ? Object.getPrototypeOf(value) : undefined;
  return prototype === null || (prototype !== undefined && Object.getPrototypeOf(prototype) === null);
}

const named = (path: readonly string[]): string => (path.length > 0 ? JSON.stringify(path.join('.')) : 'The config');

function refuse(path: readonly string[], wanted: string, { errors }: Reading): undefined {
  errors.push(`${named(path)} must be ${wanted}`);
}

function deeper(path: readonly string[], key: string): string[] {
  if (path.length < MAX_NESTING) return [...path, key];
  throw new BotConfigError(
    `${named(path.slice(0, 6))} nests deeper than the limit of ${MAX_NESTING} levels, or contains itself.`,
  );
}

const sealed = <T>(value: T, { spelling }: Reading): T => (spelling === 'code' ? Object.freeze(value) : value);

export function leaf(wanted: string, test: (value: unknown) => boolean): Shape {
  return (value, path, reading) => (test(value) ? value : refuse(path, wanted, reading));
}

export const text: Shape = leaf('text', (value) => typeof value === 'string' && value.isWellFormed());
export const name: Shape = leaf('text that is not empty', (value) => typeof value === 'string' && value !== '');
export const size: Shape = leaf(
  'a whole number, 1 or more',
  (value) => Number.isSafeInteger(value) && Number(value) >= 1,
);
export const number: Shape = leaf('a number', Number.isFinite);
export const ratio: Shape = leaf(
  'a number from 0 to 1',
  (value) => typeof value === 'number' && value >= 0 && value <= 1,
);
export const callable: Shape = leaf('a function', (value) => typeof value === 'function');
export const oneOf = (...words: string[]): Shape =>
  leaf(`one of ${words.join(', ')}`, (value) => words.includes(value as string));

/** Also takes the words that YAML 1.1, and so Python, reads as booleans. */
export const flag: Shape = (value, path, reading) => {
  if (typeof value === 'boolean') return value;
  const word = typeof value === 'string' ? /^(?:(yes|on)|no|off)$/i.exec(value) : null;
  return word ? word[1] !== undefined : refuse(path, 'true or false', reading);
};

/** Text for people to read or type, where a file may leave a number unquoted. */
export const phrase: Shape = (value, path, reading) => {
  if (typeof value !== 'number') return text(value, path, reading);
  return reading.spelling === 'code' ? String(value) : value;
};

export const either =
  (pick: (value: unknown) => Shape): Shape =>
  (value, path, reading) =>
    pick(value)(value, path, reading);

export const orFunction = (shape: Shape): Shape => either((value) => (typeof value === 'function' ? callable : shape));

/** An item is named in messages by its `name` or `id`, or else by its position. */
export const list =
  (item: Shape): Shape =>
  (value, path, reading) => {
    if (!Array.isArray(value)) return refuse(path, 'a list', reading);
    const read = (entry: unknown, at: number): unknown => {
      const label = isPlain(entry) ? (entry.name ?? entry.id) : undefined;
      return item(entry, deeper(path, typeof label === 'string' ? label : String(at)), reading);
    };
    return sealed(Array.from(value, read), reading);
  };

/** An object whose keys are the user's own, and stay as they are. */
export const map =
  (item: Shape): Shape =>
  (value, path, reading) => {
    if (!isPlain(value)) return refuse(path, 'an object', reading);
    const entries = Object.entries(value).filter(([, entry]) => entry !== undefined);
    return sealed(
      Object.fromEntries(entries.map(([key, entry]) => [key, item(entry, deeper(path, key), reading)])),
      reading,
    );
  };

/** Anything that JSON and YAML hold exactly. */
export const json: Shape = (value, path, reading) => {
  if (Array.isArray(value)) return list(json)(value, path, reading);
  if (isPlain(value)) return map(json)(value, path, reading);
  if (value instanceof Date || value instanceof Uint8Array || (typeof value === 'number' && !Number.isFinite(value))) {
    return refuse(path, 'a JSON value. Write it as text', reading);
  }
  try {
    return copyValue(value);
  } catch (error) {
    return refuse(path, `a JSON value. ${messageOf(error)}`, reading);
  }
};

export const object: Shape = map(json);

/** An object with known keys, each of which may be spelled either way. A null counts as absent. */
export function record<T>(keys: { readonly [K in keyof T]-?: Shape }, ...required: (keyof T & string)[]): Shape {
  const known = new Map(Object.keys(keys).flatMap((key) => [key, snakeCase(key)].map((form) => [form, key] as const)));
  return (value, path, reading) => {
    if (!isPlain(value)) return refuse(path, 'an object', reading);
    const [result, seen]: [Record<string, unknown>, Set<string>] = [{}, new Set()];
    const forFile = reading.spelling === 'file';
    for (const [given, entry] of Object.entries(value)) {
      const [key, at] = [known.get(given), deeper(path, given)];
      if (key === undefined) {
        const choices = Object.keys(keys).map((choice) => (/[A-Z]/.test(given) ? choice : snakeCase(choice)));
        reading.unknown.push(`Unknown key ${named(at)}. ${suggest(given, choices)}`);
        if (forFile && entry !== undefined) setOwn(result, given, json(entry, at, reading));
      } else if (entry !== undefined && entry !== null) {
        if (seen.has(key)) reading.errors.push(`${named(at)} is given in two spellings. Remove one`);
        seen.add(key);
        result[forFile ? snakeCase(key) : key] = keys[key as keyof T](entry, at, reading);
      } else if (forFile && entry === null && !seen.has(key)) result[snakeCase(key)] = null;
    }
    for (const key of required) if (!seen.has(key)) reading.errors.push(`${named(path)} needs "${snakeCase(key)}"`);
    return sealed(result, reading);
  };
}

export interface ReadOptions {
  readonly spelling: Reading['spelling'];
  /** Starts the message of an error. */
  readonly subject: string;
  /** Receives a line for each unknown key. Without it, an unknown key is an error. */
  readonly warnings?: string[];
  readonly path?: readonly string[];
}

export function read<T>(shape: Shape, value: unknown, { spelling, subject, warnings, path = [] }: ReadOptions): T {
  const errors: string[] = [];
  const result = shape(value, path, { spelling, errors, unknown: warnings ?? errors });
  throwIfAny(errors, subject);
  return result as T;
}
