import { type Place, qualify } from '@kn/sql';
import type { PostgresSession } from '../../connection/session.js';

export interface StoredColumn {
  readonly name: string;
  /** As declared, maybe a domain. */
  readonly type: string;
  /** What that stands on. */
  readonly baseType: string;
  /** A `COLLATE` clause, if it has a collation of its own. */
  readonly collation: string | null;
  readonly required: boolean;
  readonly identity: boolean;
  readonly generated: boolean;
  /** Its default, or the formula of a generated column. */
  readonly expression: string | null;
  /** It comes from a parent table, or from the type of a typed table. */
  readonly inherited: boolean;
  /** It is part of the partition key of the table or of one of its partitions. */
  readonly partitions: boolean;
  /** Subscribers find rows by it. */
  readonly identifies: boolean;
  readonly granted: boolean;
  readonly commented: boolean;
  /** Its storage or compression was set, which a change of type resets. */
  readonly tuned: boolean;
}

export interface StoredIndex {
  readonly oid: string;
  readonly name: string;
  readonly primary: boolean;
  readonly unique: boolean;
  /** Null unless it is a B-tree over columns of all rows. */
  readonly fields: readonly { readonly name: string; readonly descending: boolean }[] | null;
}

/** What the catalog says of a table that is to be replaced, as the connected role sees it. */
export interface StoredTable {
  readonly oid: string;
  /** Quoted. */
  readonly name: string;
  readonly partitioned: boolean;
  /** The oids of the table and of its partitions at every level. */
  readonly tree: readonly string[];
  /** The oids of the tables that it is a partition of. */
  readonly ancestors: readonly string[];
  readonly hasForeignPartition: boolean;
  /** The name of a table that inherits from it, or that has a column of its row type. */
  readonly heir: string | null;
  readonly typed: boolean;
  /** Columns that were ever added, which dropped ones go on counting among. */
  readonly columnsUsed: number;
  readonly owned: boolean;
  readonly canStage: boolean;
  readonly canInsert: boolean;
  readonly canDelete: boolean;
  readonly canTruncate: boolean;
  readonly secured: boolean;
  /** What subscribers find a deleted row by, in the partition that has least. */
  readonly identity: 'index' | 'row' | 'none';
  readonly columns: readonly StoredColumn[];
  readonly indexes: readonly StoredIndex[];
  /** Tables, indexes and TOAST relations in the tree. */
  readonly relations: number;
}

const COLUMNS = `
  SELECT a.attname AS name, format_type(a.atttypid, a.atttypmod) AS type,
    (WITH RECURSIVE chain(type, modifier, depth) AS (SELECT a.atttypid, a.atttypmod, 0
        UNION ALL SELECT typbasetype, typtypmod, depth + 1 FROM chain JOIN pg_type ON oid = type WHERE typtype = 'd')
      SELECT format_type(type, modifier) FROM chain ORDER BY depth DESC LIMIT 1) AS "baseType",
    (SELECT format('COLLATE %s.%I', collnamespace::regnamespace, collname) FROM pg_collation
      WHERE oid = a.attcollation AND oid <> t.typcollation) AS collation,
    a.attnotnull AS required, a.attidentity <> '' AS identity, a.attgenerated <> '' AS generated,
    (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE adrelid = c.oid AND adnum = a.attnum) AS expression,
    a.attinhcount > 0 OR c.reloftype <> 0 AS inherited,
    EXISTS (SELECT FROM pg_attribute p JOIN pg_depend d ON d.classid = 'pg_class'::regclass AND d.objid = p.attrelid AND d.objsubid = p.attnum
      WHERE p.attrelid = ANY (tree) AND p.attname = a.attname AND d.refobjid = d.objid AND d.deptype = 'i') AS partitions,
    EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND a.attnum = ANY (indkey)
      AND (indisreplident OR indisprimary AND c.relreplident = 'd')) AS identifies,
    a.attacl IS NOT NULL AS granted, col_description(c.oid, a.attnum) IS NOT NULL AS commented,
    a.attstorage <> t.typstorage OR coalesce(to_jsonb(a) ->> 'attcompression', '') <> '' AS tuned
  FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

const INDEXES = `
  SELECT x.oid, x.relname AS name, i.indisprimary AS primary, i.indisunique AS unique,
    (SELECT json_agg(json_build_object('name', attname, 'descending', i.indoption[k] & 1 = 1) ORDER BY k)
      FROM generate_series(0, i.indnkeyatts - 1) k JOIN pg_attribute ON attrelid = c.oid AND attnum = i.indkey[k]
      WHERE i.indexprs IS NULL AND i.indpred IS NULL AND x.relam = (SELECT oid FROM pg_am WHERE amname = 'btree')) AS fields
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid WHERE i.indrelid = c.oid AND i.indisvalid ORDER BY x.oid`;

const TABLES = `
  SELECT c.oid, given.name, c.relkind = 'p' AS partitioned, tree, c.reloftype <> 0 AS typed, c.relnatts AS "columnsUsed",
    ARRAY(SELECT relid::oid FROM pg_partition_ancestors(c.oid) WHERE relid <> c.oid) AS ancestors,
    coalesce((SELECT min(inhrelid::regclass::text) FROM pg_inherits WHERE inhparent = c.oid AND c.relkind = 'r'),
      (SELECT min(d.objid::regclass::text) FROM pg_type t JOIN pg_depend d ON d.refclassid = 'pg_type'::regclass AND d.refobjid IN (t.oid, t.typarray)
        WHERE t.oid = c.reltype AND d.classid = 'pg_class'::regclass AND d.objsubid > 0)) AS heir,
    has_schema_privilege(c.relnamespace, 'CREATE') AS "canStage", has_table_privilege(c.oid, 'INSERT') AS "canInsert",
    has_table_privilege(c.oid, 'DELETE') AS "canDelete", has_table_privilege(c.oid, 'TRUNCATE') AS "canTruncate",
    row_security_active(c.oid) AS secured, members.*,
    (SELECT coalesce(json_agg(found), '[]') FROM (${COLUMNS}) found) AS columns,
    (SELECT coalesce(json_agg(found), '[]') FROM (${INDEXES}) found) AS indexes
  FROM unnest($1::text[]) given(name) JOIN pg_class c ON c.oid = to_regclass(given.name) AND c.relkind IN ('r', 'p'),
    LATERAL (SELECT ARRAY(SELECT relid::oid FROM pg_partition_tree(c.oid) UNION SELECT c.oid) AS tree OFFSET 0) partitions,
    LATERAL (SELECT bool_and(pg_has_role(m.relowner, 'USAGE')) AS owned, bool_or(m.relkind = 'f') AS "hasForeignPartition",
      sum(CASE m.reltoastrelid WHEN 0 THEN 1 ELSE 3 END + (SELECT count(*) FROM pg_index WHERE indrelid = m.oid)) AS relations,
      (ARRAY['none', 'row', 'index'])[min(CASE WHEN m.relreplident = 'f' THEN 2 WHEN m.relkind = 'p' OR EXISTS (SELECT FROM pg_index
        WHERE indrelid = m.oid AND indimmediate AND (indisreplident OR indisprimary AND m.relreplident = 'd')) THEN 3 ELSE 1 END)] AS identity
      FROM pg_class m WHERE m.oid = ANY (tree)) members`;

/** The tables at `places`, by quoted name. One that is not there is left out. */
export async function storedTables(
  session: PostgresSession,
  places: readonly Place[],
): Promise<Map<string, StoredTable>> {
  const tables = await session.objects<StoredTable>(TABLES, places.map(qualify));
  return new Map(tables.map((table) => [table.name, table]));
}
