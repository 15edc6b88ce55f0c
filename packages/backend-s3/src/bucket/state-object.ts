import { SerializationError, UnsupportedError } from '@kn/data';
import { checkFormat, type StateChange } from '@kn/data/driver';
import type { Bucket } from './bucket.js';
import { faultOf } from './faults.js';
import { untilWon } from './races.js';

const STATE_FORMAT = 1;

/** A text that becomes the record's if the file is found to have been written with `mark`. */
export interface Pending {
  readonly state?: string;
  readonly mark: string;
  /** The file's ETag until then. */
  readonly before?: string;
}

export interface Contents {
  readonly state?: string;
  readonly pending?: Pending;
  /** The multipart uploads that moves have begun, by their marks. Nothing else tells them from other programs'. */
  readonly uploads?: Readonly<Record<string, string>>;
}

/** One state record, as an object in `_kn/state/` of a folder. */
export class StateObject {
  readonly address: string;
  readonly #key: string;

  constructor(
    private readonly bucket: Bucket,
    folder: string,
    name: string,
  ) {
    this.#key = `${folder}_kn/state/${name.split('/').map(encodeURIComponent).join('/')}.json`;
    this.address = bucket.requests.addressOf(this.#key);
  }

  #parse(bytes: Buffer): Contents {
    let stored: Contents & { format?: number };
    try {
      stored = { ...JSON.parse(bytes.toString()) };
    } catch (cause) {
      throw new SerializationError(`${this.address} is damaged. Delete it to go on without it.`, { cause });
    }
    checkFormat(stored.format, STATE_FORMAT, this.address);
    return stored;
  }

  async #exchange(change: (current: Contents) => Contents | Promise<Contents>): Promise<true | undefined> {
    const { bucket } = this;
    const found = await bucket.get(this.#key);
    const current = found ? this.#parse(found.bytes) : {};
    const { state, pending, uploads } = await change(current);
    if (state === current.state && pending === current.pending && uploads === current.uploads) return true;
    if (found && state === undefined && !pending && !uploads)
      return (await bucket.deleteIf(this.#key, found.etag)) || undefined;
    const text = JSON.stringify({ format: STATE_FORMAT, state, pending, uploads });
    return (await bucket.put(this.#key, text, found ?? 'absent')) || undefined;
  }

  /** Atomic, by a conditional write. `change` runs again after a lost race. */
  async update(change: (current: Contents) => Contents | Promise<Contents>): Promise<void> {
    await untilWon(this.address, () => this.#exchange(change)).catch((cause: unknown) => {
      if (faultOf(cause)?.name !== 'AccessDenied') throw cause;
      throw new UnsupportedError(`Access to ${this.address} is denied. Allow it, and listing the bucket.`, { cause });
    });
  }

  change(change: StateChange): Promise<void> {
    return this.update(({ state }) => ({ state: change(state) }));
  }
}
