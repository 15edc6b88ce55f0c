import { BETWEEN_CELLS, BETWEEN_ROWS, NULL_CELL, nullSecret } from '@kn/data/internal';

const ONES = 0x01010101;

/** What each byte becomes after a backslash; 0 for one that stands as it is. */
const ESCAPES = Object.assign(new Uint8Array(256), { 9: 116, 10: 110, 13: 114, 92: 92 });

const literal = (...bytes: number[]): string => `x'${Buffer.from(bytes).toString('hex')}'`;

/** Has SQLite join a page of marked rows, and turns it into COPY's text. */
export class PageMarks {
  readonly #secret = nullSecret();
  #out = Buffer.alloc(0);

  /** An aggregate of rows whose cells have these spellings. */
  joined(cells: readonly string[]): string {
    const absent = literal(NULL_CELL, ...this.#secret);
    const line = `concat_ws(${literal(BETWEEN_CELLS)}, ${cells.map((text) => `ifnull(${text}, ${absent})`).join(', ')})`;
    return `CAST(group_concat(${line}, ${literal(BETWEEN_ROWS)}) AS BLOB)`;
  }

  /** A page as COPY's text. Undefined if some text holds a mark. */
  transcode(page: Buffer, cells: number): Buffer | undefined {
    const end = page.length;
    if (this.#out.length < 2 * end + 4) this.#out = Buffer.allocUnsafe(3 * end + 4);
    const out = this.#out;
    const view = new DataView(page.buffer, page.byteOffset, end);
    const outView = new DataView(out.buffer, out.byteOffset, out.length);
    const [low, high] = [this.#secret.readInt32LE(0), this.#secret.readInt32LE(4)];
    let [to, joints] = [0, 1];
    for (let at = 0; at < end; ) {
      if (at + 4 <= end) {
        // Four bytes at a step, up to the first that is below 14, a backslash, or not ASCII.
        const word = view.getInt32(at, true);
        const found = ((word - 14 * ONES) | ((word ^ (92 * ONES)) - ONES) | word) & 0x80808080;
        const run = found === 0 ? 4 : (31 - Math.clz32(found & -found)) >> 3;
        outView.setInt32(to, word, true);
        at += run;
        to += run;
        if (run === 4) continue;
      }
      const byte = page[at++] as number;
      if (byte > NULL_CELL) {
        out[to++] = byte === BETWEEN_CELLS ? 9 : 10;
        joints++;
      } else if (byte === NULL_CELL) {
        if (at + 8 > end || view.getInt32(at, true) !== low || view.getInt32(at + 4, true) !== high) return undefined;
        at += 8;
        out[to++] = 92;
        out[to++] = 78;
      } else {
        if (ESCAPES[byte] !== 0) out[to++] = 92;
        out[to++] = ESCAPES[byte] || byte;
      }
    }
    out[to++] = 10;
    return joints === cells ? Buffer.from(out.subarray(0, to)) : undefined;
  }
}
