import { MigrationError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  type Load,
  type LoadRequest,
  perFields,
  type RowEditor,
  run,
  type Sink,
  type StateChange,
} from '@kn/data/driver';
import {
  circularKeys,
  isInternal,
  type LoadContext,
  quoteName,
  type SqlDialect,
  type SqlTransaction,
  stagingName,
  TableWriter,
} from '@kn/sql';
import { lineSink } from '../bulk/line-writer.js';
import type { SqliteSession } from '../connection/session.js';
import { keyIndexOf, writeRules } from '../query/keys.js';
import { rowEditor } from '../row-editor.js';
import { type Catalog, catalogOf, hiddenRowid, type StoredKey } from '../schema/catalog.js';
import { isRowid } from '../schema/declared-types.js';
import { advanceCounter, hasCounter } from '../schema/numbering.js';
import { parseTable } from '../schema/table-statement.js';
import { fold } from '../schema/tokens.js';
import { changeState } from '../state.js';
import { dropConstrainingIndex, indexAssumedKey } from './assumed-key.js';
import { noteLosses, planLoad, type TablePlans } from './check-load.js';
import { OrphanCheck } from './orphans.js';
import { publish, type StagedTable } from './publish.js';
import { openStagingTable, stagingStatement } from './staging-table.js';
import type { TablePlan } from './table-plan.js';

const numberedField = ({ fields }: CollectionSchema): CollectionSchema['fields'][number] | undefined =>
  fields.find(({ autoIncrement }) => autoIncrement);

/** The statements of all that kn did not make for its own work. */
const ownersSchema = ({ entries }: Catalog): string =>
  entries
    .flatMap(({ name, table, sql }) => (isInternal(name) || isInternal(table) || name === 'sqlite_sequence' ? [] : sql))
    .join(';');

function withoutRowids({ fields, rows }: Batch): Batch {
  const kept = (_: unknown, at: number): boolean => !fields[at] || !isRowid(fields[at]);
  return { fields: fields.filter(kept), rows: rows.map((row) => row.filter(kept)) };
}

/** A move's writes, in one transaction from checkpoint to checkpoint. New tables fill under another name. */
export class SqliteLoad implements Load {
  readonly atomic = true;
  readonly editor: RowEditor;
  readonly checkpoint: (() => void) | undefined;
  readonly #session: SqliteSession;
  readonly #context: LoadContext;
  readonly #dialect: SqlDialect;
  /** The pragmas to put back, since the connection may be the caller's. */
  readonly #restore: string[] = [];
  /** Whether SQLite itself enforces foreign keys during this load. */
  readonly #enforced: boolean;
  readonly #plans: TablePlans;
  readonly #plannedFor: string;
  /** As it was when the open transaction began. */
  #catalog: Catalog;
  #transaction: SqlTransaction | undefined;
  /** Stands in for SQLite's own check of the stored tables that get rows. */
  readonly #unenforced: OrphanCheck[] = [];
  readonly #guards: OrphanCheck[] = [];
  readonly #staged = new Map<string, StagedTable>();
  readonly #keyIndexes: string[] = [];

