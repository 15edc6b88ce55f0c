import { join } from 'node:path';
import { evolveUp } from '@kn/migration';
import { ENGINES } from '../sites/catalog.js';
import { addressOf, type Dump } from '../sites/site.js';
import { openAt, type Scene } from './scene.js';

/** They are stored with the fixtures, since a history holds their checksums. */
export const SCRIPTS: Dump = {
  'migrations/0001-double.mjs': Buffer.from(`export const up = ({ data }) => ({ n: data.n * 2 });
export const down = ({ data }) => ({ n: data.n / 2 });
`),
  'migrations/0002-add-one.mjs': Buffer.from(`export function up({ id, data }) {
  if (id === 'c' && process.env.KN_FROZEN_KILL) process.kill(process.pid, 'SIGKILL');
  return { n: data.n + 1 };
}
export const down = ({ data }) => ({ n: data.n - 1 });
`),
};

/** One script applied, and a runner killed in the next, which leaves its lock. */
export const evolution: Scene = {
  name: 'evolution',
  sites: [...ENGINES, 's3-file', 'jsonl'],
  collections: ['frozen_evolved'],
  killed: true,
  async write(location, release) {
    {
      await using database = await openAt(location, 'frozen_evolved');
      for (const [at, id] of ['a', 'b', 'c'].entries()) await database.upsert(id, { n: at + 1 });
    }
    process.env.KN_FROZEN_KILL = '1';
    await evolveUp(addressOf(location, 'frozen_evolved'), {
      config: location.config,
      dir: join(release, 'migrations'),
    });
  },
};
