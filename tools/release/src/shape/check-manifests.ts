import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { commandDependencies, isOurs, type Manifest, type Package } from '@kn/pack';
import { rowOf, rowViolation } from '../imports/rows.js';
import type { Problem } from '../problem.js';

/** Two copies of these do no harm. The classes of any other package are recognised with `instanceof`. */
const MAY_BE_COPIED: readonly string[] = ['@kn/sql', '@kn/formats'];

function* fileProblems({ folder, manifest }: Package): Generator<string> {
  const entries = Object.values({ ...manifest.exports, ...manifest.imports })
    .map((target) => (typeof target === 'string' ? target : target.default))
    .map((path) => path.replace(/^\.\/dist\/(.+)\.js$/, 'src/$1.ts'));
  for (const name of ['README.md', 'tsconfig.json', ...entries, ...Object.values(manifest.bin ?? {})]) {
    if (!existsSync(join(folder, name))) yield `The package needs ${name}. Add it.`;
  }
}

function* fieldProblems({ folder, manifest }: Package, root: Manifest): Generator<string> {
  const fixed = { name: `@kn/${basename(folder)}`, license: root.license, type: 'module', engines: root.engines };
  for (const [field, value] of Object.entries(fixed)) {
    const wanted = JSON.stringify(value);
    if (JSON.stringify(manifest[field as keyof Manifest]) !== wanted) yield `Set "${field}" to ${wanted}.`;
  }
  if (!manifest.description) yield 'Add a "description".';
  if (!manifest.keywords?.length) yield 'Add "keywords".';
  if (!manifest.files?.includes('dist')) yield 'Add "dist" to "files".';
  if (!manifest.scripts?.build) yield 'Add a "build" script.';
  if (!manifest.exports && !manifest.bin) yield 'Add "exports".';
  if (!rowOf(manifest.name)) yield 'The package is in no row. Give it one in tools/release/src/imports/rows.ts.';
}

function* dependencyProblems({ manifest }: Package, packages: readonly Package[]): Generator<string> {
  const { dependencies = {}, peerDependencies = {}, devDependencies = {} } = manifest;
  const declared = { ...dependencies, ...peerDependencies };
  for (const name of Object.keys(declared).filter(isOurs)) {
    const violation = rowOf(manifest.name) && rowViolation(manifest.name, name);
    if (violation) yield violation;
    if (declared[name] !== 'workspace:^') yield `Give ${name} the range "workspace:^".`;
    if (name in dependencies && !manifest.bin && !MAY_BE_COPIED.includes(name)) {
      yield `A program must hold one copy of ${name}. Move it to peerDependencies and devDependencies.`;
    }
    if (name in peerDependencies && !(name in devDependencies)) {
      yield `Add the peer ${name} to devDependencies too, so that it is built first.`;
    }
    const other = packages.find((one) => one.manifest.name === name)?.manifest;
    for (const peer of Object.keys(other?.peerDependencies ?? {})) {
      const isMet = peer in declared || other?.peerDependenciesMeta?.[peer]?.optional;
      if (!isMet) yield `${name} needs the peer ${peer}. Declare that too.`;
    }
  }
}

/** Each published package has its files and fields, and asks for its siblings in the right way. */
export function checkManifests(packages: readonly Package[], root: Manifest): Problem[] {
  return packages.flatMap((one) =>
    [...fileProblems(one), ...fieldProblems(one, root), ...dependencyProblems(one, packages)].map((message) => ({
      where: join(one.folder, 'package.json'),
      message,
    })),
  );
}

/** An install from git reads the root's dependencies before anything is built, so they repeat the command's. */
export function checkRootDependencies(packages: readonly Package[], root: Package): Problem[] {
  const wanted = commandDependencies(packages);
  const listed = root.manifest.dependencies ?? {};
  return Object.keys({ ...wanted, ...listed })
    .filter((name) => wanted[name] !== listed[name])
    .map((name) => ({
      where: join(root.folder, 'package.json'),
      message: wanted[name]
        ? `The command needs ${name} when installed from git. Add "${name}": "${wanted[name]}" to dependencies.`
        : `The command does not need ${name}. Remove it from dependencies.`,
    }));
}
