// Behind every root npm script. It runs before anything is installed or built, hence plain JavaScript and no packages.
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { prepareCommand } from './git-install.js';
import { build, install, step } from './steps.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const callerFolder = process.env.INIT_CWD ?? process.cwd();
const [taskName = '', ...args] = process.argv.slice(2);

/**
 * Runs a script in this very process, so its streams, signals and exit code need no forwarding.
 * @param {string} script
 * @param {string[]} scriptArgs
 * @param {string} [folder]
 * @returns {Promise<void>}
 */
async function become(script, scriptArgs, folder = root) {
  const path = resolve(root, script);
  process.chdir(folder);
  process.argv = [process.execPath, path, ...scriptArgs];
  await import(pathToFileURL(path).href);
}

/** @type {Record<string, () => void | Promise<void>>} */
const tasks = {
  start() {
    build('packages/cli');
    return become('packages/cli/bin/kn.js', args, callerFolder);
  },
  test() {
    build();
    return become('tools/servers/dist/commands/with-servers.js', ['node_modules/vitest/vitest.mjs', 'run', ...args]);
  },
  servers() {
    build('tools/servers');
    return become('tools/servers/dist/commands/serve.js', args);
  },
  bench() {
    build();
    return become('tools/bench/dist/main.js', args, callerFolder);
  },
  faults() {
    build('tools/faults');
    return become('tools/servers/dist/commands/with-servers.js', ['tools/faults/dist/main.js', ...args]);
  },
  example() {
    build('tools/examples');
    return become('tools/examples/dist/main.js', args, callerFolder);
  },
  build() {
    build();
  },
  pack() {
    build();
    return become('tools/pack/dist/main.js', ['tarballs']);
  },
  prepare: prepareCommand,
  installs() {
    build();
    return become('node_modules/vitest/vitest.mjs', [
      'run',
      '--config',
      'tools/pack/installs/vitest.config.ts',
      ...args,
    ]);
  },
  check() {
    build();
    return become('tools/release/dist/commands/check.js', args);
  },
  api() {
    build();
    return become('tools/release/dist/commands/api.js', args);
  },
  changeset() {
    if (args[0] === 'publish') build();
    return become('tools/release/node_modules/@changesets/cli/bin.js', args);
  },
  lint() {
    step('Linting', 'biome', ['check', '--error-on-warnings', ...args]);
  },
  typecheck() {
    build();
    step('Type-checking the bootstrap', 'tsc', ['--project', 'tools/bootstrap']);
  },
};

const task = tasks[taskName];
if (!task) {
  console.error(`Unknown task "${taskName}". The tasks are: ${Object.keys(tasks).join(', ')}.`);
  process.exit(2);
}
process.chdir(root);
// The command alone needs no test or benchmark dependency, of which the embedding runtime is some 450 MB.
if (taskName === 'start') install(['packages/cli']);
else if (taskName !== 'prepare') install();
await task();
