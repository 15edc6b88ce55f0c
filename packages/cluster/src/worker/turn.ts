import { hostname } from 'node:os';
import { KnError, MigrationError, NewerFormatError, type RecordSchema, SerializationError } from '@kn/data';
import { messageOf, type Partition } from '@kn/data/driver';
import type { Transform } from '@kn/migration';
import { type LegPlan, movePart } from '@kn/migration/spread';
import type { CodeName } from '../job/code.js';
import { JOB_FORMAT, type JobData, packFailure, type RunOrder, unpack } from '../job/format.js';
import { optionsOf } from '../job/order.js';
import type { QueueConnection } from '../queue/connection.js';
import { AMEND, FIELD, runKey } from '../queue/run-record.js';
import { Hold } from './hold.js';

/** A partition that ends every worker, as by using up its memory, must not go round for ever. */
const MOST_LOST = 5;

const NAME = `${hostname()}:${process.pid}`;

export interface Workplace {
  readonly connection: QueueConnection;
  readonly leaseMs: number;
  readonly findTransform: (name: CodeName | undefined) => Transform | undefined;
  readonly findSchema: (name: CodeName | undefined) => RecordSchema | undefined;
  readonly log: (line: string) => void;
  readonly signal: AbortSignal;
}

async function work(job: JobData, hold: Hold, place: Workplace, signal: AbortSignal): Promise<void> {
  const { connection, log } = place;
  const texts = await connection.guard(() => connection.client.hmget(runKey(job.run), FIELD.order, FIELD.leg(job.leg)));
  if (!texts[0] || !texts[1]) return;
  const [order, plan] = [unpack<RunOrder>(texts[0]), unpack<LegPlan>(texts[1])];
  const what = `partition ${job.part + 1} of move ${job.run} ("${plan.source.name}")`;
  if (hold.lost > MOST_LOST)
    throw new MigrationError(`${hold.lost} workers died or went silent on ${what}. See their logs, or raise --lease.`);
  if (hold.lost > 0) hold.warn(`${plan.source.name}: A worker went silent, and another took its partition over.`);
  const code = { transform: place.findTransform(order.transform), schema: place.findSchema(order.schema) };
  const options = { ...optionsOf(order), ...code, signal, onWarning: hold.warn };
  const common = { from: order.from, to: order.to, options, plan, partition: unpack<Partition>(job.partition) };
  let fault: unknown;
  /** False after a passing fault in an attempt that got further, which earns a fresh set of retries. */
  const attempt = async (): Promise<boolean> => {
    if (fault && !(await hold.claim())) signal.throwIfAborted();
    if (fault) hold.warn(`Trying again after a fault: ${messageOf(fault)}`);
    const before = hold.progress?.rows ?? 0;
    const share = { run: { id: job.run, stateName: order.stateName }, part: job.part, epoch: hold.epoch };
    try {
      await movePart({ ...common, share }, hold);
      return true;
    } catch (error) {
      fault = error;
      const passing = KnError.is(error) && error.retryable && order.retries > 0;
      if (passing && (hold.progress?.rows ?? 0) > before) return false;
      throw error;
    }
  };
  log(`Took ${what}.`);
  for (let done = false; !done; ) done = await options.retryPolicy.run(attempt, { signal });
  log(`Finished ${what}: ${hold.progress?.account.written} written.`);
}

/** Does one job. Its outcome goes into the run's hash, since only there can a replaced worker be told from its successor. */
export async function takeTurn(job: JobData, place: Workplace): Promise<void> {
  const { connection, leaseMs, log } = place;
  if (!(job.format >= 1 && job.format <= JOB_FORMAT)) {
    const message = `The job has format ${job.format}, and this worker reads formats 1 to ${JOB_FORMAT}. Run the same version of kn on every machine.`;
    log(message);
    const Refusal = job.format > JOB_FORMAT ? NewerFormatError : SerializationError;
    return connection.run(AMEND, runKey(job.run), [FIELD.failure, packFailure(new Refusal(message), NAME)]);
  }
  const hold = new Hold(connection, job, leaseMs);
  if (place.signal.aborted || !(await hold.claim())) return;
  const signal = AbortSignal.any([place.signal, hold.signal]);
  let failure: string | undefined;
  try {
    if (!hold.progress?.done) await work(job, hold, place, signal);
  } catch (error) {
    const reason = place.signal.aborted ? 'This worker is stopping.' : messageOf(signal.reason ?? error);
    log(`Left partition ${job.part + 1} of move ${job.run}. ${reason}`);
    if (!signal.aborted) failure = packFailure(error, NAME);
  }
  await hold.release(failure);
}
