// The set-up steps. Paths are relative to the workspace root, which must be the working directory.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { fingerprint, readStamp, writeStamp } from './stamps.js';

/**
 * Runs a tool, leaving standard input and output to the user's program. Exits if the tool fails.
 * @param {string} what The step, as a message names it.
 * @param {string} command
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [variables]
 * @returns {void}
 */
export function step(what, command, args, variables = {}) {
  console.error(`${what}…`);
  const env = { ...process.env, PATH: resolve('node_modules/.bin') + delimiter + process.env.PATH, ...variables };
  const { status, error } = spawnSync(command, args, {
    env,
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32',
  });
  if (status === 0) return;
  console.error(`${what} failed${error ? `: ${error.message}` : '; the reason is above'}.`);
  process.exit(1);
}

/**
 * @param {string[]} names
 * @returns {string[]} Those names inside every workspace package.
 */
function inEveryPackage(...names) {
  const folders = ['packages', 'tools'].flatMap((group) => readdirSync(group).map((name) => `${group}/${name}`));
  const packages = folders.filter((folder) => existsSync(`${folder}/package.json`)).sort();
  return packages.flatMap((folder) => names.map((name) => `${folder}/${name}`));
}

/** @returns {string} */
function dependencyState() {
  const manifests = ['package.json', 'pnpm-lock.yaml', 'pnpm-workspace.yaml', ...inEveryPackage('package.json')];
  return fingerprint(manifests) + inEveryPackage('node_modules').filter(existsSync).length;
}

/**
 * Installs what some packages need, or else everything, unless it is up to date.
 * @param {string[]} [folders]
 * @param {{ scripts?: boolean }} [options] Without their scripts, dependencies lack their native code.
 * @returns {void}
 */
export function install(folders = [], { scripts = true } = {}) {
  // Native modules fit one Node major on one platform, and pnpm does not notice when that changes.
  const runtime = `${process.platform}-${process.arch}-${process.versions.modules}`;
  if ((readStamp('runtime') ?? runtime) !== runtime) rmSync('node_modules', { recursive: true });
  // A workspace that has been installed whole is kept whole.
  const partial = folders.length > 0 && readStamp('install') === undefined;
  const stamp = partial ? `install ${folders}` : 'install';
  if (readStamp(stamp) === dependencyState()) return;

  /** @type {{ packageManager: string }} */
  const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'));
  const pnpm = ['exec', '--yes', '--loglevel=error', `--package=${packageManager}`, '--', 'pnpm'];
  const flags = ['--prod=false', '--loglevel=info', '--config.confirm-modules-purge=false'];
  if (partial) flags.push('--filter=kn-workspace', ...folders.map((folder) => `--filter={./${folder}}...`));
  if (!scripts) flags.push('--ignore-scripts');
  // Most Node installations bring their headers, which spares node-gyp a download.
  const prefix = resolve(process.execPath, '../..');
  const headers = existsSync(`${prefix}/include/node/node.h`) ? prefix : undefined;
  step('Installing dependencies', 'npm', [...pnpm, 'install', ...flags], {
    npm_config_nodedir: process.env.npm_config_nodedir ?? headers,
    npm_config_update_notifier: 'false',
  });
  writeStamp('runtime', runtime);
  writeStamp(stamp, dependencyState());
}

/**
 * Builds some packages with those they depend on, or else every package, unless they are up to date.
 * @param {string[]} folders
 * @returns {void}
 */
export function build(...folders) {
  const stamp = `build ${folders.join() || 'all'}`;
  const inputs = ['turbo.json', 'tsconfig.base.json', 'rolldown.config.js', ...inEveryPackage('src', 'tsconfig.json')];
  // Taken before the build, so that an edit made during it is noticed next time.
  const sources = dependencyState() + fingerprint(inputs);
  /** @type {() => string} */
  const state = () => sources + fingerprint(inEveryPackage('dist'));
  if (readStamp(stamp) === state()) return;

  const filter = folders.map((folder) => `--filter=./${folder}`);
  step('Building', 'turbo', ['run', 'build', '--output-logs=errors-only', ...filter], {
    TURBO_TELEMETRY_DISABLED: '1',
    TURBO_TELEMETRY_MESSAGE_DISABLED: '1',
  });
  writeStamp(stamp, state());
}
