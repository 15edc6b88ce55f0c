import { freePort, serverUrl, uniqueName } from '@kn/test-servers';
import { expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../kn.fixture.js';
import { jobSpace, v } from './job.fixture.js';
import { Secrets } from './secrets.js';

const SECRET = `hunter2 p@ss/"w'#%`;

test.each([
  ['an address', async () => `source: postgres://app:${v('S')}@127.0.0.1:${await freePort()}/db\n    retries: 0`],
  ['a path', async () => `source: ${v('S')}.csv`],
  ['a field', async () => `source: people.csv\n    cursor: ${v('S')}`],
  ['a broken filter', async () => `source: people.csv\n    where: id = 1 '${v('S')} and then some more'`],
  ['a choice', async () => `source: people.csv\n    mode: ${v('S')}`],
  ["a transform's error", async () => `source: people.csv\n    where: name != '${v('S')}'\n    transform: throw.mjs`],
  ['a stray error', async () => `source: people.csv\n    where: name != '${v('S')}'\n    transform: stray.mjs`],
])('a secret does not show through %s', async (_, lines) => {
  const { run, write } = jobSpace();
  write('throw.mjs', 'export default () => { throw new Error(process.env.S); };');
  write('stray.mjs', 'export default () => new Promise(() => { Promise.reject(new Error(process.env.S)); });');
  const { code, stdout, stderr } = await run(`  - target: x.db\n    ${await lines()}`, ['--json', '--debug'], {
    S: SECRET,
  });
  expect([code === 0, stderr]).toEqual([false, expect.stringContaining('error: ')]);
  expect(stdout + stderr).not.toMatch(/hunter/);
});

test("a report shows the variable's name", async () => {
  const { stdout } = await jobSpace().run(`  - source: people.csv\n    target: x.db#${v('S')}`, [], { S: 'hidden' });
  expect(stdout).toContain(`Moved 3 rows into "${v('S')}"`);
});

test('the password inside an address is hidden alone too, and a short value only as a word', () => {
  const secrets = new Secrets();
  secrets.add('URL', 'postgres://app:p%40ssword@db/shop');
  secrets.add('N', 'e');
  expect(secrets.hide('bad p@ssword near "e"')).toBe(`bad ${v('URL')} near "${v('N')}"`);
});

test.skipIf(!serverUrl('postgres'))('a password with any characters logs in', async () => {
  const role = uniqueName('job');
  const { url, sql } = await postgresDatabase(
    `CREATE TABLE t (n int); INSERT INTO t VALUES (7);
     CREATE ROLE ${role} LOGIN PASSWORD '${SECRET.replace("'", "''")}'; GRANT SELECT ON t TO ${role}`,
  );
  onTestFinished(async () => {
    for (const verb of ['OWNED BY', 'ROLE']) await sql(`DROP ${verb} ${role}`);
  });
  const { run, read } = jobSpace();
  const source = url.replace(/\/\/.*@/, () => `//${role}:${v('S')}@`);
  const { code, stderr } = await run(`  - source: ${source}#t\n    target: t.csv`, [], { S: SECRET });
  expect([code, stderr, read('t.csv')]).toEqual([0, '', 'n\n7\n']);
});
