import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database, memory, Store } from '@kn/data';
import { run } from '@kn/data/driver';
import { backendOf } from '@kn/data/internal';
import { serverUrl, uniqueName } from '@kn/test-servers';
import { onTestFinished } from 'vitest';

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'evolution-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** A folder of scripts. Each has the package's exports as `kn`. */
export function scriptsOf(scripts: Record<string, string>) {
  const dir = join(scratchFolder(), 'migrations');
  mkdirSync(dir);
  const write = (name: string, body: string) =>
    writeFileSync(join(dir, `${name}.mjs`), `import * as kn from '@kn/migration';\n${body}\n`);
  for (const [name, body] of Object.entries(scripts)) write(name, body);
  return { dir, write };
}

export function redisPlace() {
  const name = uniqueName('evolve');
  onTestFinished(async () => {
    await using store = await Store.open(serverUrl('redis'));
    await store.drop(name);
  });
  return `${serverUrl('redis')}#${name}`;
}

export const PLACES = {
  memory: () => memory({ collection: 'items' }),
  sqlite: () => `${join(scratchFolder(), 'shop.db')}#items`,
  file: () => join(scratchFolder(), 'items.jsonl'),
  redis: redisPlace,
};

export async function seed(place, records, options = {}) {
  await using database = await Database.open(place, options);
  await database.createBatch(records);
  return place;
}

export async function dataIn(place, by = 'id') {
  await using database = await Database.open(place, { readOnly: true });
  const all = (await database.search()).map(({ data }) => data);
  return all.sort((a, b) => String(a[by]).localeCompare(String(b[by]), 'en', { numeric: true }));
}

const WRITES = ['changeState', 'write', 'modify', 'delete', 'apply', 'record', 'blockWrites', 'commit', 'discard'];
const HOLDERS = ['collection', 'load', 'open', 'alter', 'begin'];

/** The same store, with `around(name, call)` in the place of each of its driver's writes, and of `abort`. */
export async function intercepted(place, around) {
  const backend = await run(backendOf(place, undefined, false));
  const wrap = (target) =>
    new Proxy(target, {
      get(_, name: string) {
        const member = target[name];
        if (name === 'driver') return wrap(member);
        if (typeof member !== 'function') return member;
        return (...args) => {
          const call = () => member.apply(target, args);
          if (WRITES.includes(name) || name === 'abort') return around(name, call, target);
          const result = call();
          return !HOLDERS.includes(name) ? result : result instanceof Promise ? result.then(wrap) : wrap(result);
        };
      },
    });
  return { ...backend, connect: async (options) => wrap(await backend.connect(options)) };
}

/** A store whose user dies just before or after a write, and so makes no more, not even to clean up. */
export async function dying(place, diesAt: (name: string, when: 'before' | 'after') => boolean) {
  let dead = false;
  const check = (name, when) => {
    dead ||= diesAt(name, when);
    if (dead) throw new Error('died');
  };
  return intercepted(place, async (name, call, target) => {
    if (name === 'abort') return dead && target.suspend ? target.suspend() : call();
    check(name, 'before');
    const result = await call();
    check(name, 'after');
    return result;
  });
}
