import type { StoreDriver } from '@kn/data/driver';
import { columnsFingerprint, fieldsFingerprint } from '../resume/fingerprint.js';
import { CheckpointOutdated, Digest } from '../resume/position.js';
import type { LegState } from '../resume/state.js';
import type { Feeds } from './feeds.js';
import { holdsRows, type Leg } from './plan.js';
import { remaining, type Stage } from './stage.js';
import type { Tally } from './tally.js';

/** Joins the legs of a plan with what an earlier run saved of them. */
export class Staging {
  readonly #source: StoreDriver;
  readonly #target: StoreDriver;
  readonly #feeds: Feeds;
  readonly #tally: Tally;

  constructor(source: StoreDriver, target: StoreDriver, feeds: Feeds, tally: Tally) {
    this.#source = source;
    this.#target = target;
    this.#feeds = feeds;
    this.#tally = tally;
  }

  async #stageOf(leg: Leg, saved: LegState | undefined, finished: boolean): Promise<Stage> {
    const { feed, request } = leg;
    const { name } = feed.source;
    const account = Object.assign(this.#tally.account(name), { target: request.schema.name });
    const hashed = this.#source === this.#target || (saved && saved.stamp === undefined);
    const stamp = hashed ? undefined : await this.#source.stamp?.(name);
    const fields = fieldsFingerprint(feed.schema);
    if (saved && saved.stamp !== stamp) throw new CheckpointOutdated(name, '% has been changed');
    // How text is read depends on the target's columns, which a finished run may itself have made.
    if (saved && !finished && saved.fields !== fields)
      throw new CheckpointOutdated(name, 'the fields of % have changed');
    const columns = request.action === 'replace' ? columnsFingerprint(request.schema) : undefined;
    if (saved?.columns !== undefined && saved.columns !== columns)
      throw new CheckpointOutdated(request.schema.name, 'the columns of the target % have changed');
    const state = {
      action: request.action,
      empty: leg.empty ?? false,
      fields,
      stamp,
      columns: saved ? undefined : columns,
      asStored: saved ? undefined : feed.schema.fields.some(({ asStored }) => asStored) || undefined,
      narrowed: this.#feeds.cursorOf(feed)?.narrows,
      rows: 0,
      reached: 0,
      done: false,
      ...saved,
      account,
    };
    return {
      leg: { ...leg, request: { ...request, action: state.action, resumeAt: state.given } },
      state,
      cursor: this.#feeds.cursorOf(feed),
    };
  }

  async stagesOf(legs: readonly Leg[], saved: readonly LegState[] | undefined, finished = false): Promise<Stage[]> {
    const stages: Stage[] = [];
    const byName = new Map(saved?.map((state) => [state.account.name, state]));
    for (const leg of legs) stages.push(await this.#stageOf(leg, byName.get(leg.feed.source.name), finished));
    return stages;
  }

  /** Whether a finished run had this very source, so that there is nothing left to do. */
  async isRepeat(legs: readonly Leg[], finished: readonly LegState[]): Promise<boolean> {
    const target = this.#target;
    try {
      for (const stage of await this.stagesOf(legs, finished, true)) {
        const stored = await target.describe(stage.leg.request.schema.name);
        const wrote = finished.some(({ account }) => account.name === stage.state.account.name && account.written > 0);
        if (!stored || (wrote && !(await holdsRows(target, stored)))) return false;
        if (stage.state.stamp === undefined) for await (const _ of remaining(stage, new Digest())) return false;
      }
    } catch (error) {
      if (error instanceof CheckpointOutdated) return false;
      throw error;
    }
    for (const { account } of finished) Object.assign(this.#tally.account(account.name), account);
    return true;
  }
}
