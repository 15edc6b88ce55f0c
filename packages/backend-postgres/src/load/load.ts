import type { CollectionSchema, Load, LoadRequest, RowEditor, Sink, StateChange } from '@kn/data/driver';
import { circularKeys, type LoadContext, type Names, qualify } from '@kn/sql';
import type { PostgresSession, PostgresTransaction } from '../connection/session.js';
import { addKey, createTable } from '../schema/new-tables.js';
import { planLoad } from './check-load.js';
import { deferKey } from './constraints.js';
import { dropIndex } from './key-lookup.js';
import { advanceSequences } from './numbering.js';
import { nameTaken, publish } from './publish.js';
import type { ReplacePlan } from './replace/plan.js';
import { screensFor, stageReplacement } from './replace/staging.js';
import { rowEditor } from './row-editor.js';
import { LOADING } from './settings.js';
import { checkAssumedKey, lookupIndexOf, stagingOf, stagingSink, storedSink, type Writer } from './sinks.js';
import { changeState } from './state.js';
import { CrashMarker, publishesNewTables } from './unpublished.js';

/** A move's writes, in one transaction from checkpoint to checkpoint. New and replaced tables fill under another name. */
export class PostgresLoad implements Load {
  readonly atomic = true;
  readonly editor: RowEditor;
  checkpoint: (() => Promise<void>) | undefined;
  readonly #transaction: PostgresTransaction;
  readonly #writer: Writer;
  readonly #context: LoadContext;
  readonly #plan: ReplacePlan;
  readonly #marker: CrashMarker | undefined;
  /** What was changed of stored tables for the length of the load, to put back before the commit. */
  readonly #restore: (() => Promise<unknown>)[] = [];
  /** The stored tables that may have got rows since the last checkpoint. */
  #extended: CollectionSchema[] = [];
  /** Held until just before a commit, since it takes a lock that other moves' checkpoints wait for. */
  #change: StateChange | undefined;

  private constructor(transaction: PostgresTransaction, writer: Writer, context: LoadContext, plan: ReplacePlan) {
    const { session, names, runId } = writer;
    this.#transaction = transaction;
    this.#writer = writer;
    this.#context = context;
    this.#plan = plan;
    this.#marker = runId === undefined ? undefined : new CrashMarker(session, names.home, runId);
    this.editor = rowEditor(writer);
  }

  static async begin(outer: PostgresSession, names: Names, context: LoadContext): Promise<Load> {
    const { dialect, requests, notes, run } = context;
    // Whatever the database's default, a statement that has waited for a lock must see what its holder committed.
    const transaction = await outer.begin('ISOLATION LEVEL READ COMMITTED');
    const { session } = transaction;
    try {
      await session.query(LOADING);
      const writer = { session, names, dialect, notes, runId: run?.id, exclusive: !outer.clients.single };
      const load = new PostgresLoad(transaction, writer, context, await planLoad(session, names, requests, notes));
      if (requests.some(({ resumeAt }) => resumeAt !== undefined)) await load.#marker?.check();
      const circular = circularKeys(requests.filter(({ action }) => action === 'extend').map(({ schema }) => schema));
      for (const [schema, { name }] of circular) {
        const restore = await deferKey(session, dialect.table(schema), name as string);
        if (restore) load.#restore.push(restore);
      }
      // Rows that refer to each other can only be checked once all are in, so they go in one transaction.
      if (circular.length > 0 || transaction.nested || !run) return load;
      load.checkpoint = async (): Promise<void> => {
        await load.#advanceSequences();
        await load.#flushState();
        await session.query(`COMMIT AND CHAIN; ${LOADING}`);
      };
      return load;
    } catch (error) {
      await transaction.rollback().catch(() => undefined);
      throw error;
    }
  }

  async #stageNew({ schema, distinct, resumeAt }: LoadRequest, unlogged: boolean): Promise<void> {
    const { session, dialect } = this.#writer;
    const { rows } = await session.query('SELECT WHERE to_regclass($1) IS NOT NULL', [dialect.table(schema)]);
    if (rows.length > 0) throw nameTaken(this.#writer, schema);
    if (resumeAt !== undefined) return;
    const staging = stagingOf(this.#writer, schema);
    await createTable(session, schema, staging);
    if (unlogged) await session.query(`ALTER TABLE ${qualify(staging)} SET UNLOGGED`);
    if (!distinct) await addKey(session, schema, staging);
  }

  async open(request: LoadRequest): Promise<Sink> {
    const writer = this.#writer;
    const { schema, action } = request;
    if (action === 'extend') {
      this.#extended.push(schema);
      if (schema.keyAssumed) await checkAssumedKey(writer, schema);
      // The application's own inserts must not be given a number that is on its way from the source.
      await advanceSequences(writer.session, writer.dialect.table(schema), schema, writer.notes);
      return storedSink(writer, request);
    }
    const staging = stagingOf(writer, schema);
    const unlogged = await publishesNewTables(writer.session, staging.namespace);
    if (unlogged) await this.#marker?.set();
    const replacement = this.#plan.tables.get(schema.name);
    if (replacement) await stageReplacement(writer.session, replacement, request, staging, unlogged);
    else await this.#stageNew(request, unlogged);
    return stagingSink(writer, request, replacement && screensFor(replacement, this.#plan));
  }

  record(change: StateChange): void {
    this.#change = change;
  }

  async #flushState(): Promise<void> {
    const { session, dialect, names } = this.#writer;
    const { run } = this.#context;
    if (run && this.#change) await changeState(session, dialect, names.home, run.stateName, this.#change);
    this.#change = undefined;
  }

  /** Rows never commit ahead of their sequences, or a move that stops would leave the application's inserts to collide. */
  async #advanceSequences(): Promise<void> {
    const { session, dialect, notes } = this.#writer;
    for (const schema of this.#extended) await advanceSequences(session, dialect.table(schema), schema, notes);
    this.#extended = this.#extended.slice(-1);
  }

  async commit(): Promise<void> {
    const writer = this.#writer;
    const { requests } = this.#context;
    for (const restore of this.#restore) await restore();
    await publish(writer, requests, this.#plan);
    await this.#marker?.remove();
    // The editor may have written to any of them.
    this.#extended = requests.filter(({ action }) => action === 'extend').map(({ schema }) => schema);
    const assumed = this.#extended.filter(({ keyAssumed }) => keyAssumed);
    await this.#advanceSequences();
    for (const schema of assumed) await dropIndex(writer.session, lookupIndexOf(writer, schema), schema.name);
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
