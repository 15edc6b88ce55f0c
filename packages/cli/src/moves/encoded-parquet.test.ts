import { readFileSync, writeFileSync } from 'node:fs';
import { FileLoad } from '@kn/formats';
import { move } from '@kn/migration';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { outcome, WAYS } from './encoded.fixture.js';

const moment = fc
  .tuple(fc.date({ min: new Date('1000-01-02'), max: new Date('9999-12-30'), noInvalidDate: true }), fc.nat(999))
  .map(([date, micros]) => date.toISOString().replace('Z', String(micros)));
const units = (digits) => fc.bigInt({ min: 1n - 10n ** digits, max: 10n ** digits - 1n });
const words = fc.string({ unit: fc.constantFrom(...'aN#\\\t\n,;|"é😀\x01\ufeff\u2028 ') });

const COLUMNS = {
  words: fc.oneof(words, fc.constantFrom('NULL', '\\N', ' ', 'x'.repeat(3000))),
  whole: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  float: fc.double({ noNaN: true, noDefaultInfinity: true }).map((float) => float || 0.5),
  cents: units(8n).map((whole) => `${whole || 1n}.50`),
  long: fc.tuple(units(8n), fc.nat()).map(([whole, fraction]) => `${whole || 1n}.${fraction}`),
  flag: fc.constantFrom('true', 'True', 'TRUE', 'false', 'FALSE'),
  day: moment.map((iso) => iso.slice(0, 10)),
  time: fc.oneof(
    moment.map((iso) => iso.slice(11)),
    fc.constantFrom('00:00:00', '23:59:59.500000000'),
  ),
  local: fc.oneof(
    moment,
    moment.map((iso) => iso.slice(0, 19).replace('T', ' ')),
  ),
  instant: fc.tuple(moment, fc.constantFrom('Z', '+01', '-05:30', '+23:59', '-00:00')).map((parts) => parts.join('')),
};

const rows = fc.sample(fc.tuple(...Object.values(COLUMNS).map((column) => fc.option(column.map(String)))), {
  seed: 1,
  numRuns: 1000,
});

/** Cells that DuckDB must not be left to read, each by the position of its column. */
const ODD = [[], [0, "'=1"], [0, 'a\0b'], [0, 'a\rb'], [0, 'y'.repeat(3 * 2 ** 20)], [2, '-0.0']];

test.each([
  [',', '\n', false],
  [';', '\r\n', true],
  ['\t', '\n', false],
  ['|', '\r\n', false],
])('CSV records with %j and %j become the Parquet that decoded ones do', async (delimiter, newline, quotesAll) => {
  const { path } = workspace();
  const spy = vi.spyOn(FileLoad.prototype, 'writeEncoded');
  onTestFinished(() => spy.mockRestore());
  const spell = (cell) =>
    cell !== null && (quotesAll || cell === '' || /["\r\n]/.test(cell) || cell.includes(delimiter))
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  for (const [at, [position, cell]] of ODD.entries()) {
    const cells = rows.map((row, id) => [...(id === 700 && at > 0 ? row.with(position, cell) : row), `${id}`]);
    const lines = [[...Object.keys(COLUMNS), 'id'], ...cells].map((row) => row.map(spell).join(delimiter) + newline);
    writeFileSync(path('t.csv'), lines.join(''));
    spy.mockClear();
    const results = [];
    for (const [way, where] of WAYS) {
      const target = path(`${way}-${at}.parquet`);
      const report = await move(path('t.csv'), target, { where, onError: 'skip', sourceConfig: { delimiter } });
      await move(target, `${target}.jsonl`);
      results.push({ ...outcome(report), lines: readFileSync(`${target}.jsonl`, 'utf8').split('\n') });
    }
    expect(results[0]).toEqual(results[1]);
    const passed = spy.mock.calls.filter(([{ encoding }]) => encoding.startsWith('csv'));
    const count = passed.reduce((total, [batch]) => total + batch.count, 0);
    expect([at, count]).toEqual([at, at === 0 ? 1000 : 700]);
  }
});
