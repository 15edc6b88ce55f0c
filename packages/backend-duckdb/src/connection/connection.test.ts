import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { Database, Query } from '@kn/data';
import { type CollectionSchema, DEFAULT_SCAN, type StoreDriver } from '@kn/data/driver';
import { expect, onTestFinished, test } from 'vitest';
import { duckdb } from '../index.js';
import { connect, fileWith, load, open, rowsOf, runElsewhere, runSql, scratchPath, table } from '../sandbox.fixture.js';

const NUMBERS = 'CREATE TABLE t (id INTEGER PRIMARY KEY); INSERT INTO t FROM range(10000)';

const LOAD = `const driver = await duckdb({ path }).connect({ readOnly: false, mustExist: false });
  const notes = { warn() {}, notCarried() {} };
  const fields = [{ name: 'id', type: 'integer' }, { name: 'text', type: 'string' }];
  const [schema] = driver.adapt([{ name: 't', layout: 'native', key: ['id'], fields }], notes);
  const request = { schema, action: 'replace', mode: 'insert', distinct: true };
  const load = await driver.load([request], notes);
  const sink = await load.open(request);
  const fill = async (count) => {
    const rows = Array.from({ length: count }, (_, id) => [id, Math.random().toString(36)]);
    await sink.write({ fields: schema.fields, rows });
    await sink.finish();
  };`;

test('a read changes nothing, and an unfinished one does not keep the file', async () => {
  const path = await fileWith(NUMBERS);
  const before = readFileSync(path);
  for (const readOnly of [true, false]) {
    const db = await open(path, 't', { readOnly });
    await db.streamRead(new Query(), { batchSize: 1 })[Symbol.asyncIterator]().next();
    await db.close();
  }
  expect([readFileSync(path).equals(before), readdirSync(dirname(path))]).toEqual([true, ['test.duckdb']]);
  expect(await runElsewhere('await duckdb({ path }).connect({}); console.log("free")', path)).toBe('free\n');
});

test('a snapshot and its open scan outlast a writer that joins by another path', async () => {
  const path = await fileWith(NUMBERS);
  const snapshot = (await (await connect(path, true)).snapshot?.()) as StoreDriver;
  const schema = (await snapshot.describe('t')) as CollectionSchema;
  symlinkSync(path, `${path}.link`);
  let count = 0;
  for await (const { rows } of snapshot.collection(schema).scan(DEFAULT_SCAN)) {
    if (count === 0) expect(await (await open(`${path}.link`, 't')).clear()).toBe(10_000);
    count += rows.length;
  }
  expect([count, (await rowsOf(snapshot, 't')).length]).toEqual([10_000, 10_000]);
});

test('a snapshot of a writable file holds from the moment that it is taken', async () => {
  const path = await fileWith(NUMBERS);
  const snapshot = (await (await connect(path)).snapshot?.()) as StoreDriver;
  await (await open(path, 't')).clear();
  expect(await rowsOf(snapshot, 't')).toHaveLength(10_000);
});

test('a scan that fails partway is an error, not a shorter table', async () => {
  const path = await fileWith(`CREATE VIEW t AS SELECT if(n = 400000, error('boom'), n) AS n FROM range(500000) r(n)`);
  await expect(rowsOf(await connect(path, true), 't')).rejects.toThrow(/boom/);
  const snapshot = (await (await connect(path)).snapshot?.()) as StoreDriver;
  await expect(rowsOf(snapshot, 't')).rejects.toMatchObject({ code: 'OPERATION' });
});

test('a missing file, and one that is no database, are named and left as they are', async () => {
  const path = scratchPath('x.csv');
  await expect(open(path, 't', { readOnly: true })).rejects.toMatchObject({ code: 'COLLECTION_NOT_FOUND' });
  await expect(open(`${path}/x.duckdb`, 't')).rejects.toMatchObject({ code: 'CONNECTION' });
  writeFileSync(path, 'a,b\n1,2\n');
  await expect(open(path, 't')).rejects.toMatchObject({
    code: 'SERIALIZATION',
    message: expect.stringContaining(path),
  });
  expect(readFileSync(path, 'utf8')).toBe('a,b\n1,2\n');
});

test('a dry or failed move leaves no file', async () => {
  const path = scratchPath();
  expect(await (await connect(path, true)).list()).toEqual([]);
  expect(existsSync(path)).toBe(false);
  const driver = await connect(path);
  const schema = table('t', [{ name: 'id', type: 'integer' }], { key: ['id'] });
  await expect(load(driver, [{ schema, batches: [[[1]], [[1]]] }])).rejects.toThrow();
  await driver.close();
  expect(readdirSync(dirname(path))).toEqual([]);
});

