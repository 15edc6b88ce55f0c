import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { ROOT } from '../src/index.js';
import { expectWorkingCommand } from './command.fixture.js';
import { newProject } from './project.fixture.js';

/** Set by `npm run test:installs:full`. */
const full = !!process.env.KN_TEST_FULL_INSTALLS;

/** npm installs a commit, so the working tree becomes one, in a repository of its own. */
async function snapshot() {
  const { folder, run } = await newProject();
  const listing = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  const files = String(listing).split('\0').slice(0, -1);
  for (const file of files) if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  await run('git', 'init');
  await run('git', 'add', '--all');
  const settings = ['user.name=test', 'user.email=', 'commit.gpgsign=false'].flatMap((setting) => ['-c', setting]);
  await run('git', ...settings, 'commit', '--quiet', '--message=Snapshot');
  return `git+${pathToFileURL(folder)}`;
}

test('an install from git gives a working kn', async () => {
  const project = await newProject({ offerBinary: !full });
  await project.add('npm', await snapshot());
  await expectWorkingCommand(project, join(project.folder, 'node_modules/.bin/kn'));
  expect(project.asked).toEqual([]);
  expect(project.installed()).not.toContain('typescript');
});

test('a global install from git that npm would leave broken fails, and says what to add', async () => {
  const project = await newProject();
  const prefix = join(project.folder, 'global');
  await expect(project.add('npm', '--global', '--prefix', prefix, await snapshot())).rejects.toThrow(
    'add --install-links',
  );
  expect(lstatSync(join(prefix, 'bin/kn'), { throwIfNoEntry: false })).toBeUndefined();
});

// npm installs every dependency twice on this path.
test.skipIf(!full)('with --install-links it gives a working kn', async () => {
  const project = await newProject();
  const prefix = join(project.folder, 'global');
  await project.add('npm', '--global', '--install-links', '--prefix', prefix, await snapshot());
  await expectWorkingCommand(project, join(prefix, 'bin/kn'));
  expect(project.asked).toEqual([]);
});
