import { quoteName } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';

/** Each column's type without its domain and its bounds, since a cast to those would cut a value that is too long. */
const CASTS = `
  WITH RECURSIVE types AS (
    SELECT attname, attcollation, atttypid AS type FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0
    UNION ALL SELECT attname, attcollation, typbasetype FROM types JOIN pg_type t ON t.oid = type WHERE typtype = 'd')
  SELECT attname, concat(format_type(type, -1), (SELECT format(' COLLATE %s.%I', collnamespace::regnamespace, collname)
    FROM pg_collation c WHERE c.oid = attcollation AND c.oid <> t.typcollation))
  FROM types JOIN pg_type t ON t.oid = type WHERE typtype <> 'd'`;

/** What text is cast to on its way into each column of a table. */
export async function castsOf(session: PostgresSession, table: string): Promise<Map<string, string>> {
  return new Map((await session.query(CASTS, [table])).rows as [string, string][]);
}

/** The column of a row set that numbers its rows from 1. */
export const ORDINAL = '_kn_ordinal';

/** Gives a subquery whose rows come from parameters, with the types and collations of the table's `columns`. */
export async function rowSet(session: PostgresSession, table: string, columns: readonly string[]): Promise<string> {
  const casts = await castsOf(session, table);
  const values = columns.map((name, at) => `c${at}::${casts.get(name) ?? 'text'} AS ${quoteName(name)}`);
  const arrays = columns.map((_, at) => `$${at + 1}::text[]`);
  const aliases = columns.map((_, at) => `c${at}`);
  return `(SELECT ${values.join(', ')}, ${ORDINAL} FROM unnest(${arrays.join(', ')}) WITH ORDINALITY given(${aliases.join(', ')}, ${ORDINAL}))`;
}

/** The parameters of a row set: an array for each column. There must be a row. */
export function parametersOf(rows: readonly (readonly unknown[])[]): unknown[][] {
  return (rows[0] as unknown[]).map((_, at) => rows.map((row) => row[at]));
}
