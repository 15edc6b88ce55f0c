import { MONEY_FORMAT } from '../values/own-forms.js';

export const RELATIONS = `
  SELECT c.oid, n.nspname AS namespace, c.relname AS table, c.relkind AS kind, c.relispartition AS partition
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')`;

/** Whether the relation `c` is unlogged, or has a partition that is, on a server that keeps no such rows. */
export const UNLOGGED_ON_STANDBY = `(pg_is_in_recovery() AND CASE c.relkind WHEN 'p' THEN EXISTS (
  SELECT FROM pg_class u WHERE u.relpersistence = 'u' AND u.relkind = 'r' AND u.relispartition
    AND c.oid IN (SELECT relid FROM pg_partition_ancestors(u.oid))) ELSE c.relpersistence = 'u' END)`;

/** The relations that are collections, with why this connection cannot read one. `$1` is their schema, or null. */
export const USER_RELATIONS = `
  SELECT c.oid, n.nspname AS namespace, c.relname AS table, c.relkind AS kind,
    has_table_privilege(c.oid, 'SELECT') AS lockable,
    CASE WHEN ${UNLOGGED_ON_STANDBY} THEN 'it is unlogged, and a standby has no rows of such a table'
      WHEN NOT c.relispopulated THEN 'it is a materialized view that has not been populated'
      WHEN NOT has_table_privilege(c.oid, 'SELECT') AND (SELECT bool_and(has_column_privilege(c.oid, attnum, 'SELECT'))
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped) IS NOT TRUE
      THEN format('the role "%s" may not read it', current_user) END AS unreadable
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
    AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND n.nspname = coalesce($1::name, n.nspname)
    AND has_schema_privilege(n.oid, 'USAGE')
    AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
  ORDER BY 2, 3`;

/** The relation `$1` and, through any depth of views, those that it reads. `reader` is the view that names one. */
export const UNDERLYING = `
  WITH RECURSIVE underlying(oid, reader) AS (
    SELECT $1::oid, 0::oid
    UNION SELECT d.refobjid, v.oid FROM underlying u JOIN pg_class v ON v.oid = u.oid AND v.relkind = 'v'
      JOIN pg_rewrite r ON r.ev_class = v.oid AND r.ev_type = '1'
      JOIN pg_depend d ON d.classid = 'pg_rewrite'::regclass AND d.objid = r.oid AND d.refclassid = 'pg_class'::regclass)`;

/** A table under the view `$1` whose policies bind whoever reads it through that view. */
export const GUARDED_UNDER_VIEW = `${UNDERLYING}
  SELECT c.relname AS table FROM underlying u JOIN pg_class c ON c.oid = u.oid JOIN pg_class v ON v.oid = u.reader
    JOIN pg_roles o ON o.oid = v.relowner
  WHERE c.relrowsecurity AND CASE
    WHEN EXISTS (SELECT FROM pg_options_to_table(v.reloptions) WHERE CASE option_name WHEN 'security_invoker' THEN option_value::boolean END)
    THEN row_security_active(c.oid)
    ELSE NOT (o.rolsuper OR o.rolbypassrls) AND (c.relforcerowsecurity OR NOT pg_has_role(o.oid, c.relowner, 'USAGE')) END
  ORDER BY 1 LIMIT 1`;

// An object's `settings` are its catalog row, less what the model carries and what the server keeps for itself. So an
// attribute that a later version adds shows up by itself. Where a default is not an empty value, it is made null.

const without = (row: string, columns: string): string =>
  `(to_jsonb(${row}) - '{${columns.trim().split(/\s+/).join()}}'::text[])`;

/** The comment and the security labels of an object, as arguments of `jsonb_build_object`. */
export const remarks = (catalog: string, oid: string, part = '0'): string => {
  const where = `WHERE objoid = ${oid} AND classoid = '${catalog}'::regclass AND objsubid = ${part}`;
  return `'comment', (SELECT description FROM pg_description ${where}),
    'label', (SELECT string_agg(provider || ': ' || label, ', ') FROM pg_seclabel ${where})`;
};

/** An object's owner unless that is the connected role, whose tables a move makes its own in the target too. */
export const otherOwner = (owner: string): string => `nullif(pg_get_userbyid(${owner}), current_user)`;

