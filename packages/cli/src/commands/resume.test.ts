import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { csvOf, moveUntil, PACE, proxyTo, rowsOf, scene, TARGETS } from './resume.fixture.js';

const tablesIn = (sqlite: (name: string, sql: string) => unknown[][]) =>
  sqlite('out.db', "SELECT name FROM sqlite_schema WHERE type = 'table'").flat();

for (const kind of Object.keys(TARGETS) as (keyof typeof TARGETS)[]) {
  const [server] = TARGETS[kind];
  describe.skipIf(server && !serverUrl(server))(kind, () => {
    test('a replace that is killed after 80 rows, and again just before the swap, keeps the old rows until it ends', async () => {
      const { from, to, write, move, stored } = await scene(kind);
      write('old.csv', csvOf(rowsOf(3, 'old')));
      await move('old.csv', to);
      for (const rows of [80, 100]) {
        await moveUntil(from, to, { mode: 'replace', resume: true }, rows);
        expect(await stored()).toEqual(rowsOf(3, 'old'));
      }
      const report = await move(from, to, '--mode', 'replace', '--resume');
      expect(report).toMatchObject({ read: 100, written: 100 });
      expect(report.resumed).toBeGreaterThanOrEqual(kind === 'file' ? 0 : 90);
      expect(await stored()).toEqual(rowsOf(100));
    });

    test('leftovers are named, and not mixed into a move without --resume', async () => {
      const { from, to, write, move, stored, files } = await scene(kind);
      await moveUntil(from, to, {}, 50);
      write('t.csv', csvOf(rowsOf(5, 'later')));
      expect((await move(from, to)).warnings).toEqual([expect.stringMatching(/An interrupted .* left/)]);
      expect(await stored()).toEqual(rowsOf(5, 'later'));
      expect(files().filter((name) => !/^(?:t\.csv|out\.\w+)$/.test(name))).toEqual([]);
    });
  });
}

test.each(['create', 'append'])('with nothing to resume, %s starts anew, and is not done twice', async (mode) => {
  const { from, to, move, stored } = await scene('sqlite');
  for (const resumed of [0, 100])
    expect(await move(from, to, '--mode', mode, '--resume')).toMatchObject({ written: 100, resumed });
  expect(await stored()).toEqual(rowsOf(100));
});

test('a finished append is known again, though the column that it made changes how its file is read', async () => {
  const { write, move, query } = workspace();
  write('t.csv', 'at\n2024-01-02T03:04:05.123456789Z\n');
  for (const resumed of [0, 1])
    expect(await move('t.csv', 'out.duckdb', '--mode', 'append', '--resume')).toMatchObject({ resumed });
  expect(await query('out.duckdb')).toHaveLength(1);
});

test('a changed file, other options and another source are refused with the reason', async () => {
  const { from, to, kn, write, move, sqlite } = await scene('sqlite');
  await moveUntil(from, to, {}, 50);
  write('other.csv', csvOf(rowsOf(100)));
  const refusal = async (...args: string[]) => (await kn('move', ...args, '--resume')).stderr;
  expect(await refusal(from, to, '--where', 'id > 3')).toMatch(/it had another where/);
  expect(await refusal(from, to, '--mode', 'append')).toMatch(/it had another mode/);
  expect(await refusal('other.csv', to)).toMatch(/it read from file .*t\.csv/);
  write('t.csv', csvOf(rowsOf(100, 'NEW')));
  expect(await refusal(from, to)).toMatch(/"t" has been changed since the checkpoint.*--restart/);
  await move(from, to, '--restart');
  expect(tablesIn(sqlite)).toEqual(['t']);
});

test('rows that an interrupted append added stop another append, and must still be there to resume', async () => {
  const { from, to, kn, move, sqlite } = await scene('sqlite');
  await move(from, to, '--limit', '1');
  await moveUntil(from, to, { mode: 'append' }, 50);
  expect((await kn('move', from, to, '--mode', 'append')).stderr).toMatch(/has added 50 rows.*--resume/);
  sqlite('out.db', 'DELETE FROM t');
  expect((await kn('move', from, to, '--mode', 'append', '--resume')).stderr).toMatch(/dropped or emptied/);
});

test('a second move into a target is refused while the first runs, which then ends well', async () => {
  const { from, to, kn, stored } = await scene('sqlite');
  const first = await moveUntil(from, to, {}, 50, 'SIGSTOP');
  for (const flags of [[], ['--resume']])
    expect((await kn('move', from, to, ...flags)).stderr).toMatch(/Another move .* is running, as process \d+/);
  first.child.kill('SIGCONT');
  expect(await first.done).toMatchObject({ code: 0 });
  expect(await stored()).toEqual(rowsOf(100));
});

