import { DuplicateRecordError } from '@kn/data';
import {
  type CollectionSchema,
  type Load,
  type LoadRequest,
  messageOf,
  type RowEditor,
  type Sink,
  type StateChange,
} from '@kn/data/driver';
import {
  circularKeys,
  type LoadContext,
  type Names,
  nameList,
  type Place,
  qualify,
  quoteName,
  stagingName,
  unsuitableKey,
} from '@kn/sql';
import type { PostgresSession, PostgresTransaction } from '../connection/session.js';
import { PATIENT } from '../connection/snapshot.js';
import { addKey, advanceNumbering, createTable } from '../schema/new-tables.js';
import { attempt } from './attempt.js';
import { deferKey } from './constraints.js';
import { CopySink } from './copy-sink.js';
import { publish } from './publish.js';
import { rowEditor } from './row-editor.js';
import { changeState } from './state.js';

/** A move's writes, in one transaction from checkpoint to checkpoint. New tables fill under another name. */
export class PostgresLoad implements Load {
  readonly atomic = true;
  readonly editor: RowEditor;
  checkpoint: (() => Promise<void>) | undefined;
  readonly #transaction: PostgresTransaction;
  readonly #session: PostgresSession;
  readonly #context: LoadContext;
  readonly #names: Names;
  /** The connection is not one that the application may be using too. */
  readonly #exclusive: boolean;
  /** What was changed of stored tables for the length of the load, to put back before the commit. */
  readonly #restore: (() => Promise<unknown>)[] = [];
  /** Held until just before a commit, since it takes a lock that other moves' checkpoints wait for. */
  #change: StateChange | undefined;

  private constructor(transaction: PostgresTransaction, names: Names, context: LoadContext, exclusive: boolean) {
    this.#exclusive = exclusive;
    this.#transaction = transaction;
    this.#session = transaction.session;
    this.#names = names;
    this.#context = context;
    this.editor = rowEditor(transaction.session, names, context.dialect);
  }

  static async begin(outer: PostgresSession, names: Names, context: LoadContext): Promise<Load> {
    const load = new PostgresLoad(await outer.begin(), names, context, !outer.clients.single);
    const session = load.#session;
    try {
      await session.query(PATIENT);
      const circular = circularKeys(
        context.requests.filter(({ action }) => action === 'extend').map(({ schema }) => schema),
      );
      for (const [schema, { name }] of circular) {
        const restore = await deferKey(session, context.dialect.table(schema), name as string);
        if (restore) load.#restore.push(restore);
      }
      // Rows that refer to each other can only be checked once all are in, so they go in one transaction.
      if (circular.length > 0 || load.#transaction.nested || !context.run) return load;
      load.checkpoint = async (): Promise<void> => {
        await load.#flushState();
        await session.query(`COMMIT AND CHAIN; ${PATIENT}`);
      };
      return load;
    } catch (error) {
      await load.abort();
      throw error;
    }
  }

  readonly #stagingOf = (schema: CollectionSchema): Place => ({
    namespace: this.#names.placeOf(schema).namespace,
    table: stagingName(schema.name, this.#context.run?.id),
  });

  /** `ON CONFLICT` needs a unique index, so a key that the table lacks gets one for the length of the load. */
  async #constrain(schema: CollectionSchema): Promise<void> {
    const index = this.#stagingOf(schema);
    const table = this.#context.dialect.table(schema);
    try {
      await this.#session.query(
        `CREATE UNIQUE INDEX IF NOT EXISTS ${quoteName(index.table)} ON ${table} (${nameList(schema.key)})`,
      );
    } catch (error) {
      throw error instanceof DuplicateRecordError ? unsuitableKey(schema, error) : error;
    }
    this.#restore.push(() => this.#session.query(`DROP INDEX ${qualify(index)}`));
  }

  async open({ schema, action, mode, distinct, resumeAt }: LoadRequest): Promise<Sink> {
    const { dialect } = this.#context;
    const session = this.#session;
    if (action === 'extend') {
      if (schema.keyAssumed) await this.#constrain(schema);
      return new CopySink(session, dialect, schema, mode, { overlaps: this.#exclusive });
    }
    const staging = this.#stagingOf(schema);
    if (resumeAt === undefined) {
      await createTable(session, schema, staging);
      if (!distinct) await addKey(session, schema, staging);
    }
    return new CopySink(session, dialect, { ...schema, ...this.#names.nameOf(staging) }, distinct ? 'insert' : mode, {
      overlaps: this.#exclusive,
      isNew: true,
    });
  }

  record(change: StateChange): void {
    this.#change = change;
  }

  async #flushState(): Promise<void> {
    const { dialect, run } = this.#context;
    if (run && this.#change) await changeState(this.#session, dialect, this.#names.home, run.stateName, this.#change);
    this.#change = undefined;
  }

  async commit(): Promise<void> {
    const { requests, notes } = this.#context;
    const session = this.#session;
    for (const restore of this.#restore) await restore();
    await publish(
      session,
      this.#names,
      requests.filter(({ action }) => action !== 'extend'),
      this.#stagingOf,
      notes,
    );
    for (const { schema } of requests.filter(({ action }) => action === 'extend')) {
      const refusal = await attempt(session, (inner) =>
        advanceNumbering(inner, schema, this.#names.placeOf(schema), false),
      );
      if (refusal)
        notes.warn(schema.name, `Its sequence could not be moved past the new rows: ${messageOf(refusal.cause)}.`);
    }
    await this.#flushState();
    await this.#transaction.commit();
  }

  /** If the connection is gone, the server has rolled back by itself. */
  abort(): Promise<void> {
    return this.#transaction.rollback().catch(() => undefined);
  }

  suspend(): Promise<void> {
    return this.abort();
  }
}
