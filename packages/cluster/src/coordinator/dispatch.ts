import { setTimeout as sleep } from 'node:timers/promises';
import { KnError } from '@kn/data';
import type { RejectedRecord } from '@kn/migration';
import type { Commission } from '@kn/migration/spread';
import { unpackFailure } from '../job/format.js';
import type { Order } from '../job/order.js';
import type { QueueConnection } from '../queue/connection.js';
import { Board, type Survey } from './board.js';
import { type Part, Schedule } from './schedule.js';

const POLL_MS = 100;
/** A job that a worker gave back, or that the queue dropped, is offered again this soon. */
const OFFER_MS = 1000;
const PATIENCE_MS = 2000;
/** Less than the command gives a clean stop. */
const STOP_MS = 10_000;
const REJECTED_AT_ONCE = 500;

export interface Setting {
  readonly connection: QueueConnection;
  readonly order: Order;
  readonly leaseMs: number;
  readonly onWaiting: ((queue: string) => void) | undefined;
  readonly signal: AbortSignal | undefined;
}

class Dispatch {
  readonly #schedule: Schedule;
  readonly #offeredAt = new Map<Part, number>();
  /** Since when no worker has been seen; undefined once that has been said. */
  #idleSince: number | undefined = performance.now();

  constructor(
    private readonly board: Board,
    private readonly commission: Commission,
    private readonly setting: Setting,
  ) {
    this.#schedule = new Schedule(commission);
  }

  async #takeRejected(part: Part): Promise<void> {
    const { leg } = part.job;
    const several = (this.commission.legs[leg]?.partitions.length ?? 0) > 1;
    // A record with no id and no line is known only by its place, which its worker counted from its own start.
    const placed = (record: RejectedRecord): RejectedRecord => ({
      ...record,
      reason: record.reason.replace(/^Record number \d+ /, `$&in partition ${part.number} `),
    });
    for (const all = part.progress?.account.rejected ?? 0; part.taken < all; ) {
      const records = await this.board.takeRejected(
        part.job.part,
        part.taken,
        Math.min(all, part.taken + REJECTED_AT_ONCE),
      );
      part.taken += records.length;
      this.commission.reject(leg, several ? records.map(placed) : records);
    }
  }

  #noteWorkers(seen: boolean): void {
    const now = performance.now();
    if (seen) this.#idleSince = now;
    if (this.#idleSince === undefined || now - this.#idleSince < PATIENCE_MS) return;
    this.#idleSince = undefined;
    this.setting.onWaiting?.(this.setting.connection.location);
  }

  /** Passes on how far the parts have come. */
  async #survey(parts: readonly Part[]): Promise<Survey> {
    const { board, commission } = this;
    const survey = await board.survey(parts.map(({ job }) => job.part));
    const started = new Set<number>();
    for (const [at, part] of parts.entries()) {
      const report = survey.reports[at];
      part.progress = report?.progress;
      if (part.progress) started.add(part.job.leg);
      for (const warning of report?.warnings ?? []) commission.warn(warning);
    }
    for (const leg of started) commission.count(leg, this.#schedule.countsOf(leg));
    return survey;
  }

  async #poll(due: readonly Part[]): Promise<void> {
    const now = performance.now();
    const stale = due.filter((part) => now - (this.#offeredAt.get(part) ?? -Infinity) >= OFFER_MS);
    await this.board.offer(stale.map(({ job }) => job));
    for (const part of stale) this.#offeredAt.set(part, now);
    const { failure, held } = await this.#survey(due);
    for (const part of due) await this.#takeRejected(part);
    if (failure) throw unpackFailure(failure);
    this.#noteWorkers(held > 0 || due.some(({ progress }) => progress?.done));
  }

  /** A queue that is out of reach is waited for until the move would have expired there anyway. */
  async follow(): Promise<void> {
    const { signal, leaseMs } = this.setting;
    let reached = performance.now();
    for (let due = this.#schedule.due(); due.length > 0; due = this.#schedule.due()) {
      signal?.throwIfAborted();
      try {
        await this.#poll(due);
        reached = performance.now();
      } catch (error) {
        if (!KnError.is(error) || !error.retryable || performance.now() - reached > leaseMs) throw error;
      }
      await sleep(POLL_MS);
    }
  }

  /** Gives each worker time to end the batch that it is writing, so that none lands after the cleaning up. */
  async stop(): Promise<void> {
    await this.board.askToStop();
    const parts = [...this.#offeredAt.keys()];
    const deadline = performance.now() + STOP_MS;
    while ((await this.#survey(parts)).held > 0 && performance.now() < deadline) await sleep(POLL_MS);
  }
}

/** Puts a move's partitions in the queue, and follows them to the end. */
export async function dispatch(commission: Commission, setting: Setting): Promise<void> {
  const board = new Board(setting.connection, commission.run.id);
  const run = new Dispatch(board, commission, setting);
  try {
    await board.open(commission, setting.order, setting.leaseMs);
    await run.follow();
  } catch (error) {
    await run.stop().catch(() => undefined);
    throw error;
  } finally {
    await board.close();
  }
}
