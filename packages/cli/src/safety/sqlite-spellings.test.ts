import { move } from '@kn/migration';
import { describe, expect, test } from 'vitest';
import { moveUntil } from '../commands/resume.fixture.js';
import { workspace } from '../kn.fixture.js';

/** The table `t` in `a.db`, and with `stored`, one of the same declaration in `b.db`. */
function scene(columns, rows, stored?) {
  const space = workspace();
  const fill = (file, values) =>
    space.sqlite(file, `CREATE TABLE t (${columns}); ${values && `INSERT INTO t VALUES ${values}`}`);
  fill('a.db', rows);
  if (stored !== undefined) fill('b.db', stored);
  const [from, to] = [space.path('a.db#t'), space.path('b.db#t')];
  const cells = (file) => space.sqlite(file, 'SELECT id, typeof(v), quote(v) FROM t ORDER BY id');
  return { ...space, from, to, cells, run: (options) => move(from, to, options) };
}

const numbered = (values) => values.map((value, at) => `(${at + 1}, ${value})`).join();
const warningsOf = ({ warnings }) => warnings;
const TIMES = ["'2026-12-24 23:52:27.161700'", "'2026-12-24T23:52:28'", "'2026-12-24 23:52:29.000'"];
const ZONED = ["'2026-12-24T23:52:27.100Z'", "'2026-12-24 23:52:27+02:00'"];

describe.each([
  ['DATETIME', TIMES],
  ['DATETIME', ZONED],
  ['DATETIME', [...TIMES, ...ZONED, 1700000000, 2461399.5]],
  ['DATETIME', ["'2026-12-24'"]],
  ['DATE', TIMES],
  ['TIMESTAMPTZ', [...TIMES, ...ZONED]],
  ['TIME', ["'10:00:00.500'", "'10:00'"]],
  ['UUID', ["'6F9619FF-8B86-D011-B42D-00C04FC964FF'"]],
  ['JSON', [`'{ "a" : 1.0 }'`, "' [1,  2]'", 1.5]],
  ['BOOLEAN', ["'true'", "'f'"]],
  ['BOOLEAN', ["'TRUE'", 1]],
  ['DECIMAL_TEXT(10,2)', ["'1.5'", "'+01.50'", "'1e2'"]],
  ['DECIMAL(10,2)', [1.5, 2]],
  ['INTEGER', [1, 1.5]],
  ['TEXT', ["x'00ff'"]],
  ['', ['1.0', 1, 2.5]],
  ['', ['1.0', '1e15', 1, "'1'", "x'01'"]],
  ['', ['1.0', '2.0']],
  ['', ['1e20', '0.1', '3.0']],
  ['', ['9007199254740993', '0.1']],
])('a column declared "%s" that holds %j', (declared, values) => {
  test.each(['new', 'replace', 'append', 'upsert'])('arrives as it is stored: %s', async (mode) => {
    const rows = numbered([...values, 'NULL']);
    const { run, cells } = scene(`id INTEGER PRIMARY KEY, v ${declared}`, rows, mode === 'new' ? undefined : '');
    const report = await run({ mode: mode === 'new' ? 'create' : mode, verify: true });
    expect(cells('b.db')).toEqual(cells('a.db'));
    expect(warningsOf(report).filter((warning) => !/but holds values|the declared type/.test(warning))).toEqual([]);
  });
});

describe('times in several spellings', () => {
  const COLUMNS = 'id INTEGER PRIMARY KEY, v DATETIME';
  const KEYED = 'id INT, v DATETIME PRIMARY KEY';

  test('are filtered by what they mean', async () => {
    const { run, cells } = scene(COLUMNS, numbered(TIMES));
    await run({ where: "v = '2026-12-24T23:52:27.1617' or v > '2026-12-24T23:52:28'", verify: true });
    expect(cells('b.db')).toEqual(cells('a.db').filter(([id]) => id !== 2));
  });

  test('lead a cursor by what they mean, also past a row that was respelled', async () => {
    const { run, cells, sqlite } = scene(COLUMNS, numbered(TIMES));
    const options = { mode: 'upsert', cursor: 'v', verify: true };
    await run(options);
    sqlite('b.db', "UPDATE t SET v = '2026-12-24 23:52:29' WHERE id = 3");
    sqlite('a.db', "INSERT INTO t VALUES (4, '2026-12-24 23:52:30.10')");
    expect(await run(options)).toMatchObject({ read: 2, written: 1 });
    expect(cells('b.db')[3]).toEqual(cells('a.db')[3]);
  });

  test('match and are deleted as keys by their spelling', async () => {
    const stored = `(8, ${TIMES[0]}), (9, '2020-01-01T00:00:00.10')`;
    const { run, cells } = scene(KEYED, numbered([...TIMES, "'2026-12-24 23:52:28'"]), stored);
    for (const deleted of [1, 0]) {
      const report = await run({ mode: 'upsert', deleteMissing: true, verify: true });
      expect(report.collections[0]).toMatchObject({ deleted });
      expect(cells('b.db')).toEqual(cells('a.db'));
    }
  });

  test('match as keys in a new table that declares them otherwise', async () => {
    const { run, cells } = scene(KEYED, numbered(ZONED));
    await run({});
    await run({ mode: 'upsert', verify: true });
    expect(cells('b.db')).toEqual(cells('a.db'));
  });

  test.each([
    [KEYED, undefined],
    ['id INT, v DATETIME', 'v'],
  ])('still match keys that an earlier move respelled, with a warning: %s', async (columns, key) => {
    const { run, cells } = scene(columns, `(1, ${TIMES[0]})`, "(9, '2026-12-24 23:52:27.1617')");
    expect(warningsOf(await run({ mode: 'upsert', key }))).toEqual([expect.stringMatching(/"v".*--mode replace/)]);
    expect(cells('b.db')).toEqual([[1, 'text', "'2026-12-24 23:52:27.1617'"]]);
    await run({ mode: 'replace' });
    expect(cells('b.db')).toEqual(cells('a.db'));
  });

  test.each([
    [TIMES, [expect.stringContaining('"v" keeps its values but not their spelling')]],
    [["'2026-12-24 23:52:28.5'"], []],
  ])('are named if a filter function changes them: %j', async (values, warnings) => {
    const { run } = scene(COLUMNS, numbered(values));
    expect(warningsOf(await run({ filter: () => true }))).toEqual(warnings);
  });

  test('are kept by a resumed move', async () => {
    const { from, to, run, cells } = scene(COLUMNS, numbered(Array.from({ length: 100 }, (_, at) => TIMES[at % 3])));
    await moveUntil(from, to, {}, 30);
    expect((await run({ resume: true, verify: true })).resumed).toBeGreaterThan(0);
    expect(cells('b.db')).toEqual(cells('a.db'));
  });
});
