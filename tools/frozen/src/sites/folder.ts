import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Dump, type SiteKind, scratchFolder } from './site.js';

export function readFolder(folder: string): Dump {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  const files = paths.filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(files.map((path) => [path, readFileSync(join(folder, path))]));
}

/** Never overwrites. The files are dated long ago, so that a lock among them has lapsed. */
export function writeFolder(folder: string, dump: Dump): void {
  for (const [name, bytes] of Object.entries(dump)) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, bytes, { flag: 'wx' });
    utimesSync(path, 1e9, 1e9);
  }
}

/** A folder with a file for each collection. */
export function files(ending: string): SiteKind {
  return {
    async open() {
      const { path, remove } = scratchFolder();
      return {
        pattern: join(path, `{}${ending}`),
        load: async (dump) => writeFolder(path, dump),
        dump: async () => readFolder(path),
        [Symbol.asyncDispose]: remove,
      };
    },
  };
}
