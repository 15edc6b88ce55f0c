import { formatLine, type ScanOptions } from '@kn/data/driver';
import type { RawRow } from '@kn/sql';
import type { Lines } from './copy-out.js';
import { bytesOf } from './raw-text.js';
import type { PostgresSession } from './session.js';

/** A row of binary COPY from what `record_send` gives, which has a wider count and each value's type before it. */
function binaryRow([hex]: RawRow): Buffer {
  const record = Buffer.from(hex as string, 'hex');
  const parts = [record.subarray(2, 4)];
  for (let at = 4; at < record.length; ) {
    const end = at + 8 + Math.max(0, record.readInt32BE(at + 4));
    parts.push(record.subarray(at + 4, end));
    at = end;
  }
  return Buffer.concat(parts);
}

const RARE_ESCAPES: Readonly<Record<string, string>> = { '\b': '\\b', '\f': '\\f', '\v': '\\v' };

/** With every escape that the server makes, since a resumed move compares the bytes. */
function textRow(row: RawRow): Buffer {
  const bytes = bytesOf(row);
  const line = formatLine(bytes ?? row, new Array<boolean>(row.length).fill(true));
  return Buffer.from(
    line.replace(/[\b\f\v]/g, (found) => RARE_ESCAPES[found] as string),
    bytes ? 'latin1' : 'utf8',
  );
}

/** The rows that a COPY of `select` would give, read with a cursor, so that the session stays usable meanwhile. */
export async function* cursorCopy(
  session: PostgresSession,
  select: string,
  options: ScanOptions,
  binary: boolean,
): AsyncGenerator<Lines> {
  const sql = binary ? `SELECT encode(record_send(ROW(copied.*)), 'hex') FROM (${select}) copied` : select;
  for await (const rows of session.stream({ sql, parameters: [] }, options))
    yield { bytes: Buffer.concat(rows.map(binary ? binaryRow : textRow)), count: rows.length };
}
