import type { Field, FieldType } from '@kn/data';
import { COPY_TEXT, type CollectionSchema, type EncodedBatch, type ScanOptions, sliceLines } from '@kn/data/driver';
import { MARKED_ROWS, sliceMarkedRows } from '@kn/data/internal';
import { quoteName, rowReader, type SqlDialect } from '@kn/sql';
import type { Answer, SecondReader } from '../connection/second-reader.js';
import type { SqliteSession } from '../connection/session.js';
import { rowidOf } from '../query/rowid.js';
import { affinityOf, DOUBLE_DIGITS } from '../schema/declared-types.js';
import { isTimed, verdictOn } from '../schema/survey.js';
import { PageMarks } from './page-marks.js';

// Handing one value from SQLite to JavaScript costs more than all else in a move, so SQLite joins a page of rows into
// one blob of marked rows. For a target that does not take those, one pass turns it into COPY's text.

/** Stands for a value that has no safe spelling here. It makes the page invalid, so its rows are decoded instead. */
const UNSPELLED = "x'fc'";

/** The plus sign keeps the column's affinity from making a number of the year. */
const commonEra = (column: string, text = column): string =>
  `CASE WHEN +${column} >= '0001' THEN ${text} WHEN ${column} IS NOT NULL THEN ${UNSPELLED} END`;

const asStored = (column: string): string => column;

/** SQL for a value's text, given that it agrees with its field. Undefined where that would not be the plain path's value. */
const SPELLINGS: Readonly<Record<FieldType, (column: string, field: Field) => string | undefined>> = {
  boolean: asStored,
  string: (column, { mixed }) => (mixed ? undefined : column),
  uuid: asStored,
  integer: asStored,
  float: asStored,
  decimal: (column, { precision = Infinity, scale, ...field }) =>
    precision > DOUBLE_DIGITS || affinityOf(field) !== 'numeric'
      ? undefined
      : `CASE WHEN ${column} BETWEEN -1e${DOUBLE_DIGITS} AND 1e${DOUBLE_DIGITS} THEN CAST(round(${column} * 1e${scale}) AS INTEGER) || 'e-${scale}'
          WHEN ${column} IS NOT NULL THEN ${UNSPELLED} END`,
  datetime: (column) => commonEra(column, `${column} || iif(substr(${column}, 12) GLOB '*[Zz+-]*', '', 'Z')`),
  localDatetime: (column) => commonEra(column),
  date: (column) => commonEra(column),
  time: asStored,
  binary: (column) => `iif(${column} IS NULL, NULL, '\\x' || hex(${column}))`,
  json: (column) => `iif(typeof(${column}) IN ('text', 'null'), ${column}, ${UNSPELLED})`,
};

/** The same for a column whose values a survey found to be in the usual form and range, which spares their checks. */
const PLAIN_SPELLINGS: Readonly<Partial<typeof SPELLINGS>> = {
  decimal: (column, field) =>
    SPELLINGS.decimal(column, field) && `CAST(round(${column} * 1e${field.scale}) AS INTEGER) || 'e-${field.scale}'`,
  datetime: (column) => `${column} || 'Z'`,
  localDatetime: asStored,
  json: asStored,
};

function spellingOf(field: Field): string | undefined {
  const verdict = verdictOn(field);
  const spell =
    (field.asStored && isTimed(field) && asStored) ||
    (verdict === 'plainly agrees' && PLAIN_SPELLINGS[field.type]) ||
    SPELLINGS[field.type];
  return verdict && spell(`(${quoteName(field.name)} COLLATE BINARY)`, field);
}

const MOST_COLUMNS = 500;

/** A short first page lets the target begin at once. */
const FIRST_PAGE = 2000;

/** A page's rowids. */
interface Extent {
  readonly first: bigint;
  readonly last: bigint;
  readonly count: number;
}

