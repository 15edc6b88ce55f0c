import { COPY_TEXT, formatLine } from '@kn/data/driver';
import { MARKED_ROWS, nullSecret, sliceMarkedRows } from '@kn/data/internal';
import { scratchPostgres, serverUrl } from '@kn/test-servers';
import fc from 'fast-check';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { copyIn } from '../connection/copy-in.js';
import { BinaryEncoder } from './binary-encoder.js';
import { BINARY_HEADER, BINARY_TRAILER } from './binary-rows.js';

const integer = (bits) => fc.bigInt({ min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n });
const moment = fc
  .tuple(fc.date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true }), fc.nat(7))
  .map(([date, cut]) => date.toISOString().replace('Z', '789').slice(0, [16, 19, 21][cut]));
const words = fc.string({ unit: fc.constantFrom(...'aN\\\t\n\r\b\x01é😀 '), maxLength: 9 });
const scaled = (bits) => fc.tuple(integer(bits), fc.nat(12)).map(([units, scale]) => `${units}e-${scale}`);

const COLUMNS = {
  smallint: integer(16n),
  integer: integer(32n),
  bigint: fc.oneof(integer(64n), integer(54n), integer(34n)),
  'double precision': fc.oneof(fc.double(), fc.constantFrom('-0', '0.1', '1.0e+22')),
  numeric: fc.oneof(scaled(50n), scaled(12n), fc.constantFrom('0', '-0.00', '10000', '0.0001', '-12.50')),
  'numeric(20,4)': fc.tuple(integer(30n), fc.nat(999)).map((parts) => parts.join('.')),
  boolean: fc.constantFrom('t', 'f', '1', '0', 'True', 'FALSE'),
  text: words,
  'character(9)': words,
  jsonb: words.map((word) => JSON.stringify({ word })),
  date: moment.map((iso) => iso.slice(0, 10)),
  timestamp: moment,
  timestamptz: fc.tuple(moment, fc.constantFrom('Z', '+00', '-05:30')).map((parts) => parts.join('')),
};

const fieldsOf = (...types) => types.map((type) => ({ native: { backend: 'postgres', type } }));

const joined = (parts, byte) => Buffer.concat(parts.flatMap((part, at) => (at > 0 ? [Buffer.of(byte), part] : [part])));

function marked(rows) {
  const cellOf = (cell) => (cell === null ? Buffer.of(0xfd, ...nullSecret()) : Buffer.from(cell));
  const lines = rows.map((row) => joined(row.map(cellOf), 0xff));
  return { encoding: MARKED_ROWS, count: rows.length, bytes: joined(lines, 0xfe) };
}

function lines(rows) {
  const text = rows.map((row) => formatLine(row, Array(row.length).fill(true))).join('');
  return { encoding: COPY_TEXT, count: rows.length, bytes: Buffer.from(text) };
}

describe.skipIf(!serverUrl('postgres'))('rows made binary', () => {
  test('are what the server reads from their text', async () => {
    const { url, drop } = await scratchPostgres();
    onTestFinished(drop);
    const client = new pg.Client(url);
    await client.connect();
    onTestFinished(() => client.end());
    const types = Object.keys(COLUMNS);
    const row = fc.tuple(...Object.values(COLUMNS).map((column) => fc.option(column.map(String))));
    const rows = fc.sample(row, { seed: 1, numRuns: 3000 });
    async function stored(format, ...data) {
      await client.query(`DROP TABLE IF EXISTS t; CREATE TABLE t (${types.map((type, at) => `c${at} ${type}`)})`);
      await copyIn(client, `COPY t FROM STDIN (FORMAT ${format})`, data);
      return (await client.query('SELECT t::text FROM t')).rows.map(({ t }) => t).sort();
    }
    const expected = await stored('text', lines(rows).bytes);
    expect(expected).toHaveLength(3000);
    for (const batch of [lines(rows), marked(rows)]) {
      const bytes = BinaryEncoder.for(fieldsOf(...types)).encode(batch);
      expect(await stored('binary', BINARY_HEADER, bytes, BINARY_TRAILER)).toEqual(expected);
    }
  });
});

test.each([
  ['smallint', '32768'],
  ['integer', '-2147483649'],
  ['bigint', '9223372036854775808'],
  ['bigint', '1.5'],
  ['numeric', 'NaN'],
  ['numeric', '1234567890123456'],
  ['numeric', '0.0000000000001'],
  ['boolean', 'falsehood'],
  ['date', '2023-02-29'],
  ['timestamp', 'infinity'],
  ['timestamp', '2024-01-02 03:04:05.1234567'],
  ['timestamp', '2024-01-02 03:04:05 BC'],
  ['timestamptz', '2024-01-02 03:04:05'],
])('a %s of %s is left to the server', (type, text) => {
  expect(BinaryEncoder.for(fieldsOf(type)).encode(lines([[text]]))).toBeUndefined();
});

test.each([[0xfd], [0xfe], [0xff], [0x61, 0xfd], [0xff, 0x61, 0xfe, 0x61]].map((bytes) => [bytes]))(
  'marked rows whose text holds the bytes %j are not taken',
  (bytes) => {
    const batch = marked([
      ['a', bytes],
      ['b', 'c'],
    ]);
    expect(BinaryEncoder.for(fieldsOf('text', 'text')).encode(batch)).toBeUndefined();
    expect(sliceMarkedRows(batch.bytes, 2, 1, 2)).toEqual(
      bytes.includes(0xfe) ? undefined : marked([['b', 'c']]).bytes,
    );
  },
);
