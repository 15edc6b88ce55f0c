import { startServer } from '@kn/test-servers';
import { Redis } from 'ioredis';
import { cellsOf, dumpOfLines, type SiteKind } from './site.js';

/** Of the queue's own keys, only what kn put into a job is kn's format. */
const BULLMQ = 'kn.queue:partitions:';

async function commandsOf(client: Redis, key: string): Promise<string[][]> {
  const type = await client.type(key);
  if (key.startsWith(BULLMQ)) {
    const data = type === 'hash' ? await client.hget(key, 'data') : null;
    return data === null ? [] : [['HSET', key, 'data', data]];
  }
  const expiry = (await client.pttl(key)) >= 0 ? [['EXPIRE', key, '86400']] : [];
  if (type === 'string') return [['SET', key, String(await client.get(key))], ...expiry];
  const fields = Object.entries(await client.hgetall(key)).sort();
  return [...fields.map((field) => ['HSET', key, ...field]), ...expiry];
}

/** A dump is a command on each line. */
export const redis: SiteKind = {
  server: 'redis',
  async open() {
    // A server of its own, since all collections share the catalog and the state records.
    const { url, stop } = await startServer('redis');
    const client = new Redis(url);
    const runId = /run_id:(\w+)/.exec(await client.info('server'))?.[1] as string;
    return {
      pattern: `${url}#{}`,
      async load(dump) {
        for (const [command = '', ...cells] of cellsOf(dump)) {
          await client.call(
            command,
            ...cells.map((cell) => cell.replaceAll('<url>', url).replaceAll('<run_id>', runId)),
          );
        }
      },
      async dump() {
        const commands = await Promise.all((await client.keys('*')).sort().map((key) => commandsOf(client, key)));
        const lines = commands.flat().map((cells) => cells.join('\t'));
        return dumpOfLines(
          'dump.txt',
          lines.map((line) => line.replaceAll(url, '<url>').replaceAll(runId, '<run_id>')),
        );
      },
      async [Symbol.asyncDispose]() {
        client.disconnect();
        await stop();
      },
    };
  },
};
