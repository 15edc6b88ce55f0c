import type { Row } from '../contract/batch.js';
import type { Filter, Ref, SortKey, Test, TestOperator } from '../contract/selection.js';
import { valueReader } from '../schema/as-stored.js';
import type { Field } from '../schema/field.js';
import { compareValues, equalityKey, KIND_ORDER } from '../values/compare.js';
import { parseInstant } from '../values/temporal.js';
import { kindOf, type Value, valueAt } from '../values/value.js';
import { compileLike, compileRegex } from './patterns.js';

// This file defines what a query means. A driver may push down only what its engine answers the same way.

type Predicate = (value: NonNullable<Value>) => boolean;

/** What an operand is compared with: itself and, if it is ISO 8601 text, the instant that it names. */
export function readingsOf(operand: Value): Value[] {
  const moment = typeof operand === 'string' ? parseInstant(operand, 'utc') : undefined;
  return moment ? [operand, moment] : [operand];
}

function ordered(accepts: (order: number) => boolean): (operand: Value) => Predicate {
  return (operand) => {
    const [given, moment] = readingsOf(operand);
    const kind = kindOf(given);
    return (value) => {
      if (kindOf(value) === kind) return accepts(compareValues(value, given));
      return moment !== undefined && value instanceof Date && accepts(compareValues(value, moment));
    };
  };
}

const equal = ordered((order) => order === 0);

function textual(compile: (operand: string) => (text: string) => boolean): (operand: Value) => Predicate {
  return (operand) => {
    const matches = compile(operand as string);
    return (value) => typeof value === 'string' && matches(value);
  };
}

const TESTS: Readonly<Record<TestOperator, (operand: Value) => Predicate>> = {
  '=': equal,
  '<': ordered((order) => order < 0),
  '<=': ordered((order) => order <= 0),
  '>': ordered((order) => order > 0),
  '>=': ordered((order) => order >= 0),
  in: (operand) => {
    const keys = new Set((operand as Value[]).flatMap(readingsOf).map(equalityKey));
    return (value) => keys.has(equalityKey(value));
  },
  exists: () => () => true,
  like: textual((pattern) => compileLike(pattern, false)),
  ilike: textual((pattern) => compileLike(pattern, true)),
  regex: textual(compileRegex),
  startsWith: textual((prefix) => (text) => text.startsWith(prefix)),
  contains: (operand) => {
    const matches = equal(operand);
    return (value) => Array.isArray(value) && value.some((item) => item !== null && matches(item));
  },
};

/** Reads what a ref names from rows that have these fields. Missing is given as null. */
export function refReader({ field, path }: Ref, fields: readonly Field[]): (row: Row) => Value {
  const position = fields.findIndex(({ name }) => name === field);
  const read = valueReader(fields[position]);
  return (row) => valueAt(read(row[position]), path) ?? null;
}

function compileTest({ ref, operator, operand }: Test, fields: readonly Field[]): (row: Row) => boolean {
  const read = refReader(ref, fields);
  const matches = TESTS[operator](operand);
  return (row) => {
    const value = read(row);
    return value !== null && matches(value);
  };
}

export function compileFilter(filter: Filter, fields: readonly Field[]): (row: Row) => boolean {
  if (filter.kind === 'test') return compileTest(filter, fields);
  if (filter.kind === 'not') {
    const inner = compileFilter(filter.filter, fields);
    return (row) => !inner(row);
  }
  const parts = filter.filters.map((part) => compileFilter(part, fields));
  return filter.kind === 'and' ? (row) => parts.every((part) => part(row)) : (row) => parts.some((part) => part(row));
}

/** Reads the values that rows are sorted by. Arrays tie with each other, and so do objects, so they are emptied. */
export function sortReader(sort: readonly SortKey[], fields: readonly Field[]): (row: Row) => Value[] {
  const readers = sort.map(({ ref }) => refReader(ref, fields));
  return (row) =>
    readers.map((read) => {
      const value = read(row);
      const rank = KIND_ORDER[kindOf(value)];
      return rank === KIND_ORDER.array ? [] : rank === KIND_ORDER.object ? {} : value;
    });
}

/** Compares what `sortReader` read. */
export function sortComparator(sort: readonly SortKey[]): (a: readonly Value[], b: readonly Value[]) => number {
  return (a, b) => {
    for (let index = 0; index < sort.length; index++) {
      const order = compareValues(a[index], b[index]);
      if (order === 0) continue;
      return (sort[index] as SortKey).descending && a[index] !== null && b[index] !== null ? -order : order;
    }
    return 0;
  };
}