test('a file that another process holds is a clear error, and readers here carry on', async () => {
  const path = await fileWith(NUMBERS);
  const code = `import { duckdb } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url).href)};
    await duckdb({ path: process.argv[1] }).connect({ readOnly: true }); console.log(); process.stdin.resume();`;
  const other = spawn(process.execPath, ['--input-type=module', '-e', code, path]);
  onTestFinished(() => void other.kill());
  await once(other.stdout, 'data');
  const reader = await open(path, 't', { readOnly: true });
  const refusal = {
    code: 'CONNECTION',
    retryable: true,
    message: expect.stringContaining(`another process (PID ${other.pid})`),
  };
  await expect(open(path, 't')).rejects.toMatchObject(refusal);
  expect(await reader.count()).toBe(10_000);
});

test('a process that is killed leaves the old table before its commit, and the new one after', async () => {
  const path = await fileWith(NUMBERS);
  await runElsewhere(`${LOAD} await fill(300); process.kill(process.pid, 'SIGKILL');`, path);
  expect(await runSql(path, 'SELECT count(*), (SELECT count(*) FROM duckdb_tables()) FROM t')).toEqual([
    ['10000', '1'],
  ]);
  await runElsewhere(`${LOAD} await fill(300); await load.commit(); process.kill(process.pid, 'SIGKILL');`, path);
  expect(await runSql(path, 'SELECT count(*) FROM t')).toEqual([['300']]);
  await expect(runSql(path, "INSERT INTO t VALUES (7, '')")).rejects.toThrow(/Duplicate key/);
});

test('a full disk is one clear error, and the old table stays whole', async () => {
  const path = await fileWith(NUMBERS);
  const code = `${LOAD} await fill(400000).then(() => load.commit()).catch(async (error) => {
    console.log(error.code, error.message); await load.abort(); }); await driver.close();`;
  expect(await runElsewhere(code, path, '4096')).toMatch(
    /^OPERATION DuckDB failed on .* Free some space and try again.\n$/,
  );
  expect(await runSql(path, 'SELECT count(*) FROM t')).toEqual([['10000']]);
});

test('a transaction that a failed statement has spoiled does not report success', async () => {
  const db = await open(
    await fileWith(`${NUMBERS}; CREATE TABLE c (t INTEGER REFERENCES t (id)); INSERT INTO c VALUES (1)`),
    't',
  );
  const spoiled = db.transaction(async (inner) => {
    await inner.create({ id: -1 });
    await expect(inner.delete(1)).rejects.toMatchObject({ code: 'RECORD_VALIDATION' });
  });
  await expect(spoiled).rejects.toMatchObject({ code: 'TRANSACTION' });
  expect(await db.count()).toBe(10_000);
});

test('a write gives up on a transaction that stays open', async () => {
  const path = await fileWith(NUMBERS);
  await (await connect(path)).begin?.();
  const db = await Database.open(duckdb({ path, table: 't', lockTimeoutMs: 20 }));
  await expect(db.delete(1).finally(() => db.close())).rejects.toMatchObject({ code: 'CONCURRENCY', retryable: true });
});

test.each(['instance', 'connection', 'memory'] as const)('works on %s, writing while it streams', async (kind) => {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const db = await Database.open(
    duckdb({ instance: { instance }, connection: { client: connection }, memory: {} }[kind]),
  );
  await db.createBatch(Array.from({ length: 5000 }, (_, n) => ({ id: `r${n}`, n })));
  let count = 0;
  for await (const { id } of db.streamRead()) if (count++ % 2000 === 0) await db.delete(id);
  await Promise.all([1, 2, 3].map(() => db.modify('sum', (old) => ({ n: Number(old?.data.n ?? 0) + 1 }))));
  expect([count, await db.count(), (await db.read('sum'))?.data.n]).toEqual([5000, 4998, 3]);
  await db.close();
  const left = await connection.runAndReadAll('SELECT table_name FROM duckdb_tables()');
  expect(left.getRows()).toEqual(kind === 'memory' ? [] : [['records']]);
  connection.closeSync();
  instance.closeSync();
});

test("a change that loses to the caller's own SQL runs again on the new row", async () => {
  const instance = await DuckDBInstance.create();
  const own = await instance.connect();
  await own.run('CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER); INSERT INTO t VALUES (1, 0)');
  await own.run('BEGIN; UPDATE t SET n = 10');
  const db = await Database.open(duckdb({ instance, table: 't' }));
  let committed: Promise<unknown> | undefined;
  await db.modify(1, (old) => {
    committed ??= own.run('COMMIT');
    return { n: Number(old?.data.n) + 1 };
  });
  await committed;
  expect((await db.read(1))?.data.n).toBe(11);
  await db.close();
  own.closeSync();
  instance.closeSync();
});

test('a memory limit that could not apply is refused', async () => {
  const path = scratchPath();
  const opening = (memoryLimitMb?: number) =>
    duckdb({ path, memoryLimitMb }).connect({ readOnly: false, mustExist: false });
  const drivers = [await opening(300), await opening(300), await opening()];
  await expect(opening(400)).rejects.toThrow(/the same memoryLimitMb/);
  for (const driver of drivers) await driver.close();
});
