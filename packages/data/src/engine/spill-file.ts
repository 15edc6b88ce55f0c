import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DatabaseOperationError, messageOf } from '../errors/errors.js';
import { type Cell, JsonText } from '../values/cell.js';
import { Decimal } from '../values/decimal.js';
import { instant, nanosecondsOf } from '../values/precise-date.js';
import { fromBase64, toBase64 } from '../values/text.js';

/** Every array in the packed form starts with a letter that says what it is, so user data needs no escaping. */
function pack(cell: Cell): unknown {
  if (typeof cell === 'number')
    return Number.isFinite(cell) && !Object.is(cell, -0) ? cell : ['f', cell === 0 ? '-0' : `${cell}`];
  if (typeof cell === 'bigint') return ['i', `${cell}`];
  if (cell === undefined) return ['u'];
  if (typeof cell !== 'object' || cell === null) return cell;
  if (Array.isArray(cell)) return ['a', cell.map(pack)];
  if (cell instanceof Decimal) return ['d', cell.text];
  if (cell instanceof JsonText) return ['j', cell.text];
  if (cell instanceof Date) return ['t', cell.getTime(), nanosecondsOf(cell)];
  if (cell instanceof Uint8Array) return ['b', toBase64(cell)];
  return ['o', Object.entries(cell).map(([key, item]) => [key, pack(item)])];
}

const UNPACK: Readonly<Record<string, (first: never, second: never) => unknown>> = {
  f: Number,
  i: BigInt,
  u: () => undefined,
  a: (items: unknown[]) => items.map(unpack),
  d: (text: string) => new Decimal(text),
  j: (text: string) => new JsonText(text),
  t: instant,
  b: fromBase64,
  o: (entries: [string, unknown][]) => Object.fromEntries(entries.map(([key, item]) => [key, unpack(item)])),
};

function unpack(packed: unknown): unknown {
  return Array.isArray(packed) ? UNPACK[packed[0]]?.(packed[1] as never, packed[2] as never) : packed;
}

export interface Block {
  readonly start: number;
  readonly length: number;
}

/** Blocks of rows on disk. The file is unlinked as soon as it is open, so not even a killed process leaves it behind. */
export class SpillFile {
  #descriptor: number | undefined;
  #size = 0;

  append(rows: readonly (readonly Cell[])[]): Block {
    return this.appendBytes(Buffer.from(JSON.stringify(rows.map((row) => row.map(pack)))));
  }

  appendBytes(bytes: Uint8Array): Block {
    try {
      if (this.#descriptor === undefined) {
        const path = join(tmpdir(), `kn-sort-${randomUUID()}`);
        this.#descriptor = openSync(path, 'wx+', 0o600);
        unlinkSync(path);
      }
      writeFileSync(this.#descriptor, bytes);
    } catch (cause) {
      const advice = 'Free some space there, or point TMPDIR at another folder.';
      throw new DatabaseOperationError(`Cannot sort in ${tmpdir()}: ${messageOf(cause)}. ${advice}`, { cause });
    }
    this.#size += bytes.length;
    return { start: this.#size - bytes.length, length: bytes.length };
  }

  read(block: Block): Cell[][] {
    return (JSON.parse(this.readBytes(block).toString()) as unknown[][]).map((row) => row.map(unpack) as Cell[]);
  }

  readBytes({ start, length }: Block): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.#descriptor as number, bytes, 0, length, start);
    return bytes;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}
