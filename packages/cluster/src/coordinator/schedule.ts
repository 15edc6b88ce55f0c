import type { Commission, LegCounts, PartProgress } from '@kn/migration/spread';
import { formatOf, type JobData, pack } from '../job/format.js';

/** The most jobs of one move that are in the queue at a time, and so the most workers that it can keep busy. */
const WINDOW = 512;

export interface Part {
  readonly job: JobData;
  /** Its place among its collection's partitions, counted from 1. */
  readonly number: number;
  progress?: PartProgress;
  /** How many of its rejected records the move has been given. */
  taken: number;
}

const isFinished = ({ progress, taken }: Part): boolean =>
  Boolean(progress?.done) && taken === progress?.account.rejected;

/** Which partitions may be worked on, and what each collection's add up to. */
export class Schedule {
  readonly #legs: readonly { readonly parts: readonly Part[]; readonly after: readonly number[] }[];

  constructor({ run, legs }: Commission) {
    let next = 0;
    this.#legs = legs.map(({ plan, partitions, after }, leg) => ({
      after,
      parts: partitions.map((partition, at) => ({
        job: { format: formatOf(plan), run: run.id, leg, part: next++, partition: pack(partition) },
        number: at + 1,
        taken: 0,
      })),
    }));
  }

  /** Empty once all are finished, since a leg waits only for earlier ones. */
  due(): Part[] {
    const left = this.#legs.map(({ parts }) => parts.filter((part) => !isFinished(part)));
    const isFree = (_: unknown, leg: number): boolean => !this.#legs[leg]?.after.some((parent) => left[parent]?.length);
    return left.filter(isFree).flat().slice(0, WINDOW);
  }

  countsOf(leg: number): LegCounts {
    const counts = { written: 0, skipped: 0, given: 0 };
    const partitions = this.#legs[leg]?.parts.map(({ progress }) => progress) ?? [];
    for (const progress of partitions) {
      counts.written += progress?.account.written ?? 0;
      counts.skipped += progress?.account.skipped ?? 0;
      counts.given += progress?.given ?? 0;
    }
    return { ...counts, partitions };
  }
}