  constructor(session: SqliteSession, context: LoadContext) {
    this.#session = session;
    this.#context = context;
    this.#dialect = {
      ...context.dialect,
      writeRules: (schema) => ({ ...writeRules(this.#catalog, schema, keyIndexOf(session, schema)), held: true }),
    };
    this.editor = rowEditor(session, this.#dialect);
    const { requests } = context;
    const made = requests.filter(({ action }) => action !== 'extend').map(({ schema }) => schema);
    const extended = requests.filter(({ action }) => action === 'extend').map(({ schema }) => schema);
    const replaces = requests.some(({ action }) => action === 'replace');
    const nested = session.database.inTransaction;
    if (nested && replaces)
      throw new MigrationError('SQLite cannot replace a table inside an open transaction. Commit it first.');
    // Dropping a replaced table would cascade into its children, and a new table's new parent has another name as yet.
    const names = new Set(made.map(({ name }) => fold(name)));
    const refersToNew = (schemas: readonly CollectionSchema[]): boolean =>
      schemas.some(({ foreignKeys = [] }) => foreignKeys.some(({ parent }) => names.has(fold(parent))));
    const suspends = !nested && (extended.length === 0 || replaces || refersToNew(made));
    const wasEnforced = session.pragma('foreign_keys') === 1;
    this.#enforced = wasEnforced && !suspends;
    if (suspends) this.#set('foreign_keys', 0);
    // A rename would otherwise fail on any view that is broken.
    this.#set('legacy_alter_table', 1);
    try {
      this.#transaction = session.begin();
      this.#catalog = catalogOf(session);
      this.#plans = planLoad(session, this.#catalog, requests);
      this.#plannedFor = ownersSchema(this.#catalog);
      if (suspends && wasEnforced)
        for (const key of this.#keysTouching(extended)) this.#unenforced.push(new OrphanCheck(session, key));
    } catch (error) {
      this.abort();
      throw error;
    }
    // Rows that refer to each other can only be checked once all are in, so they go in one transaction.
    const circular = this.#enforced && circularKeys(requests.map(({ schema }) => schema)).length > 0;
    if (circular) session.pragma('defer_foreign_keys = 1');
    const checkedLast = circular || (suspends && extended.length > 0);
    this.checkpoint = nested || checkedLast || !context.run ? undefined : () => this.#commitSoFar();
  }

  /** The stored foreign keys that lead from these tables or to them. */
  #keysTouching(schemas: readonly CollectionSchema[]): StoredKey[] {
    const names = new Set(schemas.map(({ name }) => fold(name)));
    return schemas.flatMap(({ name }) => [
      ...this.#catalog.foreignKeys(name).filter(({ dangling }) => !dangling),
      ...this.#catalog.referrers(name).filter(({ child }) => !names.has(fold(child))),
    ]);
  }

  #commitSoFar(): void {
    this.#transaction?.commit();
    this.#transaction = this.#session.begin();
    this.#catalog = catalogOf(this.#session);
  }

  #set(pragma: string, value: number): void {
    this.#restore.push(`${pragma} = ${this.#session.pragma(pragma)}`);
    this.#session.pragma(`${pragma} = ${value}`);
  }

  #stagingOf({ name }: CollectionSchema): string {
    return stagingName(name, this.#context.run?.id);
  }

  /** Where the rows are that a table will have after the commit. */
  #rowsOf(table: string): string {
    return this.#staged.get(fold(table))?.staging ?? table;
  }

