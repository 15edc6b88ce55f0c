import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { v } from './job.fixture.js';
import { readJobText } from './job-text.js';
import { JobError, type Problem } from './problems.js';
import { readJob } from './read-job.js';
import { Secrets } from './secrets.js';

function read(text: string, environment = {}) {
  const problems: Problem[] = [];
  let moves: Record<string, unknown>[] = [];
  try {
    moves = readJob(text, { environment, secrets: new Secrets(), problems }).moves.map(({ name, settings }) => {
      for (const { missing } of settings.values()) if (missing) problems.push(missing);
      return { name, ...Object.fromEntries([...settings].map(([key, { value }]) => [key, value])) };
    });
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    problems.push(...error.problems);
  }
  return { moves, problems: problems.map(({ line, message }) => `${line}: ${message}`) };
}

/** One move, whose further lines start at line 5. */
const job = (...lines: string[]) =>
  `version: 1\nmoves:\n  - source: a.csv\n    target: b.db\n${lines.map((line) => `    ${line}\n`).join('')}`;

describe('values', () => {
  test.each([
    ['key: 007', { key: ['007'] }],
    ['cursor: no', { cursor: 'no' }],
    ['select: a,"b,c"', { select: ['a', 'b,c'] }],
    ['select: [a, "b,c", 1.50]', { select: ['a', 'b,c', '1.50'] }],
    ['rename: {a: b}', { rename: { a: 'b' } }],
    ['cast: ["a=decimal(10,2)", b=date]', { cast: { a: 'decimal(10,2)', b: 'date' } }],
    ['null: NULL', { null: ['NULL'] }],
    ['null: [NA, ""]', { null: ['NA', ''] }],
    ['header: false', { header: false }],
    ['verify: yes', { verify: true }],
    ['lookback: 1h30m', { lookback: 5_400_000 }],
    ['max-record-bytes: 2KB', { maxRecordBytes: 2048 }],
  ])('%s', (line, expected) => {
    expect(read(job(line))).toEqual({
      moves: [{ name: '1', source: 'a.csv', target: 'b.db', ...expected }],
      problems: [],
    });
  });

  test('come from the move, then its merged anchors, then the defaults; null takes one back', () => {
    const text = `version: 1
x-sync: &sync {mode: skip, limit: 5}
defaults: {target: b.db, mode: upsert, cursor: at}
moves:
  - {name: one, source: a.csv}
  - {<<: *sync, source: c.csv, limit: 6, cursor: null}`;
    expect(read(text).moves).toEqual([
      { name: 'one', source: 'a.csv', target: 'b.db', mode: 'upsert', cursor: 'at' },
      { name: '2', source: 'c.csv', target: 'b.db', mode: 'skip', limit: 6 },
    ]);
  });
});

test('a job in format version 1 keeps its meaning', () => {
  const text = readFileSync(new URL('version-1.fixture.yaml', import.meta.url), 'utf8');
  const defaults = { target: 'shop.db', mode: 'upsert', key: ['a', 'b'] };
  expect(read(text, { PASSWORD: 'p@ss' })).toEqual({
    problems: [],
    moves: [
      {
        ...defaults,
        name: 'shaped',
        source: 'postgres://app:p%40ss@db/shop#orders',
        ...{ cursor: 'at', lookback: 5_400_000, deleteMissing: true, verify: true, retries: 2, batchSize: 500 },
        ...{ where: "city = 'Oslo'", limit: 10, select: ['a', 'b', 'at'], exclude: ['c'], rename: { a: 'x' } },
        ...{ cast: { b: 'decimal(10,2)' }, transform: 'tidy.ts', schema: 'order.json', layout: 'native' },
        ...{ onError: 'skip', maxErrors: 5, rejects: 'rejects.jsonl', twoPhase: true },
        ...{ resume: true, checkpointEvery: 5000 },
      },
      {
        ...{ name: '2', source: 'export.txt', target: 'out/', dryRun: true, rollback: true, restart: true },
        ...{ format: 'json', pretty: true, inputFormat: 'csv', delimiter: ';', encoding: 'utf-16le', header: false },
        ...{ skipRows: 2, null: ['NA', '007'], dateFormat: 'DD/MM/YYYY', decimal: ',', infer: false },
        ...{ root: v('data'), flatten: true, rawCells: true, maxRecordBytes: 2 ** 20, maxDepth: 8, maxFields: 100 },
      },
      { ...defaults, name: '3', source: 'in.csv', queue: 'redis://queue:6379', partitions: 4, lease: 60_000 },
    ],
  });
});

