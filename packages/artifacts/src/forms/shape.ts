import { ConfigurationError } from '@kn/data';
import { showValue, suggest } from '@kn/data/driver';
import { type Field, object } from './fields.js';
import { camelCase, snakeCase } from './spelling.js';

export type Shape = Readonly<Record<string, Field<unknown>>>;

export type Shaped<S extends Shape> = { -readonly [K in keyof S]: ReturnType<S[K]> };

/** The fields of `T`, of which only `K` must be given. */
export type Given<T, K extends keyof T = never> = Pick<T, K> & Partial<Omit<T, K>>;

/**
 * Checks options, config or stored data, and fills in the defaults. Keys may be camelCase or snake_case; an unknown
 * one is an error that suggests the nearest. `checkOptions` knows neither defaults, required keys nor snake_case.
 */
export function readShape<S extends Shape>(given: unknown, shape: S, owner: string): Shaped<S> {
  const found = new Map<string, [spelled: string, value: unknown]>();
  for (const [spelled, value] of Object.entries(object(given, `What is given for ${owner}`))) {
    const key = camelCase(spelled);
    if (!Object.hasOwn(shape, key)) {
      const known = Object.keys(shape).map((name) => (spelled.includes('_') ? snakeCase(name) : name));
      throw new ConfigurationError(`There is no ${showValue(spelled)} in ${owner}. ${suggest(spelled, known)}`);
    }
    if (found.has(key)) throw new ConfigurationError(`"${key}" is given in two spellings in ${owner}. Keep one.`);
    found.set(key, [spelled, value]);
  }
  const entries = Object.entries(shape).map(([key, read]) => {
    const [spelled, value] = found.get(key) ?? [key];
    return [key, read(value, `"${spelled}" of ${owner}`)];
  });
  return Object.fromEntries(entries) as Shaped<S>;
}

/** A field that holds a shape of its own. */
export function nested<S extends Shape>(shape: S): Field<Shaped<S>> {
  return (value, where) => readShape(value, shape, where.replace(/,$/, ''));
}

/** A field that holds an instance, given as one or as its options. */
export function instance<T, O>(Class: new (options: O) => T): Field<T> {
  return (value, where) => new Class(object(value, where) as O);
}

/** For error messages: `the rubric "quiz"`, or `a rubric` if `given` has no usable id. */
export function labelOf(noun: string, given: unknown): string {
  const id = (given as { id?: unknown } | null | undefined)?.id;
  return typeof id === 'string' ? `the ${noun} ${showValue(id)}` : `${/^[aeiou]/.test(noun) ? 'an' : 'a'} ${noun}`;
}
