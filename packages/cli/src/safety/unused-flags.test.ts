import { mkdirSync } from 'node:fs';
import { file } from '@kn/backend-file';
import { expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';

function setUp() {
  const space = workspace();
  space.write('a.csv', 'id,name\n1,Åsa\n');
  space.write('a.jsonl', '{"id":1,"name":"Åsa"}\n');
  space.sqlite('a.db', "CREATE TABLE a (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO a VALUES (1, 'Åsa')");
  return space;
}

test.each([
  ['--delimiter', 'move a.db b.db --delimiter ;'],
  ['--delimiter', 'move a.db out/ --delimiter ;'],
  ['--format', 'move a.csv b.jsonl --format parquet'],
  ['--format', 'move a.db s3://bucket/out/ --format parquet'],
  ['--input-format', 'move a.db b.csv --input-format csv'],
  ['--raw-cells', 'move a.db b.jsonl --raw-cells'],
  ['--pretty', 'move a.db - --pretty'],
  ['--null', 'move a.db b.csv --null NA'],
  ['--root', 'move a.csv b.json --root data'],
  ['--lease', 'move a.csv b.db --lease 5s'],
  ['--where', 'move a.csv b.db --where id=1 --where id=2'],
  ['--rename', 'move a.csv b.db --rename id=a --rename id=b'],
  ['--no-infer', 'query a.jsonl --no-infer'],
  ['--json', 'query a.csv --json --format csv'],
  ['--count', 'query a.csv --count --sort id'],
  ['--format', 'inspect a.csv --format json'],
  ['--flatten', 'diff a.csv a.db --flatten'],
  ['--encoding', 'evolve status a.db --encoding latin1'],
  ['--print-schema', 'run job.yaml --print-schema'],
])('%s is refused in: kn %s', async (flag, command) => {
  const { start, files } = setUp();
  const env = { AWS_ENDPOINT_URL: 'http://127.0.0.1:9', AWS_ACCESS_KEY_ID: 'test', AWS_SECRET_ACCESS_KEY: 'test' };
  const { code, stderr } = await start(command.split(' '), { env: { ...env, AWS_EC2_METADATA_DISABLED: 'true' } }).done;
  expect(stderr).toContain(flag);
  expect([code, files()]).toEqual([2, ['a.csv', 'a.db', 'a.jsonl']]);
});

test('a flag that the source cannot use is for the target', async () => {
  const { move, ok, read } = setUp();
  await move('a.jsonl', 'b.csv', '--delimiter', ';', '--no-header', '--format', 'csv', '--format', 'csv');
  expect(read('b.csv')).toBe('1;Åsa\n');
  expect(await ok('query', 'a.db', '--format', 'csv', '--delimiter', '|')).toBe('id|name\n1|Åsa\n');
});

test('--format narrows a folder that is read', async () => {
  const { move, sqlite, write, path } = setUp();
  mkdirSync(path('in'));
  write('in/kept.csv', 'id\n1\n');
  write('in/left.jsonl', '{"id":1}\n');
  await move('in/', 'b.db', '--format', 'csv');
  expect(sqlite('b.db', "SELECT name FROM sqlite_schema WHERE type = 'table'")).toEqual([['kept']]);
});

test("a job's default need suit only one of its moves", async () => {
  const { kn, write, read } = setUp();
  const moves = [
    { source: 'a.db', target: 'b.db' },
    { source: 'a.db', target: 'b.csv' },
  ];
  const run = (defaults: object) => {
    write('job.json', JSON.stringify({ version: 1, defaults, moves }));
    return kn('run', 'job.json');
  };
  expect(await run({ root: 'data' })).toMatchObject({ code: 2, stderr: expect.stringContaining('No move can use') });
  expect((await run({ delimiter: ';' })).code).toBe(0);
  expect(read('b.csv')).toBe('id;name\n1;Åsa\n');
});

test('the file backend refuses an option that its format has no use for', () => {
  expect(() => file({ path: 'a.parquet', delimiter: ';' })).toThrow('"delimiter" has no effect');
  expect(() => file({ path: '-', backup: true })).toThrow('"backup" has no effect');
  expect(file({ path: 'a.csv', pretty: false, delimiter: ';' }).name).toBe('file');
});