  /** Has a row rejected that lacks its parent. Where the parent's rows are still to come, the commit checks it. */
  #guardKeys({ schema, stored, keptKeys }: TablePlan, staging: string): void {
    const newKeys = this.#enforced ? (schema.foreignKeys ?? []) : [];
    for (const key of stored ? keptKeys : newKeys.map((one) => ({ ...one, child: schema.name, dangling: false }))) {
      const parent = fold(key.parent);
      if (key.dangling || !this.#catalog.table(parent) || (this.#plans.has(parent) && !this.#staged.has(parent)))
        continue;
      const check = new OrphanCheck(this.#session, key, !stored);
      this.#guards.push(check);
      check.guard(staging, this.#rowsOf(key.parent));
    }
  }

  #stage({ schema, resumeAt }: LoadRequest, plan: TablePlan): { name: string; sql: string } {
    const session = this.#session;
    const catalog = this.#catalog;
    const name = this.#stagingOf(schema);
    const { foreignKeys = [] } = schema;
    const complete = !plan.stored && foreignKeys.every(({ parent }) => !this.#enforced && !catalog.table(parent));
    const statement = stagingStatement(plan, name, complete);
    openStagingTable({ session, dialect: this.#dialect, catalog, plan, name, statement, resumeAt });
    this.#guardKeys(plan, name);
    this.#staged.set(fold(schema.name), { plan, staging: name, complete });
    return { name, sql: statement };
  }

  /** Whether the rows of a request must be looked up one by one, since no unique index stands on their key. */
  #assumeKey(request: LoadRequest): boolean {
    const { schema } = request;
    if (!schema.keyAssumed) return false;
    const index = this.#stagingOf(schema);
    dropConstrainingIndex(this.#session, schema.name, index);
    if (keyIndexOf(this.#session, schema)) return false;
    this.#keyIndexes.push(index);
    indexAssumedKey(this.#session, request, index);
    return true;
  }

  #takesRowids(schema: CollectionSchema, name: string, sql: string): boolean {
    const rowid = schema.fields.find(isRowid);
    if (!rowid) return true;
    const withoutRowid = sql.startsWith('CREATE TABLE') && parseTable(sql).options.includes('WITHOUT ROWID');
    if (hiddenRowid(this.#session, { name, withoutRowid }) === rowid.name) return true;
    this.#context.notes.notCarried(schema.name, 'the rowid of each row', { kind: 'rowid' });
    return false;
  }

  open(request: LoadRequest): Sink {
    const { schema, mode } = request;
    const session = this.#session;
    for (const guard of this.#guards.splice(0)) guard.close();
    const plan = this.#plans.get(fold(schema.name));
    const { name, sql } = plan
      ? this.#stage(request, plan)
      : (this.#catalog.table(schema.name) ?? { name: schema.name, sql: '' });
    if (hasCounter(sql)) advanceCounter(session, name, numberedField(schema)?.lastNumber);
    const target = { ...schema, name, keyAssumed: !plan && this.#assumeKey(request) };
    const takesRowids = this.#takesRowids(schema, name, sql);
    const writerFor = perFields((fields) => new TableWriter(this.#dialect, target, fields));
    const write: Sink['write'] = (batch) => run(writerFor(batch.fields).write(session, batch, mode, false));
    if (!takesRowids) return { write: (batch) => write(withoutRowids(batch)) };
    return {
      write,
      ...(!target.keyAssumed && lineSink(session, this.#dialect, target, { mode, isStaged: Boolean(plan) })),
    };
  }

  record(change: StateChange): void {
    const { run: current, dialect } = this.#context;
    if (current) changeState(this.#session, dialect, current.stateName, change);
  }

  /** Another writer may have changed the schema between two checkpoints. Its new indexes and triggers are kept too. */
  #replan(catalog: Catalog): StagedTable[] {
    const changed = ownersSchema(catalog) !== this.#plannedFor;
    const plans = changed ? planLoad(this.#session, catalog, this.#context.requests) : this.#plans;
    noteLosses(plans, this.#context.notes);
    return [...this.#staged].map(([name, table]) => {
      const plan = plans.get(name) as TablePlan;
      if (plan.stored?.sql === table.plan.stored?.sql) return { ...table, plan };
      throw new MigrationError(
        `Another program altered "${plan.schema.name}" during the move, so it was left as it is. Run the move again.`,
      );
    });
  }

  #checkOrphans(catalog: Catalog, tables: readonly StagedTable[]): void {
    const replaced = tables.map(({ plan }) => plan).filter(({ stored }) => stored);
    const keys = replaced.flatMap(({ schema, keptKeys }) => [
      ...keptKeys.filter(({ dangling }) => !dangling),
      ...catalog.referrers(schema.name).filter(({ child }) => !this.#staged.has(fold(child))),
    ]);
    for (const key of keys) {
      const check = new OrphanCheck(this.#session, key);
      check.verify(this.#rowsOf(key.child), this.#rowsOf(key.parent));
      check.close();
    }
    for (const check of this.#unenforced) check.verify(this.#rowsOf(check.key.child), this.#rowsOf(check.key.parent));
  }

  /** Only `AUTOINCREMENT` remembers a number that no row has any longer. */
  #noteLostNumbers(catalog: Catalog): void {
    for (const { schema } of this.#context.requests) {
      const { name = '', lastNumber } = numberedField(schema) ?? {};
      const sql = this.#plans.get(fold(schema.name))?.statement ?? catalog.table(schema.name)?.sql ?? '';
      if (!lastNumber || hasCounter(sql)) continue;
      const query = `SELECT 1 FROM main.${quoteName(schema.name)} WHERE ${quoteName(name)} >= ? LIMIT 1`;
      if (this.#session.rows(query, BigInt(lastNumber)).length > 0) continue;
      const what = `the last number (${lastNumber}) handed out for column "${name}", which has no AUTOINCREMENT here`;
      this.#context.notes.notCarried(schema.name, what, { kind: 'sequence' });
    }
  }

  #dropScaffolding(): void {
    for (const check of [...this.#guards, ...this.#unenforced]) check.close();
    for (const index of this.#keyIndexes) this.#session.query(`DROP INDEX IF EXISTS main.${index}`);
  }

  #restorePragmas(): void {
    for (const pragma of this.#restore.splice(0)) this.#session.pragma(pragma);
  }

  commit(): void {
    const catalog = catalogOf(this.#session);
    const tables = this.#replan(catalog);
    this.#checkOrphans(catalog, tables);
    this.#dropScaffolding();
    publish(this.#session, catalog, tables, this.#context.notes);
    this.#noteLostNumbers(catalog);
    this.#transaction?.commit();
    this.#restorePragmas();
  }

  abort(): void {
    this.#transaction?.rollback();
    try {
      this.#dropScaffolding();
    } catch {
      // What a checkpoint holds of it constrains nothing, and goes when the run is resumed or discarded.
    }
    this.#restorePragmas();
  }

  suspend(): void {
    this.abort();
  }
}
