import type { Field } from '@kn/data';
import type { EncodedBatch } from '@kn/data/driver';
import { BETWEEN_CELLS, BETWEEN_ROWS, MARKED_ROWS, NULL_CELL, nullSecret } from '@kn/data/internal';
import { cellKind, JSONB, LONGEST_CELL, writeCell } from './binary-cells.js';

const [TAB, FEED, BACKSLASH, N] = [9, 10, 92, 78];

/** What a backslash and each byte stand for; 0 where they are not an escape that kn's sources write. */
const UNESCAPES = Object.assign(new Uint8Array(256), { 98: 8, 116: 9, 110: 10, 118: 11, 102: 12, 114: 13, 92: 92 });

/** Ends of rows after the last let a scan read a word at a time, and stop it if the rows are cut short. */
const PADDING = 16;

/** Sets the top bit of the first of four bytes that is a mark or, in COPY's text, below 11 or a backslash. */
function stopsIn(word: number, marked: boolean): number {
  if (marked) return (~word - 0x03030303) & word & 0x80808080;
  return ((word - 0x0b0b0b0b) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & 0x80808080;
}

const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Turns rows of text into binary COPY, which the server reads in two thirds of the time. */
export class BinaryEncoder {
  readonly #kinds: Uint8Array;
  #bytes = Buffer.alloc(0);
  #out = Buffer.alloc(0);

  private constructor(kinds: readonly number[]) {
    this.#kinds = Uint8Array.from(kinds);
  }

  /** Undefined if some column's text is left to the server. */
  static for(columns: readonly Field[]): BinaryEncoder | undefined {
    const kinds = columns.map(cellKind);
    return kinds.length === 0 || kinds.includes(undefined) ? undefined : new BinaryEncoder(kinds as number[]);
  }

  /** Gives the length of the rows that it wrote, or -1. */
  #fill(count: number, length: number, marked: boolean): number {
    const [bytes, out, kinds] = [this.#bytes, this.#out, this.#kinds];
    const [words, view] = [viewOf(bytes), viewOf(out)];
    const [low, high] = [nullSecret().readInt32LE(0), nullSecret().readInt32LE(4)];
    const last = kinds.length - 1;
    let at = 0;
    let to = 0;
    for (let row = 0; row < count; row++) {
      view.setInt16(to, kinds.length);
      to += 2;
      for (let column = 0; column <= last; column++) {
        const kind = kinds[column] as number;
        const value = to + 4;
        let size = -1;
        if (marked ? bytes[at] === NULL_CELL : bytes[at] === BACKSLASH && bytes[at + 1] === N) {
          if (marked && (words.getInt32(at + 1, true) !== low || words.getInt32(at + 5, true) !== high)) return -1;
          at += marked ? 9 : 2;
        } else {
          const start = at;
          // Any cell is copied while its end is looked for. A value that is parsed then takes the place of its text.
          to = value;
          if (kind === JSONB) out[to++] = 1;
          for (;;) {
            const word = words.getInt32(at, true);
            const stops = stopsIn(word, marked);
            const run = stops === 0 ? 4 : (31 - Math.clz32(stops & -stops)) >> 3;
            view.setInt32(to, word, true);
            at += run;
            to += run;
            if (run === 4) continue;
            let byte = bytes[at] as number;
            if (marked || byte === TAB || byte === FEED) break;
            if (byte === BACKSLASH) byte = UNESCAPES[bytes[++at] as number] as number;
            if (byte === 0) return -1;
            out[to++] = byte;
            at++;
          }
          size = kind <= JSONB ? to - value : writeCell(kind, bytes, start, at, view, value);
          if (size < 0) return -1;
        }
        view.setInt32(value - 4, size);
        to = size < 0 ? value : value + size;
        const joint = column < last ? (marked ? BETWEEN_CELLS : TAB) : marked ? BETWEEN_ROWS : FEED;
        if (at >= length || bytes[at++] !== joint) return -1;
      }
    }
    return at === length ? to : -1;
  }

  /** Takes COPY's text or marked rows. Undefined unless every cell is sure to be what the server would read. */
  encode({ encoding, bytes, count }: EncodedBatch): Buffer | undefined {
    const marked = encoding === MARKED_ROWS;
    const room = bytes.length + PADDING;
    if (this.#bytes.length < room) this.#bytes = Buffer.allocUnsafe(Math.ceil(1.25 * room));
    this.#bytes.set(bytes);
    this.#bytes.fill(marked ? BETWEEN_ROWS : FEED, bytes.length, room);
    const most = room + count * (2 + this.#kinds.length * (4 + LONGEST_CELL));
    if (this.#out.length < most) this.#out = Buffer.allocUnsafe(Math.ceil(1.25 * most));
    const length = this.#fill(count, bytes.length + Number(marked), marked);
    return length < 0 ? undefined : Buffer.from(this.#out.subarray(0, length));
  }
}
