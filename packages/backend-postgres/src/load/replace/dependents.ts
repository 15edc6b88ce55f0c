import { MigrationError } from '@kn/data';
import type { CollectionSchema } from '@kn/data/driver';
import { quoteName } from '@kn/sql';
import type { PostgresSession } from '../../connection/session.js';
import { attempt } from '../attempt.js';
import { type ColumnPlan, changesType, type Dropped, describeChange, keepingAdvice } from './columns.js';
import type { StoredTable } from './stored-table.js';

/**
 * All that depends on the dropped columns `$2` and the retyped columns `$3` of the tables `$1`, and on what goes with
 * the dropped ones. An index stands for its constraint, and a partition's copy of an object is left to the original.
 */
const DEPENDENTS = `
  WITH RECURSIVE reached AS (
    SELECT d.classid, d.objid, d.objsubid, d.deptype, a.attname, a.attname = ANY ($2::name[]) AS dropped, true AS direct
    FROM pg_attribute a JOIN pg_depend d ON d.refclassid = 'pg_class'::regclass AND d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
    WHERE a.attrelid = ANY ($1::oid[]) AND a.attname = ANY ($2::name[] || $3::name[])
    UNION SELECT d.classid, d.objid, d.objsubid, d.deptype, r.attname, true, false
    FROM reached r JOIN pg_depend d ON d.refclassid = r.classid AND d.refobjid = r.objid
    WHERE r.dropped AND r.deptype IN ('a', 'i') AND r.objsubid = 0),
  objects AS (
    SELECT coalesce(o.refclassid, r.classid) AS classid, coalesce(o.refobjid, r.objid) AS objid, r.objsubid,
      bool_or(r.deptype IN ('a', 'i')) AS attached, bool_or(r.dropped) AS dropped, bool_or(r.direct) AS direct,
      array_agg(r.attname ORDER BY NOT r.dropped, r.attname) AS columns
    FROM reached r LEFT JOIN pg_depend o ON o.classid = r.classid AND o.objid = r.objid AND o.deptype = 'i' AND o.refclassid = 'pg_constraint'::regclass
    GROUP BY 1, 2, 3)
  SELECT o.objid AS oid, i.indexrelid AS "indexOid", o.attached, o.dropped, o.direct, o.columns,
    CASE WHEN k.oid IS NOT NULL THEN CASE k.contype WHEN 'c' THEN 'check constraint' WHEN 'p' THEN 'primary key' WHEN 'f' THEN 'foreign key'
        WHEN 'u' THEN 'unique constraint' WHEN 'x' THEN 'exclusion constraint' WHEN 'n' THEN 'column property' ELSE 'constraint' END
      WHEN i.indexrelid IS NOT NULL THEN CASE WHEN i.indisunique THEN 'unique index' ELSE 'index' END
      WHEN a.attname IS NOT NULL THEN CASE WHEN a.attgenerated = '' THEN 'column property' ELSE 'generated column' END
      ELSE named.type END AS kind,
    coalesce(k.conname, t.tgname, a.attname, named.name, named.identity) AS name,
    coalesce((SELECT pg_describe_object('pg_class'::regclass, ev_class, 0) FROM pg_rewrite
      WHERE o.classid = 'pg_rewrite'::regclass AND oid = o.objid AND rulename = '_RETURN'), pg_describe_object(o.classid, o.objid, o.objsubid)) AS description,
    CASE WHEN k.oid IS NOT NULL THEN format('ALTER TABLE %s DROP CONSTRAINT %I', k.conrelid::regclass, k.conname)
      WHEN named.type IN ('index', 'trigger', 'statistics object')
        THEN format('DROP %s %s', split_part(named.type, ' ', 1), named.identity) END AS drop,
    CASE WHEN t.oid IS NOT NULL THEN pg_get_triggerdef(t.oid) || format('; COMMENT ON TRIGGER %s IS %L; ALTER TABLE %s %s TRIGGER %I', named.identity,
      obj_description(t.oid, 'pg_trigger'), t.tgrelid::regclass,
      CASE t.tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'A' THEN 'ENABLE ALWAYS' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE' END, t.tgname) END AS restore,
    t.tgqual IS NOT NULL OR EXISTS (SELECT FROM unnest(i.indclass::oid[]) WITH ORDINALITY u(class, position)
      JOIN pg_opclass c ON c.oid = u.class JOIN pg_am m ON m.oid = c.opcmethod
      LEFT JOIN pg_attribute x ON x.attrelid = i.indrelid AND x.attnum = i.indkey[position::int - 1]
      WHERE (x.attname IS NULL OR x.attname = ANY ($3::name[])) AND NOT (c.opcdefault AND m.amname = 'btree')) AS typed,
    array_remove(ARRAY[pg_get_expr(k.conbin, k.conrelid), pg_get_expr(i.indpred, i.indrelid)] || ARRAY(
      SELECT format('(%1$s) < (%1$s)', pg_get_indexdef(i.indexrelid, n, true)) FROM generate_series(1, i.indnkeyatts) n), NULL) AS expressions
  FROM objects o CROSS JOIN pg_identify_object(o.classid, o.objid, o.objsubid) named
    LEFT JOIN pg_constraint k ON o.classid = 'pg_constraint'::regclass AND k.oid = o.objid
    LEFT JOIN pg_index i ON i.indexrelid = CASE WHEN o.classid = 'pg_class'::regclass THEN o.objid WHEN k.contype <> 'f' THEN k.conindid END
    LEFT JOIN pg_trigger t ON o.classid = 'pg_trigger'::regclass AND t.oid = o.objid
    LEFT JOIN pg_attrdef f ON o.classid = 'pg_attrdef'::regclass AND f.oid = o.objid AND f.adrelid = ANY ($1::oid[])
    LEFT JOIN pg_attribute a ON a.attrelid = coalesce(f.adrelid, o.objid) AND a.attnum = coalesce(f.adnum, o.objsubid)
      AND (f.oid IS NOT NULL OR o.classid = 'pg_class'::regclass) AND a.attrelid = ANY ($1::oid[])
  WHERE k.conislocal IS NOT FALSE AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = o.classid AND objid = o.objid AND deptype = 'P')
  ORDER BY o.objid`;

