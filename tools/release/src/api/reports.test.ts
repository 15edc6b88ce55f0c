import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { entry, workspace } from '../workspace.fixture.js';
import { checkReports, writeReports } from './reports.js';

const inner = (type, comment = '') => `${comment}export interface Deep {
    size: ${type};
}
export interface Options {
    deep: Deep;
}
export interface Unreached {}`;

test('a report shows what each entry point reaches, and goes stale with a signature but not with a comment', () => {
  const packages = workspace({
    data: {
      manifest: { exports: { '.': entry('index'), './driver': entry('driver') } },
      'dist/inner.d.ts': inner('number'),
      'dist/index.d.ts': "import type { Options } from './inner.js'; export declare function open(how: Options): void;",
      'dist/driver.d.ts': "import type { Deep } from './inner.js'; export declare const deep: Deep;",
    },
  });
  const [{ folder }] = packages;
  const path = join(folder, 'api-report.md');
  expect(checkReports(packages)).toHaveLength(1);
  expect(writeReports(packages)).toEqual([path]);
  expect(readFileSync(path, 'utf8').split('\n').slice(3).filter(Boolean)).toEqual([
    '## `@kn/data`',
    '```ts',
    ...['interface Deep {', '    size: number;', '}'],
    'export function open(how: Options): void;',
    ...['interface Options {', '    deep: Deep;', '}'],
    '```',
    '## `@kn/data/driver`',
    '```ts',
    'export const deep: Deep;',
    '```',
  ]);

  writeFileSync(join(folder, 'dist/inner.d.ts'), inner('number', '/** Explained. */\n'));
  expect(checkReports(packages)).toEqual([]);
  writeFileSync(join(folder, 'dist/inner.d.ts'), inner('bigint'));
  expect(checkReports(packages)).toEqual([{ where: `${path}:9`, message: expect.stringContaining('npm run api') }]);
});

test("a command's report holds the help of every subcommand", () => {
  const script = `const words = process.argv.slice(2, -1).join(' ');
    const next = { '': 'evolve', evolve: 'up' }[words];
    console.log('About: ' + words + (next ? '\\nCommands:\\n  ' + next + ' [options]  does\\n      more\\n  help' : ''));`;
  const packages = workspace({ cli: { manifest: { exports: undefined, bin: { kn: './kn.js' } }, 'kn.js': script } });
  const report = readFileSync(writeReports(packages)[0], 'utf8');
  expect(report.match(/^## .*/gm)).toEqual(['## `kn`', '## `kn evolve`', '## `kn evolve up`']);
  expect(report).toContain('About: evolve up');
});
