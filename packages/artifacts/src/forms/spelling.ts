import type { Value, ValueObject } from '@kn/data';
import { isValueObject } from '@kn/data/driver';

export const camelCase = (key: string): string =>
  key.replace(/(?<=.)_([a-z])/g, (_, letter: string) => letter.toUpperCase());

export const snakeCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);

/** Fields that hold the user's own data, whose keys are never respelled. */
const OPAQUE = new Set('content creationContext data metadata parameters params response schema'.split(' '));

function respell(value: Value, spell: (key: string) => string): Value {
  if (Array.isArray(value)) return value.map((item) => respell(item, spell));
  if (!isValueObject(value)) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [spell(key), OPAQUE.has(key) ? item : respell(item, spell)]));
}

/** One of this package's models as plain objects, which a database can store. The user's data is not copied. */
export const plainOf = (model: object): ValueObject => respell(model as Value, (key) => key) as ValueObject;

/** `plainOf` with snake_case keys, as wizard data and tool results have. */
export const snakeOf = (model: object): ValueObject => respell(model as Value, snakeCase) as ValueObject;
