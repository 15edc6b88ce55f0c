import { move } from '@kn/migration';
import { expect, test } from 'vitest';
import { csvOf, moveUntil, rowsOf } from '../commands/resume.fixture.js';
import { workspace } from '../kn.fixture.js';

function intoTable(key = 'PRIMARY KEY') {
  const space = workspace();
  space.sqlite('out.db', `CREATE TABLE t (id integer ${key}, note text)`);
  space.write('t.csv', csvOf(rowsOf(100)));
  const notes = () => space.sqlite('out.db', 'SELECT note, count(*) FROM t GROUP BY 1');
  return { ...space, notes, from: space.path('t.csv'), to: `${space.path('out.db')}#t` };
}

test.each(['create', 'append'])(
  'after a changed source, the advice finishes a move that had added rows in %s mode',
  async (mode) => {
    const { from, to, write, notes } = intoTable();
    await moveUntil(from, to, { mode }, 50);
    write('t.csv', csvOf(rowsOf(100, 'changed')));
    await expect(move(from, to, { mode, resume: true })).rejects.toThrow(/"t" remain.*--restart --mode upsert/);
    await move(from, to, { mode: 'upsert', restart: true });
    expect(notes()).toEqual([['changed', 100]]);
  },
);

test('where added rows have no key, the advice after a changed source is to remove them first', async () => {
  const { from, to, write, notes, sqlite } = intoTable('');
  await moveUntil(from, to, { mode: 'append' }, 50);
  write('t.csv', csvOf(rowsOf(100, 'changed')));
  await expect(move(from, to, { mode: 'append', resume: true })).rejects.toThrow(/Remove them.*--restart/);
  sqlite('out.db', 'DELETE FROM t');
  await move(from, to, { mode: 'append', restart: true });
  expect(notes()).toEqual([['changed', 100]]);
});

test('a resumed create finds itself finished although another client has written since', async () => {
  const { from, to, sqlite } = intoTable();
  await move(from, to);
  sqlite('out.db', "INSERT INTO t VALUES (500, 'theirs')");
  expect(await move(from, to, { resume: true })).toMatchObject({
    resumed: 100,
    warnings: [expect.stringContaining('1 that the source lacks')],
  });
  sqlite('out.db', 'DELETE FROM t WHERE id = 7');
  await expect(move(from, to, { resume: true })).rejects.toThrow(/already holds rows/);
});

test.each(['x,bad\n', '101,too,many\n'])('a resumed create is not finished while it would reject %j', async (line) => {
  const { from, to, write } = intoTable();
  await move(from, to);
  write('t.csv', csvOf(rowsOf(100)) + line);
  await expect(move(from, to, { resume: true })).rejects.toThrow(/already holds rows|line 102/);
});

test('a resumed create that fails before it gets further says that its rows remain', async () => {
  const { from, to, write, notes } = intoTable();
  write('t.csv', `${csvOf(rowsOf(100))}x,bad\n`);
  await moveUntil(from, to, {}, 50);
  const resumed = (options = {}) => move(from, to, { resume: true, batchSize: 1000, ...options });
  await expect(resumed()).rejects.toThrow(/line 102.*remain: go on with --resume/);
  await resumed({ onError: 'skip' });
  expect(notes()).toEqual([['new', 100]]);
});
