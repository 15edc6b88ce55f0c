import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
} from '@aws-sdk/client-s3';
import { DatabaseOperationError, KnError, SerializationError } from '@kn/data';
import type { LoadRequest, Notes } from '@kn/data/driver';
import { type Attributes, MARK } from './attributes.js';
import { faultOf, isAbsent, isConflict, unlessAbsent } from './faults.js';
import { untilWon } from './races.js';
import type { RequestOptions, Requests } from './requests.js';

/** What must hold for a write: the object is absent, or still has an ETag. Undefined writes whatever is there. */
export type Condition = 'absent' | { readonly etag: string } | undefined;

export interface Entry {
  readonly key: string;
  readonly size: number;
  readonly modified?: Date;
}

export interface Head {
  readonly etag: string;
  readonly size: number;
  /** The mark of the write that made it. */
  readonly mark?: string;
}

export interface Fetched {
  readonly bytes: Buffer;
  readonly etag: string;
  readonly modified?: Date;
}

export interface Listing {
  readonly entries: Entry[];
  readonly folders: string[];
}

/** The most that is read into memory as one object. */
export const MAX_OBJECT_BYTES: number = 64 * 2 ** 20;
export const MAX_KEY_BYTES = 1024;
const KEYS_PER_DELETE = 1000;

export function headersOf(condition: Condition): { IfMatch?: string; IfNoneMatch?: string } {
  return condition === 'absent' ? { IfNoneMatch: '*' } : { IfMatch: condition?.etag };
}

/** The objects of one bucket. */
export class Bucket {
  readonly #base: { Bucket: string };
  #ignoresConditions: Promise<boolean> | undefined;

  constructor(readonly requests: Requests) {
    this.#base = { Bucket: requests.bucket };
  }

  /** Fails unless the bucket exists and the prefix may be listed. */
  async probe(prefix: string): Promise<void> {
    await this.list(prefix, { pageSize: 1 }).next();
  }

  /** Pages in the order of their keys. Only with `deep` are objects in subfolders listed, in place of the folders. */
  async *list(
    prefix: string,
    options: RequestOptions & { deep?: boolean; pageSize?: number; after?: string } = {},
  ): AsyncGenerator<Listing> {
    const { requests } = this;
    const input = {
      ...this.#base,
      Prefix: prefix,
      Delimiter: options.deep ? undefined : '/',
      MaxKeys: options.pageSize,
      StartAfter: options.after,
    };
    let token: string | undefined;
    do {
      const command = new ListObjectsV2Command({ ...input, ContinuationToken: token });
      const page = await requests.run(prefix, (limits) => requests.client.send(command, limits), options);
      token = page.NextContinuationToken;
      if (page.IsTruncated === undefined || (page.IsTruncated && !token)) {
        throw new DatabaseOperationError(
          `The answer for ${requests.addressOf(prefix)} is no whole S3 listing. Check the endpoint.`,
        );
      }
      yield {
        entries: (page.Contents ?? []).map(({ Key = '', Size = 0, LastModified }) => ({
          key: Key,
          size: Size,
          modified: LastModified,
        })),
        folders: (page.CommonPrefixes ?? []).map(({ Prefix = '' }) => Prefix),
      };
    } while (token);
  }

