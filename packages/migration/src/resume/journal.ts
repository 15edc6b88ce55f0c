import { hostname } from 'node:os';
import { ConcurrencyError, NewerFormatError, SerializationError, UnsupportedError } from '@kn/data';
import { type Load, newRunId, type StateChange, type StoreDriver } from '@kn/data/driver';
import { processStart } from '@kn/data/internal';
import type { Settings } from '../move/options.js';
import type { Notebook } from '../source/notebook.js';
import { optionsFingerprint } from './fingerprint.js';
import { activeAttempts, type Command, describeRun, verdictOn } from './predecessor.js';
import { decodeState, encodeState, type LegState, type MoveState, type RunState, stateNameOf } from './state.js';

export interface JournalSetup {
  readonly target: StoreDriver;
  /** The collections that the move writes. */
  readonly names: readonly string[];
  readonly source: string;
  readonly settings: Settings;
  readonly notebook: Notebook;
  /** The run that this process is making, which a retry goes on with. */
  readonly runId: string;
}

/** The record is no longer this attempt's, so it must leave the target alone. */
export class Displaced extends ConcurrencyError {}

/** One attempt's view of the state record: what an earlier run left, and what this one leaves. */
export class Journal {
  readonly name: string;
  /** False for a target that keeps no state, or not for this user. */
  kept: boolean;
  /** What the record held when this attempt began. */
  saved: MoveState = {};
  /** The run to go on with. It may have finished already. */
  previous: RunState | undefined;
  readonly #setup: JournalSetup;
  readonly #command: Command;
  readonly #attempt: string = newRunId();
  /** The unfinished run that the record must still hold: the one to go on with, and then this attempt's latest. */
  #expected: RunState | undefined;

  private constructor(setup: JournalSetup) {
    this.#setup = setup;
    this.#command = { source: setup.source, options: optionsFingerprint(setup.settings) };
    this.name = stateNameOf(setup.names);
    this.kept = setup.target.changeState !== undefined;
  }

