import { COPY_TEXT, DEFAULT_SCAN, NO_NOTES } from '@kn/data/driver';
import { scratchPostgres, serverUrl } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { postgres } from '../index.js';

const fields = [{ name: 'id', type: 'integer' }];

const batchOf = (...ids) => ({
  encoding: COPY_TEXT,
  fields,
  count: ids.length,
  bytes: Buffer.from(`${ids.join('\n')}\n`),
});

describe.skipIf(!serverUrl('postgres'))('a batch that follows another', () => {
  test('is written only if that one is, and may fail alone', async () => {
    const { url, drop } = await scratchPostgres();
    onTestFinished(drop);
    const driver = await postgres({ url }).connect({ readOnly: false, mustExist: false });
    onTestFinished(() => driver.close());
    const [schema] = await driver.adapt([{ name: 't', layout: 'native', fields, key: ['id'] }], NO_NOTES);
    const request = { schema, action: 'create', mode: 'insert', distinct: false };
    const load = await driver.load([request], NO_NOTES);
    const sink = await load.open(request);
    async function both(first, second) {
      const leading = sink.writeEncoded(first);
      // Only promises are waited for, so the server's answer cannot have been read.
      for (let turn = 0; turn < 100; turn++) await undefined;
      const following = sink.writeBehind(second);
      expect(following).toBeInstanceOf(Promise);
      return (await Promise.all([leading, following])).map(Boolean);
    }

    await sink.writeEncoded(batchOf(1));
    expect(sink.writeBehind(batchOf(99))).toBeUndefined();
    expect(await both(batchOf(2), batchOf(3))).toEqual([true, true]);
    expect(await both(batchOf(4, 1), batchOf(5))).toEqual([false, false]);
    expect(await both(batchOf(6), batchOf(7, 6))).toEqual([true, false]);
    await load.commit();
    const stored = [];
    for await (const { rows } of driver.collection(schema).scan(DEFAULT_SCAN)) stored.push(...rows.flat());
    expect(stored.sort()).toEqual([1, 2, 3, 6]);
  });
});
