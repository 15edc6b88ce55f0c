import type { Field, FieldType } from '@kn/data';
import { type FieldDefault, tryCast, valueOfCell } from '@kn/data/driver';
import { quoteText } from '@kn/sql';
import { codecOf } from '../values/codec.js';
import { holdsMoney, parseMoney } from '../values/own-forms.js';

const UTC_NOW = "(now() AT TIME ZONE 'UTC')";

const NOW: Readonly<Partial<Record<FieldType, string>>> = {
  datetime: 'now()',
  localDatetime: UTC_NOW,
  date: `${UTC_NOW}::date`,
  time: `${UTC_NOW}::time`,
  string: `to_char(${UTC_NOW}, 'YYYY-MM-DD HH24:MI:SS')`,
};

/** The only expressions that are written into a new table. Any other could call what the target lacks. */
const HARMLESS = /^(?:now\(\)|clock_timestamp\(\)|gen_random_uuid\(\)|(?:CURRENT_|LOCAL)(?:DATE|TIME|TIMESTAMP))$/;

const UTC_NOW_SPELLINGS = /^(?:\(now\(\) AT TIME ZONE 'utc'::text\)|timezone\('utc'::text, now\(\)\))$/i;
const BARE = /^(?:true|false|-?\d+(?:\.\d+)?)$/;
const QUOTED = /^'((?:[^']|'')*)'(?:::((?:[\w .]|"(?:[^"]|"")+")+(?:\([\d,]+\))?[\w ]*(?:\[\])?))?$/;

/** The types that a literal may have been written in, whatever its column's is. Every server has them. */
const LITERAL_TYPE =
  /^(?:text|character(?: varying)?|bpchar|name|smallint|integer|bigint|numeric|real|double precision|date|time(?:stamp)?|interval|"bit"|bit varying|jsonb?|int4range)(?:\([\d,]+\))?(?: with(?:out)? time zone)?(?:\[\])?$/;

/** A default with the SQL that it was read from, which gives a column of the same type the very same definition. */
type SpelledDefault = FieldDefault & { readonly spelled?: { readonly sql: string; readonly type: string | undefined } };

export const isNullDefault = (sql: string | null): boolean => /^NULL(?:::|$)/.test(sql ?? '');

function parseConstant(sql: string, field: Field): FieldDefault | undefined {
  const [, quoted, cast = ''] = QUOTED.exec(sql) ?? [];
  const text = quoted?.replaceAll("''", "'") ?? (BARE.test(sql) ? sql : undefined);
  // A literal such as `'orders'::regclass` stands for an object, which the target may lack.
  if (text === undefined || /^reg[a-z]+(?:\[\])?$/.test(cast) || cast === 'money[]') return undefined;
  if (cast === 'money') return holdsMoney(field) ? { kind: 'constant', value: parseMoney(text, field) } : undefined;
  // A literal keeps the type that it was written in, which is not always its column's.
  const byText = ['boolean', 'integer', 'float', 'decimal', 'string'].includes(field.type);
  const value = valueOfCell(byText ? tryCast(text, field) : (codecOf(field).decode?.(text) ?? text));
  return value === undefined ? undefined : { kind: 'constant', value };
}

function meaningOf(sql: string, field: Field): FieldDefault | undefined {
  const isNow = field.type === 'datetime' ? /^(?:now\(\)|CURRENT_TIMESTAMP)$/ : UTC_NOW_SPELLINGS;
  if (isNow.test(sql)) return { kind: 'now' };
  try {
    return parseConstant(sql, field);
  } catch {
    return undefined;
  }
}

/** What a column's default means, from the text that `pg_get_expr` gives. */
export function parseDefault(sql: string, field: Field): SpelledDefault | undefined {
  if (isNullDefault(sql)) return undefined;
  const meaning = meaningOf(sql, field);
  return meaning ? { ...meaning, spelled: { sql, type: field.native?.type } } : { kind: 'expression', sql };
}

/** A default as its source wrote it, if that is a literal or the time, and means the same on any server. */
function spellingOf({ spelled }: SpelledDefault, column: Field): string | undefined {
  if (!spelled || spelled.type !== column.native?.type) return undefined;
  const { sql } = spelled;
  if (BARE.test(sql) || HARMLESS.test(sql) || UTC_NOW_SPELLINGS.test(sql)) return sql;
  const [, quoted, cast = ''] = QUOTED.exec(sql) ?? [];
  if (quoted === undefined) return undefined;
  const literal = quoteText(quoted.replaceAll("''", "'"));
  if (LITERAL_TYPE.test(cast)) return `${literal}::${cast}`;
  return holdsMoney(column) ? undefined : literal;
}

export function defaultSql(value: FieldDefault, column: Field): string | undefined {
  const spelling = spellingOf(value, column);
  if (spelling !== undefined) return spelling;
  if (value.kind === 'now') return NOW[column.type];
  if (value.kind === 'expression') return HARMLESS.test(value.sql) ? value.sql : undefined;
  try {
    return quoteText(codecOf(column).encode(value.value as never));
  } catch {
    return undefined;
  }
}
