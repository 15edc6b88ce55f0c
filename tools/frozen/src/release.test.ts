import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { RELEASES } from './frozen.fixture.js';
import { FIXTURES, writeRelease } from './release.js';
import { SCENES } from './scenes/catalog.js';

test('the latest release has a fixture of every scene on every site', () => {
  const wanted = SCENES.flatMap(({ name, sites }) => sites.map((site) => join(RELEASES.at(-1), name, site)));
  expect(wanted.filter((path) => !existsSync(join(FIXTURES, path)))).toEqual([]);
});

test("a release's fixtures are never written again", async () => {
  await expect(writeRelease(RELEASES[0], () => undefined)).rejects.toThrow('never change');
  await expect(writeRelease('../src', () => undefined)).rejects.toThrow('Name the release');
});
