import { setImmediate as nextTurn } from 'node:timers/promises';
import type { CollectionSchema } from '@kn/data/driver';
import { applyEdits, enqueueEdit, type TableWork, type WaitingEdit } from '@kn/formats';
import { Draft } from './draft.js';
import type { Shelf } from './shelf.js';

/** Gathers the writes that wait at one moment into one rewrite of the file. None is answered before that is on disk. */
export class WriteQueue {
  readonly #shelf: Shelf;
  readonly #schema: CollectionSchema;
  readonly #jobs: WaitingEdit[] = [];
  #draining = false;

  constructor(shelf: Shelf, schema: CollectionSchema) {
    this.#shelf = shelf;
    this.#schema = schema;
  }

  submit<T>(work: TableWork<T>): Promise<T> {
    const result = enqueueEdit(this.#jobs, work);
    if (!this.#draining) void this.#drain();
    return result;
  }

  async #drain(): Promise<void> {
    this.#draining = true;
    await nextTurn();
    while (this.#jobs.length > 0) await this.#rewrite();
    this.#draining = false;
  }

  async #rewrite(): Promise<void> {
    const draft = new Draft(this.#shelf);
    let jobs: WaitingEdit[] | undefined;
    try {
      const answer = await draft.use(this.#schema, (table) => {
        jobs = this.#jobs.splice(0);
        return applyEdits(jobs, table);
      });
      await draft.commit();
      answer();
    } catch (error) {
      await draft.rollback();
      for (const job of jobs ?? this.#jobs.splice(0)) job.fail(error);
    }
  }
}
