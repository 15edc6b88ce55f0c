import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { clusterMove } from '@kn/cluster';
import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { Queue } from 'bullmq';
import { afterAll, describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { checksum, hasServers, orders, testQueue, until } from './queue.fixture.js';

const transform = fileURLToPath(new URL('./fault.fixture.ts', import.meta.url));
const TAKEN_OVER = expect.stringContaining('another took its partition over');
const SLOW = "UPDATE orders SET note = 'slow';";

describe.skipIf(!hasServers)('faults of a move on a queue', () => {
  const queue = testQueue();
  const folder = mkdtempSync(join(tmpdir(), 'cluster-test-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const FAULT = join(folder, 'fault');
  let workers = [];
  const spread = (from, to, options = {}) =>
    clusterMove(from, to, { queue: queue.url, partitions: 2, batchSize: 5, transform, ...options });

  /** Sees to it that two workers are alive, and empties their logs. */
  async function staff() {
    workers = workers.filter(({ child }) => child.signalCode === null && child.exitCode === null);
    while (workers.length < 2) workers.push(queue.worker(['--transform', transform, '--lease', '1s'], { FAULT }));
    await until(() => workers.every((worker) => (worker.ready ||= worker.log.includes('Waiting for work'))));
    for (const worker of workers) worker.log = '';
  }

  /** Runs a move in which a worker gets `signal`. One that was only paused wakes up after the move has ended. */
  async function despite(signal, ...args) {
    await staff();
    writeFileSync(FAULT, signal);
    const report = await spread(...args);
    const victim = workers.find(({ log }) => log.includes(`Fault at ${signal}`));
    victim.child.kill('SIGCONT');
    await (signal === 'SIGKILL' ? victim.exited : until(() => victim.log.includes('Left partition')));
    return report;
  }

  test('a coordinator waits for a worker; stopped or killed, it leaves the old table whole', async () => {
    const { start } = workspace();
    const database = await postgresDatabase(`${orders(900)} ${SLOW} CREATE TABLE copy AS SELECT 1 AS old`);
    const addresses = [`${database.url}#orders`, `${database.url}#copy`];
    const flags = ['--mode', 'replace', '--transform', transform, '--batch-size', '5', '--partitions', '2'];
    const coordinator = () => start(['move', ...addresses, ...flags, '--queue', queue.url, '--lease', '2s']);
    const working = async () =>
      (
        await database.sql(
          "SELECT FROM pg_stat_activity WHERE application_name LIKE 'kn %' AND datname = current_database()",
        )
      ).length > 0;
    const first = coordinator();
    let said = '';
    first.child.stderr.on('data', (text) => (said += text));
    await until(() => said.includes(`Waiting for a worker. Start one with: kn worker --queue ${queue.url}`));
    await staff();
    await until(working);
    first.child.kill('SIGINT');
    expect(await first.done).toMatchObject({ code: 130, stderr: expect.stringMatching(/Stopped\.\n$/) });
    expect(await database.tables()).toEqual(['copy', 'orders']);
    await until(async () => (await queue.leftovers()).length === 0);

    const second = coordinator();
    await until(working);
    second.child.kill('SIGKILL');
    await second.done;
    await until(async () => (await queue.leftovers()).length === 0);
    expect(await database.sql('TABLE copy')).toEqual([['1']]);
    const { warnings } = await move(...addresses, { mode: 'replace' });
    expect(warnings).toContainEqual(expect.stringMatching(/left work behind\. It is discarded\.$/));
    expect(await database.tables()).toEqual(['copy', 'orders']);
  });

  for (const [kind, key] of [
    ['redis', 'PRIMARY KEY'],
    ['elasticsearch', ''],
    ['s3', 'PRIMARY KEY'],
  ]) {
    test.skipIf(!serverUrl(kind))(`a worker that wakes up late adds nothing to ${kind}`, async () => {
      const database = await postgresDatabase(orders(50, key));
      const place = queue.place(kind);
      expect(await despite('SIGSTOP', `${database.url}#orders`, place)).toMatchObject({
        read: 50,
        written: 50,
        warnings: expect.arrayContaining([TAKEN_OVER]),
      });
      await move(place, `${database.url}#back`);
      expect(await database.sql(checksum('back'))).toEqual(await database.sql(checksum('orders')));
    });
  }

  test('a worker goes on after losing its connection, and a stopped append is not repeated blindly', async () => {
    const database = await postgresDatabase(`${orders(900, '')} ${SLOW} CREATE TABLE copy (LIKE orders)`);
    const addresses = [`${database.url}#orders`, `${database.url}#copy`];
    const rows = async () => Number((await database.sql('SELECT count(*) FROM copy'))[0][0]);
    const [stop, warnings] = [new AbortController(), []];
    const onWarning = (warning) => warnings.push(warning);
    await staff();
    const moving = spread(...addresses, { mode: 'append', signal: stop.signal, onWarning }).catch((error) => error);
    await until(async () => (await rows()) > 0);
    await database.sql(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = current_database() AND application_name LIKE 'kn %'`);
    await until(() => warnings.some((warning) => warning.startsWith('Trying again after a fault')));
    stop.abort();
    expect(await moving).toBe(stop.signal.reason);
    expect(await database.sql('SELECT count(DISTINCT id) FROM copy')).toEqual([[String(await rows())]]);
    await expect(move(...addresses, { mode: 'append', resume: true })).rejects.toThrow(/ran on a queue, and may have/);
  });

  test.each(['SIGSTOP', 'SIGKILL'])('rows with no key, and rejected ones, come once after a %s', async (signal) => {
    const { path, read } = workspace();
    const { url, sql, tables } = await postgresDatabase(`${orders(200, '')} CREATE TABLE copy (LIKE orders);
      UPDATE orders SET note = 'bad' WHERE id % 8 = 0; CREATE INDEX in_order ON orders (id); CLUSTER orders USING in_order`);
    const options = { mode: 'append', onError: 'skip', rejects: path('bad.jsonl') };
    expect(await despite(signal, `${url}#orders`, `${url}#copy`, options)).toMatchObject({
      read: 200,
      written: 175,
      rejected: 25,
      warnings: [TAKEN_OVER],
    });
    expect(await sql(checksum('copy'))).toEqual(await sql(checksum("orders WHERE note <> 'bad'")));
    const lines = read('bad.jsonl').trim().split('\n');
    const ids = lines.map((line) => JSON.parse(line).record.id).sort((a, b) => a - b);
    expect(ids).toEqual(Array.from({ length: 25 }, (_, at) => 8 * (at + 1)));
    expect(await tables()).toEqual(['copy', 'orders']);
  });

  test('a job of another format fails its move, and a worker stops cleanly when asked', async () => {
    const worker = workers.find(({ child }) => child.signalCode === null) ?? queue.worker();
    const jobs = new Queue('partitions', { connection: queue.redis, prefix: 'kn.queue' });
    await queue.redis.hset('kn.queue:run:later', 'status', 'open');
    await jobs.add('partition', { format: 9, run: 'later' });
    const failure = await until(() => queue.redis.hget('kn.queue:run:later', 'failure'));
    expect(JSON.parse(failure)).toMatchObject({ code: 'NEWER_FORMAT', message: expect.stringContaining('format 9') });
    await jobs.close();
    worker.child.kill('SIGTERM');
    expect(await worker.exited).toEqual([0, null]);
  });
});
