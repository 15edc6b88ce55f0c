import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';

let root: string;

function write(path, text) {
  mkdirSync(dirname(join(root, path)), { recursive: true });
  writeFileSync(join(root, path), text, { mode: 0o755 });
}

function start(...args) {
  const env = { ...process.env, PATH: join(root, 'bin') + delimiter + process.env.PATH, INIT_CWD: join(root, 'bin') };
  const main = join(root, 'tools/bootstrap/main.js');
  return spawnSync(process.execPath, [main, 'start', ...args], { env, input: 'piped', encoding: 'utf8' });
}

const toolsRun = () => start().stderr.match(/(?<=^ran )\w+/gm) ?? [];

// A miniature workspace, in which npm and turbo only say that they ran.
beforeEach(() => {
  root = realpathSync(mkdtempSync(join(tmpdir(), 'kn-bootstrap-')));
  cpSync(import.meta.dirname, join(root, 'tools/bootstrap'), { recursive: true });
  write('package.json', '{ "type": "module", "packageManager": "pnpm@10.0.0" }');
  write('bin/npm', '#!/bin/sh\ncat >/dev/null; echo ran npm');
  write('bin/turbo', '#!/bin/sh\necho ran turbo; mkdir -p packages/cli/dist; touch packages/cli/dist/index.js');
  write('packages/cli/package.json', '{ "type": "module" }');
  write(
    'packages/cli/bin/kn.js',
    `import { readFileSync } from 'node:fs';
     console.log(JSON.stringify([process.argv.slice(2), process.cwd(), readFileSync(0, 'utf8')]));
     process.exitCode = 3;`,
  );
});

afterEach(() => rmSync(root, { recursive: true }));

test("the command gets the caller's arguments, folder and streams, and sets the exit code", () => {
  const { stdout, status } = start('move', 'a b.csv', '$x');
  expect(JSON.parse(stdout)).toEqual([['move', 'a b.csv', '$x'], join(root, 'bin'), 'piped']);
  expect(status).toBe(3);
  expect(start().stderr).toBe('');
});

test.each([
  ['a test', () => write('packages/cli/src/a.test.ts', ''), []],
  ['a source', () => write('packages/cli/src/a.ts', ''), ['turbo']],
  ['the build output', () => rmSync(join(root, 'packages/cli/dist'), { recursive: true }), ['turbo']],
  ['the lockfile', () => write('pnpm-lock.yaml', ''), ['npm', 'turbo']],
  ['the Node major', () => write('node_modules/.kn-stamps/runtime', 'another'), ['npm', 'turbo']],
])('a change of %s repeats only the steps it affects', (_, change, expected) => {
  expect(toolsRun()).toEqual(['npm', 'turbo']);
  change();
  expect(toolsRun()).toEqual(expected);
  expect(toolsRun()).toEqual([]);
});

test('the command installs only what it needs, until another task has installed everything', () => {
  write('bin/npm', '#!/bin/sh\necho ran npm "$@"');
  expect(start().stderr).toContain('--filter={./packages/cli}...');
  const env = { ...process.env, PATH: join(root, 'bin') + delimiter + process.env.PATH };
  const build = spawnSync(process.execPath, [join(root, 'tools/bootstrap/main.js'), 'build'], {
    env,
    encoding: 'utf8',
  });
  expect(build.stderr).toMatch(/^ran npm (?!.*--filter)/m);
  expect(toolsRun()).not.toContain('npm');
});

function prepare(variables) {
  const env = { PATH: join(root, 'bin') + delimiter + process.env.PATH, ...variables };
  return spawnSync(process.execPath, [join(root, 'tools/bootstrap/main.js'), 'prepare'], { env, encoding: 'utf8' });
}

test("prepare does nothing after pnpm's own installs", () => {
  expect(prepare({ npm_execpath: '/cache/pnpm/bin/pnpm.cjs' })).toMatchObject({ status: 0, stdout: '', stderr: '' });
});

test.each([
  ["npm's temporary clone", { _PACOTE_NO_PREPARE_: 'git+file:///kn' }, true],
  ["a user's clone", {}, false],
])('prepare in %s installs locally, and compiles only what will be used', (_, variables, skipsScripts) => {
  write('bin/npm', '#!/bin/sh\necho "ran npm, global=$npm_config_global:" "$@"');
  write('tools/pack/dist/main.js', 'console.log("laid", process.argv[2])');
  const { stderr } = prepare({ ...variables, npm_config_global: 'true', npm_config_install_links: 'true' });
  expect(stderr).toMatch(/ran npm, global=: .*ran turbo.*laid command/s);
  expect(stderr.includes('--ignore-scripts')).toBe(skipsScripts);
});

test('a failed build stops the command and is tried again', () => {
  write('bin/turbo', '#!/bin/sh\necho ran turbo; exit 1');
  expect(start()).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('Building failed') });
  expect(toolsRun()).toEqual(['turbo']);
});
