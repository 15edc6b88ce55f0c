import { move } from '@kn/migration';
import { expect, test } from 'vitest';
import { duckdbFiles } from './duckdb.fixture.js';

const STORED = `CREATE SEQUENCE numbers START 100; CREATE TYPE mood AS ENUM ('low', 'high'); CREATE MACRO tidy(x) AS trim(x);
  CREATE TABLE makers (id INTEGER PRIMARY KEY); INSERT INTO makers VALUES (1);
  CREATE TABLE v (id INTEGER PRIMARY KEY DEFAULT nextval('numbers'), name VARCHAR COLLATE nocase NOT NULL UNIQUE DEFAULT tidy(' x'),
    price DECIMAL(10,2) DEFAULT 0 CHECK (price >= 0), mood mood DEFAULT 'low', maker INTEGER REFERENCES makers (id),
    size STRUCT(w INTEGER, "h x" INTEGER) DEFAULT {w: 1, "h x": 2}, twice AS (id * 2), CHECK (name <> 'void'));
  CREATE INDEX by_price ON v (price); CREATE UNIQUE INDEX by_name ON v (lower(name)); COMMENT ON INDEX by_name IS 'any case';
  COMMENT ON TABLE v IS 'goods'; COMMENT ON COLUMN v.price IS 'net';
  CREATE TABLE c (v INTEGER REFERENCES v (id), note VARCHAR); COMMENT ON TABLE c IS 'child'; CREATE INDEX by_v ON c (v);
  CREATE VIEW names AS SELECT name FROM v; CREATE VIEW short AS SELECT name[1] FROM names;
  INSERT INTO v (id, name) VALUES (1, 'old'), (2, 'older'); INSERT INTO c VALUES (1, 'kept')`;

const record = (id: number, rest: object = {}) => ({
  id,
  name: `n${id}`,
  price: 1.5,
  mood: 'high',
  maker: 1,
  size: { w: 3, 'h x': 4 },
  twice: 0,
  ...rest,
});

async function replacing(records: object[]) {
  const files = await duckdbFiles({ to: STORED });
  files.write('v.jsonl', records.map((one) => JSON.stringify(one)).join('\n'));
  const before = await files.catalog();
  const replace = (options: object = {}) =>
    move(files.path('v.jsonl'), `${files.to}#v`, { mode: 'replace', ...options });
  const expectUnchanged = async () => {
    expect(await files.catalog()).toEqual(before);
    expect(await files.target('SELECT name FROM v ORDER BY id')).toEqual([['old'], ['older']]);
  };
  return { ...files, before, replace, expectUnchanged };
}

test('a parent that is replaced alone keeps all that stood on it, and its children', async () => {
  const { replace, before, catalog, target } = await replacing([record(1), record(500)]);
  expect((await replace()).notCarried).toEqual([]);
  expect(await catalog()).toEqual(before);
  expect(await target('SELECT id, twice, price, note FROM v LEFT JOIN c ON c.v = id ORDER BY id')).toEqual([
    [1, 2, '1.50', 'kept'],
    [500, 1000, '1.50', null],
  ]);
  expect(await target('INSERT INTO v DEFAULT VALUES RETURNING id, name')).toEqual([[501, 'x']]);
  await expect(target('DELETE FROM v')).rejects.toThrow(/foreign key/);
});

test('rows that break a kept rule are rejected, and by default nothing changes', async () => {
  const bad = [
    { id: 1 },
    { name: 'n1' },
    { name: 'N1' },
    { name: null },
    { name: 'VOID' },
    { price: -1 },
    { maker: 9 },
  ];
  const { replace, expectUnchanged, target } = await replacing([
    record(1),
    ...bad.map((rest, at) => record(at + 2, rest)),
    record(20),
  ]);
  await expect(replace()).rejects.toThrow();
  await expectUnchanged();
  expect(await replace({ onError: 'skip' })).toMatchObject({ written: 2, rejected: bad.length });
  expect(await target('SELECT id FROM v ORDER BY id')).toEqual([[1], [20]]);
});

test('a replace that would leave a child without its parent is refused', async () => {
  const { replace, expectUnchanged } = await replacing([record(2)]);
  await expect(replace()).rejects.toThrow(/1 rows of "c" would refer to a row of "v"/);
  await expectUnchanged();
});

test.each([
  [{ exclude: ['name'] }, /break the view "names"/],
  [{ cast: { id: 'string' } }, /break the foreign key from "v" to "v" of "c"/],
])('a replace with %j is refused, in a dry run too', async (options, refusal) => {
  const { replace, expectUnchanged } = await replacing([record(1)]);
  await expect(replace({ ...options, dryRun: true })).rejects.toThrow(refusal);
  await expect(replace(options)).rejects.toThrow(refusal);
  await expectUnchanged();
});

test('another key is unique beside the stored one', async () => {
  const { replace, before, catalog } = await replacing([record(1), record(1, { name: 'other', price: 2 })]);
  expect(await replace({ key: 'price', onError: 'skip' })).toMatchObject({ written: 1, rejected: 1 });
  expect((await catalog()).filter((line) => !before.includes(line))).toEqual([
    'UNIQUE of v [price]  []',
    'column v.price DECIMAL(10,2) false',
  ]);
});

test('what cannot stay is named before the load', async () => {
  const { replace, expectUnchanged, target } = await replacing([
    record(1, { price: 'ask', mood: 'new', maker: undefined }),
  ]);
  const dropped = async (dryRun: boolean) =>
    (await replace({ dryRun })).notCarried
      .filter((loss) => loss.dropped)
      .map(({ kind, rule }) => `${kind} ${rule}`)
      .sort();
  const expected = [
    'check constraint true',
    'column false',
    'column type true',
    'column type true',
    'foreign key true',
  ];
  expect(await dropped(true)).toEqual(expected);
  await expectUnchanged();
  expect(await dropped(false)).toEqual(expected);
  expect(await target('INSERT INTO v DEFAULT VALUES RETURNING price, mood')).toEqual([
    [expect.stringMatching(/^0/), 'low'],
  ]);
  expect(await target("SELECT count(*) FROM duckdb_indexes() WHERE table_name = 'v'")).toEqual([['2']]);
});

test('a table keeps its foreign key to itself, however deep its rows go', async () => {
  const { write, path, to, target, catalog } = await duckdbFiles({
    to: 'CREATE TABLE t (id INTEGER PRIMARY KEY, up INTEGER REFERENCES t (id))',
  });
  const before = await catalog();
  const replace = (rows: string[]) => {
    write('t.csv', ['id,up', ...rows].join('\n'));
    return move(path('t.csv'), `${to}#t`, { mode: 'replace' });
  };
  await replace(Array.from({ length: 120 }, (_, n) => `${n},${n < 119 ? n + 1 : ''}`));
  await expect(replace(['1,2', '2,1'])).rejects.toThrow(/circle/);
  expect(await target('SELECT count(*) FROM t')).toEqual([['120']]);
  expect(await catalog()).toEqual(before);
});
