import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { readPackages } from '@kn/pack';
import { onTestFinished } from 'vitest';

export const root = { license: 'MIT', engines: { node: '>=20.19' }, devDependencies: { vitest: '4' } };

export const entry = (name) => ({ types: `./dist/${name}.d.ts`, default: `./dist/${name}.js` });

/** Writes packages that pass every check, except where the given files and `manifest` fields make them fail. */
export function workspace(packages) {
  const parent = realpathSync(mkdtempSync(join(tmpdir(), 'kn-checks-')));
  onTestFinished(() => rmSync(parent, { recursive: true }));
  for (const [name, { manifest, ...given }] of Object.entries(packages)) {
    const files = {
      'package.json': JSON.stringify({
        name: `@kn/${name}`,
        version: '1.0.0',
        description: 'A package.',
        keywords: ['kn'],
        license: root.license,
        type: 'module',
        engines: root.engines,
        exports: { '.': entry('index') },
        files: ['dist'],
        scripts: { build: 'tsc' },
        ...manifest,
      }),
      LICENSE: '',
      'README.md': '',
      'tsconfig.json': '{}',
      'src/index.ts': '',
      'dist/index.js': 'export const one = 1;',
      'dist/index.d.ts': 'export declare const one: number;',
      ...given,
    };
    for (const [path, text] of Object.entries(files).filter(([, text]) => text !== null)) {
      mkdirSync(dirname(join(parent, name, path)), { recursive: true });
      writeFileSync(join(parent, name, path), text);
    }
  }
  return readPackages(parent);
}