/** A table's rows in COPY's text or as they are `marked`, or undefined if some column cannot be spelled in SQL. */
export function copyLines(
  session: SqliteSession,
  dialect: SqlDialect,
  schema: CollectionSchema,
  options: ScanOptions,
  { marked, second }: { marked: boolean; second: SecondReader | undefined },
): Iterable<EncodedBatch> | undefined {
  const rowid = rowidOf(session, dialect, schema);
  const spelled = schema.fields.map(spellingOf);
  // An older SQLite, on a caller's own connection, prints a float with only 15 digits.
  const able =
    session.rows("SELECT CAST(0.1 + 0.2 AS TEXT) <> '0.3' AND encoding = 'UTF-8' FROM pragma_encoding")[0]?.[0] === 1n;
  if (!able || rowid === undefined || spelled.includes(undefined) || spelled.length > MOST_COLUMNS) return undefined;

  const marks = new PageMarks();
  const sized = schema.fields.filter(({ type }) => type === 'string' || type === 'binary' || type === 'json');
  const size = ['0', ...sized.map(({ name }) => `ifnull(octet_length(${quoteName(name)}), 0)`)].join(' + ');
  const from = `FROM ${dialect.table(schema)} WHERE ${rowid} >= ?`;
  const ordered = `${from} ORDER BY ${rowid} LIMIT ?`;
  const extentSql = `SELECT count(*), max(at), total(size) FROM (SELECT ${rowid} AS at, ${size} AS size ${ordered})`;
  const pageSql = `SELECT ${marks.joined(spelled as string[])} ${from} AND ${rowid} <= ?`;
  const reader = rowReader(dialect, schema);

  const batchOf = (first: bigint, skipped: number, count: number, bytes: Buffer | undefined): EncodedBatch => ({
    encoding: !bytes ? 'none' : marked ? MARKED_ROWS : COPY_TEXT,
    fields: schema.fields,
    count,
    bytes: bytes ?? new Uint8Array(),
    decode: () =>
      reader.decode(
        session.rows(`SELECT ${reader.columns} ${ordered}`, first, skipped + count).slice(skipped),
        options.reject,
      ),
    slice: (start, end) =>
      batchOf(
        first,
        skipped + start,
        end - start,
        bytes && (marked ? sliceMarkedRows(bytes, count, start, end) : sliceLines(bytes, start, end)),
      ),
  });

  function* extents(): Generator<Extent> {
    const { batchRows, batchBytes, signal } = options;
    const room = (count: bigint, bytes: number): number =>
      Math.min(batchRows, Math.ceil((Number(count) * batchBytes) / (bytes + 1)));
    for (let first = -(2n ** 63n), limit = Math.min(batchRows, FIRST_PAGE); first < 2n ** 63n; ) {
      signal?.throwIfAborted();
      const [count, last, bytes] = session.rows(extentSql, first, limit)[0] as [bigint, bigint, number];
      if (count === 0n) return;
      // The rows are measured before they are joined, so a run of large ones makes a shorter page.
      limit = room(count, bytes + 8 * spelled.length * Number(count));
      if (count > 2 * limit) continue;
      yield { first, last, count: Number(count) };
      first = last + 1n;
    }
  }

  /** With a second reader, each page is joined while the one before is written and the one after measured. */
  function* pages(): Generator<EncodedBatch> {
    const all = extents();
    const ask = (extent: Extent | undefined): (() => Answer) | undefined =>
      extent && second?.ask(pageSql, extent.first, extent.last);
    let extent: Extent | undefined = all.next().value;
    for (let answer = ask(extent); extent; ) {
      const { first, last, count } = extent;
      extent = all.next().value;
      const [page] = (answer?.() ?? session.rows(pageSql, first, last)[0]) as [Uint8Array | null];
      answer = ask(extent);
      const rows = page ? Buffer.from(page.buffer, page.byteOffset, page.length) : Buffer.alloc(0);
      yield batchOf(first, 0, count, marked ? rows : marks.transcode(rows, count * spelled.length));
    }
  }
  return pages();
}
