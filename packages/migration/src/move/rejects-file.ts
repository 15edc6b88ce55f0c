import { closeSync, existsSync, ftruncateSync, openSync, readSync, statSync, writeFileSync } from 'node:fs';
import { ConfigurationError, DatabaseOperationError, KnError, type Value } from '@kn/data';
import { checkFormat, messageOf, stringifyJson } from '@kn/data/driver';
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

function isSameFile(a: string, b: string): boolean {
  if (!existsSync(a) || !existsSync(b)) return false;
  const [one, other] = [statSync(a), statSync(b)];
  return one.isFile() && one.dev === other.dev && one.ino === other.ino;
}

/** Rejected records as JSON lines. It is opened before the move writes anything, so that no reason is lost later. */
export class RejectsFile {
  readonly #path: string;
  readonly #descriptor: number;
  bytes = 0;

  /** `locations` are those of the source and the target, which it must not overwrite. */
  constructor(path: string, locations: readonly string[]) {
    this.#path = path;
    if (locations.some((location) => location === path || isSameFile(location, path))) {
      throw new ConfigurationError(`The rejects file ${path} is the source or the target. Name another file.`);
    }
    this.#guard(() => checkStart(path));
    this.#descriptor = this.#guard(() => openSync(path, 'a'));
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
    const stats = statSync(this.#path);
    this.bytes = Math.min(bytes, stats.size);
    if (stats.isFile()) this.#guard(() => ftruncateSync(this.#descriptor, this.bytes));
  }

  add(records: readonly RejectedRecord[]): void {
    const lineOf = ({ collection, ...rest }: RejectedRecord): string =>
      `${stringifyJson({ format: FORMAT, collection, ...rest } as unknown as Value)}\n`;
    const text = records.map(lineOf).join('');
    this.#guard(() => writeFileSync(this.#descriptor, text));
    this.bytes += Buffer.byteLength(text);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
