import { type Backend, Database, memory, type ValueObject } from '@kn/data';
import { type MoveOptions, type MoveReport, move } from '@kn/migration';
import { ENGINES } from '../sites/catalog.js';
import { addressOf, type Location } from '../sites/site.js';
import { die, openAt, type Scene } from './scene.js';

export function orders(count: number): ValueObject[] {
  return Array.from({ length: count }, (_, at) => ({ id: at + 1, item: `item ${at + 1}`, at: new Date(at * 1000) }));
}

/** A source in memory, which is the same on every machine. */
export async function sourceOf(count: number): Promise<Backend> {
  const source = memory({ collection: 'orders' });
  await using database = await Database.open(source, { fields: { id: 'integer', item: 'string', at: 'datetime' } });
  await database.createBatch(orders(count));
  return source;
}

/** A move that a scene begins and a test goes on with. */
export interface MoveScene extends Scene {
  move(location: Location, count: number, more?: MoveOptions): Promise<MoveReport>;
}

function moveScene(
  scene: Omit<Scene, 'write'>,
  options: MoveOptions,
  write: (scene: MoveScene, location: Location) => Promise<unknown>,
): MoveScene {
  const whole: MoveScene = {
    ...scene,
    write: (location) => write(whole, location),
    async move(location, count, more) {
      const target = addressOf(location, scene.collections[0] as string);
      return move(await sourceOf(count), target, { targetConfig: location.config, ...options, ...more });
    },
  };
  return whole;
}

const KILL: MoveOptions = {
  batchSize: 2,
  checkpointIntervalMs: 0,
  progressIntervalMs: 0,
  onProgress: ({ written }) => void (written >= 4 && die()),
};

export const cursor: MoveScene = moveScene(
  { name: 'cursor', sites: [...ENGINES, 's3-file', 'jsonl'], collections: ['frozen_cursor'] },
  { mode: 'upsert', key: 'id', cursor: 'at', where: 'id > 0' },
  (scene, location) => scene.move(location, 3),
);

/** Its options are many, since the checkpoint holds a hash of each. */
export const killedCreate: MoveScene = moveScene(
  { name: 'killed-create', sites: [...ENGINES, 'jsonl'], collections: ['frozen_create'], killed: true },
  {
    where: "id >= 1 and item like 'item%'",
    select: ['id', 'item'],
    rename: { item: 'name' },
    cast: { id: 'integer' },
    limit: 100,
  },
  (scene, location) => scene.move(location, 8, KILL),
);

/** Its rows have no key, so only the checkpoint keeps them from doubling. */
export const killedAppend: MoveScene = moveScene(
  { name: 'killed-append', sites: ENGINES, collections: ['frozen_append'], killed: true },
  { mode: 'append', select: ['item'] },
  async (scene, location) => {
    await scene.move(location, 1, { mode: 'create' });
    await scene.move(location, 8, KILL);
  },
);

export async function dataOf(location: Location, { collections }: Scene): Promise<ValueObject[]> {
  await using database = await openAt(location, collections[0] as string, { create: false });
  return (await database.all()).map(({ data }) => data);
}
