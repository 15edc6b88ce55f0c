import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  readSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { DatabaseOperationError, KnError, type Value } from '@kn/data';
import { checkFormat, messageOf, SpillFile, stringifyJson } from '@kn/data/driver';
import type { RejectedRecord } from './report.js';

const FORMAT = 1;

/** Refuses to write over rejected records that a later release listed. Any other file is the user's to name. */
function checkStart(path: string): void {
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  const descriptor = openSync(path, 'r');
  try {
    const start = Buffer.alloc(64);
    const text = start.toString('utf8', 0, readSync(descriptor, start));
    const format = /^\{"format":([1-9]\d*),"collection":/.exec(text)?.[1];
    if (format) checkFormat(Number(format), FORMAT, `The rejects file ${path}`);
  } finally {
    closeSync(descriptor);
  }
}

/** Throws what opening the file for writing would, without making or changing it. */
function checkWritable(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory() ?? /[/\\]$/.test(path)) throw new Error('it is a folder');
  accessSync(stats ? path : dirname(path), constants.W_OK);
}

/**
 * Rejected records as JSON lines. The file is checked at once, so that no reason is lost later, but it keeps what an
 * earlier move listed until this one has started and has something to say, or has ended.
 */
export class RejectsFile {
  readonly #path: string;
  #descriptor: number | undefined;
  #started = false;
  /** How much of the stored file is to stay, until it has been cut to that. */
  #keep: number | undefined;
  /** Lines from before the start, when the move may still be refused. */
  readonly #spill = new SpillFile();
  #waiting: ReturnType<SpillFile['appendBytes']>[] = [];
  bytes = 0;

  constructor(path: string) {
    this.#path = path;
    this.#guard(() => checkWritable(path));
    this.#guard(() => checkStart(path));
  }

  #guard<T>(work: () => T): T {
    try {
      return work();
    } catch (cause) {
      if (KnError.is(cause)) throw cause;
      throw new DatabaseOperationError(`Cannot write the rejects file ${this.#path}: ${messageOf(cause)}.`, { cause });
    }
  }

  /** Keeps only what a checkpoint had counted. */
  rewind(bytes: number): void {
    this.bytes = Math.min(bytes, statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0);
    this.#keep = this.bytes;
    this.#waiting = [];
  }

  /** The move is about to write to its target. */
  start(): void {
    this.#started = true;
    if (this.#waiting.length > 0) this.flush();
  }

  /** Makes the file hold this move's rejected records, and no others. */
  flush(more?: Buffer): void {
    this.#guard(() => {
      this.#descriptor ??= openSync(this.#path, 'a');
      const descriptor = this.#descriptor;
      if (this.#keep !== undefined && fstatSync(descriptor).isFile()) ftruncateSync(descriptor, this.#keep);
      this.#keep = undefined;
      for (const block of this.#waiting.splice(0)) writeFileSync(descriptor, this.#spill.readBytes(block));
      if (more) writeFileSync(descriptor, more);
    });
  }

  add(records: readonly RejectedRecord[]): void {
    const lineOf = ({ collection, ...rest }: RejectedRecord): string =>
      `${stringifyJson({ format: FORMAT, collection, ...rest } as unknown as Value)}\n`;
    const lines = Buffer.from(records.map(lineOf).join(''));
    if (lines.length === 0) return;
    if (this.#started) this.flush(lines);
    else this.#waiting.push(this.#spill.appendBytes(lines));
    this.bytes += lines.length;
  }

  close(): void {
    this.#spill.close();
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}
