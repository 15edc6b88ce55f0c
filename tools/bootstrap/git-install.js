// `npm install git+…` clones the repository, runs `prepare` in the clone twice, and ships what `files` names.
import { existsSync, rmSync } from 'node:fs';
import { build, install, step } from './steps.js';

/** What npm hands down of its own install, and the tools started here would take as meant for theirs. */
const INHERITED = /^npm_config_(global|location|prefix|force|include|omit|save.*|install_links|dry_run)$/i;

/**
 * Builds the command into `dist/command`.
 * @returns {void}
 */
export function prepareCommand() {
  const { env } = process;
  // pnpm runs `prepare` after every install of the workspace.
  if (/pnpm/.test(env.npm_execpath?.split(/[\\/]/).pop() ?? '')) return;

  // Set during the first of the two runs.
  const inThrowawayClone = env._PACOTE_NO_PREPARE_ !== undefined;
  const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
  if (inThrowawayClone && isGlobal && env.npm_config_install_links !== 'true') {
    console.error(
      'npm would link kn to a temporary clone, delete the clone and report success. ' +
        'To install kn globally from git, add --install-links.',
    );
    process.exit(1);
  }
  for (const name of Object.keys(env)) if (INHERITED.test(name)) delete env[name];

  // npm has filled node_modules for the root alone, and pnpm cannot build on that.
  if (!existsSync('node_modules/.modules.yaml')) rmSync('node_modules', { recursive: true, force: true });
  // Building runs no native code, and npm installs the user's own copy of it.
  install(['packages/cli', 'tools/pack'], { scripts: !inThrowawayClone });
  build('packages/cli', 'tools/pack');
  step('Collecting the command', process.execPath, ['tools/pack/dist/main.js', 'command']);
}
