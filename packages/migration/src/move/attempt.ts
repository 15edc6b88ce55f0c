import { KnError, MigrationError } from '@kn/data';
import { carryHistories } from '../evolution/history/carry.js';
import { placeOf } from '../resume/fingerprint.js';
import { Journal } from '../resume/journal.js';
import { CheckpointOutdated } from '../resume/position.js';
import type { LegState } from '../resume/state.js';
import type { Feed } from '../shape/feed.js';
import type { Opened } from '../source/reading.js';
import type { Executing, Move } from './context.js';
import { Execution } from './execution.js';
import { Feeds } from './feeds.js';
import { MissingRows } from './missing-rows.js';
import { holdsRows, type Leg, planLegs } from './plan.js';
import { MoveError, type MoveReport } from './report.js';
import { type Naming, namingsOf } from './routes.js';
import { rehearse, type Work } from './stage.js';
import { Staging } from './staging.js';
import { writesKey } from './take-back.js';
import { Tally } from './tally.js';
import { verifyLegs } from './verify.js';

/** `--restart` leaves the rows that were added to stored collections, and an `append` or `create` would meet them again. */
function adviseOnAddedRows(error: CheckpointOutdated, legs: readonly Leg[], saved: readonly LegState[]): void {
  const filled = saved.filter(({ action, reached }) => action === 'extend' && reached > 0);
  if (filled.length === 0) return;
  const names = filled.map(({ account }) => `"${account.target}"`).join(', ');
  const keyed = legs.every(writesKey);
  const advice = keyed
    ? 'Run the move with --restart --mode upsert in place of --resume, which writes over them by key.'
    : 'Remove them, or they will come twice, and run the move with --restart in place of --resume.';
  error.message = `${error.reason} The rows that it added to ${names} remain. ${advice}`;
}

/** One try at a move, from one snapshot of the source. */
export class Attempt {
  execution: Executing | undefined;
  readonly tally: Tally;
  readonly #move: Move;
  readonly #source: Opened;
  /** The attempt before, if its commit was sent and never answered. */
  readonly unanswered: Attempt | undefined;
  readonly #feeds: Feeds;
  readonly #staging: Staging;
  readonly #missing: MissingRows | undefined;
  readonly #reread = (feed: Feed): Promise<Feed> => this.#feeds.reread(feed);

  constructor(move: Move, source: Opened, before: Attempt | undefined) {
    this.#move = move;
    this.#source = source;
    this.unanswered = before?.execution && before.execution.phase !== 'writing' ? before : before?.unanswered;
    this.tally = new Tally(move.settings, move.notebook, move.rejects, move.started);
    this.#feeds = new Feeds(move, source, this.tally);
    this.#staging = new Staging(source.driver, move.target.driver, this.#feeds, this.tally);
    this.#missing = move.settings.deleteMissing ? new MissingRows(move.target.driver, move.settings) : undefined;
  }

  async #verify(legs: readonly Leg[], onRejected?: () => void): Promise<MoveReport['verification']> {
    const feeds: Feed[] = [];
    for (const { feed } of legs) feeds.push(await this.#feeds.reread(feed, onRejected));
    return verifyLegs(legs, feeds, this.#move.target.driver, this.#move.settings, onRejected);
  }

  /** The comparison, if every source record is in the target. Other clients may have added theirs since the commit. */
  async #proofOfArrival(legs: readonly Leg[]): Promise<MoveReport['verification']> {
    // A move that finished with rejected records would have left its state record.
    let rejects = false;
    const proof = await this.#verify(legs, () => (rejects = true));
    if (!proof || rejects || proof.missing + proof.changed > 0) return undefined;
    return proof.equal || proof.same > 0 ? proof : undefined;
  }