describe('a variable', () => {
  test.each([
    [`cursor: ${v('X')}`, 'a\nmode: replace', { cursor: 'a\nmode: replace' }],
    [`cursor: ${v('X')}`, `${v('Y')}$&`, { cursor: `${v('Y')}$&` }],
    [`cursor: ${v('X')}`, 'null', { cursor: 'null' }],
    [`cursor: $${v('X')}-${v('Y:-b')}${v('Y:-')}`, 'a', { cursor: `${v('X')}-b` }],
    [`limit: ${v('X')}`, '12', { limit: 12 }],
    [`queue: redis://:${v('X')}@host/0`, 'p@/#:% ', { queue: 'redis://:p%40%2F%23%3A%25%20@host/0' }],
    [`queue: postgres://host/db?password=${v('X')}#t`, 'a&b', { queue: 'postgres://host/db?password=a%26b#t' }],
    [`queue: ${v('X')}#t`, 'postgres://a:b@c/d', { queue: 'postgres://a:b@c/d#t' }],
    [`queue: redis://${v('X')}/0`, 'host:1', { queue: 'redis://host:1/0' }],
    [`where: a = 'it''s ${v('X')}'`, "' or 'a' = 'a", { where: "a = 'it''s '' or ''a'' = ''a'" }],
    [`where: a > ${v('X')}`, '-1.5', { where: 'a > -1.5' }],
    [`where: ${v('X')}`, "a = 'b'", { where: "a = 'b'" }],
  ])('in %s holds %j', (line, X, expected) => {
    expect(read(job(line), { X })).toMatchObject({ moves: [expected], problems: [] });
  });

  test('cannot add to a filter', () => {
    expect(read(job(`where: a > ${v('X')}`), { X: '1 or true' }).problems).toEqual([
      expect.stringMatching(/^5: .*quotes/),
    ]);
  });

  test.each([{}, { X: '' }])('is missing in %j', (environment) => {
    expect(read(job(`cursor: ${v('X')}${v('toString')}`), environment).problems).toEqual([
      expect.stringContaining('5: X, toString are empty or not set'),
    ]);
  });
});

const BOMB = [...'bcdefghijk'].map((name, at) => `x-${name}: &${name} [${Array(9).fill(`*${'abcdefghij'[at]}`)}]`);

test.each([
  [job('mdoe: skip'), '5: A move has no key "mdoe". Did you mean "mode"?'],
  [job('onError: skip'), 'Did you mean "on-error"?'],
  [job('no-header: true'), 'Write "header: false"'],
  [job('mode: upsrt'), '5: Cannot use "mode". Did you mean "upsert"?'],
  [job('limit: -1'), '5: Cannot use "limit". Give a whole number'],
  [job('where:'), '5: Cannot use "where". It has no value'],
  [job('where: [a]'), 'not a list'],
  [job('select: []'), 'one field name or more'],
  [job('null: null'), 'in quotes'],
  [job('target: c.db'), '5: "target" is also on line 4'],
  [job('cursor: “at”'), 'curly'],
  [job('cursor: $' + '{a b}'), 'Write a variable as'],
  [job(`select: [${v('X')}]`), '5: This is not valid YAML'],
  [job('transform: !!js/function x'), '5: A job file takes no YAML tags'],
  [job('rename: &a {b: *a}'), '5: No anchor &a'],
  [job('name: a,b'), '5: A name is'],
  [job().replace('a.csv', 'shop.db #orders'), '3: Cannot use "source". A "#" after a space'],
  [job().replace('source', 'from'), '3: A move has no key "from". Did you mean "source"?'],
  [job().replace('    target: b.db\n', ''), '3: This move has no target'],
  [`${job('name: a')}  - {name: a, source: c, target: d}`, '6: The move on line 3 is also called "a"'],
  [`${job()}mode: skip`, '5: "mode" belongs in a move'],
  [`${job()}---\n${job()}`, '5: A job file holds one YAML document'],
  [job('later-key: 1').replace('1', '2'), '1: This job is in format version 2'],
  [job().replace('version: 1\n', ''), 'starts with "version: 1"'],
  ['', 'starts with "version: 1"'],
  ['version: 1\nmoves: []', '2: "moves" is a list'],
  [`version: 1\nmoves: ${'['.repeat(100_000)}`, '2: A job file can nest at most 16'],
  [`version: 1\nmoves:\n${'- '.repeat(100_000)}`, '3: A job file can nest at most 16'],
  [`x-a: &a [lol]\n${BOMB.join('\n')}`, 'With its aliases written out'],
  [`version: 1\nmoves:\n${'- {}\n'.repeat(1001)}`, 'at most 1000 moves'],
])('mistake %#', (text, problem) => {
  expect(read(text).problems).toEqual([expect.stringContaining(problem)]);
});

describe('the file', () => {
  const text = job('cursor: größe');
  const saved = (bytes: string | Buffer) => {
    const { write, path } = workspace();
    write('job.yaml', bytes);
    return () => readJobText(path('job.yaml'));
  };

  test.each([
    ['a mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(text, 'utf16le').swap16()],
  ])('may have %s', (_, bytes) => {
    expect(saved(bytes)()).toBe(text);
  });

  test('is refused in a code page, and past its size', () => {
    expect(saved(Buffer.from(text, 'latin1'))).toThrow(/Save the file as UTF-8/);
    expect(saved('#'.repeat(256 * 1024 + 1))).toThrow(/at most 256 KB/);
  });

  test('may be JSON', () => {
    const json = JSON.stringify({ version: 1, moves: [{ source: 'a', target: 'b', limit: 2, key: null }] }, null, '\t');
    expect(read(json)).toEqual({ moves: [{ name: '1', source: 'a', target: 'b', limit: 2 }], problems: [] });
  });
});
