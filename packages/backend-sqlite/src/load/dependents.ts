// SQLite lets a table change under its views and triggers, which then fail at their next use. So they are compiled
// against the new tables beforehand, in an empty database in memory.
import { MigrationError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import { nameList, quoteName } from '@kn/sql';
import Sqlite from 'better-sqlite3';
import type { SqliteSession } from '../connection/session.js';
import { type Catalog, type Entry, storedColumns } from '../schema/catalog.js';
import { runnableTable } from '../schema/remake.js';
import { parseTable } from '../schema/table-statement.js';
import { fold, tokensOf, unquote, wordsOf } from '../schema/tokens.js';
import { indexesReading } from '../schema/virtual-tables.js';
import type { TablePlan } from './table-plan.js';

/** What fires a trigger, and the columns after `UPDATE OF`, folded. */
function eventOf({ sql }: Entry): { event: string; columns: string[] } {
  const words = tokensOf(sql).map(({ text }) => text);
  const at = words.findIndex((word) => /^(?:INSERT|UPDATE|DELETE)$/i.test(word));
  const end = words.findIndex((word, index) => index > at && /^ON$/i.test(word));
  return {
    event: words[at]?.toUpperCase() ?? '',
    columns: words.slice(at + 2, end).map((word) => fold(unquote(word))),
  };
}

class Rehearsal {
  readonly #database = new Sqlite(':memory:');

  /** Has the views, and the tables that are `needed`, with `plans` carried out. */
  constructor(
    session: SqliteSession,
    catalog: Catalog,
    needed: (table: string) => boolean,
    plans: readonly TablePlan[],
  ) {
    this.#database.pragma('foreign_keys = 0');
    const planned = new Map(plans.map((plan) => [plan.stored, plan]));
    for (const table of catalog.tables.filter(
      ({ name, kind }) => kind === 'view' || (kind !== 'shadow' && needed(name)),
    )) {
      const plan = planned.get(table);
      const statement = plan?.statement ?? (table.kind === 'table' ? runnableTable(table.sql) : table.sql);
      if (this.#run(statement) !== undefined && table.kind === 'table') {
        const columns = plan
          ? parseTable(statement).items.flatMap(({ column }) => column ?? [])
          : storedColumns(session, table.name).map(({ name }) => name);
        this.#run(`CREATE TABLE ${quoteName(table.name)} (${nameList(columns)})`);
      }
      for (const { sql } of plan?.keptIndexes ?? catalog.attached(table.name, 'index')) this.#run(sql);
    }
  }

  /** Gives SQLite's complaint, if it has one. */
  #run(sql: string, how: 'run' | 'compile' = 'run'): string | undefined {
    try {
      const statement = this.#database.prepare(sql);
      if (how === 'run') statement.run();
      return undefined;
    } catch (error) {
      return messageOf(error);
    }
  }

  #firing(trigger: Entry): string {
    const { event } = eventOf(trigger);
    const table = quoteName(trigger.table);
    if (event !== 'UPDATE') return event === 'INSERT' ? `INSERT INTO ${table} DEFAULT VALUES` : `DELETE FROM ${table}`;
    const broken = this.#run(`SELECT * FROM ${table}`, 'compile') !== undefined;
    const columns = broken
      ? []
      : this.#database.prepare('SELECT name FROM pragma_table_info(?)').pluck().all(trigger.table);
    return `UPDATE ${table} SET ${columns.map((name) => `${quoteName(name as string)} = NULL`).join()}`;
  }

  /** Why a view or a trigger would fail, if it would. */
  faultOf(entry: Entry): string | undefined {
    if (entry.type !== 'trigger') return this.#run(`SELECT * FROM ${quoteName(entry.name)}`, 'compile');
    const fault = this.#run(entry.sql) ?? this.#run(this.#firing(entry), 'compile');
    this.#run(`DROP TRIGGER IF EXISTS ${quoteName(entry.name)}`);
    return fault;
  }

  [Symbol.dispose](): void {
    this.#database.close();
  }
}

/** Throws if tables whose columns change would break a view, a trigger or a full-text index. */
export function checkDependents(session: SqliteSession, catalog: Catalog, all: readonly TablePlan[]): void {
  const plans = all.filter(({ dropped, addsColumns, losesKey }) => dropped.size > 0 || addsColumns || losesKey);
  const refuse = ({ schema }: TablePlan, what: string, reason: string): never => {
    throw new MigrationError(
      `Replacing "${schema.name}" would break ${what}: ${reason}. Give the source the table's columns with --rename, --exclude or --transform, or change ${what} first.`,
    );
  };
  const lackedBy = ({ dropped }: TablePlan, words: Iterable<string>): string | undefined => {
    const column = [...words].find((word) => dropped.has(word));
    return column === undefined ? undefined : `it uses the column "${column}", which the source lacks`;
  };
  for (const plan of plans) {
    for (const index of indexesReading(catalog, plan.schema.name)) {
      const reason = lackedBy(
        plan,
        storedColumns(session, index.name).map(({ name }) => fold(name)),
      );
      if (reason) refuse(plan, `the full-text index "${index.name}"`, reason);
    }
  }
  const uses = plans.flatMap((plan) => catalog.usersOf(plan.schema.name).map((user) => ({ plan, user })));
  if (uses.length === 0) return;
  const needed = (table: string): boolean => catalog.usersOf(table).length > 0;
  using before = new Rehearsal(session, catalog, needed, []);
  using after = new Rehearsal(session, catalog, needed, plans);
  for (const { plan, user } of uses) {
    const watched = user.type === 'trigger' && fold(user.table) === fold(plan.schema.name) ? eventOf(user).columns : [];
    // One that does not compile even now may need a function of the application's, so its words are all there is to go by.
    const fault = before.faultOf(user) === undefined ? after.faultOf(user) : lackedBy(plan, wordsOf(user.sql));
    const reason = fault ?? lackedBy(plan, watched);
    if (reason !== undefined) refuse(plan, `${user.type} "${user.name}"`, reason);
  }
}
