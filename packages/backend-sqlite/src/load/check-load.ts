import { MigrationError, UnsupportedError } from '@kn/data';
import { type LoadRequest, messageOf, type Notes } from '@kn/data/driver';
import { quoteName } from '@kn/sql';
import Sqlite from 'better-sqlite3';
import { codeOf, translateError } from '../connection/errors.js';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, keyOf, storedColumns } from '../schema/catalog.js';
import { indexesKeptByTriggers, splitIndex } from '../schema/remake.js';
import { fold } from '../schema/tokens.js';
import { indexesReading, parseVirtual } from '../schema/virtual-tables.js';
import { checkDependents } from './dependents.js';
import { stagingStatement } from './staging-table.js';
import { planTable, sameNames, type TablePlan } from './table-plan.js';

/** The plans of a load's new and replaced tables, by their folded names. */
export type TablePlans = ReadonlyMap<string, TablePlan>;

function checkChildren(session: SqliteSession, catalog: Catalog, plan: TablePlan, plans: TablePlans): void {
  const { schema, dropped, losesKey } = plan;
  if (dropped.size === 0 && !losesKey) return;
  const key = keyOf(storedColumns(session, schema.name));
  for (const { child, fields, parentFields } of catalog.referrers(schema.name)) {
    if (fields.some((name) => plans.get(fold(child))?.dropped.has(fold(name)))) continue;
    const lacking = parentFields.some((name) => dropped.has(fold(name)));
    if (!lacking && !(losesKey && sameNames(parentFields, key))) continue;
    const advice = lacking
      ? 'which the source lacks. Add it with --rename'
      : 'which would no longer be its key. Drop --key';
    throw new MigrationError(
      `Replacing "${schema.name}" would break the foreign key of "${child}". That refers to ${parentFields.join(', ')}, ${advice}, or move to another name.`,
    );
  }
}

/** A replace fires no triggers, so an index that it can neither rebuild nor replace would go on describing the old rows. */
function checkIndexes(catalog: Catalog, replaced: readonly TablePlan[], plans: TablePlans): void {
  const rebuilt = new Set(replaced.flatMap(({ schema }) => indexesReading(catalog, schema.name)));
  for (const { schema, stored } of replaced) {
    const content = stored?.kind === 'virtual' && !rebuilt.has(stored) && parseVirtual(stored.sql).content;
    if (content)
      throw new MigrationError(
        `"${schema.name}" is a full-text index that reads its rows from "${content}". Replace that instead.`,
      );
    const stale = indexesKeptByTriggers(catalog, schema.name).find(({ index }) => !plans.has(fold(index)));
    if (stale) {
      throw new MigrationError(
        `Trigger "${stale.trigger}" keeps "${stale.index}" in step with "${schema.name}", and a replace fires no triggers. Use --mode upsert --delete-missing, which does.`,
      );
    }
  }
}

/** Throws if this connection could not make a stored table again, as when it lacks an application's collation or function. */
function checkStatements(session: SqliteSession, plan: TablePlan): void {
  const { name } = plan.schema;
  const columns = storedColumns(session, name).map((column) => column.name);
  const indexes = plan.keptIndexes.map(
    ({ sql }) => `CREATE INDEX _kn_trial ON ${quoteName(name)} ${splitIndex(sql, columns)[1]}`,
  );
  // A connection that only reads, as in a dry run, passes over CHECK clauses.
  const scratch = session.database.readonly ? new Sqlite(':memory:') : undefined;
  try {
    (scratch ?? session.database).prepare(stagingStatement(plan, '_kn_trial', false));
    for (const sql of indexes) session.database.prepare(sql);
  } catch (error) {
    if (!codeOf(error).startsWith('SQLITE_ERROR')) throw translateError(error, session.location);
    throw new UnsupportedError(
      `Cannot replace "${name}" and keep its definition: ${messageOf(error)}. Move to another name, or pass kn your application's own connection, as the client option.`,
      { cause: error },
    );
  } finally {
    scratch?.close();
  }
}

/** Plans a load, and throws whatever it would refuse. It writes nothing. */
export function planLoad(session: SqliteSession, catalog: Catalog, requests: readonly LoadRequest[]): TablePlans {
  const plans = new Map<string, TablePlan>();
  for (const request of requests) {
    const { name, keyAssumed } = request.schema;
    if (request.action !== 'extend') plans.set(fold(name), planTable(session, catalog, request));
    else if (keyAssumed && catalog.table(name)?.kind === 'virtual') {
      throw new UnsupportedError(
        `"${name}" is a virtual table, whose rows cannot be matched by a key. Use --mode replace, or --mode append without --key.`,
      );
    }
  }
  const replaced = [...plans.values()].filter(({ stored }) => stored);
  for (const plan of replaced) {
    checkStatements(session, plan);
    checkChildren(session, catalog, plan, plans);
  }
  checkIndexes(catalog, replaced, plans);
  checkDependents(session, catalog, replaced);
  return plans;
}

/** Names what the stored tables lose, and what a virtual one cannot be given. */
export function noteLosses(plans: TablePlans, notes: Notes): void {
  for (const { schema, losses, virtual } of plans.values()) {
    const { name, key, indexes = [], foreignKeys = [] } = schema;
    for (const { what, kind, rule } of losses) notes.notCarried(name, what, { kind, rule, dropped: true });
    if (!virtual) continue;
    if (key.length > 0)
      notes.notCarried(name, `the primary key (${key.join(', ')})`, { kind: 'primary key', rule: true });
    for (const { name: index, unique } of indexes)
      notes.notCarried(name, `index "${index}"`, { kind: unique ? 'unique index' : 'index', rule: unique });
    for (const { fields, parent } of foreignKeys)
      notes.notCarried(name, `the foreign key from ${fields.join(', ')} to "${parent}"`, {
        kind: 'foreign key',
        rule: true,
      });
  }
}
