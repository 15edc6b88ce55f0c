/** The name of PostgreSQL's COPY text format as an encoding of batches: UTF-8, tabs between cells, `\N` for null. */
export const COPY_TEXT = 'postgres-copy-text';

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const UNESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };

const NEEDS_ESCAPE = /[\\\n\r\t]/;

/** One line, from cells that are text or null. `mayEscape` is false for columns whose text never needs it. */
export function formatLine(cells: readonly unknown[], mayEscape: readonly boolean[]): string {
  let line = '';
  for (let position = 0; position < cells.length; position++) {
    let text = cells[position] as string | null;
    if (text === null) text = '\\N';
    else if (mayEscape[position] && NEEDS_ESCAPE.test(text))
      text = text.replace(/[\\\n\r\t]/g, (found) => ESCAPES[found] as string);
    line += position === 0 ? text : `\t${text}`;
  }
  return `${line}\n`;
}

/** A cell's text, as the server writes it; it never uses the octal and hex escapes. */
export function unescapeCell(cell: string): string {
  let [text, from] = ['', 0];
  for (let at = cell.indexOf('\\'); at >= 0; at = cell.indexOf('\\', from)) {
    const next = cell.charAt(at + 1);
    text += cell.slice(from, at) + (UNESCAPES[next] ?? next);
    from = at + 2;
  }
  return text + cell.slice(from);
}

/** The cells of whole lines. */
export function parseLines(bytes: Buffer): (string | null)[][] {
  const text = bytes.toString();
  const nextOf = (character: string, from: number): number =>
    (text.indexOf(character, from) + 1 || text.length + 1) - 1;
  const rows: (string | null)[][] = [];
  let [tab, backslash] = [-1, -1];
  // `split` would take twice as long.
  for (let at = 0, feed = text.indexOf('\n'); feed >= 0; feed = text.indexOf('\n', at)) {
    const cells: (string | null)[] = [];
    while (at <= feed) {
      if (tab < at) tab = nextOf('\t', at);
      if (backslash < at) backslash = nextOf('\\', at);
      const end = Math.min(tab, feed);
      const cell = text.slice(at, end);
      cells.push(backslash >= end ? cell : cell === '\\N' ? null : unescapeCell(cell));
      at = end + 1;
    }
    rows.push(cells);
  }
  return rows;
}

/** How many whole lines there are, up to `most`, and where the last of them ends. */
export function countLines(bytes: Buffer, most: number): { count: number; end: number } {
  let count = 0;
  let end = 0;
  for (let at = bytes.indexOf(10); at >= 0 && count < most; at = bytes.indexOf(10, end)) {
    end = at + 1;
    count++;
  }
  return { count, end };
}

/** The lines from `start` up to `end`. */
export function sliceLines(bytes: Buffer, start: number, end: number): Buffer {
  const rest = bytes.subarray(countLines(bytes, start).end);
  return rest.subarray(0, countLines(rest, end - start).end);
}
