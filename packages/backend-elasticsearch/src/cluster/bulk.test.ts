import { describe, expect, test } from 'vitest';
import { connect, scratchName, url } from '../server.fixture.js';

describe.skipIf(!url)('a batch that goes as several requests', () => {
  test('has each outcome at its own row', async () => {
    const driver = await connect();
    const fields = [{ name: 'id', type: 'integer' }];
    const schema = { name: scratchName(), layout: 'native', fields, key: ['id'] };
    await driver.create(schema);
    const [taken, requests] = [[3, 700, 1499, 2400], [{ schema, action: 'extend', mode: 'insert', distinct: true }]];
    const sink = await (await driver.load(requests, {})).open(requests[0]);
    await sink.write({ fields, rows: taken.map((id) => [id]) });
    const { rejected } = await sink.write({ fields, rows: Array.from({ length: 2401 }, (_, id) => [id]) });
    await sink.finish();
    expect(rejected.map(({ position, error }) => [position, error.id])).toEqual(taken.map((id) => [id, `${id}`]));
    expect(await driver.collection(schema).estimate()).toBe(2401);
  });
});
