import { ConcurrencyError, MigrationError, UnsupportedError } from '@kn/data';
import type { StateChange } from '@kn/data/driver';
import { type Contents, StateObject } from '../bucket/state-object.js';
import type { StoredFile, Version } from './stored-file.js';

function without(uploads: Contents['uploads'], marks: readonly string[]): Contents['uploads'] {
  const left = Object.entries(uploads ?? {}).filter(([mark]) => !marks.includes(mark));
  if (left.length === Object.keys(uploads ?? {}).length) return uploads;
  return left.length > 0 ? Object.fromEntries(left) : undefined;
}

/**
 * The state records of one file. S3 cannot write two objects at once, so a record's next text is stored first, with
 * the mark that the upload will carry. Whoever finds both texts tells from the file's mark which one holds.
 */
export class FileState {
  /** The marks of uploads that were found not to have arrived. S3 may still be completing one. */
  readonly #doubted = new Set<string>();

  constructor(
    private readonly file: StoredFile,
    private readonly readOnly: boolean,
  ) {}

  #object(name: string): StateObject {
    const { bucket, key } = this.file;
    const split = key.lastIndexOf('/') + 1;
    return new StateObject(bucket, key.slice(0, split), `${key.slice(split)}/${name}`);
  }

  async #settled(contents: Contents, { address }: StateObject): Promise<Contents> {
    const { pending } = contents;
    if (!pending) return contents;
    const head = await this.file.bucket.head(this.file.key);
    if (head?.mark === pending.mark)
      return { state: pending.state, uploads: without(contents.uploads, [pending.mark]) };
    this.#doubted.add(pending.mark);
    if (!head || head.etag === pending.before) return contents;
    throw new MigrationError(
      `A move was killed as it replaced ${this.file.address}, which has been changed since, so its rows may or may not be there. Check, and then delete ${address}.`,
    );
  }

  change(name: string, change: StateChange): Promise<void> {
    const object = this.#object(name);
    return object.update(async (stored) => {
      const settled = await this.#settled(stored, object);
      const state = change(settled.state);
      if (state !== settled.state) return { state, uploads: settled.uploads };
      return this.readOnly ? stored : settled;
    });
  }

  /** A user who may not keep state has no uploads on record. */
  async #changeUploads(name: string, change: (uploads: Contents['uploads']) => Contents['uploads']): Promise<void> {
    await this.#object(name)
      .update((stored) => ({ ...stored, uploads: change(stored.uploads) }))
      .catch((error: unknown) => {
        if (!(error instanceof UnsupportedError)) throw error;
      });
  }

  /** The ids of the uploads that moves have begun and not ended, by their marks. */
  async uploads(name: string): Promise<Readonly<Record<string, string>>> {
    let found: Contents['uploads'];
    await this.#changeUploads(name, (uploads) => (found = uploads));
    return found ?? {};
  }

  addUpload(name: string, mark: string, id: string): Promise<void> {
    return this.#changeUploads(name, (uploads) => ({ ...uploads, [mark]: id }));
  }

  async forgetUploads(name: string, marks: readonly string[]): Promise<void> {
    if (marks.length > 0) await this.#changeUploads(name, (uploads) => without(uploads, marks));
  }

  /** Throws if what was told of the record no longer holds for this version. */
  checkCurrent(version: Version | undefined): void {
    if (version?.mark === undefined || !this.#doubted.delete(version.mark)) return;
    throw new ConcurrencyError(`An earlier upload of ${this.file.address} has just arrived. Try again.`, {
      retryable: true,
    });
  }

  /** Makes `change` happen if and only if `upload`, which carries `mark`, takes the place of `version`. */
  async commit(
    name: string,
    change: StateChange,
    { mark, version }: { mark: string; version: Version | undefined },
    upload: () => Promise<void>,
  ): Promise<void> {
    const object = this.#object(name);
    let noted = false;
    await object.update(async (stored) => {
      const { state, uploads } = await this.#settled(stored, object);
      const next = change(state);
      noted = next !== state;
      return { state, uploads, pending: noted ? { state: next, mark, before: version?.etag } : undefined };
    });
    const conclude = (arrived: boolean): Promise<void> =>
      object.update((stored) => {
        const { pending, state, uploads } = stored;
        if (pending?.mark !== mark) return stored;
        return arrived ? { state: pending.state, uploads: without(uploads, [mark]) } : { state, uploads };
      });
    await upload().catch(async (error: unknown) => {
      // After any other failure the upload may have arrived, which the next reader finds out.
      if (noted && error instanceof ConcurrencyError) await conclude(false);
      throw error;
    });
    if (noted) await conclude(true);
  }
}
