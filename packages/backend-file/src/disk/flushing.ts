import { type FileHandle, open } from 'node:fs/promises';
import { ignore } from './faults.js';

const STRETCH = 2 ** 23;

/** Writes a file, and sends it to the disk as it grows, so that the last `sync` has little left to wait for. */
export class FlushingWriter {
  readonly #handle: FileHandle;
  #unflushed = 0;
  #flushing: Promise<void> | undefined;

  constructor(handle: FileHandle) {
    this.#handle = handle;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#handle.writeFile(bytes);
    this.#unflushed += bytes.length;
    if (this.#flushing || this.#unflushed < STRETCH) return;
    this.#unflushed = 0;
    // The system reports a failed flush only once, so it stays here for `sync` to throw.
    this.#flushing = this.#handle.datasync().then(() => {
      this.#flushing = undefined;
    });
    this.#flushing.catch(() => undefined);
  }

  async sync(): Promise<void> {
    await this.#flushing;
    await this.#handle.sync();
  }
}

export async function syncFolder(path: string): Promise<void> {
  // Some systems cannot open or sync a folder.
  const folder = await open(path, 'r').catch(ignore);
  await folder?.sync().catch(ignore);
  await folder?.close();
}
