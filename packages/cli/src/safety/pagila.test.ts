import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { postgresProgram, serverUrl } from '@kn/test-servers';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sharedFile, workspace } from '../kn.fixture.js';
import { differences, pgDump, unaccounted, unneeded } from './pg-dump.fixture.js';
import { type Connection, database, role, rowsByTable } from './postgres-source.fixture.js';

const PAGILA = ['schema', 'data'].map((part) => sharedFile(`pagila/pagila-${part}.sql`));

/** Keeps pgbench writing to tables of its own in `schema`. The result stops it, and checks that its books balance. */
async function keepBusy({ url, sql, value }: Connection, schema: string) {
  const pgbench = await postgresProgram('pgbench', url);
  const env = { ...process.env, PGOPTIONS: `-c search_path=${schema}` };
  await sql(`CREATE SCHEMA ${schema}`);
  await promisify(execFile)(pgbench, ['-i', '-I', 'dtp', url], { env });
  await sql(`INSERT INTO ${schema}.pgbench_branches VALUES (1, 0); INSERT INTO ${schema}.pgbench_tellers SELECT n, 1, 0 FROM generate_series(1, 10) n;
    INSERT INTO ${schema}.pgbench_accounts SELECT n, 1, 0 FROM generate_series(1, 1000) n`);
  const child = spawn(pgbench, ['-n', '-T', '600', '-R', '100', url], { env, stdio: 'ignore' });
  const closed = once(child, 'close');
  onTestFinished(() => void child.kill());
  const written = async () => Number(await value(`SELECT count(*) FROM ${schema}.pgbench_history`));
  const atStart = await vi.waitUntil(written, { timeout: 60_000 });
  return async () => {
    expect(child.exitCode).toBe(null);
    child.kill();
    await closed;
    expect(await written()).toBeGreaterThan(atStart);
  };
}

/** Each of pgbench's transactions changes a branch and adds to the history by one amount. */
const balances = (schema: string) =>
  `SELECT (SELECT sum(bbalance) FROM ${schema}.pgbench_branches) = (SELECT sum(delta) FROM ${schema}.pgbench_history)`;

test.skipIf(!serverUrl('postgres') || PAGILA.includes(undefined))(
  'Pagila moves, and is replaced, with no difference that the report leaves out, while pgbench writes to both databases',
  async () => {
    const owner = await role();
    const [source, target] = [await database(), await database()];
    const script = PAGILA.map((path) => readFileSync(path as string, 'utf8')).join('\n');
    const loading = promisify(execFile)(await postgresProgram('psql', source.url), [
      '-qX',
      '-v',
      'ON_ERROR_STOP=1',
      source.url,
    ]);
    loading.child.stdin?.end(script.replace(/ (TO|FROM) postgres;$/gm, ` $1 ${owner.name};`));
    await loading;
    const stops = [await keepBusy(source, 'busy'), await keepBusy(target, 'bystander')];
    const user = await source.value('SELECT quote_ident(current_user)');
    const original = await pgDump(source.url);
    const own = await pgDump(target.url, '-n', 'bystander');
    const dumps = [];
    for (const mode of ['create', 'replace']) {
      const { notCarried, verification } = await workspace().move(source.url, target.url, '--mode', mode, '--verify');
      expect(verification.equal).toBe(true);
      dumps.push(await pgDump(target.url, '-N', 'bystander'));
      const found = differences(original, await pgDump(target.url, '-N', 'bystander'), user);
      expect(unaccounted(found, notCarried)).toEqual([]);
      expect(unneeded(found, notCarried).filter(({ what }) => !/^check constraint .+ on /.test(what))).toEqual([]);
      expect(notCarried).toContainEqual(
        expect.objectContaining({
          collection: 'payment',
          kind: 'foreign key',
          what: expect.stringContaining('payment_p2022_01_rental_id_fkey'),
          rule: true,
        }),
      );
      expect(await rowsByTable(target, '^pgbench')).toEqual(await rowsByTable(source, '^pgbench'));
      expect(await target.value(balances('busy'))).toBe('t');
    }
    expect(dumps[1]).toBe(dumps[0]);
    for (const stop of stops) await stop();
    expect([await target.value(balances('bystander')), await pgDump(target.url, '-n', 'bystander')]).toEqual([
      't',
      own,
    ]);
  },
);
