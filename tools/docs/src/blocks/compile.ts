import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT } from '../pages/pages.js';
import type { Program } from './programs.js';

/** Inside this package, so that programs find its dependencies as an application finds its own. */
const CACHE = join(ROOT, 'tools/docs/.cache');

/** Those of a user's strict project. The target has tsc rewrite `await using`, which Node 20 lacks. */
const compilerOptions = {
  strict: true,
  target: 'ES2023',
  lib: ['ES2024', 'ESNext.Disposable'],
  module: 'NodeNext',
  types: ['node'],
  verbatimModuleSyntax: true,
  skipLibCheck: true,
  removeComments: true,
};

export interface Compiled {
  /** Type errors, each starting with its page and line. */
  errorsOf(program: Program): string[];
  /** The path of its JavaScript. */
  scriptOf(program: Program): string;
  remove(): void;
}

/** Checks and compiles all programs in one run of tsc. */
export function compile(programs: readonly Program[]): Compiled {
  mkdirSync(CACHE, { recursive: true });
  const folder = mkdtempSync(join(CACHE, 'blocks-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  for (const { file, source } of programs) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), source);
  }
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: programs.map((one) => one.file) }),
  );
  const tsc = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), ['--pretty', 'false'], { cwd: folder, encoding: 'utf8' });
  const errors = (tsc.stdout ?? '').split(/\n(?=\S)/).filter((error) => error.trim() !== '');
  const isOf = (error: string, { file }: Program): boolean => error.startsWith(`${file}(`);
  // After a syntax error, tsc checks no types in any file.
  const fatal = errors.filter((error) => / TS1[01]\d\d:/.test(error) || !programs.some((one) => isOf(error, one)));
  if (fatal.length > 0 || (tsc.status !== 0 && errors.length === 0)) {
    remove();
    throw new Error(`The blocks could not be checked:\n${fatal.join('\n') || (tsc.error ?? tsc.stderr)}`);
  }
  return {
    errorsOf: (program) =>
      errors
        .filter((error) => isOf(error, program))
        .map((error) => error.trimEnd().replace(/^.*?\((\d+),\d+\)/, `${program.page.path}:$1`)),
    scriptOf: ({ file }) => join(folder, file.replace(/\.ts$/, '.js')),
    remove,
  };
}
