import { cpSync, existsSync, mkdirSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { jobSpace, v } from './job.fixture.js';

const move = (name: string, more = '') => `  - {name: ${name}, source: people.csv, target: ${name}.csv${more}}\n`;
const FAILING = `${move('a')}${move('b', ', cast: age=integer')}${move('c')}`;
const statuses = (stdout: string) => JSON.parse(stdout).moves.map(({ status }) => status);

test('the example runs from another folder, with paths that start at its own, and again', async () => {
  const { path, ok, read } = jobSpace();
  for (const name of ['job.yaml', 'orders.csv'])
    cpSync(new URL(`../../../../docs/examples/${name}`, import.meta.url), path(`sync [1]/${name}`));
  const run = async (...args: string[]) => ok('run', 'sync [1]/job.yaml', '--json', ...args);
  expect(statuses(await run('--dry-run'))).toEqual(['done', 'notRun']);
  expect(existsSync(path('sync [1]/shop.db'))).toBe(false);
  expect(JSON.parse(await run())).toMatchObject({ read: 12, written: 12, moves: [{ written: 8 }, { written: 4 }] });
  expect(read('sync [1]/large-orders.csv')).toMatch(/^id,customer,total\n1,Harbour Books,129.9/);
  expect(JSON.parse(await run()).moves[0]).toMatchObject({ name: 'orders', read: 1, written: 0 });
});

test('a move gives the report that its flags give', async () => {
  const { run, move: byFlags, read, write } = jobSpace();
  write('upper.mjs', 'export default (r) => ({ ...r.data, who: r.data.who.toUpperCase() });');
  const flags = ['--where', 'id < 3', '--rename', 'name=who', '--transform', 'upper.mjs', '--pretty'];
  const { durationMs, ...expected } = await byFlags('people.csv', 'one.json#p', ...flags);
  const body =
    '  - {source: people.csv, target: "two.json#p", where: id < 3, rename: {name: who}, transform: upper.mjs, pretty: true}';
  expect(JSON.parse((await run(body, ['--json'])).stdout).moves).toMatchObject([expected]);
  expect(read('two.json')).toBe(read('one.json'));
});

describe('nothing is moved', () => {
  test.each([
    [', mdoe: skip', 'Did you mean "mode"'],
    [', where: id >', 'Cannot read the filter'],
    [', cast: id=intger', 'Did you mean "integer"'],
    [', lookback: 5m', 'needs a cursor'],
    [', transform: absent.mjs', 'There is no file absent.mjs'],
    [', encoding: klingon', 'is unknown'],
    [', partitions: 2', 'needs --queue'],
    [', queue: "redis://127.0.0.1:1", rollback: true', 'cannot roll back'],
    [', rejects: a.csv', 'is also the target of "a"'],
    [`, cursor: "${v('KN_UNSET')}"`, 'KN_UNSET is empty or not set'],
  ])('if a later move has%s', async (more, problem) => {
    const { run, files } = jobSpace();
    const { code, stderr } = await run(move('a') + move('b', more));
    expect(stderr).toMatch(/^error: job\.yaml:4: [^\n]*\n$/);
    expect([code, stderr, files()]).toEqual([2, expect.stringContaining(problem), ['job.yaml', 'people.csv']]);
  });

  test('if it has several mistakes, which --json lists', async () => {
    const { stdout } = await jobSpace().run(move('a', ', limit: x') + move('b', ', verify: 2'), ['--json']);
    expect(JSON.parse(stdout)).toMatchObject({
      moves: [],
      error: { code: 'CONFIGURATION', problems: [{ line: 3 }, { line: 4 }] },
    });
  });

  test.each(['--check', '--dry-run'])('with %s', async (flag) => {
    const { run, files } = jobSpace();
    expect([(await run(move('a'), [flag])).code, files()]).toEqual([0, ['job.yaml', 'people.csv']]);
  });
});

describe('choosing moves', () => {
  test('needs only the variables of those chosen', async () => {
    const { run, files } = jobSpace();
    const body = move('a', `, cursor: "${v('KN_UNSET')}"`) + move('b') + move('c') + move('d');
    expect((await run(body, ['--from', 'c', '--only', 'd,b'])).code).toBe(0);
    expect(files()).toEqual(['d.csv', 'job.yaml', 'people.csv']);
  });

  test('suggests a name', async () => {
    expect(await jobSpace().run(move('orders'), ['--only', 'order'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Did you mean "orders"?'),
    });
  });
});

describe('a failed move', () => {
  test('stops the job, which says how to go on', async () => {
    const { run, files } = jobSpace();
    const { code, stdout, stderr } = await run(FAILING);
    expect([code, files()]).toEqual([1, ['a.csv', 'job.yaml', 'people.csv']]);
    expect(stdout).toContain('3 moves: 1 done, 1 failed, 1 not run.');
    expect(stderr).toMatch(/error: b: .*age[\s\S]*kn run job.yaml --from b\n$/);
  });

  test.each([
    [FAILING, ['--keep-going']],
    [`${FAILING}keep-going: true`, []],
  ])('lets the rest run if asked: %#', async (body, args) => {
    const { code, stdout, stderr } = await jobSpace().run(body, ['--json', ...args]);
    expect([code, statuses(stdout)]).toEqual([1, ['done', 'failed', 'done']]);
    expect(stderr).toContain('kn run job.yaml --only b');
  });

  test('gives 1 even for a mistyped field, since earlier moves have run', async () => {
    expect((await jobSpace().run(move('a') + move('b', ', select: nmae'))).code).toBe(1);
  });
});

test('rejected records give 3, and the job goes on', async () => {
  const { code, stdout } = await jobSpace().run(`${FAILING}defaults: {on-error: skip}`, ['--json']);
  expect([code, statuses(stdout)]).toEqual([3, ['done', 'flawed', 'done']]);
});

test('.env beside the job gives variables that the environment lacks', async () => {
  const { path, write, start } = jobSpace();
  mkdirSync(path('sub'));
  write('sub/.env', 'KN_FIRST=file\nKN_SECOND=file\n');
  write('sub/j.yaml', `version: 1\nmoves:\n- source: ../people.csv\n  target: ${v('KN_FIRST')}-${v('KN_SECOND')}.csv`);
  await start(['run', 'sub/j.yaml'], { env: { KN_SECOND: 'process' } }).done;
  expect(existsSync(path('sub/file-process.csv'))).toBe(true);
});

test('a reader that leaves does not cut the job short', async () => {
  const { write, start, files } = jobSpace();
  write('job.yaml', `version: 1\nmoves:\n${move('a')}${move('b')}`);
  const { child, done } = start(['run', 'job.yaml']);
  child.stdout.destroy();
  expect([(await done).code, files()]).toEqual([0, ['a.csv', 'b.csv', 'job.yaml', 'people.csv']]);
});

test('Ctrl-C gives 130 and a command that finishes the job', async () => {
  const { write, start, path, ok, query } = jobSpace();
  write(
    'slow.mjs',
    `import { existsSync, writeFileSync } from 'node:fs';
     export default async (record) => {
       if (existsSync('started')) return record;
       const stopped = new Promise((resolve) => process.once('SIGINT', resolve));
       const alive = setInterval(() => {}, 1000);
       writeFileSync('started', '');
       await stopped;
       clearInterval(alive);
       return record;
     };`,
  );
  write('job.yaml', `version: 1\nmoves:\n${move('a')}${move('b', ', transform: slow.mjs')}${move('c')}`);
  const { child, done } = start(['run', 'job.yaml', '--json']);
  await vi.waitUntil(() => existsSync(path('started')), { timeout: 60_000 });
  child.kill('SIGINT');
  const { code, stdout, stderr } = await done;
  expect([code, statuses(stdout)]).toEqual([130, ['done', 'interrupted', 'notRun']]);
  expect(stderr).toContain('kn run job.yaml --from b --resume');
  await ok('run', 'job.yaml', '--from', 'b', '--resume');
  expect([await query('b.csv'), await query('c.csv')].map(({ length }) => length)).toEqual([3, 3]);
});
