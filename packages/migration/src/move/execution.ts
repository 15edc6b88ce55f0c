import { DatabaseConnectionError, KnError } from '@kn/data';
import { COPY_TEXT, directLoad, type Load, type Sink } from '@kn/data/driver';
import { MARKED_ROWS } from '@kn/data/internal';
import { Displaced } from '../resume/journal.js';
import { Digest } from '../resume/position.js';
import type { MoveState, RunState } from '../resume/state.js';
import type { Parcel } from '../shape/parcel.js';
import type { Piece } from '../source/pieces.js';
import { type Overlap, passesThrough, pump } from './pump.js';
import { MoveError } from './report.js';
import { remaining, type Stage, type Work } from './stage.js';
import { forgivingReplay, UndoLog, withoutStored } from './stored-rows.js';
import { takeBack } from './take-back.js';
import { WaitingRows } from './waiting-rows.js';

const addsToStored = ({ leg }: Stage): boolean => leg.request.action === 'extend' && !leg.empty;

/**
 * The writing of one attempt: the load, its checkpoints, and what is left when it fails. A load that commits the
 * state record with its rows is checkpointed now and then. Any other has each batch noted before it is written.
 */
export class Execution {
  /** After a failure in `committing`, the commit may have happened. */
  phase: 'writing' | 'committing' | 'committed' = 'writing';
  /** A checkpoint holds rows that this attempt wrote. */
  advanced = false;
  readonly #work: Work;
  readonly #undo = new UndoLog();
  readonly #waiting: WaitingRows;
  readonly #overlap: Overlap = { uncounted: false, allowed: () => !this.#resumable || !this.#isDue() };
  #load: Load | undefined;
  #wrote = false;
  /** The run has failed, and was left for `resume`. */
  #kept = false;
  #checkpointed = performance.now();
  #intervalMs = 1000;

  constructor(work: Work) {
    this.#work = work;
    this.#waiting = new WaitingRows(work.tally);
  }

