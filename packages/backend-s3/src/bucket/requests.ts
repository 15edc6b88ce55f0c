import type { S3Client } from '@aws-sdk/client-s3';
import { DatabaseConnectionError, KnError } from '@kn/data';
import type { Environment } from '@kn/data/driver';
import type { S3Config } from '../config.js';
import { createClient, isAws } from './client.js';
import { errorOf } from './faults.js';

export interface RequestOptions {
  readonly signal?: AbortSignal;
}

/** Runs requests to one bucket: only so many at a time, none for ever, and with failures as `KnError`s. */
export class Requests {
  readonly bucket: string;
  readonly concurrency: number;
  readonly partSizeMb: number | undefined;
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #answered = false;

  private constructor(
    readonly client: S3Client,
    private readonly config: S3Config & { bucket: string },
    concurrency: number,
    /** False for another service with S3's interface. */
    readonly onAws: boolean,
  ) {
    this.bucket = config.bucket;
    this.concurrency = concurrency;
    this.partSizeMb = config.partSizeMb;
  }

  static async open(config: S3Config & { bucket: string }, environment: Environment): Promise<Requests> {
    const { concurrency = 32 } = config;
    const client = config.client ?? (await createClient(config, environment, concurrency));
    const endpoint = await client.config.endpoint?.();
    return new Requests(client, config, concurrency, isAws(endpoint && `https://${endpoint.hostname}`));
  }

  addressOf(key: string): string {
    return `s3://${this.bucket}/${key}`;
  }

  /** `work` includes reading the answer's body, so that the time limit covers it. */
  async run<T>(
    key: string,
    work: (options: { abortSignal: AbortSignal }) => Promise<T>,
    { signal }: RequestOptions = {},
  ): Promise<T> {
    if (this.#running < this.concurrency) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    const { connectTimeoutMs = 10_000, requestTimeoutMs = 120_000 } = this.config;
    const timeoutMs = this.#answered ? requestTimeoutMs : connectTimeoutMs;
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), timeoutMs);
    const abortSignal = signal ? AbortSignal.any([signal, timeout.signal]) : timeout.signal;
    let giveUp = (): void => undefined;
    try {
      signal?.throwIfAborted();
      // The SDK does not watch the signal while it looks for credentials.
      return await new Promise<T>((resolve, reject) => {
        giveUp = reject;
        abortSignal.addEventListener('abort', giveUp);
        work({ abortSignal }).then(resolve, reject);
      });
    } catch (error) {
      signal?.throwIfAborted();
      if (KnError.is(error)) throw error;
      if (!timeout.signal.aborted) throw errorOf(error, this.bucket, this.addressOf(key));
      throw new DatabaseConnectionError(
        `${this.addressOf(key)} did not answer within ${timeoutMs} ms. Check the endpoint, or raise the timeout.`,
        { retryable: true },
      );
    } finally {
      this.#answered = true;
      clearTimeout(timer);
      abortSignal.removeEventListener('abort', giveUp);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }

  /** Maps with bounded concurrency. After a failure nothing more starts, and what has started is waited for. */
  async map<T, R>(items: readonly T[], work: (item: T, position: number) => Promise<R>): Promise<R[]> {
    const results: R[] = [];
    const failures: unknown[] = [];
    let next = 0;
    const worker = async (): Promise<void> => {
      while (next < items.length && failures.length === 0) {
        const position = next++;
        try {
          results[position] = await work(items[position] as T, position);
        } catch (error) {
          failures.push(error);
        }
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.concurrency, items.length) }, worker));
    if (failures.length > 0) throw failures[0];
    return results;
  }

  close(): void {
    if (!this.config.client) this.client.destroy();
  }
}
