import { scratchPostgres, serverUrl } from '@kn/test-servers';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';

const TABLE = `CREATE TABLE t (id int PRIMARY KEY, name text, note json);
  INSERT INTO t VALUES (1, 'café', NULL), (2, convert_from('\\x636166e9095c', 'SQL_ASCII'), NULL), (3, E'real \ufffd\\t', '1'),
    (4, 'cut', convert_from('\\x22e28222', 'SQL_ASCII')::json), (5, NULL, '"€"')`;

const SOUND = [
  ['1', 'café'],
  ['3', 'real \ufffd\t'],
  ['5', null],
];

async function asciiDatabase() {
  const { url, drop } = await scratchPostgres(
    undefined,
    "ENCODING 'SQL_ASCII' LOCALE_PROVIDER libc LOCALE 'C' TEMPLATE template0",
  );
  onTestFinished(drop);
  const client = new pg.Client(url);
  await client.connect();
  await client.query(TABLE).finally(() => client.end());
  return url;
}

describe.skipIf(!serverUrl('postgres'))('bytes of a SQL_ASCII database that are not UTF-8', () => {
  test.each([
    ['COPY to SQLite', 'sqlite', []],
    ['COPY to PostgreSQL', 'postgres', []],
    ['a cursor', 'sqlite', ['--where', 'id > 0']],
  ])('cost one rejected row each, in %s', async (_, kind, flags) => {
    const { kn, read, sqlite } = workspace();
    const target = kind === 'postgres' ? await postgresDatabase() : undefined;
    const skipping = ['--on-error', 'skip', '--rejects', 'rejects.jsonl', '--json'];
    const { code, stdout, stderr } = await kn(
      'move',
      `${await asciiDatabase()}#t`,
      target?.url ?? 'copy.db',
      ...flags,
      ...skipping,
    );
    expect([code, JSON.parse(stdout)], stderr).toMatchObject([3, { read: 5, written: 3, rejected: 2 }]);
    const select = 'SELECT CAST(id AS text), name FROM t ORDER BY id';
    expect(target ? await target.sql(select) : sqlite('copy.db', select)).toEqual(SOUND);
    expect(read('rejects.jsonl').trim().split('\n')).toEqual([
      expect.stringMatching(/(?=.*caf\\\\xe9).*Row \\"2\\".*Field \\"name\\"/),
      expect.stringMatching(/(?=.*\\\\xe2\\\\x82).*Row \\"4\\".*Field \\"note\\"/),
    ]);
  });

  test('stop a move that skips nothing, with the row and the field', async () => {
    const { kn, files } = workspace();
    const { code, stderr } = await kn('move', `${await asciiDatabase()}#t`, 'copy.csv');
    expect([code, stderr, files()]).toEqual([1, expect.stringMatching(/Row "2".*"name".*not UTF-8/), []]);
  });
});