describe.skipIf(!serverUrl('redis'))('without transactions', () => {
  test('a move that was taken over stops, and publishes nothing', async () => {
    const { from, to, write, move, stored } = await scene('redis');
    const first = await moveUntil(from, to, {}, 50, 'SIGSTOP');
    write('other.csv', csvOf(rowsOf(5, 'other')));
    await move('other.csv', to, '--restart');
    first.child.kill('SIGCONT');
    expect((await first.done).stderr).toMatch(/Another move has taken over/);
    expect(await stored()).toEqual(rowsOf(5, 'other'));
  });

  test('only the batch that was cut short is forgiven its taken keys', async () => {
    const { from, to, write, kn, stored } = await scene('redis');
    write('t.csv', csvOf([...rowsOf(100), ...rowsOf(1)]));
    await moveUntil(from, to, { key: 'id', onError: 'skip' }, 50);
    const { stdout } = await kn('move', from, to, '--key', 'id', '--on-error', 'skip', '--resume', '--json');
    expect(JSON.parse(stdout)).toMatchObject({ read: 101, written: 100, rejected: 1, resumed: 40 });
    expect(await stored()).toEqual(rowsOf(100));
  });

  test.skipIf(!serverUrl('postgres'))('a source row that changed in that batch is noticed', async () => {
    const { to, kn } = await scene('redis');
    const { url, sql } = await postgresDatabase(
      "CREATE TABLE t AS SELECT id, 'a' AS note FROM generate_series(1, 100) id",
    );
    await moveUntil(`${url}#t`, to, {}, 50);
    await sql("UPDATE t SET note = 'b' WHERE id = 50");
    expect((await kn('move', `${url}#t`, to, '--resume')).stderr).toMatch(
      /the rows of "t", or their order, have changed/,
    );
  });
});

test('a killed append to a file loads its rows once, whichever side of the rename it died on', async () => {
  const { start, write, read, move, files } = workspace();
  write('t.csv', csvOf(rowsOf(2)));
  // Kills the process as it is about to make its nth rename, or to link a new file into place.
  write(
    'kill.cjs',
    `const fs = require('fs');
    let left = Number(process.env.RENAMES);
    for (const [owner, name] of [[fs.promises, 'rename'], [fs, 'renameSync'], [fs, 'linkSync']]) {
      const own = owner[name];
      const counts = (to) => name !== 'linkSync' || !to.includes('.kn-');
      owner[name] = (from, to) => (counts(to) && left-- === 0 ? process.kill(process.pid, 'SIGKILL') : own(from, to));
    }
    require('module').syncBuiltinESMExports();`,
  );
  for (const RENAMES of ['0', '1', '2']) {
    write(`out${RENAMES}.csv`, 'id,note\n0,old\n');
    const args = ['t.csv', `out${RENAMES}.csv`, '--mode', 'append'];
    const env = { RENAMES, NODE_OPTIONS: '--require ./kill.cjs' };
    expect((await start(['move', ...args], { env }).done).code).toBeNull();
    expect(await move(...args, '--resume')).toMatchObject({ written: 2, resumed: RENAMES === '2' ? 2 : 0 });
    expect(read(`out${RENAMES}.csv`)).toBe('id,note\n0,old\n1,new\n2,new\n');
  }
  expect(files().filter((name) => name.includes('kn-lock'))).toEqual([]);

  const { folder, sqlite, query } = workspace();
  sqlite('two.db', 'CREATE TABLE a AS SELECT 1 AS n; CREATE TABLE b AS SELECT 2 AS n');
  const args = [`${folder}/two.db`, `${folder}/out/`];
  await start(['move', ...args], { env: { RENAMES: '2', NODE_OPTIONS: '--require ./kill.cjs' } }).done;
  expect(await move(...args, '--resume')).toMatchObject({ written: 2, resumed: 2 });
  expect([await query('out/a.jsonl'), await query('out/b.jsonl')]).toEqual([[{ n: 1 }], [{ n: 2 }]]);
});

test.skipIf(!serverUrl('postgres'))('Ctrl-C keeps what was written, and prints the command that goes on', async () => {
  const { start, write, move } = workspace();
  const { url, sql, tables } = await postgresDatabase();
  const proxy = await proxyTo(url);
  write('my rows.csv', csvOf(rowsOf(5000)));
  const { child, done } = start(['move', 'my rows.csv', `${proxy.url}#t`, ...PACE]);
  let batches = 0;
  proxy.judge = (request) => {
    if (request.includes('COPY') && ++batches === 3) child.kill('SIGINT');
    return 'pass';
  };
  const { code, stderr } = await done;
  expect([code, stderr]).toEqual([
    130,
    expect.stringMatching(/kn move 'my rows.csv' 'postgres:.*:\*\*\*@.* --resume\n/),
  ]);
  const written = batches * 10;
  expect(await move('my rows.csv', `${proxy.url}#t`, '--resume')).toMatchObject({ written: 5000, resumed: written });
  expect([await tables(), await sql('SELECT count(*), count(DISTINCT id) FROM t')]).toEqual([
    ['t'],
    [['5000', '5000']],
  ]);
});
