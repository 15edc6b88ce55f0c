import type { Field, FieldType, Value } from '@kn/data';
import { type FieldDefault, valueOfCell } from '@kn/data/driver';
import { cellFinisher, typeOfField, typeSql } from '@kn/formats/duckdb';
import { quoteText } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import { literalOf } from '../query/literal.js';

const UTC_NOW = "timezone('UTC', now())";

const NOW: Readonly<Partial<Record<FieldType, string>>> = {
  datetime: 'now()',
  localDatetime: UTC_NOW,
  date: `CAST(${UTC_NOW} AS DATE)`,
  time: `CAST(${UTC_NOW} AS TIME)`,
};

const NOW_WORDS = /^(?:current_(?:timestamp|date)|(?:now|today|get_current_timestamp|transaction_timestamp)\(\))$/i;

const CONSTANT = /^(?:CAST\((?:'[^']*')+ AS [\w" ]+(?:\([\d, ]+\))?\)|(?:'[^']*')+|-?[\d.]+(?:e[+-]?\d+)?)$/i;

export const isConstant = (sql: string): boolean => sql === 'NULL' || CONSTANT.test(sql);

/** Any other expression may need a macro or a type that the target lacks. */
const SELF_CONTAINED = /^(?:uuid|uuidv4|uuidv7|gen_random_uuid|random|main\.list_value)\(\)$/;

/** What a column's `DEFAULT` clause means. DuckDB works out a constant, since only it knows how it casts one. */
export async function parseDefault(
  session: DuckdbSession,
  sql: string,
  field: Field,
): Promise<FieldDefault | undefined> {
  if (sql === 'NULL') return undefined;
  if (field.type in NOW && (NOW_WORDS.test(sql) || sql.replaceAll('"', '') === NOW[field.type])) return { kind: 'now' };
  if (!CONSTANT.test(sql)) return { kind: 'expression', sql };
  const cast = `SELECT TRY_CAST(${sql.replace(/^CAST/i, 'TRY_CAST')} AS ${typeSql(typeOfField(field))})`;
  const reading = (await session.value<Value>(cast)) ?? null;
  try {
    const value = reading === null ? null : valueOfCell(cellFinisher(field)?.(reading as never) ?? reading);
    return value === null || value === undefined ? { kind: 'expression', sql } : { kind: 'constant', value };
  } catch {
    return { kind: 'expression', sql };
  }
}

export function defaultSql(value: FieldDefault, column: Field): string | undefined {
  if (value.kind === 'now') return NOW[column.type];
  if (value.kind === 'expression') return SELF_CONTAINED.test(value.sql) ? value.sql : undefined;
  const text = value.value === null ? undefined : literalOf(value.value, column);
  if (text === undefined || text.includes('\0')) return undefined;
  return column.type === 'integer' ? text : quoteText(text);
}
