import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MANAGERS, newProject, tarballs } from './project.fixture.js';

const CLIENTS = {
  '@kn/backend-duckdb': ['@duckdb/node-api'],
  '@kn/backend-elasticsearch': ['@elastic/elasticsearch'],
  '@kn/backend-file': [],
  '@kn/backend-postgres': ['pg'],
  '@kn/backend-redis': ['ioredis'],
  '@kn/backend-s3': ['@aws-sdk/client-s3'],
  '@kn/backend-sqlite': ['better-sqlite3'],
};
const isClient = (name) => Object.values(CLIENTS).flat().includes(name);

// It names the backend by its address, so @kn/data has to find a package on which it does not depend.
const JAVASCRIPT = `
import { Database, Decimal, Query } from '@kn/data';
const users = await Database.open('app.db#users');
await users.create({ name: 'Ada', owes: new Decimal('1.10') });
await users.create({ name: 'Bob' });
const [{ data }] = await users.search(new Query().filter('name', 'regex', '^A'));
console.log(data.name, data.owes instanceof Decimal);
await users.close();`;

const TYPESCRIPT = `
import { sqlite } from '@kn/backend-sqlite';
import { Database, Query } from '@kn/data';
interface User { name: string; age: number }
await using users = await Database.open<User>(sqlite({ path: 'typed.db', table: 'users' }));
await users.create({ name: 'Ada', age: 36 });
const adults = await users.search(new Query<User>().filter('age', '>=', 18));
const age: number | undefined = adults[0]?.data.age;
// @ts-expect-error The types have not decayed to any.
new Query<User>().filter('aeg', '>=', 18);
console.log(age);`;

describe.each(MANAGERS)('under %s', (manager) => {
  test('@kn/data with one backend works from JavaScript and from strict TypeScript', async () => {
    const project = await newProject();
    await project.add(manager, tarballs['@kn/data'], tarballs['@kn/backend-sqlite']);
    project.write('plain.js', JAVASCRIPT);
    expect(await project.run('node', 'plain.js')).toBe('Ada true\n');
    expect(project.installed().filter(isClient)).toEqual(['better-sqlite3']);
    expect(project.installed().filter((name) => name === '@kn/data')).toHaveLength(1);

    await project.add(manager, '--save-dev', '@types/node@20', 'typescript@5.9');
    project.write('typed.ts', TYPESCRIPT);
    await project.compile('node_modules/typescript', { module: 'preserve', moduleResolution: 'bundler' });
    await project.compile();
    expect(await project.run('node', 'typed.js')).toBe('36\n');
    expect(project.asked).toEqual([]);
  });

  test('updating, and installing again from the lock file, ask for no @kn name', async () => {
    const project = await newProject();
    await project.add(manager, tarballs['@kn/data'], tarballs['@kn/backend-file']);
    await project.manage(manager, 'update');
    rmSync(join(project.folder, 'node_modules'), { recursive: true });
    await project.manage(manager, ...(manager === 'npm' ? ['ci'] : ['install', '--frozen-lockfile']));
    project.write('main.js', "console.log(typeof (await import('@kn/backend-file')).backend);");
    expect(await project.run('node', 'main.js')).toBe('object\n');
    expect(project.asked).toEqual([]);
  });

  test('a tarball that is left out is not fetched, and the first import names it', async () => {
    const project = await newProject();
    await project.add(manager, tarballs['@kn/backend-file']);
    // npm reads the listing of an optional peer, to see whether it would conflict.
    expect(project.asked).toEqual(manager === 'npm' ? ['@kn/data'] : []);
    project.write('main.js', "import '@kn/backend-file';");
    await expect(project.run('node', 'main.js')).rejects.toThrow("Cannot find package '@kn/data'");
  });

  test('a backend that is not installed is named', async () => {
    const project = await newProject();
    await project.add(manager, tarballs['@kn/data']);
    project.write('plain.js', JAVASCRIPT);
    await expect(project.run('node', 'plain.js')).rejects.toThrow('Install the package @kn/backend-sqlite');
  });

  test("the tests' registry does notice a request for an @kn name", async () => {
    const project = await newProject();
    await expect(project.add(manager, '@kn/data')).rejects.toThrow('404');
    expect(project.asked).toContain('@kn/data.tgz');
  });
});

const backends = Object.keys(tarballs).filter((name) => name.startsWith('@kn/backend-'));

test.each(backends)("%s brings no other backend's client", async (backend) => {
  const project = await newProject();
  await project.add('npm', '--package-lock-only', tarballs['@kn/data'], tarballs[backend]);
  const { packages } = JSON.parse(readFileSync(join(project.folder, 'package-lock.json'), 'utf8'));
  const names = Object.keys(packages).map((path) => path.split('node_modules/').pop());
  expect(names.filter(isClient)).toEqual(CLIENTS[backend]);
  expect(project.asked).toEqual([]);
});