interface Dependent {
  readonly oid: string;
  readonly indexOid: string | null;
  readonly kind: string;
  readonly name: string;
  /** The server's words for it. */
  readonly description: string;
  /** It belongs to what it depends on, and the server would drop it unasked. */
  readonly attached: boolean;
  /** It depends on a column that is dropped, not only on retyped ones. */
  readonly dropped: boolean;
  readonly direct: boolean;
  /** The changed columns that it needs, dropped ones first. */
  readonly columns: readonly [string, ...string[]];
  readonly drop: string | null;
  /** For a trigger, which the server does not take across a change of type. */
  readonly restore: string | null;
  /** It has an operator class or a condition that holds only for the present types. */
  readonly typed: boolean;
  /** What must still be valid SQL under the new types. */
  readonly expressions: readonly string[];
}

/** What becomes of the objects that depend on changed columns. */
export interface DependentPlan {
  readonly losses: Dropped[];
  /** Those that are dropped before the columns change, and made again afterwards. */
  readonly remade: { readonly drop: string; readonly restore: string }[];
}

const RULES = /constraint$|^primary key$|^unique index$/;

/** Asks the server, without writing, whether expressions are valid over the new columns. */
async function compiles(
  session: PostgresSession,
  { columns }: ColumnPlan,
  expressions: readonly string[],
): Promise<boolean> {
  const row = columns.map(({ field, type }) => `(SELECT NULL::${type} WHERE false) AS ${quoteName(field.name)}`);
  const query = `SELECT ${expressions.join(', ')} FROM (SELECT ${row.join(', ')}) t LIMIT 0`;
  return expressions.length === 0 || !(await attempt(session, (inner) => inner.query(query)));
}

/** Decides for each dependent whether it stays or goes, and refuses if one that is not the table's own would break. */
export async function planDependents(
  session: PostgresSession,
  schema: CollectionSchema,
  table: StoredTable,
  plan: ColumnPlan,
): Promise<DependentPlan> {
  const result: DependentPlan = { losses: [], remade: [] };
  const dropped = plan.dropped.map(({ name }) => name);
  const changed = plan.columns.filter(changesType);
  const retyped = new Set(changed.filter(({ change }) => change === 'retyped').map(({ field }) => field.name));
  if (dropped.length + changed.length === 0) return result;
  const names = changed.map(({ field }) => field.name);
  for (const dependent of await session.objects<Dependent>(DEPENDENTS, table.tree, dropped, names)) {
    const { kind, name, columns, drop, restore } = dependent;
    // `columnLosses` and `planKeys` see to these.
    if (kind === 'column property' || (kind === 'foreign key' && dependent.direct)) continue;
    if (kind === 'generated column' && (dropped.includes(name) || columns.every((column) => column === name))) continue;
    if (kind === 'generated column' || !(dependent.attached || kind === 'trigger')) {
      const what = kind === 'generated column' ? `the generated column "${name}"` : dependent.description;
      throw new MigrationError(
        `Replacing "${schema.name}" would ${describeChange(plan, columns[0])}, which ${what} needs. Change or drop that first, or ${keepingAdvice(plan, columns[0])}.`,
      );
    }
    const stays =
      !dependent.dropped &&
      (!columns.some((column) => retyped.has(column)) ||
        (!dependent.typed && (await compiles(session, plan, dependent.expressions))));
    if (stays && drop && restore) result.remade.push({ drop, restore });
    if (stays) continue;
    const oids = [dependent.oid, dependent.indexOid ?? dependent.oid];
    result.losses.push({ kind, what: `${kind} "${name}"`, rule: RULES.test(kind), drop: drop ?? undefined, oids });
  }
  return result;
}
