import { MigrationError } from '@kn/data';
import type { RejectedRecord } from '@kn/migration';
import type { Commission } from '@kn/migration/spread';
import { Queue } from 'bullmq';
import { type JobData, jobId, type PartReport, pack, type RunOrder, unpack } from '../job/format.js';
import type { Order } from '../job/order.js';
import { PREFIX, QUEUE_NAME, type QueueConnection } from '../queue/connection.js';
import { AMEND, CREATE, FIELD, runKey, SURVEY } from '../queue/run-record.js';

export interface Survey {
  readonly failure: string | undefined;
  /** How many of the parts have a worker that has not gone silent. */
  readonly held: number;
  readonly reports: readonly (PartReport | undefined)[];
}

const ignore = (): void => undefined;

/** The coordinator's side of one move's hash and jobs. */
export class Board {
  readonly #key: string;
  readonly #queue: Queue<JobData>;
  readonly #offered = new Set<number>();
  #renewal: NodeJS.Timeout | undefined;

  constructor(
    private readonly connection: QueueConnection,
    private readonly runId: string,
  ) {
    this.#key = runKey(runId);
    this.#queue = new Queue<JobData>(QUEUE_NAME, {
      connection: connection.client,
      prefix: PREFIX,
      streams: { events: { maxLen: 100 } },
      defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
    });
    this.#queue.on('error', ignore);
  }

  async open({ run, legs }: Commission, order: Order, leaseMs: number): Promise<void> {
    const { connection } = this;
    await connection.run(CREATE, this.#key, [
      leaseMs,
      ...[FIELD.status, 'open', FIELD.order, pack({ ...order, stateName: run.stateName } satisfies RunOrder)],
      ...legs.flatMap(({ plan }, leg) => [FIELD.leg(leg), pack(plan)]),
    ]);
    this.#renewal = setInterval(() => connection.client.pexpire(this.#key, leaseMs).catch(ignore), leaseMs / 5);
  }

  /** A job that is in the queue already is not added twice. */
  async offer(jobs: readonly JobData[]): Promise<void> {
    for (const { part } of jobs) this.#offered.add(part);
    const entries = jobs.map((data) => ({ name: 'partition', data, opts: { jobId: jobId(data.run, data.part) } }));
    if (entries.length > 0) await this.connection.guard(() => this.#queue.addBulk(entries));
  }

  #lost(): MigrationError {
    return new MigrationError(
      `The queue at ${this.connection.location} has lost this move: Redis was restarted or emptied, or this process was silent for longer than its lease. Run the move again.`,
    );
  }

  async survey(parts: readonly number[]): Promise<Survey> {
    const reply = await this.connection.run<[string | null, number, (string | null)[]] | null>(
      SURVEY,
      this.#key,
      parts,
    );
    if (!reply) throw this.#lost();
    const [failure, held, reports] = reply;
    return {
      failure: failure ?? undefined,
      held,
      reports: reports.map((text) => (text ? JSON.parse(text) : undefined)),
    };
  }

  /** A part's rejected records from `start` up to `end`, which then leave the queue. */
  async takeRejected(part: number, start: number, end: number): Promise<RejectedRecord[]> {
    const { connection } = this;
    const fields = Array.from({ length: end - start }, (_, at) => FIELD.rejected(part, start + at));
    const texts = await connection.guard(() => connection.client.hmget(this.#key, ...fields));
    if (texts.includes(null)) throw this.#lost();
    // Any that stay go with the hash.
    connection.client.hdel(this.#key, ...fields).catch(ignore);
    return texts.map((text) => unpack<RejectedRecord>(text as string));
  }

  askToStop(): Promise<unknown> {
    return this.connection.run(AMEND, this.#key, [FIELD.status, 'stopping']);
  }

  /** From here on no worker can post anything. What cannot be removed expires, or is dropped by the next worker. */
  async close(): Promise<void> {
    clearInterval(this.#renewal);
    const removals = [...this.#offered].map((part) => this.#queue.remove(jobId(this.runId, part)));
    await Promise.allSettled([this.connection.client.unlink(this.#key), ...removals]);
    await this.#queue.close().catch(ignore);
  }
}
