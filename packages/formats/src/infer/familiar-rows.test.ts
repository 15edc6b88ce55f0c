import { KnError, SerializationError } from '@kn/data';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { CsvReader } from '../csv/csv-reader.js';
import { sourceOf } from '../files.fixture.js';
import { JsonReader } from '../json/json-reader.js';
import { FamiliarRows } from './familiar-rows.js';

afterEach(() => vi.restoreAllMocks());

/** All that a survey finds, or its error. */
async function findings(name, text, chunk) {
  const source = sourceOf(name, text, chunk);
  const reader = name === 't.csv' ? new CsvReader(source, 't', {}, ',') : new JsonReader(source, 't', {}, true);
  try {
    return await reader.findings();
  } catch (error) {
    if (!KnError.is(error)) throw error;
    return error.message;
  }
}

/** Gives how many rows were skimmed. `slowly` stands in for `skim` in a second reading, which must find the same. */
async function compare(name, text, chunk, slowly) {
  let skimmed = 0;
  const { skim } = FamiliarRows.prototype;
  const spy = vi.spyOn(FamiliarRows.prototype, 'skim').mockImplementation(function (window, from) {
    const end = skim.call(this, window, from);
    skimmed += this.count;
    return end;
  });
  const quick = await findings(name, text, chunk);
  spy.mockImplementation(slowly);
  expect(quick).toEqual(await findings(name, text, chunk));
  spy.mockRestore();
  return skimmed;
}

/** Makes the reader fall back on its plain survey. */
function giveUp() {
  throw new SerializationError('unsure');
}

const two = (number) => String(number).padStart(2, '0');
const day = (n) => `${2020 + (n % 5)}-${two(1 + (n % 12))}-${two(1 + (n % 28))}`;
const clock = (n) => `${two(n % 24)}:${two(n % 60)}:${two((n * 7) % 60)}`;

const CSV_COLUMNS = [
  (n) => `${n - 20}`,
  (n) => `${(n * 37) % 1000}`,
  (n) => `${n % 90}.${1 + (n % 9)}`,
  (n) => `${n % 90}.${two(n % 100)}`,
  (n) => `0.${1 + (n % 9)}5`,
  (n) => `${10n ** 17n + BigInt(n % 9)}`,
  (n) => (n % 2 ? 'true' : 'FALSE'),
  (n) => (n % 3 ? `wörd ${n}` : ''),
  (n) => `"a, ""b""\n${n}"`,
  (n) => `"${n % 50}"`,
  day,
  clock,
  (n) => `${clock(n)}.${n % 10}5`,
  (n) => `${day(n)} ${clock(n)}`,
  (n) => `${day(n)}T${clock(n)}.${two(n % 100)}Z`,
  () => '',
];

const CSV_ODDITIES = [
  ...['', ' ', '""', '" "', '"7"', '"', 'a"b', '"a"b', '\r', '\n', ',', ';', 'x', '\x1a', 'true', 'tRue', 'NaN', '1e5'],
  ...['0', '-0', '-0.0', '0.0', '007', '+7', '5', '-5', '1.', '.5', '1.0', '1.50', '1.500', '1.234', '0.001', '99999'],
  ...['9223372036854775807', '9223372036854775808', '0.1234567890123456789', '123456789012345.6', '"1,234"', ' 7'],
  ...['2024-02-29', '2023-02-29', '2000-02-29', '2100-02-29', '2024-04-31', '0999-01-01', '2024-13-01', '1/2/2024'],
  ...['24:00:00', '10:00:60', '10:00:00.000', '10:00:00.120', '10:00:00.123', '10:00:00.1200000000'],
  ...['.', '.000', '.120', '.123', 'Z', '.5Z', '.123Z', '+01', '+24:00', '-05:30'].map(
    (end) => `2024-01-02 03:04:05${end}`,
  ),
];

