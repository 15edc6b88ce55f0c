import type { PostgresSession } from '../connection/session.js';

export interface KeyColumn {
  readonly name: string;
  readonly type: string;
}

/** One of the two tables of a foreign key. */
export interface KeyEnd {
  readonly oid: string;
  /** As a statement names it. */
  readonly name: string;
  /** As a query of the rows that the key covers names it. */
  readonly rows: string;
  readonly columns: readonly KeyColumn[];
  readonly owned: boolean;
  /** This role can read all of its rows. */
  readonly visible: boolean;
  /** Row security is forced, and applies to this role. */
  readonly forced: boolean;
}

/** A foreign key as it was declared, and not one of the copies that partitions hold. */
export interface StoredKey {
  readonly oid: string;
  readonly name: string;
  readonly child: KeyEnd;
  readonly parent: KeyEnd;
  readonly validated: boolean;
  /** `pg_constraint.confdeltype`: `a` is NO ACTION, and `r` is RESTRICT. */
  readonly onDelete: string;
  readonly drop: string;
  /** Makes it again as it was. */
  readonly restore: string;
}

const end = (table: string, numbers: string): string => `
  (SELECT json_build_object('oid', c.oid, 'name', c.oid::regclass::text,
    'rows', concat(CASE c.relkind WHEN 'r' THEN 'ONLY ' END, c.oid::regclass), 'owned', pg_has_role(c.relowner, 'USAGE'),
    'visible', has_schema_privilege(c.relnamespace, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AND NOT row_security_active(c.oid),
    'forced', c.relforcerowsecurity AND row_security_active(c.oid),
    'columns', (SELECT json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod)) ORDER BY position)
      FROM unnest(${numbers}) WITH ORDINALITY u(number, position) JOIN pg_attribute ON attrelid = c.oid AND attnum = number))
    FROM pg_class c WHERE c.oid = ${table})`;

const KEYS = `
  SELECT k.oid, conname AS name, convalidated AS validated, confdeltype AS "onDelete",
    ${end('k.conrelid', 'k.conkey')} AS child, ${end('k.confrelid', 'k.confkey')} AS parent,
    format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
    format('ALTER TABLE %1$s ADD CONSTRAINT %2$I %3$s; COMMENT ON CONSTRAINT %2$I ON %1$s IS %4$L',
      conrelid::regclass, conname, pg_get_constraintdef(k.oid), obj_description(k.oid, 'pg_constraint')) AS restore
  FROM pg_constraint k WHERE contype = 'f' AND conparentid = 0
    AND (conrelid IN (SELECT unnest($1::regclass[])) OR confrelid IN (SELECT unnest($1::regclass[]))) ORDER BY k.oid`;

/** The foreign keys from or to any of `tables`, which are oids or quoted names. */
export function foreignKeysOf(session: PostgresSession, tables: readonly string[]): Promise<StoredKey[]> {
  return session.objects<StoredKey>(KEYS, tables);
}
