import { createHash } from 'node:crypto';
import { MigrationError } from '@kn/data';
import { type LoadRequest, messageOf } from '@kn/data/driver';
import { nameList, type Place, qualify, quoteName } from '@kn/sql';
import type { PostgresSession } from '../../connection/session.js';
import { ensureEnums } from '../../schema/new-tables.js';
import { isPlainText } from '../../schema/types.js';
import { attempt } from '../attempt.js';
import { castsOf } from '../row-set.js';
import type { Screen } from '../screen.js';
import { defaultOf, type NewColumn } from './columns.js';
import { missingParents } from './keys.js';
import type { Replacement, ReplacePlan } from './plan.js';

/** A row is tried against each partition's bounds in turn. With more, one that has no partition fails the commit. */
const MAX_BOUNDS = 500;

/**
 * The rules of the table `$1` and its partitions `$2` that one table's rows can be held to, each as what follows
 * `ADD` or, for an index, its table's name. A partition's own rule holds within its bounds.
 */
const RULES = `
  WITH tables AS (SELECT oid, relkind, oid = $1 AS top, coalesce(pg_get_partition_constraintdef(oid), 'true') AS bounds
    FROM pg_class WHERE oid = ANY ($2::oid[]))
  SELECT k.oid, false AS index, NULL::name[] AS columns, CASE k.contype
    WHEN 'c' THEN format('CONSTRAINT %I CHECK (%s(%s))', k.conname, CASE WHEN NOT top THEN format('(%s) IS NOT TRUE OR ', bounds) END, pg_get_expr(k.conbin, k.conrelid))
    ELSE regexp_replace(pg_get_constraintdef(k.oid), ' DEFERRABLE( INITIALLY DEFERRED)?$', '') END AS definition
  FROM tables t JOIN pg_constraint k ON k.conrelid = t.oid
  WHERE (k.contype = 'c' AND (top OR k.conislocal) AND to_jsonb(k) ->> 'conenforced' IS DISTINCT FROM 'false') OR (k.contype = 'x' AND top)
  UNION ALL SELECT i.indexrelid, true,
    CASE WHEN top AND i.indpred IS NULL AND i.indexprs IS NULL THEN ARRAY(SELECT attname FROM generate_series(0, i.indnkeyatts - 1) n
      JOIN pg_attribute ON attrelid = t.oid AND attnum = i.indkey[n]) END,
    concat(substring(pg_get_indexdef(i.indexrelid) FROM '^CREATE UNIQUE INDEX (?:"[^"]*"|[^ "])+ ON (?:ONLY )?(?:"[^"]*"|[^ "])+ (USING .*)$'),
      CASE WHEN NOT top THEN format(' %s %s', CASE WHEN i.indpred IS NULL THEN 'WHERE' ELSE 'AND' END, bounds) END)
  FROM tables t JOIN pg_index i ON i.indrelid = t.oid
  WHERE i.indisunique AND i.indisready AND (top OR NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = i.indexrelid))
  UNION ALL SELECT NULL, false, NULL, format('CONSTRAINT "partition bounds" CHECK (%s)', coalesce(string_agg(format('(%s) IS TRUE', bounds), ' OR ' ORDER BY oid), 'false'))
  FROM tables WHERE relkind = 'r' HAVING count(*) <= ${MAX_BOUNDS} AND bool_or(bounds = 'true') IS NOT TRUE
  ORDER BY 1`;

interface Rule {
  readonly oid: string | null;
  readonly index: boolean;
  /** Those of a unique index over plain columns of all rows. */
  readonly columns: readonly string[] | null;
  readonly definition: string;
}

/** Takes back what default privileges have granted on the table `$1`. */
const REVOKES = `
  SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', c.oid::regclass, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
  FROM pg_class c, aclexplode(relacl) WHERE c.oid = $1::regclass AND grantee <> relowner`;

function definitionOf(column: NewColumn): string {
  const { field, stored, type, collation, required } = column;
  const fallback = defaultOf(column);
  const value = stored?.generated
    ? `GENERATED ALWAYS AS (${stored.expression}) STORED`
    : fallback && `DEFAULT ${fallback}`;
  return [quoteName(field.name), type, collation, required && 'NOT NULL', value].filter(Boolean).join(' ');
}

/** The columns that a replace gives values for, quoted. */
export function writtenColumns({ plan }: Replacement): string {
  return nameList(plan.columns.filter(({ stored }) => !stored?.generated).map(({ field }) => field.name));
}

