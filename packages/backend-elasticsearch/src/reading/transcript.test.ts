import { Decimal } from '@kn/data';
import { DEFAULT_SCAN, NO_NOTES, objectOfRow } from '@kn/data/driver';
import { describe, expect, test } from 'vitest';
import { connect, foreignIndex, scripted, server, url } from '../server.fixture.js';

const VALUES = [1, 'text', null, [1, { a: 2n ** 60n }], new Decimal('0.12345678901234567890'), 0.5, true];

describe.skipIf(!url)('the scan after a survey', () => {
  test.each([1, 3])('fetches nothing, and gives what the server would, with %i shards', async (shards) => {
    const documents = Array.from({ length: 700 }, (_, n) => [`d${n}`, { n, [`f${n >> 7}`]: VALUES[n % 7] }]);
    const settings = { number_of_shards: shards, number_of_replicas: 0 };
    const index = await foreignIndex(Object.fromEntries(documents), { settings, mappings: { dynamic: false } });
    let searches = 0;
    const proxy = await scripted(({ path }) => {
      if (path.includes('_search')) searches++;
    });
    const driver = await connect({ url: proxy.replace('//', `//${server.username}:${server.password}@`) });
    const schema = await driver.survey(await driver.describe(index), NO_NOTES);
    async function scan() {
      const [before, records] = [searches, []];
      for await (const { fields, rows } of driver.collection(schema).scan({ ...DEFAULT_SCAN, batchRows: 90 })) {
        expect(rows.length).toBeLessThanOrEqual(90);
        records.push(...rows.map((row) => objectOfRow(fields, row)));
      }
      return { records, fetched: searches > before };
    }
    const [first, second] = [await scan(), await scan()];
    expect([first.fetched, second.fetched, first.records.length]).toEqual([false, true, 700]);
    expect(first.records).toEqual(second.records);
  });
});
