import { Database } from '@kn/data';
import { serverUrl } from '@kn/test-servers';
import { Schema } from '@kn/validation';
import { describe, expect, test } from 'vitest';
import {
  CastField,
  evolutionStatus,
  evolveDown,
  evolveUp,
  Migration,
  SchemaEvolution,
  TransformField,
} from '../index.js';
import { dataIn, dying, intercepted, PLACES, redisPlace, scriptsOf, seed } from './evolution.fixture.js';

const FIELDS = [
  { name: 'id', type: 'integer' },
  { name: 'price', type: 'integer' },
];
const LAYOUTS = { document: {}, native: { fields: FIELDS, key: 'id' } };

// One record's result is another's start, so no value tells by itself whether it has been multiplied.
const items = (factor: number) => [1, 100, 10_000, 0].map((price, id) => ({ id, price: price * factor }));

const times = (factor: number) => new TransformField('price', (n) => n * factor, { reverse: (n) => n / factor });

const evolution = () => {
  const schema = () => new Schema().field('price', 'integer');
  const versions = new SchemaEvolution('prices').addVersion('1', schema()).addVersion('2', schema());
  return versions.addVersion('3', schema()).addMigration('1', '2', times(100)).addMigration('2', '3', times(3));
};

describe.each(Object.keys(PLACES))('%s', (backend) => {
  test.skipIf(backend === 'redis' && !serverUrl('redis')).each(Object.keys(LAYOUTS))(
    'a death at any write leaves two steps to be finished exactly once: %s',
    async (layout) => {
      for (let point = 0, died = true; died; point++) {
        const place = await seed(PLACES[backend](), items(1), LAYOUTS[layout]);
        let left = point;
        const doomed = await dying(place, () => left-- === 0);
        await evolution()
          .applyMigration(doomed, '1', '3')
          .catch((error) => expect(error.message).toBe('died'));
        died = left < 0;
        await evolution().applyMigration(place, '1', '3');
        expect(await dataIn(place), `point ${point}`).toEqual(items(300));
        expect((await evolution().getHistory(place)).map(({ toVersion }) => toVersion)).toEqual(['2', '3']);
        expect(died || point > 20).toBe(true);
      }
    },
  );
});

describe.skipIf(!serverUrl('redis'))('where a swap and its history cannot commit together', () => {
  const retyping = () =>
    new SchemaEvolution('prices')
      .addVersion('1', new Schema().field('price', 'integer'))
      .addVersion('2', new Schema().field('price', 'float'))
      .addMigration('1', '2', new Migration([times(100), new CastField('price', 'float', { from: 'integer' })]));

  const killedAtCommit = async (side: 'before' | 'after') => {
    const place = await seed(redisPlace(), items(1), LAYOUTS.native);
    const doomed = await dying(place, (name, when) => name === 'commit' && when === side);
    // Without the block, kn's writes stand for those of a program that cannot be blocked.
    const unblocked = await intercepted(doomed, (name, call) => (name === 'blockWrites' ? undefined : call()));
    await expect(retyping().applyMigration(unblocked, '1', '2')).rejects.toThrow('died');
    return place;
  };

  test.each(['before', 'after'] as const)('writes since a death %s the swap do not mislead', async (side) => {
    const place = await killedAtCommit(side);
    await seed(place, [{ id: 9, price: side === 'before' ? 7 : 700 }]);
    await retyping().applyMigration(place, '1', '2');
    expect(await dataIn(place)).toEqual([...items(100), { id: 9, price: 700 }]);
  });

  test('it asks when every record has been changed since', async () => {
    const place = await killedAtCommit('after');
    await using database = await Database.open(place);
    await database.upsertBatch(items(200));
    await expect(retyping().applyMigration(place, '1', '2')).rejects.toThrow('--assume applied');
    await retyping().applyMigration(place, '1', '2', { assume: 'applied' });
    expect(await dataIn(place)).toEqual(items(200));
    expect(await retyping().getVersion(place)).toBe('2');
  });

  test("another program's write during the step is not lost", async () => {
    const place = await seed(redisPlace(), items(1), LAYOUTS.native);
    const busy = await intercepted(place, async (name, call) => {
      if (name === 'write') await seed(place, [{ id: 9, price: 7 }]);
      return call();
    });
    await expect(retyping().applyMigration(busy, '1', '2')).rejects.toThrow(/Another program wrote.*changed nothing/);
    expect(await dataIn(place)).toEqual([...items(1), { id: 9, price: 7 }]);
  });
});

test('a down that died after its commit does not revert a second script when it is repeated', async () => {
  const add = (name) => `export const up = [new kn.AddField('${name}', { default: 1 })];`;
  const { dir } = scriptsOf({ '1-a': add('a'), '2-b': add('b') });
  const place = await seed(PLACES.sqlite(), [{ id: 1 }]);
  await evolveUp(place, { dir });
  const doomed = await dying(place, (name, when) => name === 'commit' && when === 'after');
  await expect(evolveDown(doomed, { dir })).rejects.toThrow('died');
  expect((await evolveDown(place, { dir })).steps).toMatchObject([{ name: '2-b', direction: 'down' }]);
  expect(await dataIn(place)).toEqual([{ id: 1, a: 1 }]);
  await evolveDown(place, { dir });
  expect((await evolutionStatus(place, { dir })).map(({ state }) => state)).toEqual(['pending', 'pending']);
});