  get #resumable(): boolean {
    return this.#load?.checkpoint !== undefined && this.#work.journal.kept && !this.#work.settings.rollback;
  }

  /** Whether another attempt could follow a failure without writing anything twice. */
  get repeatable(): boolean {
    const { settings, journal } = this.#work;
    const load = this.#load;
    if (!load || this.#resumable || settings.mode !== 'append' || this.phase === 'committed') return true;
    return load.atomic && (this.phase === 'writing' || (journal.kept && load.record !== undefined));
  }

  /** Whether a failure leaves records in collections that were there before. */
  get remains(): boolean {
    const { stages, settings, journal } = this.#work;
    if (!this.#load || settings.rollback || (this.#load.atomic && !journal.underway)) return false;
    const stays = (stage: Stage): boolean => addsToStored(stage) || (this.#kept && stage.leg.empty === true);
    return stages.some((stage) => stays(stage) && stage.state.account.written > 0);
  }

  #stateOf(finished: boolean): RunState {
    const { stages, journal, rejects } = this.#work;
    const legs = stages.map(({ state }) => state);
    return journal.runState(legs, rejects?.bytes ?? 0, finished);
  }

  #isDue(): boolean {
    return performance.now() - this.#checkpointed >= (this.#work.settings.checkpointIntervalMs ?? this.#intervalMs);
  }

  async #checkpoint(load: Load): Promise<void> {
    if (!this.#resumable || this.#overlap.uncounted || this.#waiting.count > 0) return;
    const started = performance.now();
    await this.#work.journal.checkpoint(load, this.#stateOf(false));
    this.#checkpointed = performance.now();
    // Where they are slow, as in DuckDB, checkpoints are kept to a twentieth of the time.
    this.#intervalMs = Math.min(30_000, Math.max(1000, 20 * (this.#checkpointed - started)));
    this.advanced = this.#wrote;
  }

  async #sinkFor(load: Load, { leg: { request }, state }: Stage): Promise<Sink> {
    const { target, settings } = this.#work;
    const { schema, action, mode } = request;
    const { rows, reached } = state;
    const sink = await load.open(request);
    state.given ??= 0;
    const stored = action === 'extend' ? target.collection(schema) : undefined;
    if (stored && settings.rollback && !load.atomic) return this.#undo.guard(sink, stored, schema);
    const held = stored ?? sink.stored;
    const replays = held && rows < reached && mode === 'insert' && !load.record;
    return replays ? forgivingReplay(sink, held, schema, () => state.rows < reached) : sink;
  }

  async #write(load: Load, stage: Stage): Promise<void> {
    const { target, settings, tally } = this.#work;
    const { leg, state, cursor } = stage;
    const { schema, action } = leg.request;
    const sink = await this.#sinkFor(load, stage);
    const recorded = this.#resumable || this.#isRemembered(settings.maxErrors > 0);
    const digest = recorded && state.stamp === undefined ? new Digest() : undefined;
    const taker = passesThrough(leg) ? sink : undefined;
    // A source that spells its rows on request may do so for only some batches, which would not hash alike twice.
    const preferred = cursor ? [] : taker?.encodings?.filter((name) => name !== COPY_TEXT && name !== MARKED_ROWS);
    if (digest && state.reached === 0 && preferred?.length) state.encodings = preferred;
    const pieces = remaining(stage, digest, taker);
    const sift =
      cursor && action === 'extend'
        ? (parcel: Parcel, piece: Piece): Promise<Parcel> =>
            withoutStored(target.collection(schema), schema, parcel, cursor.overlapOf(piece.batch()))
        : undefined;
    const onWriting = async (piece: Piece): Promise<void> => {
      if (state.rows === state.reached) {
        digest?.add(piece);
        Object.assign(state, { reached: state.reached + piece.count, digest: digest?.toString() });
      }
      if (!load.record) await this.#checkpoint(load);
    };
    const onWritten = async (piece: Piece, given: number): Promise<void> => {
      Object.assign(state, { rows: state.rows + piece.count, given: (state.given ?? 0) + given });
      this.#wrote = true;
      if (load.record && this.#isDue()) await this.#checkpoint(load);
    };
    const overlap = load.record && this.#overlap;
    const syncs = settings.deleteMissing || settings.cursor !== undefined;
    const postpone =
      load.editor && syncs && action === 'extend' ? this.#waiting.take.bind(this.#waiting, leg) : undefined;
    await pump({
      leg,
      sink,
      pieces,
      first: state.rows,
      settings,
      tally,
      sift,
      postpone,
      onWriting,
      onWritten,
      overlap,
    });
    await sink.finish?.();
    state.done = true;
    // An empty collection has no batch after which one would come.
    if (load.record && state.rows === 0 && this.#isDue()) await this.#checkpoint(load);
  }

  /** A finished run is remembered only where running it again would load its rows twice, and nothing else would tell. */
  #isRemembered(rejects: boolean): boolean {
    const { stages, settings } = this.#work;
    const comparable = !rejects && stages.every(({ leg }) => leg.feed.repeatable);
    return settings.mode === 'append' || (settings.mode === 'create' && !comparable);
  }

  #finalState(state: MoveState): MoveState {
    const { stages, tally } = this.#work;
    const moved = stages.flatMap(({ cursor }) => (cursor ? [[cursor.name, cursor.toJSON()]] : []));
    return {
      run: this.#isRemembered(tally.report().rejected > 0) ? this.#stateOf(true) : undefined,
      cursors: { ...(stages.some(addsToStored) && state.cursors), ...Object.fromEntries(moved) },
    };
  }

  /** Whether a failure leaves the run for `resume`, instead of undoing it. */
  #isKept(error: unknown): boolean {
    const { stages, settings, journal } = this.#work;
    const passing = error instanceof DatabaseConnectionError || (KnError.is(error) && error.retryable);
    if (passing || settings.signal?.aborted || error instanceof Displaced || this.phase === 'committed') return true;
    // A rejection says what became of its batch. Any other failure may have left part of one.
    const unsure = stages.some((stage) => addsToStored(stage) && stage.state.rows < stage.state.reached);
    if (this.remains || (unsure && !this.#load?.atomic && !(error instanceof MoveError))) return true;
    return journal.previous?.finished === false && !this.advanced;
  }

  async #takeBack(load: Load, error: unknown): Promise<void> {
    const { stages, target, journal, reread } = this.#work;
    const checkpointed = new Map(journal.checkpointed.map((state) => [state.account.name, state]));
    const written = stages
      .filter(({ leg }) => leg.empty)
      .map(({ leg, state }) => {
        const stored = load.record ? checkpointed.get(state.account.name) : { ...state, rows: state.reached };
        // A batch that failed as a whole may have been stored in part, and is in no count.
        const unsure = load.record || error instanceof MoveError ? 0 : state.reached - state.rows;
        return { leg, sourceRows: stored?.rows ?? 0, count: (stored?.account.written ?? 0) + unsure };
      });
    const left = await takeBack(target, written, reread);
    if (KnError.is(error)) error.message += left;
  }

  async #fail(load: Load, error: unknown): Promise<void> {
    const { settings, journal } = this.#work;
    if (!journal.underway) {
      if (this.phase === 'committed') return;
      await load.abort();
      await this.#undo.undo();
      if (!load.atomic && !settings.rollback) await this.#takeBack(load, error);
      return;
    }
    // A stop that was asked for comes between batches, so nothing that was written need be lost.
    const asked = settings.signal?.aborted && error === settings.signal.reason && this.phase === 'writing';
    if (asked) await this.#checkpoint(load).catch(() => undefined);
    await (load.suspend ? load.suspend() : load.abort());
    this.#kept = this.#isKept(error);
    if (this.#kept) return journal.letGo();
    await journal.abandon(async () => {
      if (!load.record) await load.abort();
      await this.#takeBack(load, error);
    });
  }

  async run(): Promise<void> {
    const { stages, target, settings, journal, notebook, missing } = this.#work;
    const requests = stages.map(({ leg }) => leg.request);
    await journal.forgetFinished();
    const load = await (target.load?.(requests, notebook, { id: journal.runId, stateName: journal.name }) ??
      directLoad(target, requests));
    this.#load = load;
    const commit = async (): Promise<void> => {
      this.phase = 'committing';
      await load.commit();
      this.phase = 'committed';
    };
    try {
      // The record is claimed at once where a rival could otherwise not tell that the target is taken.
      if (!load.record || journal.underway || stages.some(({ leg }) => leg.empty)) await this.#checkpoint(load);
      for (const stage of stages) await this.#write(load, stage);
      settings.signal?.throwIfAborted();
      // What follows may be long, or happen in steps, and an attempt after it must know that all rows were written.
      if (journal.underway) await this.#checkpoint(load);
      if (load.editor) await this.#waiting.settle(load.editor, missing);
      await journal.finish(load, (state) => this.#finalState(state), commit);
    } catch (error) {
      // The first failure is the one to report. What a second leaves behind, the next move names.
      await this.#fail(load, error).catch(() => undefined);
      throw error;
    } finally {
      this.#undo.close();
      this.#waiting.close();
    }
  }
}
