import { KnError, UnsupportedError } from '@kn/data';
import type { Load, LoadRun, Split, StoreDriver } from '@kn/data/driver';
import type { Executing } from '../move/context.js';
import { MoveError } from '../move/report.js';
import type { Stage, Work } from '../move/stage.js';
import { takeBack, type Written } from '../move/take-back.js';
import { decodeState } from '../resume/state.js';
import type { Endpoint } from '../source/endpoint.js';
import type { Commission, Crew, PartProgress, SplitLeg } from './crew.js';
import { checkVerifiable, splitLegs } from './splitting.js';
import { writtenFeed } from './written-feed.js';

const REMAINS = ' Rows that workers had added before this remain.';
const CHANGED_HANDS =
  ' If the value is one that another row gives up in this sync, drop --queue: that takes one transaction.';

/**
 * The writing of a move whose rows go through other processes. It stages the target, leaves the load as a killed move
 * would, and once the crew is done, resumes and commits it.
 */
export class SpreadExecution implements Executing {
  phase: Executing['phase'] = 'writing';
  readonly advanced = false;
  /** The partitions belong to one snapshot, so no later attempt could go on with them. */
  readonly repeatable = false;
  /** Its own errors say what is left, since the usual advice to resume would be wrong. */
  readonly remains = false;
  readonly #run: LoadRun;
  /** Empty until the workers may have them. */
  #handedOut: readonly SplitLeg[] = [];
  /** By leg. */
  readonly #progress = new Map<number, readonly (PartProgress | undefined)[]>();
  /** A worker's rows commit together with its progress. */
  #transactional = false;

  constructor(
    private readonly work: Work,
    private readonly source: StoreDriver,
    /** Connects to the source as a worker does. */
    private readonly openSource: () => Promise<Endpoint>,
    private readonly crew: Crew,
    private readonly partitions: number | undefined,
  ) {
    this.#run = { id: work.journal.runId, stateName: work.journal.name };
  }

  /** Lends `use` the load with every sink opened and finished. */
  async #withLoad(resumed: boolean, use: (load: Load) => Promise<void>): Promise<void> {
    const { stages, target, journal, notebook } = this.work;
    const requests = stages.map(({ leg, state }) => ({
      ...leg.request,
      resumeAt: resumed ? (state.account.written > 0 ? state.given : 0) : undefined,
    }));
    const load = await target.load?.(requests, notebook, this.#run);
    try {
      if (!load?.checkpoint || !journal.kept) {
        throw new UnsupportedError(
          `${target.location} can take this move only in one piece: its tables refer to each other in a circle, or this user may not keep a move's state there. Drop --queue.`,
        );
      }
      this.#transactional = load.record !== undefined;
      if (!resumed) await this.#checkpoint(load);
      for (const request of requests) await (await load.open(request)).finish?.();
      await use(load);
    } finally {
      await load?.suspend?.();
    }
  }

