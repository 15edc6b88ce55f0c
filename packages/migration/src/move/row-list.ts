import type { Block, Row, SpillFile } from '@kn/data/driver';

const ROWS_IN_BLOCK = 1000;

/** Rows or keys that wait on disk. Iterating gives them in batches, in the order of adding, and can be repeated. */
export class RowList<T extends readonly unknown[] = Row> implements Iterable<readonly T[]> {
  count = 0;
  readonly #file: SpillFile;
  readonly #blocks: Block[] = [];
  #last: T[] = [];

  constructor(file: SpillFile) {
    this.#file = file;
  }

  add(row: T): void {
    this.count++;
    if (this.#last.push(row) < ROWS_IN_BLOCK) return;
    this.#blocks.push(this.#file.append(this.#last as unknown as Row[]));
    this.#last = [];
  }

  *[Symbol.iterator](): Generator<readonly T[]> {
    for (const block of this.#blocks) yield this.#file.read(block) as unknown as T[];
    if (this.#last.length > 0) yield this.#last;
  }
}
