import { type Field, KnError } from '@kn/data';
import { type Block, type EncodedBatch, plainRowWriter, type Row, SpillFile } from '@kn/data/driver';
import { jsonRowsBatch } from '@kn/data/internal';

/** A larger index is read from the server a second time, so as not to fill the temporary folder. */
const MOST_BYTES = 2 ** 30;

/** A line is made of many small strings, which cost the garbage collector dearly if it finds them still in use. */
const SPELLED_AT_ONCE = 100;

/**
 * The rows that a survey has read, kept on disk so that the scan after it need not fetch them again. They are lines
 * of JSON, which a JSONL file takes as they are.
 */
export class Transcript {
  #file: SpillFile | undefined = new SpillFile();
  readonly #blocks: { readonly place: number; readonly count: number; readonly block: Block }[] = [];

  /** False once rows have been dropped, or replayed. */
  get whole(): boolean {
    return this.#file !== undefined;
  }

  /** Takes rows that follow each other in a scan, with the fields known so far and the place of the first row. */
  add(place: number, fields: readonly Field[], rows: readonly Row[]): void {
    const spell = plainRowWriter(fields);
    const parts: Buffer[] = [];
    for (let start = 0; start < rows.length; start += SPELLED_AT_ONCE)
      parts.push(
        Buffer.from(
          `${rows
            .slice(start, start + SPELLED_AT_ONCE)
            .map(spell)
            .join('\n')}\n`,
        ),
      );
    try {
      const block = this.#file?.appendBytes(Buffer.concat(parts));
      if (block && block.start <= MOST_BYTES) this.#blocks.push({ place, count: rows.length, block });
      else this.close();
    } catch (error) {
      if (!KnError.is(error)) throw error;
      this.close();
    }
  }

  /** Gives the rows once. */
  *replay(fields: readonly Field[], signal: AbortSignal | undefined): Generator<EncodedBatch> {
    const file = this.#file as SpillFile;
    this.#file = undefined;
    try {
      for (const { count, block } of this.#blocks.sort((a, b) => a.place - b.place)) {
        signal?.throwIfAborted();
        yield jsonRowsBatch(fields, file.readBytes(block), count);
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
