import { COPY_TEXT, DEFAULT_SCAN } from '@kn/data/driver';
import { scratchPostgres, serverUrl } from '@kn/test-servers';
import fc from 'fast-check';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgres } from '../index.js';
import { COPY_BINARY } from './binary-rows.js';

const among = (usual, ...rare) => fc.oneof({ arbitrary: usual.map(String), weight: 3 }, fc.constantFrom(null, ...rare));
const integer = (bits) => fc.bigInt({ min: -(2n ** (bits - 1n)), max: 2n ** (bits - 1n) - 1n });
const moment = fc
  .tuple(fc.date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true }), fc.nat(999))
  .map(([date, micros]) => date.toISOString().replace('Z', String(micros)));
const FAR = [
  'infinity',
  '-infinity',
  '4713-01-01 BC',
  '0001-12-31 23:59:59.5 BC',
  '0005-02-29 BC',
  '12345-02-28 01:00',
];
const words = fc.string({ unit: fc.constantFrom(...'a\\\t\né😀 '), maxLength: 5 });

const COLUMNS = {
  boolean: among(fc.boolean()),
  smallint: among(integer(16n)),
  integer: among(integer(32n)),
  bigint: among(integer(64n)),
  float8: among(fc.double(), '-0', 'NaN'),
  numeric: among(
    fc.tuple(integer(100n), fc.integer({ min: -60, max: 30 })).map(([units, power]) => `${units}e${power}`),
    ...['0', '0.000', '10000', '0.0001', '-0.00001', 'NaN', '-Infinity', 'Infinity'],
  ),
  'numeric(9,3)': among(integer(16n)),
  text: among(words),
  'varchar(5)': among(words),
  'char(5)': among(words),
  uuid: among(fc.uuid()),
  date: among(moment, ...FAR, '5874897-12-31'),
  time: among(
    moment.map((iso) => iso.slice(11)),
    '24:00',
    '00:00:10',
  ),
  timestamp: among(moment, ...FAR, '294276-12-31 23:59:59.999999'),
  'timestamptz(3)': among(moment, ...FAR),
  bytea: among(fc.uint8Array().map((bytes) => `\\x${Buffer.from(bytes).toString('hex')}`)),
  json: among(fc.json({ maxDepth: 1 }), ' [\n1]'),
  jsonb: among(words.map((word) => JSON.stringify({ word }))),
};

describe.skipIf(!serverUrl('postgres'))('binary rows', () => {
  test.each([0, 500])('decode as the same %i rows of text do', async (count) => {
    const { url, drop } = await scratchPostgres();
    onTestFinished(drop);
    const client = new pg.Client(url);
    await client.connect();
    const types = Object.keys(COLUMNS);
    await client.query(`CREATE TABLE t (${types.map((type, at) => `c${at} ${type}`)})`);
    for (const row of fc.sample(fc.tuple(...Object.values(COLUMNS)), { seed: 1, numRuns: 500 }).slice(0, count))
      await client.query(`INSERT INTO t VALUES (${types.map((_, at) => `$${at + 1}`)})`, row);
    await client.end();
    const driver = await postgres({ url }).connect({ readOnly: true, mustExist: true });
    onTestFinished(() => driver.close());
    const snapshot = await driver.snapshot();
    const collection = snapshot.collection(await snapshot.describe('t'));
    async function read(encoding) {
      const rows = [];
      for await (const batch of collection.scanEncoded([encoding], { ...DEFAULT_SCAN, batchRows: 100 })) {
        expect([batch.encoding, batch.count]).toEqual([encoding, 100]);
        rows.push(...batch.slice(0, 7).decode().rows, ...batch.slice(7, 100).decode().rows);
      }
      return rows;
    }
    const rows = await read(COPY_BINARY);
    expect(rows).toEqual(await read(COPY_TEXT));
    expect(rows).toHaveLength(count);
    await snapshot.close();
  });
});
