import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Page, ROOT } from '../pages/pages.js';
import { isTypeScript } from './programs.js';

export const KN = join(ROOT, 'packages/cli/bin/kn.js');

const USER_CACHE = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');

const GUARD = pathToFileURL(join(ROOT, 'tools/docs/dist/blocks/guard.js')).href;
const EXAMPLES = join(ROOT, 'docs/examples');
const TIMEOUT_MS = 100_000;

export interface Result {
  /** The exit code, or the signal that ended it. */
  readonly code: number | string;
  readonly output: string;
}

export type Run = (command: string, ...args: string[]) => Promise<Result>;

/**
 * Lends `work` a new folder to run commands in. It has the examples, both in itself and in `docs/examples`, and the
 * files that the page shows. Commands find `kn`, and get none of this process's credentials.
 */
export async function inSandbox<T>(
  page: Page,
  environment: Readonly<Record<string, string>>,
  work: (run: Run) => Promise<T>,
): Promise<T> {
  const home = mkdtempSync(join(tmpdir(), 'docs-test-'));
  const cwd = join(home, 'work');
  // Someone may have run the example job in this checkout.
  const made = readFileSync(join(EXAMPLES, '.gitignore'), 'utf8').split('\n');
  const filter = (path: string): boolean => !made.includes(basename(path));
  for (const folder of [cwd, join(cwd, 'docs/examples')]) cpSync(EXAMPLES, folder, { recursive: true, filter });
  for (const block of page.blocks) {
    if (block.file === undefined || isTypeScript(block)) continue;
    mkdirSync(dirname(join(cwd, block.file)), { recursive: true });
    writeFileSync(join(cwd, block.file), block.code);
  }
  writeFileSync(join(home, 'kn'), '#!/bin/sh\nexec node "$KN_BIN" "$@"\n', { mode: 0o755 });
  const env = {
    ...environment,
    PATH: [home, dirname(process.execPath), process.env.PATH].join(delimiter),
    HOME: home,
    TMPDIR: home,
    XDG_CACHE_HOME: USER_CACHE,
    NODE_OPTIONS: `--import ${GUARD}`,
    NO_COLOR: '1',
    KN_BIN: KN,
  };
  const run: Run = (command, ...args) =>
    new Promise((resolve) => {
      const options = { cwd, env, timeout: TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
      const child = execFile(command, args, options, (error, stdout, stderr) =>
        resolve({ code: error ? (error.signal ?? error.code ?? 1) : 0, output: stdout + stderr }),
      );
      child.stdin?.end();
    });
  try {
    return await work(run);
  } finally {
    rmSync(home, { recursive: true, force: true });
  }
}
