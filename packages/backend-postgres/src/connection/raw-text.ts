import { isUtf8 } from 'node:buffer';
import type { Duplex } from 'node:stream';
import { parseLines } from '@kn/data/driver';
import type { FlawedRow, RawRow } from '@kn/sql';
import type pg from 'pg';
import { AS_TEXT } from './clients.js';
import { SET_LOCAL_FORMS } from './text-forms.js';

// A SQL_ASCII database stores any bytes as text. Asked for UTF-8, it fails the whole statement at the first bad one,
// so kn takes the bytes as they are and checks them itself.

/** Makes a statement give its text unchecked. The statements after it are not affected. */
export function withRawText(statement: string): string {
  return `${SET_LOCAL_FORMS}; SET LOCAL client_encoding = 'SQL_ASCII'; ${statement}; SET LOCAL client_encoding = 'UTF8'`;
}

/** Text in which each byte that is no part of a character is spelled as in `\xe9`. */
function spelled(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at < bytes.length; ) {
    const lead = bytes[at] as number;
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    const isCharacter = length === 1 || isUtf8(bytes.subarray(at, at + length));
    text += isCharacter ? bytes.toString('utf8', at, at + length) : `\\x${lead.toString(16)}`;
    at += isCharacter ? length : 1;
  }
  return text;
}

function rowOf(cells: readonly (Buffer | null)[]): RawRow | FlawedRow {
  const position = cells.findIndex((cell) => cell && !isUtf8(cell));
  const row = cells.map((cell) => cell && (isUtf8(cell) ? cell.toString() : spelled(cell)));
  const problem = 'holds bytes that are not UTF-8, which a SQL_ASCII database does not check. Correct the value there.';
  return position < 0
    ? row
    : Object.assign(row, { flaw: { position, problem }, bytes: cells.map((cell) => cell?.toString('latin1') ?? null) });
}

/** For a row that is not UTF-8, its cells with one character for each byte. */
export function bytesOf(row: RawRow): RawRow | undefined {
  return (row as { bytes?: RawRow }).bytes;
}

/** Sorts the lines of a COPY into those that are UTF-8 and the rows of the others. */
export function sortLines(lines: Buffer): { sound: Buffer; flawed: RawRow[] } {
  if (isUtf8(lines)) return { sound: lines, flawed: [] };
  const sound: Buffer[] = [];
  const flawed: RawRow[] = [];
  for (let at = 0; at < lines.length; ) {
    const line = lines.subarray(at, lines.indexOf(10, at) + 1);
    at += line.length;
    if (isUtf8(line)) sound.push(line);
    else {
      // As Latin-1, every byte is one character, and so comes through the parser.
      const [cells = []] = parseLines(Buffer.from(line.toString('latin1')));
      flawed.push(rowOf(cells.map((cell) => (cell === null ? null : Buffer.from(cell, 'latin1')))));
    }
  }
  return { sound: Buffer.concat(sound), flawed };
}

const DATA_ROW = 68;

/** The rows among whole messages from the server. */
function rowsIn(messages: Buffer): RawRow[] {
  const rows: RawRow[] = [];
  for (let at = 0; at + 5 <= messages.length; at += 1 + messages.readUInt32BE(at + 1)) {
    if (messages[at] !== DATA_ROW) continue;
    const cells: (Buffer | null)[] = [];
    for (let next = at + 7, left = messages.readInt16BE(at + 5); left > 0; left--) {
      const length = messages.readInt32BE(next);
      next += 4 + Math.max(0, length);
      cells.push(length < 0 ? null : messages.subarray(next - length, next));
    }
    rows.push(rowOf(cells));
  }
  return rows;
}

/** The rows of a statement. pg would put U+FFFD in place of bad bytes, so where that shows, its input is read again. */
export async function fetchRaw(client: pg.ClientBase, statement: string): Promise<RawRow[]> {
  const { stream } = (client as unknown as { connection: { stream: Duplex } }).connection;
  const chunks: Buffer[] = [];
  // pg's parser writes over the buffers that it is given.
  const keep = (chunk: Buffer): unknown => chunks.push(Buffer.from(chunk));
  // Once this is answered, nothing that was asked before is still on its way.
  await client.query('');
  stream.prependListener('data', keep);
  try {
    const results: unknown = await client.query({ text: withRawText(statement), rowMode: 'array', types: AS_TEXT });
    const { rows } = (results as pg.QueryArrayResult<(string | null)[]>[]).at(-2) as { rows: (string | null)[][] };
    return rows.some((row) => row.some((cell) => cell?.includes('\ufffd'))) ? rowsIn(Buffer.concat(chunks)) : rows;
  } finally {
    stream.off('data', keep);
  }
}