const tables = (columns, oddities) =>
  fc.record({
    picks: fc.array(fc.nat(columns.length - 1), { minLength: 1, maxLength: 4 }),
    odd: fc.array(fc.tuple(fc.integer({ min: 60, max: 149 }), fc.nat(3), fc.constantFrom(...oddities)), {
      maxLength: 2,
    }),
    newline: fc.constantFrom('\n', '\r\n'),
    ended: fc.boolean(),
    chunk: fc.constantFrom(97, Infinity),
    style: fc.nat(3),
  });

function cellsOf(columns, { picks, odd }) {
  const rows = Array.from({ length: 150 }, (_, n) => picks.map((pick) => columns[pick](n)));
  for (const [row, position, cell] of odd) rows[row][position % picks.length] = cell;
  return rows;
}

test('skimming a CSV file finds what the plain survey finds', async () => {
  let skimmed = 0;
  const property = fc.asyncProperty(tables(CSV_COLUMNS, CSV_ODDITIES), async (table) => {
    const { picks, newline, ended, chunk, style } = table;
    const quote = (cell) => (style === 3 && !cell.includes('"') ? `"${cell}"` : cell);
    const header = picks.map((_, at) => (style === 2 ? `"c${at}"` : `c${at}`));
    const lines = [header, ...cellsOf(CSV_COLUMNS, table)].map((row) => row.map(quote).join(style === 1 ? ';' : ','));
    skimmed += await compare('t.csv', lines.join(newline) + (ended ? newline : ''), chunk, giveUp);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(skimmed).toBeGreaterThan(10_000);
});

const JSON_COLUMNS = [
  (n) => `${n - 20}`,
  (n) => `${(n * 37) % 1000}`,
  (n) => `${n % 90}.${two(n % 100)}`,
  (n) => `-0.${1 + (n % 9)}`,
  (n) => (n === 5 ? '0.12345678901234567890' : `${n % 90}.5`),
  (n) => (n % 2 ? 'true' : 'false'),
  (n) => (n % 3 ? `"wörd\\n\\"${n}"` : 'null'),
  (n) => (n % 3 ? `${n}` : undefined),
  (n) => (n % 2 ? `${n}` : '"text"'),
  () => 'null',
];

const JSON_ODDITIES = [
  ...[undefined, 'null', 'true', 'True', '"x"', '"\\u0000"', '"\\ud800"', '"\\x"', '"\t"', '"', '[1]', '{}', '', '1,'],
  ...['0', '-0', '-0.0', '0.0', '1.0', '007', '5', '-5', '1.', '1.125', '99999', '1e3', '12345678901234567890', ' 7 '],
  ...['1,"c0":2', '1,"other":2', '1}'],
];

test('skimming JSON lines finds what reading each finds', async () => {
  let skimmed = 0;
  function slowly(_, from) {
    this.count = 0;
    return from;
  }
  const property = fc.asyncProperty(tables(JSON_COLUMNS, JSON_ODDITIES), async (table) => {
    const { newline, ended, chunk, style } = table;
    const space = style === 1 ? ' ' : '';
    const member = (cell, at) => (cell === undefined ? [] : `"${style === 2 ? 'é.' : 'c'}${at}":${space}${cell}`);
    const lines = cellsOf(JSON_COLUMNS, table).map((row) => `{${row.flatMap(member).join(`,${space}`)}}`);
    skimmed += await compare('t.jsonl', lines.join(newline) + (ended ? newline : ''), chunk, slowly);
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(skimmed).toBeGreaterThan(10_000);
});

test('a wide row that fails in its last cell is given up at once', async () => {
  const row = (last) => [...Array(300).fill('2024-01-02 03:04:05.100'), last].join();
  const names = Array.from({ length: 301 }, (_, at) => `c${at}`).join();
  const text = [names, ...Array(40).fill(row('1')), row('x')].join('\n');
  expect(await compare('t.csv', text, Infinity, giveUp)).toBeGreaterThan(5);
});

test('a row of millions of escapes is left to the survey', async () => {
  const lines = [...Array(40).fill('{"a":"x"}'), `{"a":"${'\\n'.repeat(2e7)}"}`];
  expect((await findings('t.jsonl', lines.join('\n'), Infinity)).count).toBe(41);
});
