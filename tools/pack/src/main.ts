// `main.js tarballs` is `npm run pack`. `main.js command` writes what an install from git ships.
import { basename, join, relative } from 'node:path';
import { layCommand, packAll } from './tarballs.js';
import { findPackage } from './unregistered.js';
import { isOurs, ROOT, readPackages } from './workspace.js';

function list(tarballs: ReadonlyMap<string, string>): void {
  const packages = readPackages();
  const width = Math.max(...[...tarballs.values()].map((path) => relative(ROOT, path).length));
  for (const [name, path] of tarballs) {
    const peers = Object.keys(findPackage(name, packages).manifest.peerDependencies ?? {}).filter(isOurs);
    const needs = peers.length > 0 ? `install with ${peers.map((peer) => `kn-${basename(peer)}`).join(', ')}` : '';
    // Without "./", npm would take the path for a repository.
    console.log(`./${relative(ROOT, path).padEnd(width)}  ${needs}`.trimEnd());
  }
}

try {
  if (process.argv[2] === 'command') layCommand(join(ROOT, 'dist/command'));
  else list(packAll(join(ROOT, 'dist')));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
}
