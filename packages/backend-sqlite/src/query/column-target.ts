import type { Field, FieldType, Value } from '@kn/data';
import { exactFloat, type Kind, type Numeric, type Pushed, toDecimal } from '@kn/data/driver';
import { anyOf, atLeast, exactly, nothing, type Relation, relate, type Sql, sql, type Target } from '@kn/sql';
import { looksNumeric, storableNumber } from '../schema/codec.js';
import { affinityOf } from '../schema/declared-types.js';

// Any column may hold any kind of value, so every test also checks the kind, and mirrors what the codec reads.

type Compare = (column: Sql, relation: Relation, operands: readonly Value[], field: Field) => Pushed<Sql> | undefined;

const numbers: Compare = (column, relation, operands, field) => {
  const bound = (operands as Numeric[]).map((operand) => {
    // Past 2^53, a float counts as its shortest decimal here but as its binary value in SQLite.
    const large = !toDecimal(operand).isFinite || Math.abs(Number(operand)) > Number.MAX_SAFE_INTEGER;
    if (field.type === 'float' && toDecimal(operand).isFinite) return exactFloat(operand);
    const stored = storableNumber(operand);
    return large && (typeof stored !== 'bigint' || typeof operand === 'number') ? undefined : stored;
  });
  if (bound.includes(undefined) || affinityOf(field) === 'text') return undefined;
  const isNumber = sql`typeof(${column}) IN ('integer', 'real')`;
  const readsNaN = (field.type === 'float' || field.type === 'decimal') && relation[0] === '>';
  return exactly(relate(column, relation, bound), readsNaN ? anyOf([isNumber, sql`${column} = 'NaN'`]) : isNumber);
};

const text: Compare = (column, relation, operands, field) => {
  if (affinityOf(field) === 'numeric' && (operands as string[]).some(looksNumeric)) return undefined;
  return exactly(relate(column, relation, operands), sql`typeof(${column}) = 'text'`);
};

const bytes: Compare = (column, relation, operands) =>
  exactly(relate(column, relation, operands), sql`typeof(${column}) = 'blob'`);

const booleans: Compare = (column, relation, operands) =>
  exactly(relate(column, relation, operands.map(Number)), sql`${column} IN (0, 1)`);

/** Stored times vary in spelling after the date, so only the date narrows them. `slackDays` allows for their zones. */
const byDay =
  (slackDays: number): Compare =>
  (column, relation, [operand, ...others]) => {
    const day = (operand instanceof Date ? operand.toISOString() : (operand as string)).slice(0, 10);
    if (others.length > 0 || !/^[1-8]\d{3}-\d\d-\d\d$/.test(day) || Number.isNaN(Date.parse(day))) return undefined;
    const shifted = (days: number): string =>
      days === 0 ? day : new Date(Date.parse(day) + days * 864e5).toISOString().slice(0, 10);
    // A year past 9999 starts with a plus sign, which sorts below the digits.
    const from = anyOf([sql`${column} >= ${shifted(-slackDays)}`, sql`${column} < '.'`]);
    const to = sql`${column} < ${`${shifted(slackDays)}~`}`;
    return atLeast(...(relation === '=' ? [from, to] : relation[0] === '>' ? [from] : [to]));
  };

const never: Compare = nothing;

const AS_STORED: Readonly<Partial<Record<Kind, Compare>>> = {
  number: numbers,
  string: text,
  binary: bytes,
  datetime: never,
  boolean: never,
};

const COMPARES: Readonly<Record<FieldType, Partial<Record<Kind, Compare>>>> = {
  boolean: { boolean: booleans },
  string: AS_STORED,
  uuid: AS_STORED,
  integer: AS_STORED,
  date: AS_STORED,
  binary: AS_STORED,
  float: { number: numbers },
  decimal: { number: numbers },
  datetime: { datetime: byDay(2), string: byDay(2) },
  localDatetime: { string: byDay(0), datetime: never },
  time: {},
  json: {},
};

/** The stored order, numbers before text before blobs, is the evaluator's. NaN is stored as text, so it is last too. */
function orderOf(column: Sql, field: Field): Sql[] | undefined {
  if (field.type === 'boolean') return [sql`${column} NOT IN (0, 1)`, column];
  const numeric = (field.type === 'float' || field.type === 'decimal') && affinityOf(field) !== 'text';
  return numeric || COMPARES[field.type] === AS_STORED ? [column] : undefined;
}

/** `utf8` is false for a UTF-16 file, whose bytes do not sort by code point. */
export function columnTarget(name: Sql, field: Field, utf8: boolean): Target {
  // The column's own collation is not the evaluator's, and may be one that this connection lacks.
  const column = sql`${name} COLLATE BINARY`;
  const order = utf8 ? orderOf(column, field) : undefined;
  return {
    exists: field.type === 'json' ? undefined : sql`${name} IS NOT NULL`,
    compare: (relation, kind, operands) =>
      utf8 || kind === 'number' ? COMPARES[field.type][kind]?.(column, relation, operands, field) : undefined,
    match(operator, operand) {
      if (COMPARES[field.type] !== AS_STORED) return undefined;
      return operator === 'contains' ? nothing() : exactly(sql`kn_match(${operator}, ${operand}, ${column})`);
    },
    order,
    group: order?.at(-1),
    extreme: order?.length === 1 ? order[0] : undefined,
  };
}