  #checkpoint(load: Load): Promise<void> {
    const { stages, journal } = this.work;
    const legs = stages.map(({ state }) => state);
    return journal.checkpoint(load, { ...journal.runState(legs, 0, false), spread: true });
  }

  #commission(legs: readonly SplitLeg[]): Commission {
    const { stages, tally, notebook } = this.work;
    const stateOf = (leg: number): Stage['state'] => (stages[leg] as Stage).state;
    // Where finding the fields took a whole reading, the records that cannot be read are counted already.
    const met = stages.map(({ state }) => state.account.unreadable > 0);
    return {
      run: this.#run,
      legs,
      count: (leg, { written, skipped, given, partitions }) => {
        this.#progress.set(leg, partitions);
        const { account } = Object.assign(stateOf(leg), { given });
        Object.assign(account, { written, skipped, read: written + skipped + account.rejected });
        tally.progress(account.name);
      },
      reject: (leg, records) =>
        tally.admit(stateOf(leg).account.name, met[leg] ? records.filter(({ text }) => text === undefined) : records),
      warn: (warning) => notebook.say(warning),
    };
  }

  async #publish(load: Load): Promise<void> {
    if (this.phase === 'writing') this.work.settings.signal?.throwIfAborted();
    this.phase = 'committing';
    try {
      await load.commit();
      this.phase = 'committed';
    } catch (error) {
      if (!KnError.is(error) || error.retryable) throw error;
      await load.abort();
      this.phase = 'writing';
      throw error;
    }
  }

  /** All the rows are in by now, so a passing fault is worth another try. */
  async #commit(): Promise<void> {
    const { target, journal } = this.work;
    let held = true;
    if (this.phase !== 'writing') {
      await target.changeState?.(journal.name, (text) => {
        held = decodeState(text, target.location).run !== undefined;
        return text;
      });
    }
    // The record goes with the commit or after it, so without one, only the answer was lost.
    if (!held) return;
    await target.sharing?.end?.(this.#run.id);
    const keepsCursors = this.work.stages.some(({ leg }) => leg.request.action === 'extend' && !leg.empty);
    await this.#withLoad(true, (load) =>
      journal.finish(
        load,
        ({ cursors }) => ({ cursors: keepsCursors ? cursors : undefined }),
        () => this.#publish(load),
      ),
    );
  }

  /** Removes what workers wrote into collections that were empty. Rows that a dead one never reported stay. */
  #takeBack(error: unknown): Promise<string> {
    const { stages, target, settings } = this.work;
    const written: Written[] = [];
    let firstPart = 0;
    for (const [at, split] of this.#handedOut.entries()) {
      const { leg, state } = stages[at] as Stage;
      const progress = this.#progress.get(at) ?? [];
      const rows = progress.map((part) => (this.#transactional ? part?.rows : part?.reached) ?? 0);
      // A batch that failed as a whole may have been stored in part, and is in no count.
      const cutShort = progress.filter(
        (part) => !this.#transactional && !(error instanceof MoveError && part?.account.rejected),
      );
      const unsure = cutShort.reduce((sum, part) => sum + (part ? part.reached - part.rows : 0), 0);
      const feed = writtenFeed(leg.feed, { split, firstPart, rows }, this.openSource, settings, this.#run.id);
      if (leg.empty)
        written.push({ leg: { ...leg, feed }, sourceRows: Infinity, count: state.account.written + unsure });
      firstPart += split.partitions.length;
    }
    return takeBack(target, written, async (feed) => feed);
  }

  async #fail(error: unknown): Promise<void> {
    const { stages, target, journal, settings } = this.work;
    const requests = stages.map(({ leg }) => leg.request);
    const added = this.#handedOut.length > 0 && stages.some(({ leg }) => leg.request.action === 'extend' && !leg.empty);
    if (added && KnError.is(error)) error.message += REMAINS;
    const taken = error instanceof MoveError && error.report.errors.some(({ code }) => code === 'DUPLICATE_RECORD');
    if (taken && settings.deleteMissing) error.message += CHANGED_HANDS;
    if (!journal.underway) return;
    await target.sharing?.end?.(this.#run.id);
    // The record stays where it must keep the next move from appending the same rows, or from undoing a commit.
    if (this.phase !== 'writing' || (added && settings.mode === 'append')) {
      const names = requests.map(({ schema }) => schema.name);
      await target.discard?.(this.#run.id, names);
      return journal.letGo();
    }
    await journal.abandon(async () => {
      const left = await this.#takeBack(error);
      if (KnError.is(error)) error.message += left;
    });
  }

  async run(): Promise<void> {
    const { stages, target, journal, settings } = this.work;
    const splits: Split[] = [];
    try {
      for (const { leg } of stages) checkVerifiable(leg, settings);
      const legs = await splitLegs(this.work, this.source, this.partitions, splits);
      await journal.forgetFinished();
      await this.#withLoad(false, (load) => this.#checkpoint(load));
      await target.sharing?.begin?.(this.#run.id);
      this.#handedOut = legs;
      await this.crew(this.#commission(legs));
      await settings.retryPolicy.run(() => this.#commit(), { signal: settings.signal });
    } catch (error) {
      // The first failure is the one to report. What a second leaves behind, the next move names.
      await this.#fail(error).catch(() => undefined);
      throw error;
    } finally {
      for (const split of splits) await split.close?.();
    }
  }
}
