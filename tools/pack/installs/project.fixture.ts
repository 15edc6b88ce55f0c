import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { inject, onTestFinished } from 'vitest';
import { ROOT, readManifest } from '../src/index.js';

export const tarballs: Record<string, string> = inject('tarballs');

export const MANAGERS = ['npm', 'pnpm'];

/** A user's shell: nothing that leads to the workspace's modules, and of npm's settings only the way to a registry. */
function userEnvironment() {
  const isOwn = (name) => /^(npm_(?!config_(registry|cache|userconfig|cafile|.*proxy)$)|NODE_PATH|INIT_CWD)/.test(name);
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwn(name)));
  const folders = env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  return { ...env, PATH: folders.join(delimiter) };
}

/** Lists any @kn name at the workspace's version, as a stranger who held the scope could, but serves no tarball. */
function impersonate(request, response) {
  if (request.url.endsWith('.tgz')) return response.writeHead(404).end('{}');
  const name = decodeURIComponent(request.url).slice(1);
  const { version } = readManifest(join(ROOT, 'packages/data'));
  const dist = { tarball: `http://${request.headers.host}/${name}.tgz` };
  response.end(
    JSON.stringify({ name, 'dist-tags': { latest: version }, versions: { [version]: { name, version, dist } } }),
  );
}

/** An empty project outside the checkout. `asked` lists the requests that reach its registry for @kn names. */
export async function newProject({ offerBinary = true } = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'kn-install-')));
  const asked: string[] = [];
  const registry = createServer((request, response) => {
    asked.push(decodeURIComponent(request.url).slice(1));
    impersonate(request, response);
  }).listen(0, '127.0.0.1');
  await once(registry, 'listening');
  onTestFinished(async () => {
    registry.close();
    await rm(folder, { recursive: true });
  }, 300_000);

  const env = { ...userEnvironment(), 'npm_config_@kn:registry': `http://127.0.0.1:${registry.address().port}/` };
  if (offerBinary) env.npm_config_better_sqlite3_local_prebuilds = inject('binaries');
  const write = (path, text) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof text === 'string' ? text : JSON.stringify(text));
  };
  const run = async (command, ...args) => {
    try {
      return (await promisify(execFile)(command, args, { cwd: folder, env })).stdout;
    } catch (cause) {
      throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
    }
  };
  const manage = (manager, ...args) =>
    manager === 'npm'
      ? run('npm', ...args, '--no-audit')
      : run('node', join(ROOT, 'node_modules/pnpm/bin/pnpm.cjs'), ...args);
  const add = (manager, ...args) =>
    manage(manager, ...(manager === 'npm' ? ['install'] : ['add', '--allow-build=better-sqlite3']), ...args);

  /** The name of every installed package, once for each copy. */
  const installed = (modules = join(folder, 'node_modules'), scope = '') =>
    readdirSync(modules, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() && entry.name !== '.bin')
      .flatMap(({ name }) => {
        const path = join(modules, name);
        if (name.startsWith('@') && !modules.endsWith('.pnpm')) return installed(path, `${name}/`);
        if (name === '.pnpm') return installed(path);
        const nested = readdirSync(path).includes('node_modules') ? installed(join(path, 'node_modules')) : [];
        return modules.endsWith('.pnpm') ? nested : [scope + name, ...nested];
      });

  /** Compiles the project's TypeScript, and every declaration file that it reaches, with the strictest settings. */
  const compile = (compiler = join(ROOT, 'node_modules/typescript'), overrides = {}) => {
    const strictest = { strict: true, exactOptionalPropertyTypes: true, noUncheckedIndexedAccess: true };
    const runtime = { module: 'NodeNext', target: 'ES2022', lib: ['ES2023'], types: ['node'] };
    write('tsconfig.json', { compilerOptions: { ...strictest, ...runtime, skipLibCheck: false, ...overrides } });
    return run('node', join(compiler, 'bin/tsc'));
  };

  write('package.json', { name: 'app', private: true, type: 'module' });
  return { folder, asked, write, run, manage, add, installed, compile };
}
