import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Backend, type BackendConfig, memory, Store } from '@kn/data';
import { s3TestEnv, scratchPostgres, serverUrl, uniqueName } from '@kn/test-servers';
import { onTestFinished, vi } from 'vitest';
import { KVStore, type KVStoreOptions } from './index.js';

Object.assign(process.env, s3TestEnv(), { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' });
delete process.env.AWS_ENDPOINT_URL_S3;
delete process.env.AWS_PROFILE;

/** A collection that does not exist yet. */
export interface Place {
  readonly backend: string | Backend;
  readonly config?: BackendConfig;
  remove(): unknown;
}

export function inFolder(file: string, config?: BackendConfig): Place {
  const folder = mkdtempSync(join(tmpdir(), 'kv-test-'));
  return { backend: join(folder, file), config, remove: () => rmSync(folder, { recursive: true }) };
}

function onServer(url: string, config?: BackendConfig): Place {
  const name = uniqueName('kv');
  async function remove() {
    await using store = await Store.open(url);
    await store.drop(name);
  }
  return { backend: `${url}#${name}`, config, remove };
}

export const PLACES: Record<string, { skip?: boolean; make(): Place | Promise<Place> }> = {
  memory: { make: () => ({ backend: memory(), remove: () => undefined }) },
  file: { make: () => inFolder('kv.json') },
  sqlite: { make: () => inFolder('kv.db') },
  duckdb: { make: () => inFolder('kv.duckdb') },
  postgres: {
    skip: !serverUrl('postgres'),
    async make() {
      const { url, drop } = await scratchPostgres();
      return { backend: url, remove: drop };
    },
  },
  redis: { skip: !serverUrl('redis'), make: () => onServer(serverUrl('redis')) },
  elasticsearch: {
    skip: !serverUrl('elasticsearch'),
    make: () =>
      onServer(serverUrl('elasticsearch'), {
        indexSettings: { number_of_replicas: 0, 'translog.durability': 'async' },
      }),
  },
  s3: {
    skip: !serverUrl('s3'),
    async make() {
      const bucket = uniqueName('kv');
      await fetch(`${serverUrl('s3')}/${bucket}`, { method: 'PUT' });
      return { backend: `s3://${bucket}/`, config: { endpointUrl: serverUrl('s3') }, remove: () => undefined };
    },
  },
};

/** A store that is closed when the test ends. */
export async function open({ backend, config }: Omit<Place, 'remove'>, options: KVStoreOptions = {}) {
  const store = await KVStore.open(backend, { config, ...options });
  onTestFinished(() => store.close());
  return store;
}

/** Stops this process's clocks until the test ends, and gives a way to move them on. Timers still run. */
export function clock() {
  let [wall, steady] = [Date.now(), performance.now()];
  const spies = [
    vi.spyOn(Date, 'now').mockImplementation(() => wall),
    vi.spyOn(performance, 'now').mockImplementation(() => steady),
  ];
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
  return {
    start: wall,
    pass(seconds: number) {
      wall += seconds * 1000;
      steady += seconds * 1000;
    },
  };
}

export async function collect<T>(stream: AsyncIterable<T>): Promise<T[]> {
  const items: T[] = [];
  for await (const item of stream) items.push(item);
  return items;
}