  head(key: string): Promise<Head | undefined> {
    const { requests } = this;
    return requests
      .run(key, (limits) => requests.client.send(new HeadObjectCommand({ ...this.#base, Key: key }), limits))
      .then(
        ({ ETag = '', ContentLength = 0, Metadata }) => ({ etag: ETag, size: ContentLength, mark: Metadata?.[MARK] }),
        unlessAbsent,
      );
  }

  /** The object, or a range of it if it still has an ETag. */
  get(key: string, options: RequestOptions & { range?: string; etag?: string } = {}): Promise<Fetched | undefined> {
    const { requests } = this;
    const read = async (limits: object): Promise<Fetched> => {
      const command = new GetObjectCommand({ ...this.#base, Key: key, Range: options.range, IfMatch: options.etag });
      const { Body, ETag = '', ContentLength = 0, LastModified } = await requests.client.send(command, limits);
      const body = Body as Readable;
      if (ContentLength <= MAX_OBJECT_BYTES)
        return { bytes: Buffer.concat(await body.toArray()), etag: ETag, modified: LastModified };
      body.destroy();
      throw new SerializationError(
        'It is larger than the limit of 64 MB for a record. Open it by its own address, as a file.',
      );
    };
    return requests.run(key, read, options).catch(unlessAbsent);
  }

  /**
   * Whether a conditional write took effect. When the SDK repeats one whose answer was lost, the repeat fails
   * its condition because of the first; the object's mark tells that from another writer's success.
   */
  async conditionally(key: string, mark: string, write: Promise<unknown>): Promise<boolean> {
    try {
      await write;
      return true;
    } catch (error) {
      if (!isConflict(error)) throw error;
      return faultOf(error)?.repeated === true && (await this.head(key))?.mark === mark;
    }
  }

  /** Whether the service writes regardless of `If-Match`, as GCS is reported to. `key` is one that kn may write. */
  #unconditional(key: string): Promise<boolean> {
    const { requests } = this;
    const probe = async (): Promise<boolean> => {
      // No object has this name, so a service that honours the condition writes nothing.
      const Key = `${key.slice(0, key.lastIndexOf('/') + 1)}.kn-${randomUUID().slice(0, 8)}`;
      const command = new PutObjectCommand({
        ...this.#base,
        Key,
        Body: Buffer.alloc(0),
        IfMatch: `"${'0'.repeat(32)}"`,
      });
      try {
        await requests.run(key, (limits) => requests.client.send(command, limits));
      } catch (error) {
        if (KnError.is(error) && !error.retryable) return false;
        this.#ignoresConditions = undefined;
        throw error;
      }
      await this.#deleteOne(Key);
      return true;
    };
    this.#ignoresConditions ??= requests.onAws ? Promise.resolve(false) : probe();
    return this.#ignoresConditions;
  }

  async warnIfUnconditional(key: string, [first]: readonly LoadRequest[], notes: Notes): Promise<void> {
    if (!first || !(await this.#unconditional(key))) return;
    notes.warn(
      first.schema.name,
      'This service ignores conditions on writes, so kn looks just before each one. What another writer stores in between is lost. Stop other writers during the move.',
    );
  }

  /** Whether a condition holds just now. */
  async holds(key: string, condition: Condition): Promise<boolean> {
    return !condition || (await this.head(key))?.etag === (condition === 'absent' ? undefined : condition.etag);
  }

  /** False if the condition does not hold. */
  async put(
    key: string,
    body: string | Uint8Array,
    condition: Condition,
    attributes: Attributes = {},
    mark: string = randomUUID(),
  ): Promise<boolean> {
    const { requests } = this;
    const input = {
      ...this.#base,
      Key: key,
      Body: body,
      ContentType: 'application/json',
      ...attributes,
      Metadata: { ...attributes.Metadata, [MARK]: mark },
      ...headersOf(condition),
    };
    if (condition && (await this.#unconditional(key)) && !(await this.holds(key, condition))) return false;
    return untilWon(requests.addressOf(key), async () => {
      const write = requests.run(key, (limits) => requests.client.send(new PutObjectCommand(input), limits));
      if (await this.conditionally(key, mark, write)) return true;
      // A 409 or 404 says that another request interfered, not that the key is taken.
      const status = await write.catch((error: unknown) => faultOf(error)?.status);
      return status === 412 || typeof condition === 'object' ? false : undefined;
    });
  }

  /** False if the object has changed or gone. */
  async deleteIf(key: string, etag: string): Promise<boolean> {
    const { requests } = this;
    // More services ignore a condition on a delete than on a write.
    if (!requests.onAws && !(await this.holds(key, { etag }))) return false;
    const command = new DeleteObjectCommand({ ...this.#base, Key: key, IfMatch: etag });
    return requests
      .run(key, (limits) => requests.client.send(command, limits))
      .then(
        () => true,
        (error: unknown) => {
          if (!isConflict(error)) throw error;
          return isAbsent(error) && faultOf(error)?.repeated === true;
        },
      );
  }

  async #deleteOne(key: string): Promise<void> {
    const { requests } = this;
    const command = new DeleteObjectCommand({ ...this.#base, Key: key });
    await requests.run(key, (limits) => requests.client.send(command, limits)).catch(unlessAbsent);
  }

  /** Every key's outcome is checked, since S3 answers 200 even if it deleted none. */
  async delete(keys: readonly string[]): Promise<void> {
    const { requests } = this;
    for (let start = 0; start < keys.length; start += KEYS_PER_DELETE) {
      const some = keys.slice(start, start + KEYS_PER_DELETE);
      const Objects = some.map((Key) => ({ Key }));
      const command = new DeleteObjectsCommand({ ...this.#base, Delete: { Objects, Quiet: true } });
      const { Errors = [] } = await requests
        .run(keys[start] as string, (limits) => requests.client.send(command, limits))
        .catch(async (error: unknown) => {
          // Some services lack this request, or want it with an MD5 checksum, which the SDK no longer makes.
          if (![400, 405, 501].includes(faultOf(error)?.status ?? 0)) throw error;
          await requests.map(some, (key) => this.#deleteOne(key));
          return { Errors: [] };
        });
      const failed = Errors.find(({ Code }) => Code !== 'NoSuchKey');
      if (!failed) continue;
      throw new DatabaseOperationError(
        `Cannot delete ${requests.addressOf(failed.Key ?? '')}: ${failed.Message} (${failed.Code}).`,
        {
          retryable: /^(?:SlowDown|InternalError|ServiceUnavailable)$/.test(failed.Code ?? ''),
        },
      );
    }
  }

  /** Text that is equal for one key on one service, whichever region or style of address was used. */
  async identify(key: string): Promise<string> {
    const endpoint = await this.requests.client.config.endpoint?.();
    const host = endpoint?.hostname.replace(/^localhost$/, '127.0.0.1');
    const service = !endpoint || host?.endsWith('.amazonaws.com') ? 'aws' : `${host}:${endpoint.port ?? ''}`;
    return `${service} ${this.requests.addressOf(key)}`;
  }

  close(): void {
    this.requests.close();
  }
}
