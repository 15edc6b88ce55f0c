import { Decimal, type Field, type FieldType } from '@kn/data';
import { type FieldDefault, valueOfCell } from '@kn/data/driver';
import { quoteText } from '@kn/sql';
import { codecOf, type Stored, storableNumber } from './codec.js';
import { affinityOf } from './declared-types.js';

const NOW: Readonly<Partial<Record<FieldType, string>>> = {
  string: 'CURRENT_TIMESTAMP',
  datetime: 'CURRENT_TIMESTAMP',
  localDatetime: 'CURRENT_TIMESTAMP',
  date: 'CURRENT_DATE',
  time: 'CURRENT_TIME',
};

const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["DATETIME('NOW')", 'CURRENT_TIMESTAMP'],
  ["DATE('NOW')", 'CURRENT_DATE'],
  ["TIME('NOW')", 'CURRENT_TIME'],
]);

function parseLiteral(sql: string): Stored | undefined {
  if (/^(?:true|false)$/i.test(sql)) return BigInt(sql.toLowerCase() === 'true');
  if (/^'(?:[^']|'')*'$/.test(sql)) return sql.slice(1, -1).replaceAll("''", "'");
  if (/^"[^"]*"$/.test(sql)) return sql.slice(1, -1);
  if (/^x'(?:[0-9a-f]{2})*'$/i.test(sql)) return Buffer.from(sql.slice(2, -1), 'hex');
  const number = /\d/.test(sql) ? Decimal.parse(sql) : undefined;
  return number && storableNumber(number);
}

/** What a column's `DEFAULT` clause means. */
export function parseDefault(sql: string, field: Field): FieldDefault | undefined {
  const word = sql.toUpperCase().replace(/\s/g, '');
  if (word === 'NULL') return undefined;
  if ((SYNONYMS.get(word) ?? word) === NOW[field.type]) return { kind: 'now' };
  const literal = parseLiteral(sql);
  // A constant cannot say that it is the real 1.0, which matters in a column that converts nothing.
  const wholeReal = typeof literal === 'bigint' && /^[^a-z]*(?:\.|\de)/i.test(sql) && affinityOf(field) === 'none';
  if (literal === undefined || wholeReal) return { kind: 'expression', sql };
  return { kind: 'constant', value: valueOfCell(codecOf(field).decode(literal)) ?? null };
}

export function defaultSql(value: FieldDefault, field: Field): string | undefined {
  // Whatever the rows of such a column hold, its default may be of any kind.
  const column: Field = affinityOf(field) === 'none' ? { ...field, type: 'string', mixed: true } : field;
  if (value.kind !== 'constant') return value.kind === 'now' ? NOW[column.type] : undefined;
  let stored: unknown;
  try {
    stored = codecOf(column).encode?.(value.value as never) ?? value.value;
  } catch {
    return undefined;
  }
  if (stored instanceof Uint8Array) return `X'${Buffer.from(stored).toString('hex')}'`;
  if (typeof stored === 'string') return stored.includes('\0') ? undefined : quoteText(stored);
  return String(stored).replace('Infinity', '9e999');
}
