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
  const lines = bytes.toString().split('\n');
  lines.pop();
  return lines.map((line) => {
    const cells: (string | null)[] = line.split('\t');
    if (!line.includes('\\')) return cells;
    for (let position = 0; position < cells.length; position++) {
      const text = cells[position] as string;
      if (text === '\\N') cells[position] = null;
      else if (text.includes('\\')) cells[position] = unescapeCell(text);
    }
    return cells;
  });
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
