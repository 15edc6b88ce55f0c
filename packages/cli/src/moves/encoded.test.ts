import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

const text = fc.string({ unit: fc.constantFrom('a', 'N', '\\', '\t', '\n', '\r', '.', 'é', '😀', '\x01', ' ') });

/** For each declared type: values that agree with it, and rare ones that a fast path must hand over. */
const COLUMNS = {
  INTEGER: [fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), []],
  TEXT: [text, ['a\0b', 'x'.repeat(70_000)]],
  REAL: [fc.double({ noNaN: true }), ['NaN']],
  'NUMERIC(15,3)': [fc.integer({ min: -(10 ** 15) + 1, max: 10 ** 15 - 1 }).map((units) => units / 1000), ['NaN']],
  BOOLEAN: [fc.constantFrom(0n, 1n), []],
  DATETIME: [
    fc.constantFrom('2024-01-02 03:04:05', '2024-01-02T03:04', '0001-01-01 00:00:00.000001'),
    ['0000-01-01 00:00:00', '+012345-01-01 00:00:00'],
  ],
  TIMESTAMPTZ: [
    fc.constantFrom('2024-01-02 03:04:05', '2024-01-02T03:04:05.5Z', '2024-01-02 03:04-05:30'),
    ['-000001-01-01 00:00:00Z'],
  ],
  DATE: [fc.constantFrom('2024-02-29', 'infinity'), ['-infinity']],
  TIME: [fc.constantFrom('03:04', '23:59:59.999999', '24:00:00'), []],
  UUID: [fc.uuid().map((uuid) => uuid.toUpperCase()), []],
  BLOB: [fc.uint8Array().map((bytes) => Buffer.from(bytes)), []],
  JSON: [fc.json({ maxDepth: 2 }), ['"\\u0000"', 0.1 + 0.2]],
};

const row = fc.tuple(
  ...Object.values(COLUMNS).map(([usual, rare]) =>
    fc.oneof(
      { arbitrary: usual, weight: 400 },
      { arbitrary: fc.constant(null), weight: 60 },
      { arbitrary: fc.constantFrom(null, ...rare), weight: 1 },
    ),
  ),
);

describe.skipIf(!serverUrl('postgres'))('rows that stay encoded', () => {
  test.each([1, 2, 3, 4])('give the same tables, counts and errors as decoded ones, with seed %i', async (seed) => {
    const { path } = workspace();
    const { url, sql } = await postgresDatabase(
      `DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET TimeZone = ''Asia/Kolkata''', current_database()); END $$`,
    );
    const file = new Sqlite(path('s.db')).exec(
      `CREATE TABLE t (id INTEGER PRIMARY KEY, ${Object.keys(COLUMNS).map((type, at) => `c${at} ${type}`)})`,
    );
    const insert = file.prepare(`INSERT INTO t VALUES (?${', ?'.repeat(Object.keys(COLUMNS).length)})`);
    file.transaction(() =>
      fc.sample(row, { seed, numRuns: 1500 }).forEach((values, id) => void insert.run(3 * id - 700, ...values)),
    )();
    // Latin-1 text, whose bytes are the very ones that mark nulls and joints.
    file
      .exec(
        "UPDATE t SET c1 = CAST(X'61FD' AS TEXT) WHERE id = 2; UPDATE t SET c1 = CAST(X'FFFE' AS TEXT) WHERE id = 2000",
      )
      // Without a time, a UUID and bytes, the rows go to the server in binary.
      .exec(seed > 2 ? 'ALTER TABLE t DROP c8; ALTER TABLE t DROP c9; ALTER TABLE t DROP c10' : '')
      .close();

    async function bothWays(source, name, options) {
      const results = [];
      // A filter needs the values, and so forces the decoded path.
      for (const [table, where] of [[`${name}_encoded`], [`${name}_decoded`, 'id is not null']]) {
        if (options.mode)
          await sql(
            `CREATE TABLE ${table} (LIKE first_decoded INCLUDING ALL, CHECK (id % 500 <> 2)); INSERT INTO ${table} (id) VALUES (5)`,
          );
        const { read, written, skipped, errors } = await move(source, `${url}#${table}`, {
          ...options,
          where,
          onError: 'skip',
          batchSize: 40,
        });
        const reasons = errors.map(({ id, field, code }) => [id, field, code].join()).sort();
        results.push({ read, written, skipped, reasons, rows: await sql(`SELECT * FROM ${table} ORDER BY id`) });
      }
      expect(results[0]).toEqual(results[1]);
      return results[0];
    }

    const first = await bothWays(`${path('s.db')}#t`, 'first', {});
    expect([first.read, first.reasons.length >= 2, first.written > 1450]).toEqual([1500, true, true]);
    for (const mode of ['append', 'upsert', 'skip']) await bothWays(`${url}#first_decoded`, mode, { mode });
  });
});
