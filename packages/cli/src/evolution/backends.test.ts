import { mkdirSync } from 'node:fs';
import { Database, memory, Store } from '@kn/data';
import { evolutionStatus, evolveDown, evolveUp } from '@kn/migration';
import { s3TestEnv, serverUrl, uniqueName } from '@kn/test-servers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { killed } from './kill.fixture.js';

const SCRIPT = `
import { CastField, Migration, RenameField, SplitField, TransformField } from '@kn/migration';

const scale = (factor: number) => (value: number, { id }: { id: number }): number => {
  if (process.env.KILL === \`record:\${id}\`) process.kill(process.pid, 'SIGKILL');
  return Math.round(value * factor);
};

export const up = new Migration([
  new RenameField('mail', 'email'),
  new SplitField('name', ['first', 'last'], { separator: ' ' }),
  new CastField('age', 'integer', { from: 'string' }),
  new TransformField('credit', scale(100), { reverse: scale(0.01) }),
]);
`;

const ids = Array.from({ length: 12 }, (_, id) => id);
const common = (id: number) => ({ id, zip: `00${id}` });
const BEFORE = ids.map((id) => ({
  ...common(id),
  name: id ? `Åsa de ${id}` : 'Plato',
  mail: `${id}@example.org`,
  age: id ? `${id}` : null,
  credit: 10 ** (id % 5),
}));
const AFTER = ids.map((id) => ({
  ...common(id),
  first: id ? 'Åsa' : 'Plato',
  last: id ? `de ${id}` : null,
  email: `${id}@example.org`,
  age: id || null,
  credit: 100 * 10 ** (id % 5),
}));

const TYPES = { id: 'integer', zip: 'string', name: 'string', mail: 'string', age: 'string', credit: 'integer' };
const LAYOUTS = {
  native: { fields: Object.entries(TYPES).map(([name, type]) => ({ name, type })), key: 'id' },
  document: {},
};

async function onServer(server: string) {
  const name = uniqueName('people');
  onTestFinished(async () => {
    await using store = await Store.open(serverUrl(server));
    await store.drop(name);
  });
  return `${serverUrl(server)}#${name}`;
}

async function bucket() {
  for (const [name, value] of Object.entries(s3TestEnv())) vi.stubEnv(name, value);
  const name = uniqueName('evolve');
  await fetch(`${serverUrl('s3')}/${name}`, { method: 'PUT' });
  return `s3://${name}/`;
}

const BACKENDS = {
  file: { place: (path) => path('people.jsonl') },
  sqlite: { place: (path) => `${path('shop.db')}#people` },
  duckdb: { place: (path) => `${path('shop.duckdb')}#people` },
  postgres: { server: 'postgres', place: async () => `${(await postgresDatabase()).url}#people` },
  elasticsearch: { server: 'elasticsearch', place: () => onServer('elasticsearch') },
  s3: { server: 's3', place: async () => `${await bucket()}#people` },
  redis: { server: 'redis', place: () => onServer('redis') },
};

async function setUp(placeOf, layout: string) {
  const space = workspace();
  mkdirSync(space.path('migrations'));
  space.write('migrations/0001-tidy.ts', SCRIPT);
  const place = await placeOf(space.path);
  await using database = await Database.open(place, LAYOUTS[layout]);
  await database.createBatch(BEFORE);
  const dir = space.path('migrations');
  const look = async () => {
    await using stored = await Database.open(place, { readOnly: true });
    const records = (await stored.search()).map(({ data }) => data).sort((a, b) => a.id - b.id);
    return { layout: stored.info.layout, records, state: (await evolutionStatus(place, { dir }))[0].state };
  };
  return { space, place, dir, look };
}

describe.each(Object.keys(LAYOUTS))('one script, in the %s layout', (layout) => {
  const [applied, reverted] = [
    { layout, records: AFTER, state: 'applied' },
    { layout, records: BEFORE, state: 'pending' },
  ];

  test('runs up and down in memory', async () => {
    const { place, dir, look } = await setUp(() => memory(), layout);
    await evolveUp(place, { dir });
    expect(await look()).toEqual(applied);
    await evolveDown(place, { dir });
    expect(await look()).toEqual(reverted);
  });

  // Between them, the two layouts have each direction killed on each side of its commit.
  const commits = layout === 'native' ? ['commit:after', 'commit:before'] : ['commit:before', 'commit:after'];

  for (const [backend, { server, place: placeOf }] of Object.entries(BACKENDS)) {
    const byRecord = layout === 'document' && server && server !== 'postgres';
    const [up, down] = byRecord ? ['modify:before:5', 'modify:after:5'] : commits;
    test.skipIf(server && !serverUrl(server))(`runs up and down on ${backend}, though killed midway`, async () => {
      const { space, place, look } = await setUp(placeOf, layout);
      if (layout === 'native') {
        await killed(space, 'record:7', 'up', place);
        expect(await look()).toEqual({ ...reverted, state: 'interrupted' });
      }
      await killed(space, up, 'up', place);
      await space.ok('evolve', 'up', place);
      expect(await look()).toEqual(applied);
      await killed(space, down, 'down', place);
      await space.ok('evolve', 'down', place);
      expect(await look()).toEqual(reverted);
    });
  }
});
