import { DuplicateRecordError, MigrationError } from '@kn/data';
import {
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
  type LoadContext,
  nameList,
  quoteName,
  type SqlTransaction,
  stagingName,
  TableWriter,
  unsuitableKey,
} from '@kn/sql';
import { lineSink } from './bulk/line-writer.js';
import type { SqliteSession } from './connection/session.js';
import { rowEditor } from './row-editor.js';
import { createTable, finishTable } from './schema/create-table.js';
import { checkOrphans } from './schema/orphans.js';
import { changeState } from './state.js';

/** A move's writes, in one transaction from checkpoint to checkpoint. New tables fill under another name. */
export class SqliteLoad implements Load {
  readonly atomic = true;
  readonly editor: RowEditor;
  readonly checkpoint: (() => void) | undefined;
  readonly #session: SqliteSession;
  readonly #context: LoadContext;
  /** The pragmas to put back, since the connection may be the caller's. */
  readonly #restore: string[] = [];
  readonly #enforced: boolean;
  #transaction: SqlTransaction;

  constructor(session: SqliteSession, context: LoadContext) {
    this.#session = session;
    this.#context = context;
    this.editor = rowEditor(session, context.dialect);
    const { requests } = context;
    const made = requests.filter(({ action }) => action !== 'extend').map(({ schema }) => schema);
    const nested = session.database.inTransaction;
    if (nested && requests.some(({ action }) => action === 'replace')) {
      throw new MigrationError('SQLite cannot replace a table inside an open transaction. Commit it first.');
    }
    // Dropping a replaced table would cascade into its children, and a new table's new parent has another name as yet.
    const refersToNew = made.some(({ foreignKeys = [] }) =>
      foreignKeys.some(({ parent }) => made.some(({ name }) => name === parent)),
    );
    this.#enforced = made.length < requests.length && !refersToNew;
    if (!this.#enforced) this.#set('foreign_keys', 0);
    // Renaming would otherwise fail on any view of a table that was just dropped.
    this.#set('legacy_alter_table', 1);
    try {
      this.#transaction = session.begin();
    } catch (error) {
      this.#end();
      throw error;
    }
    // Rows that refer to each other can only be checked once all are in, so they go in one transaction.
    const circular = this.#enforced && circularKeys(requests.map(({ schema }) => schema)).length > 0;
    if (circular) session.pragma('defer_foreign_keys = 1');
    const checkedLast = circular || (!this.#enforced && made.length < requests.length);
    this.checkpoint = nested || checkedLast || !context.run ? undefined : () => this.#commitSoFar();
  }

  #commitSoFar(): void {
    this.#transaction.commit();
    this.#transaction = this.#session.begin();
  }

  #set(pragma: string, value: number): void {
    this.#restore.push(`${pragma} = ${this.#session.pragma(pragma)}`);
    this.#session.pragma(`${pragma} = ${value}`);
  }

  #end(): void {
    for (const pragma of this.#restore.splice(0)) this.#session.pragma(pragma);
  }

  #stagingOf(schema: CollectionSchema): string {
    return stagingName(schema.name, this.#context.run?.id);
  }

  open({ schema, action, mode }: LoadRequest): Sink {
    const table = action === 'extend' ? schema.name : this.#stagingOf(schema);
    if (action !== 'extend') createTable(this.#session, schema, table);
    else if (schema.keyAssumed) this.#constrain(schema);
    const target = { ...schema, name: table, keyAssumed: false };
    const writerFor = perFields((fields) => new TableWriter(this.#context.dialect, target, fields));
    return {
      write: (batch) => run(writerFor(batch.fields).write(this.#session, batch, mode, false)),
      ...lineSink(this.#session, this.#context.dialect, target, { mode, isNew: action !== 'extend' }),
    };
  }

  /** `ON CONFLICT` needs a unique index, so a key that the table lacks gets one for the length of the load. */
  #constrain(schema: CollectionSchema): void {
    const index = quoteName(this.#stagingOf(schema));
    try {
      this.#session.query(
        `CREATE UNIQUE INDEX IF NOT EXISTS ${index} ON ${quoteName(schema.name)} (${nameList(schema.key)})`,
      );
    } catch (error) {
      throw error instanceof DuplicateRecordError ? unsuitableKey(schema, error) : error;
    }
  }

  record(change: StateChange): void {
    const { run: current, dialect } = this.#context;
    if (current) changeState(this.#session, dialect, current.stateName, change);
  }

  commit(): void {
    const { requests, notes } = this.#context;
    const session = this.#session;
    for (const { schema, action } of requests) {
      const [staging, name] = [quoteName(this.#stagingOf(schema)), quoteName(schema.name)];
      if (action === 'replace') session.query(`DROP TABLE ${name}`);
      session.query(
        action === 'extend' ? `DROP INDEX IF EXISTS ${staging}` : `ALTER TABLE ${staging} RENAME TO ${name}`,
      );
    }
    for (const { schema, action } of requests) if (action !== 'extend') finishTable(session, schema);
    if (!this.#enforced) checkOrphans(session, requests, notes);
    this.#transaction.commit();
    this.#end();
  }

  abort(): void {
    this.#transaction.rollback();
    this.#end();
  }

  suspend(): void {
    this.abort();
  }
}
