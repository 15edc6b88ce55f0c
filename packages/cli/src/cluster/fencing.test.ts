import { NO_NOTES, newRunId, run } from '@kn/data/driver';
import { backendOf } from '@kn/data/internal';
import { serverUrl, uniqueName } from '@kn/test-servers';
import { expect, onTestFinished, test } from 'vitest';
import { postgresDatabase } from '../kn.fixture.js';

const ADDRESSES = { postgres: async () => (await postgresDatabase()).url, redis: () => serverUrl('redis') };

for (const [kind, address] of Object.entries(ADDRESSES)) {
  test.skipIf(!serverUrl(kind))(`${kind} itself refuses the rows of a writer that was replaced`, async () => {
    const store = await (await run(backendOf(await address(), {}, false))).connect({
      readOnly: false,
      mustExist: false,
    });
    const name = uniqueName('fenced');
    onTestFinished(async () => {
      await store.drop(name);
      await store.close();
    });
    const wanted = { name, layout: 'native', fields: [{ name: 'id', type: 'integer' }], key: ['id'] };
    const [schema] = await store.adapt([wanted], NO_NOTES);
    await store.create(schema);
    const request = { schema, action: 'extend', mode: 'insert', distinct: true };
    const shared = { id: newRunId(), stateName: name };
    const join = (epoch) => store.sharing.join(request, NO_NOTES, { run: shared, part: 0, epoch });
    const write = async (load, id) => {
      await load.sink.write({ fields: schema.fields, rows: [[id]] });
      await load.commit?.(`after ${id}`);
    };

    await store.sharing.begin(shared.id);
    const first = await join(1);
    await write(first, 1);
    const second = await join(2);
    expect(second.progress).toBe(second.commit && 'after 1');
    await expect(write(first, 2)).rejects.toThrow();
    await expect(join(1)).rejects.toThrow(/Another worker/);
    await write(second, 3);
    await store.sharing.end(shared.id);
    await expect(write(second, 4)).rejects.toThrow();
    for (const load of [first, second]) await load.close();
    const { rows } = await store.collection(schema).get([[1], [2], [3], [4]]);
    expect(rows.flat().sort()).toEqual([1, 3]);
  });
}
