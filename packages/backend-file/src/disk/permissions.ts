import { execFile } from 'node:child_process';
import type { BigIntStats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { ignore } from './faults.js';

/** Whether any of these files has an access control list. Node cannot read one, but `ls` marks them. */
export function haveAccessLists(paths: readonly string[]): Promise<boolean> {
  return new Promise((resolve) => {
    execFile('/bin/ls', ['-ldnq', '--', ...paths], { env: {} }, (_, listing) => resolve(/^-\S{9}\+/m.test(listing)));
  });
}

/**
 * Gives a private file the owner, group and mode of `model`. Returns false, and leaves it private, if this user may
 * not give it that owner and group: the mode would then let other people in.
 */
export async function copyPermissions(handle: FileHandle, model: BigIntStats, mask = 0o7777): Promise<boolean> {
  await handle.chown(Number(model.uid), Number(model.gid)).catch(ignore);
  const { uid, gid } = await handle.stat({ bigint: true });
  if (uid !== model.uid || gid !== model.gid) return false;
  // Some file systems have one mode for all their files.
  await handle.chmod(Number(model.mode) & mask).catch(ignore);
  return true;
}

/** For a file that must stay this user's: the access that `model` gives to everybody, and to its group if it can be had. */
export async function shareLike(handle: FileHandle, model: BigIntStats): Promise<void> {
  const grouped = await handle.chown(-1, Number(model.gid)).then(() => true, ignore);
  const mode = Number(model.mode);
  const everybody = mode & (mode >> 3) & 0o006;
  await handle.chmod(0o600 | (grouped ? mode & 0o066 : (everybody << 3) | everybody)).catch(ignore);
}