/** The statements that hold a staging table to the rules that the stored table keeps. Each takes the table's name. */
async function rulesFor(
  session: PostgresSession,
  { schema, table, plan, losses }: Replacement,
  distinct: boolean,
): Promise<((staging: string) => string)[]> {
  const lost = new Set(losses.flatMap(({ oids = [] }) => oids));
  const rules = (await session.objects<Rule>(RULES, table.oid, table.tree)).filter(
    ({ oid }) => oid === null || !lost.has(oid),
  );
  const isKey = ({ columns }: Rule): boolean =>
    columns?.length === schema.key.length && columns.every((name) => schema.key.includes(name));
  // Keys that differ to kn may still be equal to a column such as char(5) or citext.
  const comparesAlike = ({ field, collation }: NewColumn): boolean =>
    !schema.key.includes(field.name) || field.type !== 'string' || (isPlainText(field) && collation === null);
  const needsKey = schema.key.length > 0 && !(distinct && plan.columns.every(comparesAlike));
  const kept = needsKey ? rules : rules.filter((rule) => !isKey(rule));
  if (needsKey && !kept.some(isKey))
    kept.push({ oid: null, index: true, columns: null, definition: `(${nameList(schema.key)})` });
  return kept.map(
    ({ index, definition }) =>
      (staging) =>
        index ? `CREATE UNIQUE INDEX ON ${staging} ${definition}` : `ALTER TABLE ${staging} ADD ${definition}`,
  );
}

const STAGED = `
  SELECT obj_description($1::regclass, 'pg_class') AS stamp, json_object_agg(attname, format_type(atttypid, atttypmod)) AS types
  FROM pg_attribute WHERE attrelid = $1::regclass AND attnum > 0 AND NOT attisdropped`;

/** Takes over rows that were staged for another definition: by release 0.1.0, or before the table was altered. */
async function restage(
  session: PostgresSession,
  replacement: Replacement,
  [from, to]: readonly [string, string],
  types: Readonly<Record<string, string>>,
): Promise<void> {
  const casts = await castsOf(session, to);
  const values = replacement.plan.columns
    .filter(({ stored }) => !stored?.generated)
    .map(({ field: { name }, type }) => quoteName(name) + (types[name] === type ? '' : `::text::${casts.get(name)}`));
  const copy = `INSERT INTO ${to} (${writtenColumns(replacement)}) SELECT ${values.join(', ')} FROM ${from}`;
  const refusal = await attempt(session, (inner) => inner.query(`${copy}; DROP TABLE ${from}`));
  if (!refusal) return;
  throw new MigrationError(
    `The rows that were staged for "${replacement.schema.name}" do not suit the table: ${messageOf(refusal.cause)}. Run the move again with --restart.`,
    { cause: refusal },
  );
}

/**
 * Makes the table that takes a replacement's rows, or on resume brings it up to date. It has the rules that the stored
 * table keeps, so that a row which breaks one is rejected, and no role but its owner can read it.
 */
export async function stageReplacement(
  session: PostgresSession,
  replacement: Replacement,
  { distinct, resumeAt }: LoadRequest,
  place: Place,
  unlogged: boolean,
): Promise<void> {
  const staging = qualify(place);
  const columns = replacement.plan.columns.map(definitionOf).join(', ');
  const rules = await rulesFor(session, replacement, distinct);
  const stamp = createHash('sha256')
    .update([columns, ...rules.map((rule) => rule(''))].join('\n'))
    .digest('hex');
  type Staged = { stamp: string | null; types: Record<string, string> };
  const [staged] = resumeAt === undefined ? [] : await session.objects<Staged>(STAGED, staging);
  if (staged?.stamp === stamp) return;
  const former = `${place.table}_old`;
  if (staged) await session.query(`ALTER TABLE ${staging} RENAME TO ${quoteName(former)}`);
  await ensureEnums(
    session,
    replacement.plan.columns.filter(({ change }) => change !== 'kept').map(({ field }) => field),
  );
  await session.query(
    `CREATE ${unlogged ? 'UNLOGGED ' : ''}TABLE ${staging} (${columns}); COMMENT ON TABLE ${staging} IS '${stamp}'`,
  );
  for (const [revoke] of (await session.query(REVOKES, [staging])).rows) await session.query(revoke as string);
  // A rule that only the stored table can have, such as one on its whole row, is still enforced at the commit.
  for (const rule of rules) await attempt(session, (inner) => inner.query(rule(staging)));
  if (staged) await restage(session, replacement, [qualify({ ...place, table: former }), staging], staged.types);
}

/** Screens for the table's foreign keys whose parents stay as they are. The others are checked at the commit. */
export function screensFor(replacement: Replacement, { released }: ReplacePlan): Screen[] {
  const { table, links } = replacement;
  return links
    .filter((link) => link.parents.length === 0 && link.key.parent.visible && !released.includes(link))
    .filter(({ key }) => key.child.oid === table.oid || table.ancestors.includes(key.child.oid))
    .map(({ key }) => missingParents(key));
}
