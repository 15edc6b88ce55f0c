/**
 * An encoding that an engine can build by joining its values, since nothing in it is escaped. Cells are spelled as in
 * COPY's text, and bytes that UTF-8 never has stand between them. Text that is not UTF-8 may hold those too, so a
 * reader must find exactly the batch's count of cells and rows.
 */
export const MARKED_ROWS = 'kn-marked-rows';

export const NULL_CELL = 0xfd;
export const BETWEEN_ROWS = 0xfe;
export const BETWEEN_CELLS = 0xff;

let secret: Buffer | undefined;

/** Nulls are not counted, so `NULL_CELL` is followed by these 64 random bits, which no stored text can know. */
export function nullSecret(): Buffer {
  secret ??= Buffer.from(crypto.getRandomValues(new Uint8Array(8)));
  return secret;
}

/** The rows from `start` up to `end`. Undefined if there are not exactly `count`, which would shift them. */
export function sliceMarkedRows(bytes: Buffer, count: number, start: number, end: number): Buffer | undefined {
  let [rows, from, to] = [1, 0, bytes.length];
  for (let at = bytes.indexOf(BETWEEN_ROWS); at >= 0; at = bytes.indexOf(BETWEEN_ROWS, at + 1), rows++) {
    if (rows === start) from = at + 1;
    if (rows === end) to = at;
  }
  return rows === count ? bytes.subarray(from, to) : undefined;
}