  /** In create mode a target that holds rows is refused, unless they are this move's and only its report was lost. */
  async #isDoneAlready(legs: readonly Leg[]): Promise<boolean> {
    const { target, settings, notebook } = this.#move;
    for (const { request, empty } of legs) {
      if (!empty || !(await holdsRows(target.driver, request.schema))) continue;
      const suspected = settings.resume || this.unanswered;
      const proof = suspected && legs.every((leg) => leg.empty) ? await this.#proofOfArrival(legs) : undefined;
      for (const [index, { same }] of proof?.collections.entries() ?? []) {
        Object.assign(this.tally.account((legs[index] as Leg).feed.source.name), { read: same, written: same });
      }
      if (proof?.extra)
        notebook.say(
          `${target.driver.location} holds all the records already, and ${proof.extra} that the source lacks.`,
        );
      if (proof) return true;
      const modes = 'Use --mode append to add to them, upsert or skip to merge by key, or replace to swap them out.';
      throw new MigrationError(`"${request.schema.name}" in ${target.driver.location} already holds rows. ${modes}`);
    }
    return false;
  }

  #adopt(earlier: Attempt): true {
    for (const [name, account] of earlier.tally.accounts) Object.assign(this.tally.account(name), account);
    return true;
  }

  async #estimate(legs: readonly Leg[]): Promise<void> {
    if (!this.#move.settings.onProgress) return;
    let total = 0;
    for (const { feed } of legs) {
      const { filter, limit = Infinity } = feed.selection;
      const collection = this.#source.driver.collection(feed.source);
      total += Math.min(limit, (filter ? undefined : await collection.estimate?.()) ?? Infinity);
    }
    this.tally.total = total < Infinity ? total : undefined;
  }

  async #checkEverything(work: Work): Promise<void> {
    const { tally } = this;
    tally.checking = true;
    await rehearse(work);
    const report = tally.report();
    if (report.rejected > 0) {
      const counts = { ...report, written: 0, skipped: report.read - report.rejected };
      throw new MoveError(
        `${report.rejected} of ${report.read} records would be rejected, so none was written. ${report.errors[0]?.reason}`,
        counts,
      );
    }
    for (const account of tally.accounts.values()) Object.assign(account, { read: 0, written: 0, skipped: 0 });
    tally.maxErrors = work.settings.maxErrors;
    tally.checking = false;
  }

  async #execute(legs: readonly Leg[], journal: Journal): Promise<void> {
    const { target, settings, notebook, rejects } = this.#move;
    const saved = journal.previous?.finished === false ? journal.previous : undefined;
    const stages = await this.#staging.stagesOf(legs, settings.dryRun ? undefined : saved?.legs);
    const work: Work = {
      stages,
      target: target.driver,
      settings,
      journal,
      tally: this.tally,
      notebook,
      rejects,
      missing: this.#missing,
      reread: this.#reread,
    };
    await this.#estimate(legs);
    if (settings.dryRun) return rehearse(work);
    if (settings.twoPhase && !saved) await this.#checkEverything(work);
    this.execution = this.#move.execute?.(work, this.#source.driver) ?? new Execution(work);
    try {
      await this.execution.run();
    } catch (error) {
      if (!KnError.is(error)) throw error;
      if (this.execution.remains && journal.underway)
        error.message += ' Rows that were written before this remain: go on with --resume.';
      else if (this.execution.remains || (!this.execution.repeatable && this.execution.phase === 'committing'))
        error.message += ' Rows may have been added: check the target before running the move again.';
      throw error;
    }
  }

  async #finishDeletes(legs: readonly Leg[]): Promise<void> {
    const missing = this.#missing;
    if (!missing) return;
    await missing.finish();
    // Deletes that were committed without an answer are not found again.
    const earlier = this.unanswered ? this.unanswered.#missing?.deleted : undefined;
    for (const leg of legs) {
      const { name } = leg.feed.source;
      const deleted = missing.deleted?.get(name) ?? earlier?.get(name) ?? 0;
      const spared = this.#move.settings.dryRun ? 0 : missing.countOf(leg) - deleted;
      if (spared > 0)
        this.#move.notebook.warn(
          leg.request.schema.name,
          `${spared} of the records that the source lacks were not deleted: a trigger or a policy kept them, or another client deleted them first.`,
        );
      this.tally.account(name).deleted = this.#move.settings.dryRun ? missing.countOf(leg) : deleted;
    }
  }

  async #carryOut(namings: readonly Naming[], journal: Journal): Promise<MoveReport> {
    const { target, settings, notebook, rejects } = this.#move;
    const { tally } = this;
    const { previous } = journal;
    this.#move.runId = journal.runId;
    const landed =
      !journal.underway && (previous?.id === journal.runId || this.unanswered?.execution?.phase === 'committed');
    if (!previous?.finished && !landed) rejects?.rewind(previous?.rejectsBytes ?? 0);
    if (settings.twoPhase && !previous) tally.maxErrors = Infinity;
    const planning = { target: target.driver, settings, notebook, reread: this.#reread };
    const legs = await planLegs(await this.#feeds.routes(namings, journal), planning);
    if (previous && !previous.finished) tally.resumed = tally.report().read;
    await this.#missing?.find(legs, (feed, onUnreadable) => this.#feeds.reopen(feed, false, onUnreadable));
    const commitSent = (): boolean =>
      this.unanswered !== undefined || (this.execution?.phase ?? 'writing') !== 'writing';
    const carrying = {
      source: this.#source.driver,
      target: target.driver,
      collections: legs,
      settings,
      notes: notebook,
      commitSent,
    };
    await carryHistories(carrying, async () => {
      const done =
        !journal.underway &&
        (landed
          ? this.#adopt(this.unanswered ?? this)
          : (previous && (await this.#staging.isRepeat(legs, previous.legs))) || (await this.#isDoneAlready(legs)));
      if (done && !this.unanswered) tally.resumed = tally.report().read;
      if (done || legs.length === 0) return;
      await this.#execute(legs, journal).catch((error: unknown) => {
        const inserts = settings.mode === 'append' || settings.mode === 'create';
        if (error instanceof CheckpointOutdated && inserts) adviseOnAddedRows(error, legs, journal.checkpointed);
        throw error;
      });
    });
    await this.#finishDeletes(legs);
    const verification = settings.verify && !settings.dryRun ? await this.#verify(legs) : undefined;
    tally.total &&= tally.report().read;
    tally.progress(legs.at(-1)?.feed.source.name ?? '', true);
    return { ...tally.report(), ...(verification && { verification }) };
  }

  async run(): Promise<MoveReport> {
    const { target, settings, notebook, runId } = this.#move;
    if (settings.cursor !== undefined && !target.driver.changeState) {
      notebook.say(`${target.driver.location} cannot keep a cursor, so every run reads all records.`);
    }
    if (settings.dryRun && settings.verify) notebook.say('A dry run writes nothing, so nothing is verified.');
    const { namings, unreadable } = await namingsOf(this.#source, target, notebook);
    this.tally.unreadable = unreadable;
    const source = `${placeOf(this.#source.endpoint.driver)}${this.#source.endpoint.collection === undefined ? '' : `#${namings[0]?.from}`}`;
    const journal = await Journal.open({
      target: target.driver,
      names: namings.map(({ to }) => to),
      source,
      settings,
      notebook,
      runId,
    });
    try {
      return await this.#carryOut(namings, journal);
    } finally {
      journal.close();
      this.#feeds.close();
      this.#missing?.close();
    }
  }
}