  static async open(setup: JournalSetup): Promise<Journal> {
    const { target, settings, notebook, runId } = setup;
    const journal = new Journal(setup);
    await journal.#change((state) => {
      journal.saved = state;
      return undefined;
    });
    if (!settings.dryRun) await target.tidy?.(notebook);
    const { run } = journal.saved;
    const own = run?.id === runId && (run.abandoned ? 'discard' : 'continue');
    const verdict = run && (own || verdictOn(run, journal.#command, settings, target.location));
    if (run && verdict === 'discard') {
      const advice = run.abandoned || run.spread || settings.restart ? '' : '; --resume would have gone on with it';
      notebook.say(`An interrupted ${describeRun(run, target.location)} left work behind. It is discarded${advice}.`);
      if (!settings.dryRun) await journal.#discard(run);
    }
    journal.previous = verdict === 'continue' ? run : undefined;
    journal.#expected = journal.previous?.finished ? undefined : journal.previous;
    activeAttempts.add(journal.#attempt);
    return journal;
  }

  get runId(): string {
    return this.#expected?.id ?? this.#setup.runId;
  }

  /** The record holds this run, so that there is something to resume. */
  get underway(): boolean {
    return this.#expected !== undefined;
  }

  /** How far each collection had come at the last checkpoint. */
  get checkpointed(): readonly LegState[] {
    return this.#expected?.legs ?? [];
  }

  #decode(text: string | undefined): MoveState {
    try {
      return decodeState(text, this.#setup.target.location);
    } catch (error) {
      const damaged = error instanceof SerializationError && !(error instanceof NewerFormatError);
      if (damaged && this.#setup.settings.restart) return {};
      throw error;
    }
  }

  #asText(change: (state: MoveState) => MoveState | undefined): StateChange {
    return (text) => {
      const next = change(this.#decode(text));
      return next ? encodeState(next) : text;
    };
  }

  /** Where `change` gives undefined, the record stays as it is. */
  async #change(change: (state: MoveState) => MoveState | undefined): Promise<void> {
    try {
      if (this.kept) await this.#setup.target.changeState?.(this.name, this.#asText(change));
    } catch (error) {
      if (!(error instanceof UnsupportedError) || this.underway) throw error;
      this.kept = false;
      this.#setup.notebook.say(`This move cannot be resumed. ${error.message}`);
    }
  }

  /** Changes the record's run if it is unfinished and still that of `attempt`. Returns whether it was. */
  async #amend(attempt: string, change: (run: RunState) => RunState | undefined): Promise<boolean> {
    let found = false;
    await this.#change(({ run, cursors }) => {
      found = run?.attempt === attempt && !run.finished;
      return found ? { run: change(run as RunState), cursors } : undefined;
    });
    return found;
  }

  /** The run is marked first, so that nobody resumes what is half removed, and is forgotten last. */
  async #discard({ id, attempt, legs, spread }: RunState, undo?: () => Promise<void>): Promise<void> {
    const mark = { attempt: this.#attempt, owner: undefined, abandoned: true };
    if (!(await this.#amend(attempt, (run) => ({ ...run, ...mark })))) return;
    if (spread) await this.#setup.target.sharing?.end?.(id);
    await undo?.();
    await this.#setup.target.discard?.(
      id,
      legs.map(({ account }) => account.target),
    );
    await this.#amend(this.#attempt, () => undefined);
  }

  runState(legs: readonly LegState[], rejectsBytes: number, finished: boolean): RunState {
    const owner = finished ? undefined : { host: hostname(), pid: process.pid, start: processStart() };
    const step = (this.#expected?.step ?? 0) + 1;
    const run = { id: this.runId, attempt: this.#attempt, step, owner, mode: this.#setup.settings.mode };
    return { ...run, ...this.#command, legs: structuredClone(legs), rejectsBytes, finished };
  }

  /** Throws unless the record holds what this attempt last saw or put there. */
  #checkHold(run: RunState | undefined): void {
    const { location } = this.#setup.target;
    const expected = this.#expected;
    if (!expected && run?.finished === false)
      throw new Displaced(`Another ${describeRun(run, location)} has started. Wait for it to end.`);
    if (!expected || (run?.attempt === expected.attempt && run.step === expected.step)) return;
    if (run?.id === expected.id && run.step < expected.step)
      throw new Displaced(`${location} has lost its latest writes, as in a restart. Use --resume.`, {
        retryable: true,
      });
    throw new Displaced(
      `Another move has taken over ${location}, or the store has lost this one's work. This one has stopped.`,
    );
  }

  /** Changes the record together with `durable` where the load can, and otherwise just after it. */
  async #save(load: Load, change: (state: MoveState) => MoveState, durable: () => unknown): Promise<void> {
    if (this.kept) await load.record?.(this.#asText(change));
    await durable();
    if (!load.record) await this.#change(change);
  }

  async checkpoint(load: Load, run: RunState): Promise<void> {
    const change = (state: MoveState): MoveState => {
      this.#checkHold(state.run);
      return { ...state, run };
    };
    await this.#save(load, change, () => load.checkpoint?.());
    if (this.kept) this.#expected = run;
  }

  finish(load: Load, next: (state: MoveState) => MoveState, commit: () => unknown): Promise<void> {
    const change = (state: MoveState): MoveState => {
      // A move that fitted into one commit never claimed the record, and has no quarrel with one that did.
      if (!this.underway && state.run?.finished === false) return { ...next(state), run: state.run };
      this.#checkHold(state.run);
      return next(state);
    };
    return this.#save(load, change, commit);
  }

  /** Leaves the run for `resume`. If another has taken its place, what it staged since then would be nobody's. */
  async letGo(): Promise<void> {
    const { target, names } = this.#setup;
    let orphaned = false;
    await this.#change(({ run, cursors }) => {
      orphaned = run?.id !== this.runId || run.abandoned === true;
      return run?.attempt === this.#attempt ? { run: { ...run, owner: undefined }, cursors } : undefined;
    });
    if (orphaned) await target.discard?.(this.runId, this.#expected?.legs.map((leg) => leg.account.target) ?? names);
  }

  /** Gives the run up for good. `undo` runs unless another attempt has taken it over. */
  async abandon(undo: () => Promise<void>): Promise<void> {
    if (this.#expected) await this.#discard(this.#expected, undo);
  }

  /** Drops a finished run's record, which would otherwise pass for this one's if this one died early. */
  async forgetFinished(): Promise<void> {
    if (this.saved.run?.finished) await this.#change(({ run, cursors }) => (run?.finished ? { cursors } : undefined));
  }

  close(): void {
    activeAttempts.delete(this.#attempt);
  }
}
