import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { brokenLinks } from './pages/links.js';
import { ROOT, readPage, readPages } from './pages/pages.js';

const pages = readPages();

test.each(pages.map((page) => [page.path, page] as const))('the links of %s resolve', (_, page) => {
  expect(brokenLinks(page)).toEqual([]);
});

test('the README links to every page of the manual', () => {
  const { links } = readPage('README.md');
  expect(pages.map(({ path }) => path).filter((path) => path.startsWith('docs/') && !links.includes(path))).toEqual([]);
});

test('every package has a README', () => {
  const has = (name: string, file: string) => existsSync(join(ROOT, 'packages', name, file));
  const names = readdirSync(join(ROOT, 'packages'));
  expect(names.filter((name) => has(name, 'package.json') && !has(name, 'README.md'))).toEqual([]);
});
