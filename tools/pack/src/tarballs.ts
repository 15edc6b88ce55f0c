import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { COMMAND, carriedBy, carriedManifest, findPackage, tarballManifest } from './unregistered.js';
import { type Manifest, type Package, ROOT, readPackages } from './workspace.js';

function run(command: string, args: readonly string[]): void {
  try {
    execFileSync(command, args, { cwd: ROOT, stdio: ['ignore', 'pipe', 'pipe'], maxBuffer: 2 ** 26 });
  } catch (cause) {
    // pnpm reports its errors on standard output, which the message leaves out.
    const { message, stdout } = cause as Error & { stdout?: Buffer };
    throw new Error(`${message}\n${stdout ?? ''}`, { cause });
  }
}

/** Lends `use` the packages as a release would publish them: pnpm picks the files, and adds the licence and versions. */
function withPublished<T>(filter: string, use: (packages: Package[], scratch: string) => T): T {
  const scratch = mkdtempSync(join(tmpdir(), 'kn-pack-'));
  try {
    const pnpm = join(ROOT, 'node_modules/pnpm/bin/pnpm.cjs');
    run(process.execPath, [pnpm, `--filter-prod=${filter}`, 'pack', '--pack-destination', scratch]);
    for (const file of readdirSync(scratch)) {
      const folder = join(scratch, basename(file, '.tgz'));
      mkdirSync(folder);
      run('tar', ['-xzf', join(scratch, file), '-C', folder, '--strip-components=1']);
    }
    return use(readPackages(scratch), scratch);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

function copy(from: string, to: string, manifest: Manifest, withTypes: boolean): void {
  cpSync(from, to, { recursive: true, filter: (path) => withTypes || !path.endsWith('.d.ts') });
  writeFileSync(join(to, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** Writes the contents of a package's tarball to a folder. */
function lay({ folder, manifest }: Package, packages: readonly Package[], target: string): void {
  const withTypes = !manifest.bin;
  copy(folder, target, tarballManifest(manifest, packages), withTypes);
  for (const inner of carriedBy(manifest, packages)) {
    copy(inner.folder, join(target, 'node_modules', inner.manifest.name), carriedManifest(inner.manifest), withTypes);
  }
}

/** Replaces the tarballs in a folder with one for each built package, and returns their paths by package name. */
export function packAll(destination: string): Map<string, string> {
  return withPublished('./packages/*', (packages, scratch) => {
    const laid = packages.map((one) => {
      const target = join(scratch, 'laid', basename(one.folder));
      lay(one, packages, target);
      return target;
    });
    mkdirSync(destination, { recursive: true });
    for (const file of readdirSync(destination)) if (/^kn-.*\.tgz$/.test(file)) rmSync(join(destination, file));
    run('npm', ['pack', '--loglevel=error', '--pack-destination', destination, ...laid]);
    return new Map(packages.map((one) => [one.manifest.name, join(destination, `${basename(one.folder)}.tgz`)]));
  });
}

/** Writes the built command, with the @kn packages that it uses, to a folder. */
export function layCommand(target: string): void {
  withPublished(`${COMMAND}...`, (packages) => {
    rmSync(target, { recursive: true, force: true });
    lay(findPackage(COMMAND, packages), packages, target);
  });
}
