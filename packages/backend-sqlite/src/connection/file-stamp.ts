import { realpathSync, statSync } from 'node:fs';

/** A file's size and time. None while its write-ahead log holds anything, which may be newer than a snapshot. */
export function fileStamp(path: string): string | undefined {
  const file = statSync(path, { bigint: true, throwIfNoEntry: false });
  const log = file && statSync(`${realpathSync(path)}-wal`, { throwIfNoEntry: false });
  return file && !log?.size ? `${file.size}@${file.mtimeNs}` : undefined;
}
