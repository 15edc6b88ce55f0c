// Joins the package in the working directory into a few files: Node takes far longer to find hundreds of small
// modules than to compile their code. Dependencies stay outside, and tsc writes the declarations.
import { readFileSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { defineConfig } from 'rolldown';

/** @type {{ exports?: Record<string, string | { default: string }>, imports?: Record<string, string> }} */
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));

/** What `exports` and `imports` name in `dist/` is built from the same path in `src/`. */
const entries = Object.values({ ...manifest.exports, ...manifest.imports })
  .map((target) => (typeof target === 'string' ? target : target.default))
  .flatMap((path) => /^\.\/dist\/(.+)\.js$/.exec(path)?.[1] ?? []);

export default defineConfig({
  input: Object.fromEntries(entries.map((name) => [name, `src/${name}.ts`])),
  platform: 'node',
  external: (id) => !id.startsWith('.') && !id.startsWith('\0') && !id.startsWith('@oxc-project/') && !isAbsolute(id),
  transform: { target: 'node20.19' },
  logLevel: 'warn',
  output: { dir: 'dist', cleanDir: true, sourcemap: true, comments: false, chunkFileNames: '[name]-[hash].js' },
});
