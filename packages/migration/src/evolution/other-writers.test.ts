import { Database } from '@kn/data';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { evolveUp } from '../index.js';
import { dataIn, intercepted, redisPlace, scriptsOf, seed } from './evolution.fixture.js';

const DOUBLE = `export const up = [new kn.TransformField('n', (n) => n * 2, { reverse: (n) => n / 2 })];`;

const TABLE = {
  fields: [
    { name: 'id', type: 'string' },
    { name: 'n', type: 'integer' },
  ],
  key: 'id',
};

describe.skipIf(!serverUrl('redis'))('a store without transactions', () => {
  test.each([
    ['documents', {}],
    ['a table', TABLE],
  ])('keeps their writes at the last moment to %s', async (_, layout) => {
    const records = ['a', 'b'].map((id) => ({ id, n: 1 }));
    const place = await seed(redisPlace(), records, layout);
    await using other = await Database.open(place);
    let writing: Promise<unknown> | undefined;
    const busy = await intercepted(place, async (name, call) => {
      if (name !== 'modify' && name !== 'commit') return call();
      writing ??= Promise.all([other.update('b', { id: 'b', n: 10 }), other.create({ id: 'c', n: 7 })]);
      await writing;
      return call();
    });
    const { warnings } = await evolveUp(busy, { dir: scriptsOf({ '1-double': DOUBLE }).dir });
    expect(warnings).toEqual([]);
    expect((await dataIn(place)).map(({ n }) => n)).toEqual([2, 20, 7]);
  });

  test('swaps the collection where the columns change', async () => {
    const place = await seed(redisPlace(), [{ id: 'a', n: 1 }], TABLE);
    const { dir } = scriptsOf({ '1-rename': "export const up = [new kn.RenameField('n', 'm')];" });
    expect((await evolveUp(place, { dir })).warnings).toEqual([]);
    expect(await dataIn(place)).toEqual([{ id: 'a', m: 1 }]);
  });
});