export const grants = (acl: string, kind: string, owner: string): string =>
  `nullif(${acl}::text, acldefault('${kind}', ${owner})::text)`;

const tablespace = (relation: string): string =>
  `(SELECT spcname FROM pg_tablespace WHERE oid = ${relation}.reltablespace)`;

const TABLE_SETTINGS = `${without(
  'c',
  `oid relname relnamespace reltype relfilenode relpages reltuples relallvisible relallfrozen reltoastrelid relhasindex
  relisshared relkind relnatts relchecks relhasrules relhastriggers relhassubclass relispopulated relispartition
  relrewrite relfrozenxid relminmxid relpartbound`,
)} || jsonb_build_object(${remarks('pg_class', 'c.oid')},
  'relowner', ${otherOwner('c.relowner')}, 'relacl', ${grants('c.relacl', 'r', 'c.relowner')},
  'relpersistence', nullif(c.relpersistence, 'p'), 'relreplident', nullif(c.relreplident, 'd'),
  'relam', (SELECT amname FROM pg_am WHERE oid = c.relam AND amname <> 'heap'), 'reltablespace', ${tablespace('c')},
  'reloftype', nullif(c.reloftype, 0)::regtype::text,
  'reloptions', nullif(concat_ws(', ', array_to_string(c.reloptions, ', '),
    (SELECT 'toast.' || array_to_string(reloptions, ', toast.') FROM pg_class WHERE oid = c.reltoastrelid)), ''))`;

