import { freePort } from '@kn/test-servers';
import { expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { resumeCommand } from '../terminal/interrupt.js';
import { loadMasks } from '../terminal/passwords.js';

const PORT = await freePort();
const HOST = `127.0.0.1:${PORT}`;
const WELL_FORMED = `postgres://u:hunter@${HOST}/db`;
const KEYWORDS = `host=127.0.0.1 port=${PORT} password='hunter zebra'`;

async function expectRefusal(args: string[], jobLines = '') {
  const { start, write, files } = workspace();
  write('a.csv', 'id\n1\n');
  write('job.yaml', `version: 1\nmoves:\n  - name: a\n    source: a.csv\n    ${jobLines}\n`);
  const { code, stdout, stderr } = await start(args, { env: { PGHOST: '127.0.0.1', PGPORT: String(PORT) } }).done;
  expect([code, stderr]).toEqual([2, expect.stringContaining('error: ')]);
  expect(stdout + stderr).not.toMatch(/hunt|zebra/);
  expect(files()).toEqual(['a.csv', 'job.yaml']);
}

test.each([
  `postgres:/u:hunter@${HOST}/db`,
  `postgress:/u:hunter@${HOST}/db.csv`,
  `u:hunter@${HOST}/db`,
  `postgres://u:hunter/zebra@${HOST}/db`,
  `postgres://u@${HOST}/db?password=hunter&zebra`,
  `mysql://u:hunter@${HOST}/db`,
  KEYWORDS,
])('the mistyped target %s is refused, unquoted, and makes no file', async (address) => {
  await expectRefusal(['move', 'a.csv', address, '--json', '--debug']);
});

test.each([
  [['move', 'a.csv', 'b.csv', WELL_FORMED]],
  [[`u:hunter@${HOST}/db`]],
  [['run', WELL_FORMED, '--json']],
  [['move', 'a.csv', 'b.csv', '--rejects', KEYWORDS]],
  [['move', 'a.csv', 'b.csv', '--where', WELL_FORMED]],
  [['move', 'a.csv', 'b.csv', '--password=hunter']],
  [['move', 'a.csv', 'b.db', '--queue', `redis:/:hunter@${HOST}`]],
  [['worker', '--queue', `redis://${HOST}?password=hunter`]],
])('%j is refused without its password', async (args) => {
  await expectRefusal(args);
});

test.each([`target: postgres:/u:hunter@${HOST}/db`, `target: "${KEYWORDS}"`, `target: b.csv\n    ${WELL_FORMED}: 1`])(
  'a job file with %j is refused without its password',
  async (lines) => {
    await expectRefusal(['run', 'job.yaml', '--json'], lines);
  },
);

test('the command that resumes a move has no password, and is otherwise as typed', async () => {
  await loadMasks();
  const where = "mail = 'a:b@c.test' and password = 'x'";
  const args = [
    'move',
    'postgres://me@corp:hun#ter@db/a#t',
    'postgres://db/b?user=me@corp&sslpassword=hunter',
    '--where',
    where,
  ];
  expect(resumeCommand(args)).toBe(
    `kn move 'postgres://me@corp:***@db/a#t' 'postgres://db/b?user=me@corp&sslpassword=***' --where '${where.replaceAll("'", "'\\''")}' --resume`,
  );
});

test('a parameter after a file is refused, and a file whose name holds one is read', async () => {
  const { kn, query, write, files } = workspace();
  write('a.csv?v=1.csv', 'id\n1\n');
  expect(await query('a.csv?v=1.csv')).toEqual([{ id: 1 }]);
  const { code, stderr } = await kn('move', 'a.csv?v=1.csv', 'sqlite:b.db?mode=ro');
  expect([code, stderr, files()]).toEqual([2, expect.stringContaining('"mode"'), ['a.csv?v=1.csv']]);
});
