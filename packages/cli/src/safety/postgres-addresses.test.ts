import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

describe.skipIf(!serverUrl('postgres'))('the parameters of a PostgreSQL address', () => {
  test('choose the schema and the database, and an unknown one changes nothing', async () => {
    const { kn, move, write } = workspace();
    write('t.csv', 'id\n2\n');
    const setUp = 'CREATE SCHEMA raw; CREATE TABLE t AS SELECT 1 AS id';
    const [first, second] = [await postgresDatabase(setUp), await postgresDatabase(setUp)];
    const name = new URL(second.url).pathname.slice(1);
    const ids = 'SELECT (SELECT id FROM public.t), (SELECT id FROM raw.t)';

    await move('t.csv', `${first.url}?schema=raw`, '--mode', 'replace');
    await move('t.csv', `${first.url}?dbname=${name}#t`, '--mode', 'replace');
    const { code, stderr } = await kn('move', 't.csv', `${first.url}?shema=raw`, '--mode', 'replace');
    expect([code, stderr]).toEqual([2, expect.stringContaining('Did you mean "schema"')]);
    expect([await first.sql(ids), await second.sql('SELECT id FROM t')]).toEqual([[['1', '2']], [['2']]]);
  });

  test('leave no password in the state record', async () => {
    const { move, sqlite } = workspace();
    const url = new URL((await postgresDatabase('CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1)')).url);
    const { password } = url;
    await move(`${Object.assign(url, { password: '' })}?password=${password}#t`, 'copy.db', '--cursor', 'id');
    const state = sqlite('copy.db', 'SELECT * FROM _kn_state').join();
    expect(state).toContain('cursors');
    expect(state).not.toContain(password);
  });
});
