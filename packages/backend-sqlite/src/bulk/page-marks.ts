import { randomBytes } from 'node:crypto';

/** UTF-8 never has these bytes. */
const [NULL, END_OF_ROW, END_OF_CELL] = [0xfd, 0xfe, 0xff];

const ONES = 0x01010101;

/** What each byte becomes after a backslash; 0 for one that stands as it is. */
const ESCAPES = Object.assign(new Uint8Array(256), { 9: 116, 10: 110, 13: 114, 92: 92 });

const literal = (...bytes: number[]): string => `x'${Buffer.from(bytes).toString('hex')}'`;

/**
 * The marks with which SQLite joins a page of rows. Text that is not UTF-8 may hold them too. Then the joints do not
 * add up; and a null, which is not counted, is followed by 64 random bits that no stored text can know.
 */
export class PageMarks {
  readonly #secret = randomBytes(8);
  #out = Buffer.alloc(0);

  /** An aggregate of rows whose cells have these spellings. */
  joined(cells: readonly string[]): string {
    const absent = literal(NULL, ...this.#secret);
    const line = `concat_ws(${literal(END_OF_CELL)}, ${cells.map((text) => `ifnull(${text}, ${absent})`).join(', ')})`;
    return `CAST(group_concat(${line}, ${literal(END_OF_ROW)}) AS BLOB)`;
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
      if (byte > NULL) {
        out[to++] = byte === END_OF_CELL ? 9 : 10;
        joints++;
      } else if (byte === NULL) {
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
