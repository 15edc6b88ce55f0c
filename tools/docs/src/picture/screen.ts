/** Output, and when it came. */
export interface Chunk {
  readonly atMs: number;
  readonly text: string;
}

/** What one row of the screen showed for a while. */
export interface Showing {
  readonly row: number;
  readonly text: string;
  readonly fromMs: number;
  /** Absent if it is still there at the end. */
  untilMs?: number;
}

const ESCAPE = '\x1b';
const PIECE = new RegExp(`${ESCAPE}\\[[\\d;]*[A-Za-z]|.`, 'gsu');

/** Plays output on a terminal that knows what kn uses: return, new line, and erasing the rest of a line. */
export function play(chunks: readonly Chunk[]): Showing[] {
  const rows: string[][] = [[]];
  const showings: Showing[] = [];
  let column = 0;
  for (const { atMs, text } of chunks) {
    for (const [piece] of text.matchAll(PIECE)) {
      const cells = rows.at(-1) as string[];
      if (piece === '\r') column = 0;
      else if (piece === '\n') rows.push([]);
      else if (piece === `${ESCAPE}[K`) cells.length = Math.min(cells.length, column);
      else if (piece.startsWith(ESCAPE)) throw new Error(`The picture cannot show ${JSON.stringify(piece)}.`);
      else cells[column++] = piece;
    }
    for (const [row, cells] of rows.entries()) {
      const shown = Array.from(cells, (cell) => cell ?? ' ').join('');
      const last = showings.findLast((one) => one.row === row && one.untilMs === undefined);
      if ((last?.text ?? '') === shown) continue;
      if (last) last.untilMs = atMs;
      if (shown !== '') showings.push({ row, text: shown, fromMs: atMs });
    }
  }
  return showings;
}
