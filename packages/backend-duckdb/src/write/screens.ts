import { DuplicateRecordError, type Field, type KnError, RecordValidationError } from '@kn/data';
import { fieldNamed } from '@kn/data/driver';
import { type Place, quoteName } from '@kn/sql';
import type { Referrer } from '../schema/contents.js';
import { columnOfKey } from '../schema/create-statement.js';
import { isConstant } from '../schema/defaults.js';
import {
  type Column,
  type Constraint,
  collateSql,
  columnNamed,
  columnsIn,
  type Definition,
  parentOf,
  type Reference,
  referencesOf,
  sameName,
} from '../schema/definition.js';
import { hasParent, refersTo } from '../schema/rebuild.js';
import { type Sieve, sameValues } from './held-batch.js';

// A statement that breaks a constraint spoils its whole transaction, so the rows that would are found beforehand.

/** The constraints that rows must meet. They may be those of a table that the rows will only later be in. */
export interface Rules {
  readonly definition: Definition;
  readonly referrers: readonly Referrer[];
  /** Where a table's rows are now. */
  rowsOf(place: Place): string;
}

/** Finds the rows of a held batch that break one constraint. */
export interface Screen {
  readonly from: Sieve;
  error(): KnError;
}

export interface Screens {
  /** In the order in which they apply. */
  readonly refusing: readonly Screen[];
  /** A table's references to itself. A row that fails one may pass once other rows of its batch are in. */
  readonly waiting: readonly Screen[];
  /** The columns that DuckDB updates by deleting and inserting the row, or that must change together with those. */
  readonly rewriting: readonly Field[];
}

const listOf = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

const invalid = (problem: string, field?: string) => (): KnError =>
  new RecordValidationError(`The row ${problem}.`, { field });

/** That the row `b` would change any of these columns of the row `t`. As text, no two values pass for equal. */
export function differs(fields: readonly Pick<Field, 'name'>[]): string {
  const text = (alias: string, name: string): string => `encode(CAST(${alias}.${quoteName(name)} AS VARCHAR))`;
  return `(${fields.map(({ name }) => `${text('t', name)} IS DISTINCT FROM ${text('b', name)}`).join(' OR ')})`;
}

/** The rows that are being written, and their table. `key` is empty unless they can replace stored ones. */
interface Subject extends Rules {
  readonly table: string;
  readonly columns: readonly Field[];
  readonly key: readonly Field[];
}

/** Gives a batch's relation the columns that a constraint reads, as they will be stored. */
type Completion = (batch: string) => string;

/** Undefined if that takes a computed value. Such a constraint is left to DuckDB. */
function completion({ definition, table, columns, key }: Subject, names: readonly string[]): Completion | undefined {
  const read = names.map((name) => columnNamed(definition, name) as Column);
  const absent = read.filter(({ name }) => !fieldNamed(columns, name));
  if (absent.some(({ formula, fallback }) => formula || (fallback && !isConstant(fallback)))) return undefined;
  const added = absent.map(({ name, type, fallback = 'NULL' }) => {
    const [column, fresh] = [quoteName(name), `CAST(${fallback} AS ${type})`];
    const isNew = key[0] && `t.${quoteName(key[0].name)} IS NULL`;
    return `, ${isNew ? `CASE WHEN ${isNew} THEN ${fresh} ELSE t.${column} END` : fresh} AS ${column}`;
  });
  const collated = read
    .filter(({ collation }) => collation)
    .map((column) => `${quoteName(column.name)}${collateSql(column)} AS ${quoteName(column.name)}`);
  return (b) => {
    const from = key.length > 0 ? `${table} AS t RIGHT JOIN ${b} ON ${sameValues(key, 't')}` : b;
    const whole = added.length > 0 ? `(SELECT b.*${added.join('')} FROM ${from}) AS b` : b;
    return collated.length > 0 ? `(SELECT * REPLACE (${collated.join(', ')}) FROM ${whole}) AS b` : whole;
  };
}

function checkScreens(subject: Subject, { columns, expression }: Constraint): Screen[] {
  const whole = completion(subject, columns);
  const error = invalid(`fails the check ${expression}`);
  return whole ? [{ from: (b) => `${whole(b)} WHERE NOT (${expression})`, error }] : [];
}

function parentScreens(subject: Subject, key: Reference): Screen[] {
  const { definition, rowsOf } = subject;
  const whole = completion(subject, key.columns);
  if (!whole) return [];
  const [parents, on] = [rowsOf(parentOf(definition, key)), refersTo(definition, key, 'b', 'p')];
  const from: Sieve = (b) =>
    `${whole(b)} ANTI JOIN (FROM ${parents} AS p SEMI JOIN ${whole(b)} ON ${on}) AS p ON ${on} WHERE ${hasParent(key, 'b')}`;
  const problem = `refers by ${listOf(key.columns)} to a row of "${key.parent}" that does not exist`;
  return [{ from, error: invalid(problem, key.columns[0]) }];
}

