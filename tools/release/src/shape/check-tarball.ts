import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import type { Manifest } from '@kn/pack';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import type { Problem } from '../problem.js';

function contentProblems(path: string): string[] {
  const files = execFileSync('tar', ['-tzf', path], { encoding: 'utf8' }).split('\n');
  const missing = ['LICENSE', 'README.md'].filter((name) => !files.includes(`package/${name}`));
  const stray = files.filter((name) => /\.(test|fixture)\.|^package\/src\//.test(name));
  return [
    ...missing.map((name) => `The tarball lacks ${name}.`),
    ...stray.map((name) => `The tarball holds ${name}, which users do not need.`),
  ];
}

async function publintProblems(bytes: Uint8Array<ArrayBuffer>): Promise<string[]> {
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer }, level: 'warning' });
  return messages.map((message) => `publint: ${formatMessage(message, pkg, { color: false })}`);
}

async function typeProblems(bytes: Uint8Array): Promise<string[]> {
  const contents = createPackageFromTarballData(bytes);
  const result = await checkPackage(contents);
  const { bin } = JSON.parse(contents.readFile(`/node_modules/${contents.packageName}/package.json`)) as Manifest;
  if (!result.types) return bin ? [] : ['are-the-types-wrong: the package has no types.'];
  // As in the tool's `esm-only` profile: the packages are ESM, and have no `main` for TypeScript's `node10`.
  const ignored: readonly unknown[] = ['node10', 'node16-cjs'];
  return result.problems
    .filter((problem) => !('resolutionKind' in problem && ignored.includes(problem.resolutionKind)))
    .filter((problem) => !('resolutionOption' in problem && ignored.includes(problem.resolutionOption)))
    .map((problem) => `are-the-types-wrong: ${JSON.stringify(problem)}`);
}

/** What a tarball holds, and what publint and are-the-types-wrong say of it. Warnings count. */
export async function checkTarball(path: string): Promise<Problem[]> {
  const bytes = new Uint8Array(readFileSync(path));
  const messages = [...contentProblems(path), ...(await publintProblems(bytes)), ...(await typeProblems(bytes))];
  return messages.map((message) => ({ where: path, message }));
}
