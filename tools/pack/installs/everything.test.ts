import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readPackages } from '../src/index.js';
import { expectWorkingCommand } from './command.fixture.js';
import { MANAGERS, newProject, tarballs } from './project.fixture.js';

const entries = readPackages().flatMap(({ manifest }) =>
  Object.entries(manifest.exports ?? {})
    .filter(([, target]) => target.types)
    .map(([subpath]) => manifest.name + subpath.slice(1)),
);

test.each(MANAGERS)('every tarball at once, under %s: each entry point compiles and loads', async (manager) => {
  const project = await newProject();
  await project.add(manager, ...Object.values(tarballs), '@types/node@20');
  expect(project.asked).toEqual([]);

  const imports = entries.map((name, index) => `import * as entry${index} from '${name}';`);
  project.write(
    'main.ts',
    `${imports.join('\n')}\nconsole.log([${entries.map((_, index) => `entry${index}`)}].length);`,
  );
  await project.compile();
  expect(await project.run('node', 'main.js')).toBe(`${entries.length}\n`);
  await expectWorkingCommand(project, join(project.folder, 'node_modules/.bin/kn'));
});
