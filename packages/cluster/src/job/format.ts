import { type ErrorCode, KnError, type Value, type ValueObject } from '@kn/data';
import { applyTags, messageOf, toTaggedJson } from '@kn/data/driver';
import type { LegPlan, PartProgress } from '@kn/migration/spread';
import type { Order } from './order.js';

/**
 * The newest version of jobs and of their run's hash. A job's `format` and `run`, the hash's name and its `failure` never
 * change, so that a worker of any version can say that it does not fit.
 */
export const JOB_FORMAT = 2;

/**
 * The oldest format that can say all of a plan. A worker of format 1 would read an inheritance parent with its
 * children's rows, and would count on a unique index over an assumed key.
 */
export function formatOf({ source, request: { schema, action } }: LegPlan): number {
  return source.ownRowsOnly || schema.ownRowsOnly || (action === 'extend' && schema.keyAssumed) ? 2 : 1;
}

export interface JobData {
  readonly format: number;
  readonly run: string;
  readonly leg: number;
  /** Unique in the run. */
  readonly part: number;
  /** Packed. */
  readonly partition: string;
}

export const jobId = (run: string, part: number): string => `${run}-${part}`;

export interface RunOrder extends Order {
  readonly stateName: string;
}

export interface PartReport {
  readonly progress?: PartProgress;
  readonly warnings: readonly string[];
}

/** JSON that keeps big integers, decimals, instants and bytes. */
export function pack(value: unknown): string {
  return JSON.stringify(toTaggedJson({ value: value as Value }));
}

export function unpack<T>(text: string): T {
  const parsed = JSON.parse(text) as ValueObject;
  applyTags(parsed, parsed.types);
  return parsed.value as T;
}

interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
  readonly id?: string;
  readonly field?: string;
}

/** A worker's failure, as its coordinator throws it. */
class WorkerError extends KnError {
  readonly code: ErrorCode;

  constructor({ code, message, id, field }: Failure) {
    super(message, { id, field });
    this.code = code;
  }
}

export function packFailure(error: unknown, worker: string): string {
  const { code = 'MIGRATION', id, field }: Partial<Failure> = KnError.is(error) ? error : {};
  return JSON.stringify({ code, id, field, message: `Worker ${worker}: ${messageOf(error)}` } satisfies Failure);
}

export const unpackFailure = (text: string): KnError => new WorkerError(JSON.parse(text) as Failure);
