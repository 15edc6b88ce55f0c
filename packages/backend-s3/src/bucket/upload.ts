import { randomUUID } from 'node:crypto';
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import type { ByteSink } from '@kn/formats';
import { type Attributes, MARK } from './attributes.js';
import { type Bucket, type Condition, headersOf } from './bucket.js';
import { unlessAbsent } from './faults.js';
import { type PartOptions, partBytes } from './part-sizes.js';

const PARTS_IN_FLIGHT = 2;

export interface UploadOptions {
  readonly attributes: () => Promise<Attributes>;
  readonly replacedBytes: number;
  /** Hears of a multipart upload before its first part is sent. */
  readonly onStart?: (uploadId: string) => Promise<void>;
}

interface Started {
  readonly Bucket: string;
  readonly Key: string;
  readonly UploadId: string | undefined;
  readonly ChecksumAlgorithm: 'CRC32' | undefined;
}

/**
 * Streams bytes into an object, which appears only at `commit`. The SDK's own uploader has one part size, so a
 * stream of unknown length could outgrow it, and it leaves the parts behind when a condition fails.
 */
export class Upload implements ByteSink {
  readonly mark: string = randomUUID();
  readonly #sizing: PartOptions;
  readonly #parts: Promise<CompletedPart>[] = [];
  #chunks: Uint8Array[] = [];
  #held = 0;
  #started: Promise<Started> | undefined;
  #announced: Promise<void> | undefined;

  constructor(
    private readonly bucket: Bucket,
    private readonly key: string,
    private readonly options: UploadOptions,
  ) {
    const { partSizeMb, onAws } = bucket.requests;
    this.#sizing = { partSizeMb, onAws, replacedBytes: options.replacedBytes, address: bucket.requests.addressOf(key) };
  }

  async #start(): Promise<Started> {
    const { requests } = this.bucket;
    const checked = (await requests.client.config.requestChecksumCalculation()) === 'WHEN_SUPPORTED';
    const target = {
      Bucket: requests.bucket,
      Key: this.key,
      ChecksumAlgorithm: checked ? ('CRC32' as const) : undefined,
    };
    const attributes = await this.options.attributes();
    const command = new CreateMultipartUploadCommand({
      ...target,
      ...attributes,
      Metadata: { ...attributes.Metadata, [MARK]: this.mark },
    });
    const { UploadId } = await requests.run(this.key, (limits) => requests.client.send(command, limits));
    return { ...target, UploadId };
  }

  async #sendPart(Body: Buffer, PartNumber: number): Promise<CompletedPart> {
    const { requests } = this.bucket;
    this.#started ??= this.#start();
    this.#announced ??= this.#started.then(({ UploadId = '' }) => this.options.onStart?.(UploadId));
    await this.#announced;
    const command = new UploadPartCommand({ ...(await this.#started), Body, PartNumber });
    const { ETag, ChecksumCRC32 } = await requests.run(this.key, (limits) => requests.client.send(command, limits));
    return { PartNumber, ETag, ChecksumCRC32 };
  }

  /** Sends the first `length` bytes that are held. */
  async #flush(length: number): Promise<void> {
    await this.#parts.at(-PARTS_IN_FLIGHT);
    const bytes = Buffer.concat(this.#chunks);
    this.#chunks = [Buffer.from(bytes.subarray(length))];
    this.#held -= length;
    const part = this.#sendPart(bytes.subarray(0, length), this.#parts.length + 1);
    // A failure is thrown when the part is next waited for.
    part.catch(() => undefined);
    this.#parts.push(part);
  }

  async write(bytes: Uint8Array): Promise<void> {
    this.#chunks.push(bytes);
    this.#held += bytes.length;
    const size = (): number => partBytes(this.#parts.length, this.#sizing);
    while (this.#held > size()) await this.#flush(size());
  }

  /** False if the condition does not hold. Unless it gives true, `abort` must follow. */
  async commit(condition: Condition): Promise<boolean> {
    const { bucket, key } = this;
    const { requests } = bucket;
    if (!this.#started)
      return bucket.put(key, Buffer.concat(this.#chunks), condition, await this.options.attributes(), this.mark);
    await this.#flush(this.#held);
    const MultipartUpload = { Parts: await Promise.all(this.#parts) };
    // Some services that honour a condition on a single write ignore it on the completion of parts.
    if (!requests.onAws && !(await bucket.holds(key, condition))) return false;
    const command = new CompleteMultipartUploadCommand({
      ...(await this.#started),
      MultipartUpload,
      ...headersOf(condition),
    });
    const won = await bucket.conditionally(
      key,
      this.mark,
      requests.run(key, (limits) => requests.client.send(command, limits)),
    );
    if (won) this.#started = undefined;
    return won;
  }

  /** Parts still under way would outlive the abort, so they are waited for first. */
  async abort(): Promise<void> {
    const { requests } = this.bucket;
    await Promise.allSettled(this.#parts);
    const started = await this.#started?.catch(() => undefined);
    if (!started) return;
    const command = new AbortMultipartUploadCommand(started);
    await requests.run(this.key, (limits) => requests.client.send(command, limits)).catch(unlessAbsent);
    this.#started = undefined;
  }
}
