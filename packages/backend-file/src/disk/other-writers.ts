import { lstatSync, readdirSync, readlinkSync, statSync } from 'node:fs';

const OWNER_WRITES = 0o200;

/** Nothing for a process that has ended or is not ours to see, and nothing on a system without /proc. */
function orNothing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

/** A file by its real path and its inode. */
export interface StoredFile {
  readonly path: string;
  readonly inode: bigint;
}

/**
 * A process that has one of these files open for writing. What it writes after a rename goes to the old contents,
 * which no name leads to any more. It is found after that rename too.
 */
export function openWriter(files: readonly StoredFile[]): { path: string; pid: string } | undefined {
  const byLink = new Map(files.flatMap((file) => [file.path, `${file.path} (deleted)`].map((name) => [name, file])));
  for (const pid of (files.length > 0 && orNothing(() => readdirSync('/proc'))) || []) {
    for (const descriptor of (/^\d+$/.test(pid) && orNothing(() => readdirSync(`/proc/${pid}/fd`))) || []) {
      const link = `/proc/${pid}/fd/${descriptor}`;
      const file = byLink.get(orNothing(() => readlinkSync(link)) ?? '');
      if (!file || orNothing(() => statSync(link, { bigint: true }).ino) !== file.inode) continue;
      if ((orNothing(() => lstatSync(link).mode) ?? 0) & OWNER_WRITES) return { path: file.path, pid };
    }
  }
  return undefined;
}
