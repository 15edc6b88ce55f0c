import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPackages } from '../src/index.js';
import { expectWorkingCommand } from './command.fixture.js';
import { newProject, tarballs } from './project.fixture.js';

test("the command's tarball alone installs globally and moves CSV to SQLite", async () => {
  const project = await newProject();
  const prefix = join(project.folder, 'global');
  await project.add('npm', '--global', '--prefix', prefix, tarballs['@kn/cli']);
  await expectWorkingCommand(project, join(prefix, 'bin/kn'));
  expect(project.asked).toEqual([]);

  const carried = readPackages(join(prefix, 'lib/node_modules/@kn/cli/node_modules/@kn'));
  const backends = (names) => names.filter((name) => name.startsWith('@kn/backend-')).sort();
  expect(backends(carried.map(({ manifest }) => manifest.name))).toEqual(backends(Object.keys(tarballs)));
  const entries = carried.flatMap(({ folder, manifest }) =>
    Object.values({ ...manifest.exports, ...manifest.imports }).map((target) => join(folder, target.default ?? target)),
  );
  expect(entries.filter((path) => !existsSync(path))).toEqual([]);
  const mains = carried.map(({ folder }) => `await import(${JSON.stringify(join(folder, 'dist/index.js'))});`);
  await project.run('node', '--input-type=module', '--eval', mains.join(''));
});
