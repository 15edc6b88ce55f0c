import type { Field, ValueObject } from '@kn/data';
import { type Cell, type Row, rowOfObject, stringifyJson } from '@kn/data/driver';

// Where records each have a few of very many fields, work for each field of each row would grow with the square of the file.

/** Above this many fields, a record is gone through by its own members. */
export const MANY_FIELDS = 256;

const positionsIn = (fields: readonly Field[]): Map<string, number> =>
  new Map(fields.map(({ name }, position) => [name, position]));

/** `rowOfObject`, for objects that have no other members than `fields`. */
export function rowMaker(fields: readonly Field[]): (object: ValueObject) => Row {
  if (fields.length <= MANY_FIELDS) return (object) => rowOfObject(fields, object);
  const positions = positionsIn(fields);
  const blank: Cell[] = fields.map(() => undefined);
  return (object) => {
    const row = blank.slice();
    for (const [name, value] of Object.entries(object)) row[positions.get(name) as number] = value;
    return row;
  };
}

/** Spells such an object as `plainRowWriter` spells its row. */
export function lineMaker(fields: readonly Field[]): (object: ValueObject) => string {
  const positions = positionsIn(fields);
  return (object) => {
    const members = Object.entries(object)
      .sort(([a], [b]) => (positions.get(a) as number) - (positions.get(b) as number))
      .map(([name, value]) => `${JSON.stringify(name)}:${stringifyJson(value)}`);
    return `{${members.join()}}\n`;
  };
}
