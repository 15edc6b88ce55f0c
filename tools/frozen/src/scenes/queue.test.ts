import { runWorker } from '@kn/cluster';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { expect } from 'vitest';
import { testFrozen } from '../frozen.fixture.js';
import { dataOf } from './moves.js';
import { queue, queueOf } from './queue.js';

/** Gives the frozen job to a worker, and waits for a field of its run's hash. */
async function work(site, changes, field) {
  const client = new Redis(queueOf(site));
  const [key] = await client.keys('kn.queue:partitions:*');
  const job = JSON.parse(await client.hget(key, 'data'));
  await client.del(key);
  const jobs = new Queue('partitions', { connection: client, prefix: 'kn.queue' });
  await jobs.add('partition', { ...job, ...changes });
  const stop = new AbortController();
  const worker = runWorker({ queue: queueOf(site), signal: stop.signal });
  const read = async () => JSON.parse(await client.hget(`kn.queue:run:${job.run}`, field));
  try {
    await expect.poll(read, { timeout: 30_000 }).toSatisfy((value) => value?.code || value?.progress?.done);
    return await read();
  } finally {
    stop.abort();
    await Promise.all([worker, jobs.close()]);
    client.disconnect();
  }
}

const idsIn = async (site) => (await dataOf(site, { collections: ['frozen_to'] })).map(({ id }) => id);

testFrozen(queue, 'a worker does the job', async (site) => {
  expect(await work(site, {}, 'report.0')).toMatchObject({ progress: { account: { written: 1 } } });
  expect(await idsIn(site)).toEqual([1, 3]);
});

testFrozen(queue, 'a newer job fails its move, and writes nothing', async (site) => {
  expect(await work(site, { format: 9 }, 'failure')).toMatchObject({ code: 'NEWER_FORMAT' });
  expect(await idsIn(site)).toEqual([1]);
});
