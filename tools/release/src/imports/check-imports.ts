import { existsSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { isOurs, type Manifest, type Package } from '@kn/pack';
import type { Problem } from '../problem.js';
import { findCycles } from './cycles.js';
import { rowViolation } from './rows.js';
import { isTest, type Module, readModules } from './specifiers.js';

interface Workspace {
  readonly root: Manifest;
  readonly packages: readonly Package[];
}

function judgePath(specifier: string, file: string, folder: string): string | undefined {
  if (isAbsolute(specifier) || !join(dirname(file), specifier).startsWith(folder + sep)) {
    return `"${specifier}" lies outside the package. Import the other package by its name.`;
  }
  if (!isTest(file) && /\.(test|fixture)\.js$/.test(specifier)) return `"${specifier}" is for tests alone.`;
  return undefined;
}

function judgeName(specifier: string, file: string, manifest: Manifest, workspace: Workspace): string | undefined {
  const [, name = '', subpath] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier) ?? [];
  const ships = !manifest.private && !isTest(file);
  if (isOurs(name)) {
    const other = workspace.packages.find((one) => one.manifest.name === name)?.manifest;
    const entries = [...Object.keys(other?.exports ?? {}), ...Object.values(other?.bin ?? {})];
    if (!entries.includes(`.${subpath}`)) return `"${specifier}" is no public export. Use one that "exports" lists.`;
    // A package's own name resolves through its exports, and source that went that way would be bundled twice.
    if (name === manifest.name && !(ships && file.endsWith('.ts'))) return undefined;
    const violation = ships ? rowViolation(manifest.name, name) : undefined;
    if (violation) return violation;
  }
  if (manifest.dependencies?.[name] || manifest.peerDependencies?.[name]) return undefined;
  if (ships) return `${name} is not declared, so users would lack it. Add it to dependencies or peerDependencies.`;
  if (manifest.devDependencies?.[name] || workspace.root.devDependencies?.[name]) return undefined;
  return `${name} is not declared. Add it to devDependencies.`;
}

function judge(
  specifier: string,
  file: string,
  { folder, manifest }: Package,
  workspace: Workspace,
): string | undefined {
  if (isBuiltin(specifier)) return undefined;
  if (specifier.startsWith('.') || isAbsolute(specifier)) return judgePath(specifier, file, folder);
  if (!specifier.startsWith('#')) return judgeName(specifier, file, manifest, workspace);
  return manifest.imports?.[specifier] ? undefined : `"${specifier}" is not listed. Add it to "imports".`;
}

function modulesIn(folder: string, ...names: string[]): Module[] {
  return names.map((name) => join(folder, name)).flatMap((path) => (existsSync(path) ? readModules(path) : []));
}

/**
 * Holds source, built code and declarations to the rows, to public exports and to declared dependencies, and finds
 * cycles. Tests and private tools may use any row.
 */
export function checkImports(packages: readonly Package[], root: Manifest): Problem[] {
  return packages.flatMap((owner) => {
    const source = modulesIn(owner.folder, 'src');
    const built = owner.manifest.private ? [] : modulesIn(owner.folder, 'bin', 'dist');
    const imports = [...source, ...built].flatMap(({ path, imports }) =>
      imports.flatMap(({ specifier, line }) => {
        const message = judge(specifier, path, owner, { root, packages });
        return message ? { where: `${path}:${line}`, message } : [];
      }),
    );
    const cycles = findCycles(source).map((cycle) => ({
      where: owner.folder,
      message: `Import cycle: ${cycle.map((path) => relative(owner.folder, path)).join(' → ')}. Move what they share to a file of its own.`,
    }));
    return [...imports, ...cycles];
  });
}
