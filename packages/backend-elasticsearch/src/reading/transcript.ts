import { type Field, KnError } from '@kn/data';
import { type Batch, type Block, type Row, type ScanOptions, SpillFile } from '@kn/data/driver';
import { cutRows } from './pages.js';

/** A larger index is read from the server a second time, so as not to fill the temporary folder. */
const MOST_BYTES = 2 ** 30;

/** The rows that a survey has read, kept on disk so that the scan after it need not fetch them again. */
export class Transcript {
  #file: SpillFile | undefined = new SpillFile();
  readonly #blocks: { readonly place: number; readonly block: Block }[] = [];

  /** False once rows have been dropped, or replayed. */
  get whole(): boolean {
    return this.#file !== undefined;
  }

  /** Takes rows that follow each other in a scan, with the place of the first. */
  add(place: number, rows: readonly Row[]): void {
    try {
      const block = this.#file?.append(rows);
      if (block && block.start <= MOST_BYTES) this.#blocks.push({ place, block });
      else this.close();
    } catch (error) {
      if (!KnError.is(error)) throw error;
      this.close();
    }
  }

  /** Gives the rows once. They may be shorter than `fields`, which were not all known when they were read. */
  *replay(fields: readonly Field[], options: ScanOptions): Generator<Batch> {
    const file = this.#file as SpillFile;
    this.#file = undefined;
    try {
      for (const { block } of this.#blocks.sort((a, b) => a.place - b.place)) {
        options.signal?.throwIfAborted();
        yield* cutRows({ fields, rows: file.read(block) }, options);
      }
    } finally {
      file.close();
    }
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }
}
