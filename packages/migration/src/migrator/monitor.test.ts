import { memory } from '@kn/data';
import promClient from 'prom-client';
import { expect, test } from 'vitest';
import { seed } from '../evolution/evolution.fixture.js';
import { MigrationMonitor, Migrator } from '../index.js';

const migrator = async () =>
  new Migrator(
    await seed(
      memory(),
      [1, 2, 3, 4].map((id) => ({ id })),
    ),
    memory(),
    {
      filter: ({ data }) => data.id !== 1,
      transform: (record) => (record.data.id === 2 ? Promise.reject(new Error('no good')) : record),
      onError: 'skip',
      mode: 'upsert',
    },
  );

const at = (elapsedMs: number, read: number) => ({
  ...{ read, written: read, skipped: 0, rejected: 0, elapsedMs, collection: 'users', checking: false },
  ...{ total: 1000, percentage: read / 10, remainingMs: 1500, recordsPerSecond: 50 },
});

test('it feeds prom-client, across runs and monitors', async () => {
  promClient.register.clear();
  const monitor = new MigrationMonitor({ metricsCollector: promClient });
  const both = await migrator();
  await both.migrate({ monitor, onProgress: monitor.update });
  await both.migrate({ monitor });
  await both.migrate({ monitor: new MigrationMonitor({ metricsCollector: promClient }) });
  const text = await promClient.register.metrics();
  expect(text).toContain('kn_migration_records_total{outcome="written"} 6\n');
  expect(text).toContain('kn_migration_records_total{outcome="skipped"} 3\n');
  expect(text).toContain('kn_migration_records_total{outcome="rejected"} 3\n');
  expect(text).toContain('# TYPE kn_migration_records_per_second gauge');
  expect(monitor.getStatistics()).toMatchObject({ read: 4, written: 2, skipped: 1, rejected: 1 });
  expect(monitor.getStatistics().peakMemoryMb).toBeGreaterThan(10);
});

test('records that a first phase only checked do not count as written', async () => {
  const register = new promClient.Registry();
  const monitor = new MigrationMonitor({ metricsCollector: { ...promClient, register } });
  await expect((await migrator()).migrate({ monitor, twoPhase: true, progressIntervalMs: 0 })).rejects.toThrow('none');
  expect(await register.metrics()).toContain('{outcome="written"} 0\n');
  expect(monitor.getStatistics()).toMatchObject({ read: 4, written: 0, rejected: 1 });
});

test('the statistics of a migration that fails have its last counts', async () => {
  const monitor = new MigrationMonitor();
  await expect((await migrator()).migrate({ monitor, onError: 'stop' })).rejects.toThrow('no good');
  expect(monitor.getStatistics()).toMatchObject({ rejected: 1 });
});

test('it logs at its interval, and finds the average and the peak rate', () => {
  const lines: string[] = [];
  const monitor = new MigrationMonitor({ logIntervalMs: 2000, onLog: (line) => lines.push(line) });
  for (const [ms, read] of [
    [0, 0],
    [1000, 100],
    [2000, 600],
    [3000, 700],
    [4000, 800],
  ])
    monitor.update(at(ms, read));
  expect(lines).toEqual([
    'Moving "users": 600 read (60%), 600 written, 0 skipped, 0 rejected, 50 records/s, 2 s left',
    'Moving "users": 800 read (80%), 800 written, 0 skipped, 0 rejected, 50 records/s, 2 s left',
  ]);
  expect(monitor.getStatistics()).toMatchObject({
    durationMs: 4000,
    avgRecordsPerSecond: 200,
    peakRecordsPerSecond: 500,
  });
});