/** A row cannot give up a value by which others refer to it. */
function childScreens({ table, columns, key, rowsOf }: Subject, { child, key: reference }: Referrer): Screen[] {
  const changing = columns.filter((column) => !key.includes(column) && reference.parentColumns.includes(column.name));
  if (key.length === 0 || changing.length === 0) return [];
  const from: Sieve = (b) => `${table} AS t JOIN ${b} ON ${sameValues(key, 't')}
    SEMI JOIN ${rowsOf(child)} AS c ON ${refersTo(child, reference, 'c', 't')} WHERE ${differs(changing)}`;
  const names = changing.map(({ name }) => name);
  return [{ from, error: invalid(`changes ${listOf(names)}, by which "${child.table}" refers to it`, names[0]) }];
}

/** `keys` are columns and expressions. An index compares bytes, whatever their collation. */
function uniqueScreens(subject: Subject, keys: readonly string[]): Screen[] {
  const { definition, table, key } = subject;
  const names = columnsIn(definition, keys);
  const whole = completion(subject, names);
  if (!whole) return [];
  const values = keys.map((sql) => {
    const column = columnNamed(definition, columnOfKey(sql) ?? '');
    if (column) return `${quoteName(column.name)}${column.type === 'VARCHAR' ? ' COLLATE "binary"' : ''}`;
    return `encode(CAST(${sql} AS VARCHAR))`;
  });
  const aliases = keys.map((_, at) => `_kn_key_${at}`);
  const keyed = (rows: string): string =>
    `(SELECT *, ${values.map((value, at) => `${value} AS ${aliases[at]}`).join(', ')} FROM ${rows})`;
  const same = aliases.map((alias) => `t.${alias} = b.${alias}`).join(' AND ');
  const another = key.length > 0 ? ` WHERE (${sameValues(key, 't')}) IS NOT TRUE` : '';
  const present = aliases.map((alias) => `${alias} IS NOT NULL`).join(' AND ');
  const stored: Sieve = (b) => `${keyed(table)} AS t JOIN ${keyed(whole(b))} AS b ON ${same}${another}`;
  const later: Sieve = (b, number) =>
    `${keyed(whole(b))} AS b WHERE ${present} QUALIFY row_number() OVER (PARTITION BY ${aliases.join(', ')} ORDER BY b.${number}) > 1`;
  const shown = keys.map((sql) => (columnOfKey(sql) === undefined ? sql : `"${columnOfKey(sql)}"`)).join(', ');
  const error = (): KnError => new DuplicateRecordError(`Another row has the same ${shown}, which must be unique.`);
  return [stored, later].map((from) => ({ from, error }));
}

const NESTED = /]$|^(?:MAP|UNION|STRUCT|GEOMETRY|VARIANT)\b/;

/** DuckDB also sets every column that shares a check with one that is set. */
function rewritingColumns({ definition, columns, key }: Subject): Field[] {
  const { constraints, indexes } = definition;
  const names = new Set([
    ...definition.columns.filter(({ type }) => NESTED.test(type)).map(({ name }) => name),
    ...constraints.filter(({ kind }) => kind !== 'CHECK').flatMap((constraint) => constraint.columns),
    ...indexes.flatMap(({ keys }) => columnsIn(definition, keys)),
  ]);
  for (const name of names) {
    for (const check of constraints)
      if (check.kind === 'CHECK' && check.columns.includes(name)) for (const other of check.columns) names.add(other);
  }
  return columns.filter((column) => !key.includes(column) && names.has(column.name));
}

/** `table` holds the rows that are stored so far. `key` is empty unless rows can replace those. */
export function screensOf(rules: Rules, table: string, columns: readonly Field[], key: readonly Field[]): Screens {
  const subject = { ...rules, table, columns, key };
  const { definition, referrers } = rules;
  const { constraints, indexes } = definition;
  const referring = (self: boolean): Screen[] =>
    referencesOf(definition)
      .filter(({ parent }) => sameName(parent, definition.table) === self)
      .flatMap((reference) => parentScreens(subject, reference));
  // The writer itself matches rows by their key.
  const isKey = (names: readonly string[]): boolean => key.length > 0 && key.every(({ name }) => names.includes(name));
  const uniques = [
    ...constraints
      .filter(({ kind, columns: names }) => kind === 'UNIQUE' || (kind === 'PRIMARY KEY' && !isKey(names)))
      .map(({ columns: names }) => names.map(quoteName)),
    ...indexes.filter(({ unique }) => unique).map(({ keys }) => keys),
  ];
  const refusing = [
    ...constraints.filter(({ kind }) => kind === 'CHECK').flatMap((check) => checkScreens(subject, check)),
    ...referring(false),
    ...referrers.flatMap((referrer) => childScreens(subject, referrer)),
    ...uniques.flatMap((keys) => uniqueScreens(subject, keys)),
  ];
  return { refusing, waiting: referring(true), rewriting: rewritingColumns(subject) };
}