const COLUMNS = `
  SELECT a.attnum AS number, a.attname AS name, quote_ident(a.attname) AS quoted, a.atttypid AS oid, a.atttypmod AS modifier,
    format_type(a.atttypid, a.atttypmod) AS spelling, a.attnotnull AS required, a.attgenerated <> '' AS generated,
    a.attidentity <> '' AS identity, pg_get_expr(d.adbin, d.adrelid) AS fallback,
    jsonb_strip_nulls(${without(
      'a',
      `attrelid attname atttypid attlen attnum attndims attcacheoff atttypmod attbyval attalign attnotnull atthasdef
      atthasmissing attmissingval attgenerated attisdropped attislocal attinhcount`,
    )} || jsonb_build_object(${remarks('pg_class', 'a.attrelid', 'a.attnum')},
      'attidentity', CASE a.attidentity WHEN 'a' THEN 'GENERATED ALWAYS' END,
      'attstattarget', nullif(a.attstattarget, -1)::text, 'attstorage', nullif(a.attstorage, t.typstorage),
      'attcollation', (SELECT collname FROM pg_collation WHERE oid = a.attcollation AND oid <> t.typcollation))) AS settings
  FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

const INDEXES = `
  SELECT x.oid, x.relname AS name, i.indisprimary AS primary, i.indisunique AS unique, i.indisvalid AS valid,
    x.relispartition AS inherited, pg_get_indexdef(x.oid) AS definition,
    x.relam = 403 AND i.indpred IS NULL AND i.indexprs IS NULL AND NOT i.indisexclusion AS plain,
    i.indkey::int2[] AS columns, i.indoption::int2[] AS options,
    jsonb_build_object(${remarks('pg_class', 'x.oid')}, 'reltablespace', ${tablespace('x')}, 'indisclustered', i.indisclustered,
      'extension', (SELECT string_agg(extname, ', ') FROM pg_depend JOIN pg_extension e ON e.oid = refobjid
        WHERE classid = 'pg_class'::regclass AND objid = x.oid AND deptype = 'x')) AS settings
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid WHERE i.indrelid = c.oid ORDER BY x.oid`;

/** Without the copies of a foreign key that the server makes for each partition of its parent. */
const CONSTRAINTS = `
  SELECT k.conname AS name, k.contype AS type, pg_get_constraintdef(k.oid) AS definition, k.conindid AS index,
    k.conkey AS columns, k.convalidated AS validated, k.conparentid <> 0 OR NOT k.conislocal AS inherited,
    jsonb_build_object(${remarks('pg_constraint', 'k.oid')}) AS settings,
    (SELECT json_build_object('namespace', pn.nspname, 'table', p.relname, 'spelling', p.oid::regclass::text,
        'onDelete', k.confdeltype, 'onUpdate', k.confupdtype, 'numbers', k.confkey,
        'columns', (SELECT json_object_agg(attnum, json_build_object('name', attname, 'quoted', quote_ident(attname)))
          FROM pg_attribute WHERE attrelid = p.oid AND attnum = ANY (k.confkey)))
      FROM pg_class p JOIN pg_namespace pn ON pn.oid = p.relnamespace WHERE p.oid = k.confrelid) AS parent
  FROM pg_constraint k WHERE k.conrelid = c.oid AND k.contype <> 't'
    AND (SELECT o.conrelid FROM pg_constraint o WHERE o.oid = k.conparentid) IS DISTINCT FROM k.conrelid ORDER BY k.oid`;

/** The sequence of a default such as `nextval('s'::text)`, which the server looks up only when it runs it. */
const NAMED_BY_TEXT = `(SELECT s.oid FROM substring(pg_get_expr(adbin, adrelid) FROM '^nextval\\(\\(''((?:[a-z_]\\w*\\.)?[a-z_]\\w*)''::text') named,
  parse_ident(named) parts JOIN pg_class s ON s.relname = parts[cardinality(parts)]::name AND s.relkind = 'S'
  WHERE CASE cardinality(parts) WHEN 1 THEN pg_table_is_visible(s.oid)
    ELSE s.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = parts[1]) END)`;

/**
 * Each sequence that a column owns, and each that a column's default draws from. `IS TRUE` and `OFFSET 0` hold the planner
 * to one lookup for each: in a new database, its statistics would have it read all defaults for each table.
 */
const SEQUENCES = `
  SELECT used.number AS column, used.link, s.relname AS name, format('%I.%I', sn.nspname, s.relname) AS qualified,
    q.seqstart::text AS start, q.seqincrement::text AS increment, q.seqmin::text AS min, q.seqmax::text AS max,
    q.seqcache::text AS cache, q.seqcycle AS cycle, format_type(q.seqtypid, NULL) AS type, s.oid,
    CASE WHEN s.relpersistence = 'u' AND pg_is_in_recovery() THEN 'none'
      WHEN has_schema_privilege(sn.oid, 'USAGE') AND has_table_privilege(s.oid, 'SELECT') THEN 'select'
      WHEN has_sequence_privilege(s.oid, 'SELECT, USAGE') THEN 'usage' ELSE 'none' END AS access,
    (SELECT count(*) > 1 FROM pg_depend WHERE refclassid = 'pg_class'::regclass AND refobjid = s.oid
      AND (classid = 'pg_attrdef'::regclass) IS TRUE
      AND (SELECT pg_partition_root(adrelid) IS NULL OR pg_partition_root(adrelid) = adrelid FROM pg_attrdef WHERE oid = objid)) AS shared,
    jsonb_build_object(${remarks('pg_class', 's.oid')}, 'relacl', ${grants('s.relacl', 's', 's.relowner')},
      'relpersistence', CASE WHEN s.relpersistence NOT IN ('p', c.relpersistence) THEN s.relpersistence END) AS settings
  FROM (SELECT objid AS oid, refobjsubid AS number, CASE deptype WHEN 'i' THEN 'identity' ELSE 'owned' END AS link FROM pg_depend
      WHERE refclassid = 'pg_class'::regclass AND refobjid = c.oid AND (classid = 'pg_class'::regclass) IS TRUE AND deptype IN ('a', 'i')
    UNION ALL SELECT refobjid, adnum, 'default' FROM pg_attrdef d,
        LATERAL (SELECT * FROM pg_depend WHERE classid = 'pg_attrdef'::regclass AND objid = d.oid OFFSET 0) named
      WHERE adrelid = c.oid AND refclassid = 'pg_class'::regclass
    UNION ALL SELECT ${NAMED_BY_TEXT}, adnum, 'default' FROM pg_attrdef WHERE adrelid = c.oid) used,
    LATERAL (SELECT * FROM pg_sequence WHERE seqrelid = used.oid OFFSET 0) q,
    LATERAL (SELECT * FROM pg_class WHERE oid = q.seqrelid OFFSET 0) s JOIN pg_namespace sn ON sn.oid = s.relnamespace
  ORDER BY 1, 2, 3`;

/** Whatever else would be dropped with the table, of any kind. */
const DEPENDENTS = `
  SELECT o.type, CASE o.type WHEN 'publication relation' THEN o.object_args[1] ELSE o.object_names[cardinality(o.object_names)] END AS name,
    CASE o.type WHEN 'trigger' THEN pg_get_triggerdef(d.objid) WHEN 'rule' THEN pg_get_ruledef(d.objid)
      WHEN 'statistics object' THEN pg_get_statisticsobjdef(d.objid)
      WHEN 'policy' THEN (SELECT concat_ws(' ', polcmd, polroles::regrole[], 'USING ' || pg_get_expr(polqual, polrelid),
        'WITH CHECK ' || pg_get_expr(polwithcheck, polrelid)) FROM pg_policy WHERE oid = d.objid) END AS definition
  FROM (SELECT DISTINCT classid, objid FROM pg_depend d WHERE refclassid = 'pg_class'::regclass AND refobjid = c.oid AND deptype = 'a'
      AND classid NOT IN ('pg_class'::regclass, 'pg_constraint'::regclass, 'pg_attrdef'::regclass)
      AND (SELECT count(*) FROM pg_depend WHERE classid = d.classid AND objid = d.objid AND deptype IN ('i', 'P')) = 0) d,
    pg_identify_object_as_address(d.classid, d.objid, 0) o
  ORDER BY 1, 2`;

const relatives = (own: string, other: string): string => `
  SELECT r.oid, rn.nspname AS namespace, r.relname AS table, r.relispartition AS partition
  FROM pg_inherits JOIN pg_class r ON r.oid = ${other} JOIN pg_namespace rn ON rn.oid = r.relnamespace
  WHERE ${own} = c.oid AND r.relpersistence <> 't' ORDER BY inhseqno, r.oid`;

const listOf = (query: string): string => `(SELECT coalesce(json_agg(item), '[]') FROM (${query}) item)`;

const TABLES = `
  SELECT c.oid, n.nspname AS namespace, c.relname AS table, c.relkind AS kind, c.relispartition AS partition,
    CASE WHEN c.relkind = 'p' THEN pg_get_partkeydef(c.oid) END AS "partitionKey", pg_get_expr(c.relpartbound, c.oid) AS bound,
    c.relrowsecurity AND row_security_active(c.oid) AS guarded, ${TABLE_SETTINGS} AS settings,
    ${listOf(COLUMNS)} AS columns, ${listOf(INDEXES)} AS indexes, ${listOf(CONSTRAINTS)} AS constraints,
    ${listOf(SEQUENCES)} AS sequences, ${listOf(DEPENDENTS)} AS dependents,
    ${listOf(relatives('inhrelid', 'inhparent'))} AS parents, ${listOf(relatives('inhparent', 'inhrelid'))} AS children
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE c.oid = ANY ($1::oid[])`;

const TYPES = `
  WITH RECURSIVE used(oid) AS (
    SELECT atttypid FROM pg_attribute WHERE attrelid = ANY ($1::oid[]) AND attnum > 0
    UNION SELECT (SELECT CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END FROM pg_type t WHERE t.oid = used.oid) FROM used)
  SELECT t.oid, CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace THEN t.typname END AS builtin,
    CASE WHEN t.typtype = 'd' THEN json_build_object(
      'oid', t.typbasetype, 'modifier', t.typtypmod, 'spelling', format_type(t.typbasetype, t.typtypmod)) END AS base,
    (SELECT e.oid FROM pg_type e WHERE e.oid = t.typelem AND e.typarray = t.oid AND e.typdelim = ',') AS element,
    CASE WHEN t.typtype = 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END AS labels
  FROM pg_type t WHERE t.oid = ANY (ARRAY(SELECT oid FROM used))`;

/** One `Catalog`, of the relations whose oids are `$1`. */
export const CATALOG = `SELECT current_user AS role, ${MONEY_FORMAT} AS money, ${listOf(TYPES)} AS types, ${listOf(TABLES)} AS tables`;
