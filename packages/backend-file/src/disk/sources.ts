import { type BigIntStats, fstatSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { ConcurrencyError } from '@kn/data';
import type { ByteSource } from '@kn/formats';
import { ignore, onDisk } from './faults.js';

const FIRST_CHUNK = 2 ** 16;
const CHUNK = 2 ** 20;

/** Differs between any two contents that a path has had, as far as the file system shows it. */
export function stampOf({ dev, ino, size, mtimeNs }: BigIntStats): string {
  return `${dev}:${ino}:${size}:${mtimeNs}`;
}

export function changedMeanwhile(name: string): ConcurrencyError {
  return new ConcurrencyError(`${name} changed while it was being read. Let its writer finish, and try again.`, {
    retryable: true,
  });
}

/** Reads one chunk ahead, and checks after each that nobody has written into the file. */
export async function* chunksOf(
  name: string,
  handle: FileHandle,
  stats: BigIntStats,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const size = Number(stats.size);
  const read = (position: number): Promise<Buffer> => {
    const reading = onDisk('read', name, async () => {
      const buffer = Buffer.allocUnsafe(Math.min(position === 0 ? FIRST_CHUNK : CHUNK, size - position));
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
      // Asked at once, since a turn of the event loop would end the reading ahead.
      if (bytesRead === 0 || stampOf(fstatSync(handle.fd, { bigint: true })) !== stampOf(stats))
        throw changedMeanwhile(name);
      return buffer.subarray(0, bytesRead);
    });
    reading.catch(ignore);
    return reading;
  };
  let next: Promise<Buffer> | undefined;
  try {
    for (let position = 0; position < size; ) {
      signal?.throwIfAborted();
      const chunk = await (next ?? read(position));
      // Many readers want only the head, so reading ahead starts with the second chunk.
      next = position > 0 && position + chunk.length < size ? read(position + chunk.length) : undefined;
      position += chunk.length;
      yield chunk;
    }
  } finally {
    await next?.catch(ignore);
  }
}

/** A file that is open only while it is read. If it is replaced between two readings, the second fails. */
export function pathSource(name: string, path: string = name): ByteSource {
  let stamp: string | undefined;
  return {
    name,
    path,
    async *open(signal) {
      const handle = await onDisk('read', name, () => open(path, 'r'));
      try {
        const stats = await onDisk('read', name, () => handle.stat({ bigint: true }));
        stamp ??= stampOf(stats);
        if (stamp !== stampOf(stats)) throw changedMeanwhile(name);
        yield* chunksOf(name, handle, stats, signal);
      } finally {
        await handle.close();
      }
    },
  };
}
