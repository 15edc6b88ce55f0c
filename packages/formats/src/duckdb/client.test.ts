import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchPath } from '../parquet/parquet.fixture.js';

test('without the client, the error names the package to install', () => {
  const path = scratchPath('dist');
  const [cwd, formats] = [dirname(path), join(import.meta.dirname, '../..')];
  cpSync(join(formats, 'dist'), path, { recursive: true });
  cpSync(join(formats, 'package.json'), join(cwd, 'package.json'));
  mkdirSync(join(cwd, 'node_modules/@kn'), { recursive: true });
  symlinkSync(join(formats, '../data'), join(cwd, 'node_modules/@kn/data'));
  const code =
    "import('./dist/duckdb/index.js').then(({ Engine }) => Engine.open(':memory:', {})).catch((e) => console.log(e.code, e.message))";
  const output = execFileSync(process.execPath, ['-e', code], { cwd, env: {}, encoding: 'utf8' });
  expect(output).toMatch(/^BACKEND_NOT_FOUND .* Run: npm install @duckdb\/node-api\n$/);
});
