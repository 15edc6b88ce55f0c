import { existsSync, ftruncateSync, renameSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ConcurrencyError } from '@kn/data';
import { syncFolder } from './flushing.js';
import { hiddenBeside } from './lock.js';

// A rename gives a path a new file, without the old one's hard links, access list, or an owner that this user cannot
// give away. Such a file is written over instead. That is not atomic, so the new contents wait beside it until it is done.

const nextOf = (path: string): string => hiddenBeside(path, '.kn-next');

/** Refuses a file that is being written over, or was when its writer died. `path` has no symbolic links. */
export function checkWhole(path: string): void {
  const next = nextOf(path);
  if (!existsSync(next)) return;
  throw new ConcurrencyError(
    `${path} is being rewritten, or its writer was killed. If none is running, copy its new contents over it from ${next}, and delete that file.`,
    { retryable: true },
  );
}

/** Puts the contents of `staged` into the file at `path`, and removes `staged`. `check` may throw, at the last moment. */
export async function overwrite(path: string, staged: string, check: () => void): Promise<void> {
  const next = nextOf(path);
  const from = await open(staged, 'r');
  try {
    const to = await open(path, 'r+');
    try {
      const { size } = await from.stat();
      renameSync(staged, next);
      await syncFolder(dirname(path));
      try {
        check();
        // With the length set first, whatever others append from here on lands behind the new contents.
        ftruncateSync(to.fd, size);
      } catch (error) {
        renameSync(next, staged);
        throw error;
      }
      for await (const chunk of from.createReadStream({ autoClose: false })) await to.writeFile(chunk as Buffer);
      await to.sync();
    } finally {
      await to.close();
    }
  } finally {
    await from.close();
  }
  await rm(next);
}
