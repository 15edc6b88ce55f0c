import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packAll, ROOT, readManifest } from '../src/index.js';

/**
 * better-sqlite3's install script takes a prebuilt binary from a folder before it downloads or compiles one. The tests
 * offer it the workspace's, since they are about kn's packaging and each compilation takes minutes. If the versions
 * differ, the script does what it does for a user.
 */
function offerBinary(folder: string) {
  const built = join(ROOT, 'node_modules/better-sqlite3');
  const runtime = `node-v${process.versions.modules}-${process.platform}-${process.arch}`;
  const archive = join(folder, `better-sqlite3-v${readManifest(built).version}-${runtime}.tar.gz`);
  execFileSync('tar', ['-czf', archive, '-C', built, 'build/Release/better_sqlite3.node']);
}

export default function setup({ provide }) {
  const folder = mkdtempSync(join(tmpdir(), 'kn-tarballs-'));
  provide('tarballs', Object.fromEntries(packAll(folder)));
  provide('binaries', folder);
  offerBinary(folder);
  return () => rmSync(folder, { recursive: true });
}
