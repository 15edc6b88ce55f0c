import { MigrationError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import { quoteName } from '@kn/sql';
import type { PostgresSession } from '../../connection/session.js';
import { attempt } from '../attempt.js';
import type { StoredKey } from '../foreign-keys.js';
import type { LockMode } from '../locks.js';
import { enabledTriggers, ON_INSERT } from '../triggers.js';
import { alterColumns, changesType } from './columns.js';
import type { Link } from './keys.js';
import type { Replacement, ReplacePlan } from './plan.js';
import { writtenColumns } from './staging.js';

/** From this many bytes of rows on, building an index afterwards is worth dropping it. */
const REBUILD_BYTES = 2 ** 20;

/**
 * The indexes of the table `$1` that their definition alone makes again, if the staging table `$2` is large. One with
 * a comment, a tablespace, a role in the table or a dependent stays, and is filled row by row.
 */
const REBUILDABLE = `
  SELECT CASE WHEN k.oid IS NULL THEN format('DROP INDEX %s', x.oid::regclass)
      ELSE format('ALTER TABLE %s DROP CONSTRAINT %I', $1::regclass, k.conname) END AS drop,
    CASE WHEN k.oid IS NULL THEN pg_get_indexdef(x.oid)
      ELSE format('ALTER TABLE ONLY %s ADD CONSTRAINT %I %s', $1::regclass, k.conname, pg_get_constraintdef(k.oid)) END AS restore
  FROM pg_index i JOIN pg_class x ON x.oid = i.indexrelid
    LEFT JOIN pg_constraint k ON k.conrelid = i.indrelid AND k.conindid = x.oid AND k.contype <> 'f'
  WHERE i.indrelid = $1::regclass AND pg_relation_size($2::regclass) >= ${REBUILD_BYTES}
    AND i.indisvalid AND NOT i.indisclustered AND NOT i.indisreplident AND x.relkind = 'i' AND NOT x.relispartition
    AND x.reltablespace = 0 AND current_setting('default_tablespace') = '' AND (k.oid IS NULL OR x.reloptions IS NULL)
    AND NOT EXISTS (SELECT FROM pg_description WHERE objoid IN (x.oid, k.oid))
    AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = x.oid AND attstattarget >= 0)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE deptype = 'x' AND classid = 'pg_class'::regclass AND objid = x.oid)
    AND NOT EXISTS (SELECT FROM pg_depend WHERE deptype <> 'i'
      AND (refclassid, refobjid) IN (('pg_class'::regclass, x.oid), ('pg_constraint'::regclass, k.oid)))
  ORDER BY x.oid`;

async function runAll(session: PostgresSession, statements: readonly string[]): Promise<void> {
  if (statements.length > 0) await session.query(statements.join('; '));
}

/** Runs statements that the new rows may make fail, and says which part of the table they would break. */
async function orExplain(
  session: PostgresSession,
  statements: readonly string[],
  what: string,
  advice: string,
): Promise<void> {
  const refusal = await attempt(session, (inner) => runAll(inner, statements));
  if (!refusal) return;
  const { detail } = refusal.cause as { detail?: string };
  const reason =
    messageOf(refusal.cause) + (detail?.startsWith('Key ') ? ` (${detail.slice(0, 300).replace(/\.$/, '')})` : '');
  const ofKey = /^(?:update or delete|insert or update) on table .* violates (foreign key) constraint/.exec(
    reason,
  )?.[1];
  const broken = ofKey && !what.startsWith(ofKey) ? `${ofKey}s of ${what}` : what;
  throw new MigrationError(`The new data would break ${broken}: ${reason}. Nothing was replaced. ${advice}`, {
    cause: refusal,
  });
}

const ADVICE = 'Correct the source, or use --mode upsert, which leaves the other rows in place.';

const ownRows = ({ table }: Replacement): string => `${table.partitioned ? '' : 'ONLY '}${table.name}`;

async function refill(session: PostgresSession, replacement: Replacement, staging: string): Promise<void> {
  const { schema, table, plan, losses, remade, suspended, emptiedBy, publications } = replacement;
  const rows = ownRows(replacement);
  const columns = writtenColumns(replacement);
  const insert = `INSERT INTO ${table.name} (${columns}) OVERRIDING SYSTEM VALUE SELECT ${columns} FROM ${staging}`;
  const alterations = alterColumns(table, plan, schema.layout === 'document');
  const what = `the table "${schema.name}"`;
  // A table with checks still to come cannot be altered.
  const settle = 'SET CONSTRAINTS ALL IMMEDIATE';
  const [off, on] = [suspended.map((found) => found.off), suspended.map((found) => found.on)];
  if (emptiedBy === 'delete' && !plan.reshaped) {
    // The count makes the delete finish before the first insert.
    const both = `WITH gone AS (DELETE FROM ${rows} RETURNING 1) ${insert} WHERE (SELECT count(*) FROM gone) >= 0`;
    return orExplain(session, [...off, both, settle, ...alterations, ...on], what, ADVICE);
  }
  await runAll(session, [
    ...off,
    emptiedBy === 'truncate' ? `TRUNCATE ${rows}` : `DELETE FROM ${rows}`,
    // Each trigger is back in its own state before any is dropped, and is switched off again below.
    ...(plan.reshaped ? on : []),
    ...[...losses, ...remade].flatMap(({ drop }) => drop ?? []),
    ...alterations,
    ...remade.map(({ restore }) => restore),
  ]);
  const remaining = plan.reshaped ? await enabledTriggers(session, table.name, ON_INSERT) : suspended;
  const rebuilds = emptiedBy === 'truncate' && table.owned && publications.length === 0;
  const indexes = rebuilds
    ? await session.objects<{ drop: string; restore: string }>(REBUILDABLE, table.name, staging)
    : [];
  const statements = [
    ...(plan.reshaped ? remaining.map((found) => found.off) : []),
    ...indexes.map(({ drop }) => drop),
    insert,
    settle,
    ...indexes.map(({ restore }) => restore),
    ...remaining.map((found) => found.on),
  ];
  await orExplain(session, statements, what, ADVICE);
}

/** The tables, by oid, that a plan needs to itself, and those that others may go on reading. */
export function locksOf({ tables, released }: ReplacePlan): Record<Exclude<LockMode, 'SHARE ROW EXCLUSIVE'>, string[]> {
  const readable = ({ emptiedBy, plan, table, suspended }: Replacement): boolean =>
    emptiedBy === 'delete' && !plan.reshaped && !table.secured && suspended.every(({ kind }) => kind === 'trigger');
  const all = [...tables.values()];
  // A foreign key whose column changes type is made anew, which locks its parent.
  const remade = all
    .filter(({ plan }) => plan.reshaped)
    .flatMap(({ plan, links }) =>
      links.filter(({ key }) =>
        key.child.columns.some(({ name }) =>
          plan.columns.some((column) => column.field.name === name && changesType(column)),
        ),
      ),
    );
  return {
    'ACCESS EXCLUSIVE': [
      ...all.filter((replacement) => !readable(replacement)).map(({ table }) => table.oid),
      ...[...released, ...remade].flatMap(({ key }) => [key.child.oid, key.parent.oid]),
    ],
    EXCLUSIVE: all.filter(readable).map(({ table }) => table.oid),
  };
}

function restoreKey(session: PostgresSession, { name, child, restore }: StoredKey): Promise<void> {
  return orExplain(session, [restore], `foreign key "${name}" of ${child.name}`, ADVICE);
}

/** A key that is NOT VALID comes back unchecked, yet it must not lose the parents that its rows have. */
async function checkUnvalidated(
  session: PostgresSession,
  { key, parents }: Link<Replacement>,
  stagingOf: (replacement: Replacement) => string,
): Promise<void> {
  const { name, child, parent } = key;
  const pairs = parent.columns.map(
    (column, at) => `p.${quoteName(column.name)} = c.${quoteName(child.columns[at]?.name as string)}`,
  );
  const heldBy = (rows: string): string => `EXISTS (SELECT FROM ${rows} p WHERE ${pairs.join(' AND ')})`;
  for (const replaced of parents) {
    const orphaned = `SELECT FROM ${child.rows} c WHERE ${heldBy(ownRows(replaced))} AND NOT ${heldBy(stagingOf(replaced))} LIMIT 1`;
    if ((await session.query(orphaned)).rows.length === 0) continue;
    throw new MigrationError(
      `The new data would break foreign key "${name}" of ${child.name}: it lacks rows that are referred to. Nothing was replaced. ${ADVICE}`,
    );
  }
}

/** Forced policies would hide rows from the owner, also when a key is validated. The result forces them again. */
export async function unforcePolicies(
  session: PostgresSession,
  { tables, released }: ReplacePlan,
): Promise<() => Promise<void>> {
  const forced = new Set([
    ...[...tables.values()].filter(({ table }) => table.secured).map(({ table }) => table.name),
    ...released
      .flatMap(({ key }) => [key.child, key.parent])
      .filter((end) => end.forced && end.owned)
      .map(({ name }) => name),
  ]);
  const force = (word: string): Promise<void> =>
    runAll(
      session,
      [...forced].map((name) => `ALTER TABLE ${name} ${word} ROW LEVEL SECURITY`),
    );
  await force('NO FORCE');
  return () => force('FORCE');
}

/** Gives each table the rows of its staging table, which is then dropped. The caller holds `locksOf` the plan. */
export async function replaceRows(
  session: PostgresSession,
  { tables, released }: ReplacePlan,
  stagingOf: (replacement: Replacement) => string,
): Promise<void> {
  for (const link of released)
    if (!link.key.validated && link.children.length === 0) await checkUnvalidated(session, link, stagingOf);
  await runAll(
    session,
    released.map(({ key }) => key.drop),
  );
  for (const replacement of tables.values()) {
    await refill(session, replacement, stagingOf(replacement));
    await session.query(`DROP TABLE ${stagingOf(replacement)}`);
  }
  for (const { key, lost } of released) if (!lost) await restoreKey(session, key);
}
