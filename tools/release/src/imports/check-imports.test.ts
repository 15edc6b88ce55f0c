import { expect, test } from 'vitest';
import { entry, root, workspace } from '../workspace.fixture.js';
import { checkImports } from './check-imports.js';

const manifest = {
  dependencies: { '@kn/data': '1', '@kn/backend-x': '1', '@kn/cli': '1', pg: '1' },
  devDependencies: { zod: '1' },
  imports: { '#worker': './dist/worker.js' },
};

function check(files) {
  const data = { manifest: { exports: { '.': entry('index'), './driver': entry('driver') } } };
  return checkImports(workspace({ data, 'backend-x': {}, cli: {}, kv: { manifest, ...files } }), root);
}

test('lower rows, public exports and declared names pass, and tests may use any row', () => {
  const problems = check({
    'src/index.ts': `import '@kn/data/driver'; import 'pg/lib'; import 'node:fs'; import '#worker'; import './a.js';
                     // import 'in-a-comment';
                     const text = "import 'in-a-string'";`,
    'src/a.ts': '',
    'src/a.test.ts': "import '@kn/cli'; import '@kn/kv'; import 'zod'; import 'vitest'; import './a.fixture.js';",
  });
  expect(problems).toEqual([]);
});

test.each([
  ['src/a.ts', "import '@kn/cli';", '@kn/kv (row 3) may use only lower rows, and @kn/cli is in row 5'],
  ['src/a.ts', "import type { X } from '@kn/backend-x';", '@kn/backend-x is in row 3'],
  ['src/a.ts', "import '@kn/kv';", '@kn/kv is in row 3'],
  ['src/a.ts', "export * from '@kn/data/dist/secret.js';", 'no public export'],
  ['src/a.test.ts', "import '../../data/src/index.js';", 'outside the package'],
  ['src/a.ts', "import './a.fixture.js';", 'for tests alone'],
  ['src/a.ts', "await import('zod');", 'zod is not declared'],
  ['src/a.ts', "const NAME = 'zod'; await import(NAME);", 'zod is not declared'],
  ['src/a.ts', "import '#other';", '"#other" is not listed'],
  ['src/a.test.ts', "import 'chai';", 'chai is not declared'],
  ['dist/a.js', "createRequire(import.meta.url)('zod');", 'zod is not declared'],
  ['dist/a.js', "createRequire$1(import.meta.url).resolve('@a/b/c');", '@a/b is not declared'],
  ['dist/a.d.ts', "export declare const a: import('zod').Type;", 'zod is not declared'],
])('%s may not hold %s', (file, code, message) => {
  expect(check({ [file]: `\n${code}` })).toEqual([
    { where: expect.stringContaining(`kv/${file}:2`), message: expect.stringContaining(message) },
  ]);
});

test('a cycle is reported once, even if it runs through types and import()', () => {
  const problems = check({
    'src/a.ts': "import type { B } from './deep/b.js';",
    'src/deep/b.ts': "await import('../c.js');",
    'src/c.ts': "export * from './a.js';",
    'src/index.ts': "import './a.js'; import './c.js';",
  });
  expect(problems).toMatchObject([
    { message: expect.stringContaining('src/a.ts → src/deep/b.ts → src/c.ts → src/a.ts.') },
  ]);
});
