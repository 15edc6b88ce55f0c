import { ConfigurationError, DatabaseConnectionError, KnError } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import { Redis, type RedisOptions } from 'ioredis';

/** Every key of the queue starts with this and a colon. */
export const PREFIX = 'kn.queue';
export const QUEUE_NAME = 'partitions';

export const DEFAULT_LEASE_MS = 30_000;
const LEASE_RANGE_MS = { least: 1000, most: 3_600_000 } as const;
const TIMEOUT_MS = 10_000;

export function checkLease(leaseMs: number): void {
  if (leaseMs < LEASE_RANGE_MS.least || leaseMs > LEASE_RANGE_MS.most)
    throw new ConfigurationError('A lease must be from one second to one hour.');
}

type Access = Pick<RedisOptions, 'host' | 'port' | 'db' | 'username' | 'password' | 'tls'>;

export function accessOf(address: string): Access {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(address);
    const host = hostname.replace(/^\[|\]$/g, '');
    if (/^rediss?:$/.test(protocol) && host && /^\/?\d*$/.test(pathname) && !search && !hash) {
      return {
        host,
        port: Number(port || 6379),
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || process.env.KN_QUEUE_PASSWORD || undefined,
        tls: protocol === 'rediss:' ? {} : undefined,
      };
    }
  } catch {
    // The reason would quote the address with its password.
  }
  // Before an "@", what looks like a parameter may be part of a password.
  const [, parameter] = /\?([\w.-]{1,64})(?:[=&][^@]*)?$/.exec(address) ?? [];
  const lead =
    parameter === undefined ? '' : `A queue's address takes no parameters, so "${parameter}" cannot be used. `;
  throw new ConfigurationError(
    `${lead}A queue looks like redis://host:6379/0, or rediss:// for TLS. Percent-encode a password, or put it in KN_QUEUE_PASSWORD.`,
  );
}

/** The Redis server that holds the queue. */
export class QueueConnection {
  /** It holds no password. */
  readonly location: string;
  readonly options: Access;
  readonly client: Redis;

  private constructor(address: string) {
    this.options = accessOf(address);
    const { protocol, host, pathname } = new URL(address);
    this.location = `${protocol}//${host}${pathname}`;
    const limits = { connectTimeout: TIMEOUT_MS, commandTimeout: TIMEOUT_MS, disconnectTimeout: 0 };
    this.client = new Redis({ ...this.options, ...limits, lazyConnect: true });
  }

  static async open(address: string): Promise<QueueConnection> {
    const connection = new QueueConnection(address);
    const { client, options } = connection;
    try {
      await connection.guard(async () => {
        await new Promise((resolve, reject) => client.on('error', reject).connect().then(resolve, reject));
        // Left to ioredis, a failed SELECT is ignored.
        await client.select(options.db ?? 0);
      });
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Names the queue in whatever `work` throws. */
  async guard<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      if (KnError.is(cause)) throw cause;
      // ioredis hangs the command's arguments on its error, so it is not kept as the cause.
      throw new DatabaseConnectionError(
        `Cannot use the queue at ${this.location} (${messageOf(cause).replace(/\.$/, '')}). Check the address and the password, and that Redis is running.`,
        { retryable: (cause as Error).name !== 'ReplyError' },
      );
    }
  }

  run<T>(script: string, key: string, args: readonly (string | number)[]): Promise<T> {
    return this.guard(() => this.client.call('eval', [script, 1, key, ...args]) as Promise<T>);
  }

  close(): void {
    this.client.disconnect();
  }
}
