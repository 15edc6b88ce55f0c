import { startServer } from '@kn/test-servers';
import { Redis } from 'ioredis';
import { NEW } from '../tables.js';
import type { TargetKind } from './target.js';

export const redis: TargetKind = {
  needs: 'redis',
  rows: 3000,
  swapsInSteps: true,
  commits: /"swap"|kn\.state/,
  async open() {
    // A server of its own, so that every key on it is this trial's.
    const { url, stop } = await startServer('redis');
    const client = new Redis(url);
    return {
      server: url,
      address: (server) => server,
      connect: () => ({
        put: async (name, row) => (await client.set(`${name}:${row.id}`, JSON.stringify(row))) === 'OK',
        remove: (name, id) => client.del(`${name}:${id}`).then(() => true),
        loaded: async (name) => (await client.get(`${name}:2`))?.includes(NEW) ?? false,
      }),
      async read(name) {
        const keys = await client.keys(`${name}:*`);
        if (keys.length === 0) return (await client.hexists('kn.catalog', name)) ? [] : undefined;
        return (await client.mget(keys)).map((text) => JSON.parse(text as string));
      },
      async leftovers(names) {
        const expected = ['kn.catalog', 'kn.rows', 'kn.state', ...names];
        const keys = (await client.keys('*')).filter((key) => !expected.includes(key.split(':')[0] as string));
        return [...keys, ...(await client.hvals('kn.catalog')).filter((entry) => JSON.parse(entry).swap)];
      },
      states: () => client.hvals('kn.state'),
      async close() {
        client.disconnect();
        await stop();
      },
    };
  },
};
