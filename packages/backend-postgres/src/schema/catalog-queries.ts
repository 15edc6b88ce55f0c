// Each query takes the table's oid as $1, except those about relations.

export const RELATIONS = `
  SELECT c.oid, n.nspname AS namespace, c.relname AS table, c.relkind AS kind, c.relispartition AS partition
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f')`;

export const USER_RELATIONS = `${RELATIONS}
  AND NOT c.relispartition AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  AND has_schema_privilege(n.oid, 'USAGE')
  AND NOT EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_class'::regclass AND d.objid = c.oid AND d.deptype = 'e')
  ORDER BY 2, 3`;

export const COLUMNS = `
  SELECT a.attname AS name, a.atttypid AS oid, a.atttypmod AS modifier, format_type(a.atttypid, a.atttypmod) AS spelling,
    a.attnotnull AS required, a.attgenerated <> '' AS generated, a.attidentity <> '' AS identity,
    pg_get_expr(d.adbin, d.adrelid) AS fallback,
    (SELECT CASE WHEN has_sequence_privilege(s, 'SELECT, USAGE') THEN pg_sequence_last_value(s)::text END
      FROM pg_get_serial_sequence(a.attrelid::regclass::text, a.attname) s) AS "lastNumber"
  FROM pg_attribute a LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
  WHERE a.attrelid = $1 AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum`;

export const TYPES = `
  WITH RECURSIVE used(oid) AS (
    SELECT atttypid FROM pg_attribute WHERE attrelid = $1 AND attnum > 0
    UNION SELECT CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.typelem END FROM pg_type t JOIN used USING (oid))
  SELECT t.oid, CASE WHEN t.typnamespace = 'pg_catalog'::regnamespace THEN t.typname END AS builtin,
    CASE WHEN t.typtype = 'd' THEN json_build_object(
      'oid', t.typbasetype, 'modifier', t.typtypmod, 'spelling', format_type(t.typbasetype, t.typtypmod)) END AS base,
    (SELECT e.oid FROM pg_type e WHERE e.typarray = t.oid AND e.typdelim = ',') AS element,
    CASE WHEN t.typtype = 'e' THEN ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder) END AS labels
  FROM pg_type t JOIN used USING (oid)`;

export const INDEXES = `
  SELECT c.relname AS name, i.indisprimary AS primary, i.indisunique AS unique,
    m.amname = 'btree' AND i.indpred IS NULL AND i.indexprs IS NULL AND NOT i.indisexclusion AS plain,
    (SELECT json_agg(json_build_object('name', a.attname, 'descending', i.indoption[k] & 1 = 1) ORDER BY k)
      FROM generate_series(0, i.indnkeyatts - 1) k
      JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[k]) AS fields
  FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_am m ON m.oid = c.relam
  WHERE i.indrelid = $1 AND i.indisvalid ORDER BY c.oid`;

const columnNames = (table: string, numbers: string): string => `
  (SELECT json_agg(a.attname ORDER BY u.position) FROM unnest(${numbers}) WITH ORDINALITY u(number, position)
    JOIN pg_attribute a ON a.attrelid = ${table} AND a.attnum = u.number)`;

export const FOREIGN_KEYS = `
  SELECT k.conname AS name, n.nspname AS namespace, p.relname AS table, k.confdeltype AS "onDelete", k.confupdtype AS "onUpdate",
    ${columnNames('k.conrelid', 'k.conkey')} AS fields, ${columnNames('k.confrelid', 'k.confkey')} AS "parentFields"
  FROM pg_constraint k JOIN pg_class p ON p.oid = k.confrelid JOIN pg_namespace n ON n.oid = p.relnamespace
  WHERE k.conrelid = $1 AND k.contype = 'f' AND k.conparentid = 0 ORDER BY k.oid`;

export const EXTRAS = `
  SELECT format('trigger "%s"', tgname) AS what FROM pg_trigger WHERE tgrelid = $1 AND NOT tgisinternal
  UNION ALL SELECT format('check constraint "%s"', conname) FROM pg_constraint WHERE conrelid = $1 AND contype = 'c'
  UNION ALL SELECT format('the deferral of constraint "%s"', conname) FROM pg_constraint WHERE conrelid = $1 AND condeferrable
  UNION ALL SELECT format('row security policy "%s"', polname) FROM pg_policy WHERE polrelid = $1
  UNION ALL SELECT format('rule "%s"', rulename) FROM pg_rewrite WHERE ev_class = $1 AND rulename <> '_RETURN'
  UNION ALL SELECT 'its partitioning' FROM pg_class WHERE oid = $1 AND relkind = 'p'
  UNION ALL SELECT format(CASE WHEN t.typtype = 'd' THEN 'the domain of column "%s"' ELSE 'the collation of column "%s"' END, a.attname)
    FROM pg_attribute a JOIN pg_type t ON t.oid = a.atttypid
    WHERE a.attrelid = $1 AND a.attnum > 0 AND (t.typtype = 'd' OR a.attcollation <> t.typcollation)`;

export const CHILDREN = `
  SELECT n.nspname AS namespace, c.relname AS table FROM pg_inherits i JOIN pg_class c ON c.oid = i.inhrelid
  JOIN pg_namespace n ON n.oid = c.relnamespace WHERE i.inhparent = $1 AND NOT c.relispartition ORDER BY c.oid`;
