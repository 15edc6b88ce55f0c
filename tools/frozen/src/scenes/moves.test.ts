import { RetryPolicy } from '@kn/data';
import { expect, test } from 'vitest';
import { eachMove, expectRefused, testFrozen, testNewer } from '../frozen.fixture.js';
import { SITES } from '../sites/catalog.js';
import { textOf } from '../sites/site.js';
import { cursor, dataOf, killedAppend, killedCreate, orders } from './moves.js';

testFrozen(cursor, 'the next move reads on from it', async (site) => {
  // The row at the cursor is read again.
  expect(await cursor.move(site, 5)).toMatchObject({ read: 3 });
  expect((await dataOf(site, cursor)).map(({ id }) => id)).toEqual([1, 2, 3, 4, 5]);
});

/** Without transactions the last batch is done again, and a move into a file starts from the beginning. */
const RESUMED = { sqlite: 4, duckdb: 4, postgres: 4, redis: 2, elasticsearch: 2, s3: 2, jsonl: 0 };

testFrozen(killedCreate, 'resumes, and leaves nothing behind', async (site, { name }) => {
  const resumed = RESUMED[name];
  expect(await killedCreate.move(site, 8, { resume: true })).toMatchObject({ read: 8, written: 8, resumed });
  expect(await dataOf(site, killedCreate)).toEqual(orders(8).map(({ id, item }) => ({ id, name: item })));
  const dump = await site.dump();
  expect(Object.keys(dump) + textOf(dump)).not.toMatch(/kn[._]stage|kn-lock|frozen_create\.kn-|frozen\.invalid/);
});

testFrozen(killedAppend, 'resumes, and doubles no row', async (site, { name }) => {
  expect(await killedAppend.move(site, 8, { resume: true })).toMatchObject({
    read: 8,
    written: 8,
    resumed: RESUMED[name],
  });
  const items = (await dataOf(site, killedAppend)).map(({ item }) => item);
  expect(items.sort()).toEqual(['item 1', ...orders(8).map(({ item }) => item)]);
});

const everyMove = (scene) => (site) =>
  expectRefused(eachMove((options) => scene.move(site, 8, { cursor: undefined, ...options })));

const RECORD = /\d(?=,\\*"(?:run|cursors)\\*")/;
testNewer(killedCreate, killedAppend.sites, 'checkpoint', RECORD, everyMove(killedCreate));
testNewer(cursor, ['s3-file', 'jsonl'], 'cursor', RECORD, everyMove(cursor));
testNewer(
  cursor,
  ['s3', 's3-file', 'jsonl'],
  'holder of state',
  /\d(?=,"(?:state|records)":["{][{"])(?!,"records":"")/,
  everyMove(cursor),
);

test("a newer claim on a file's lock is waited for, however old, and never cleared", async () => {
  await using site = await SITES.jsonl.open([]);
  const claim = { '.frozen_cursor.jsonl.kn-lock/v9-unknown': Buffer.from('') };
  await site.load(claim);
  const moving = cursor.move(site, 1, {
    targetConfig: { lockTimeoutMs: 20 },
    retryPolicy: new RetryPolicy({ maxRetries: 0 }),
  });
  await expect(moving).rejects.toMatchObject({ code: 'CONCURRENCY' });
  expect(await site.dump()).toEqual(claim);
});
