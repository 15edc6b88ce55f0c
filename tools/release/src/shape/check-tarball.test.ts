import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { workspace } from '../workspace.fixture.js';
import { checkTarball } from './check-tarball.js';

async function check(files) {
  const parent = dirname(workspace({ package: { 'src/index.ts': null, ...files } })[0].folder);
  // npm's tarballs hold files alone, and no entries for folders.
  const paths = readdirSync(join(parent, 'package'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(parent, join(entry.parentPath, entry.name)));
  execFileSync('tar', ['-czf', 'package.tgz', ...paths], { cwd: parent });
  return (await checkTarball(join(parent, 'package.tgz'))).map(({ message }) => message);
}

test('a sound tarball passes', async () => {
  expect(await check({})).toEqual([]);
});

test.each([
  [{ LICENSE: null }, /lacks LICENSE/],
  [{ 'dist/a.test.js': '' }, /holds package\/dist\/a.test.js/],
  [{ 'dist/index.js': null }, /^publint: .*does not exist/],
  [{ 'dist/index.d.ts': null }, /^are-the-types-wrong: .*no types/],
  [{ 'dist/index.d.ts': "export * from './gone.js';" }, /^are-the-types-wrong: .*InternalResolutionError/],
])('one with %j is refused', async (files, message) => {
  expect(await check(files)).toContainEqual(expect.stringMatching(message));
});
