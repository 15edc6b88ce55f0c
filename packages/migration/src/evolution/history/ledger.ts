import { ConcurrencyError, UnsupportedError } from '@kn/data';
import type { StateChange, StoreDriver } from '@kn/data/driver';
import { newRunId } from '@kn/data/driver';
import { hashOf } from '../../resume/state.js';
import type { StepCounts, StepLabel } from '../step.js';
import { decodeHistory, encodeHistory, type History, type Pending, withFinished } from './format.js';
import { Lock } from './lock.js';

/** One collection's history and lock. A change is refused unless the history is as this runner last saw it. */
export class Ledger {
  readonly stateName: string;
  /** For messages. */
  readonly subject: string;
  readonly lock: Lock;
  history: History = { scripts: [], log: [] };

  constructor(
    readonly driver: StoreDriver,
    readonly collection: string,
  ) {
    this.stateName = `evolve-${hashOf(collection)}`;
    this.subject = `"${collection}" in ${driver.location}`;
    this.lock = new Lock((change) => this.#change(`${this.stateName}-lock`, change), this.subject);
  }

  async #change(name: string, change: StateChange): Promise<void> {
    if (this.driver.changeState) return this.driver.changeState(name, change);
    throw new UnsupportedError(
      `No history can be kept of ${this.subject}, so it cannot be evolved. That takes a store in which kn may create things.`,
    );
  }

  async read(): Promise<History> {
    await this.#change(this.stateName, (text) => {
      this.history = decodeHistory(text, this.subject);
      return text;
    });
    return this.history;
  }

  #becoming(next: History): StateChange {
    const { log, pending, incoming } = this.history;
    const text = encodeHistory(this.collection, next);
    return (current) => {
      const stored = decodeHistory(current, this.subject);
      const unchanged =
        stored.log.length === log.length &&
        stored.pending?.run === pending?.run &&
        stored.incoming?.move === incoming?.move;
      if (current === text || unchanged) return text;
      throw new ConcurrencyError(`Another runner has taken over ${this.subject}. This one has stopped.`);
    };
  }

  async save(next: History): Promise<void> {
    await this.#change(this.stateName, this.#becoming(next));
    this.history = next;
  }

  /** Makes `step` this runner's, and returns the id of its run. What an interrupted runner got done of it stays on record. */
  async begin(step: StepLabel): Promise<string> {
    const { pending } = this.history;
    const { progress, counts } = pending?.progress ? pending : { progress: undefined, counts: undefined };
    const run = newRunId();
    await this.save({ ...this.history, pending: { run, step, progress, counts } });
    return run;
  }

  note(more: Partial<Pending>): Promise<void> {
    return this.save({ ...this.history, pending: { ...(this.history.pending as Pending), ...more } });
  }

  /** Logs the pending step. `commit` may make that change together with the step's own. */
  async finish(counts: StepCounts, commit?: (change: StateChange) => Promise<void>): Promise<void> {
    const next = withFinished(this.history, this.history.pending as Pending, counts);
    if (!commit) return this.save(next);
    await commit(this.#becoming(next));
    this.history = next;
  }

  forgetPending(): Promise<void> {
    return this.save({ ...this.history, pending: undefined });
  }
}
