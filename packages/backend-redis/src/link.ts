import { isIP } from 'node:net';
import { DatabaseConnectionError, UnsupportedError } from '@kn/data';
import { Redis } from 'ioredis';
import { locationOf, type Settings } from './config.js';
import { Deadlines } from './deadlines.js';
import { faultOf, replyCode } from './faults.js';
import type { Script } from './scripts.js';

export type Argument = string | number | Buffer;

/**
 * The connection to one server. A command is sent once: ioredis would send it again after a reconnection, and an
 * insert whose reply was lost would then fail as a duplicate of itself. The next command reconnects instead.
 */
export class Link {
  readonly location: string;
  #client: Redis | undefined;
  #connecting: Promise<Redis> | undefined;
  readonly #pending = new Set<Promise<unknown>>();
  readonly #deadlines: Deadlines;
  #closed = false;

  private constructor(
    readonly settings: Settings,
    readonly readOnly: boolean,
  ) {
    this.location = locationOf(settings);
    this.#deadlines = new Deadlines(settings.requestTimeoutMs);
  }

  static async open(settings: Settings, readOnly: boolean): Promise<Link> {
    const link = new Link(settings, readOnly);
    try {
      const ping = link.call('ping');
      await (settings.client
        ? link.#track(new Deadlines(settings.connectTimeoutMs).limit(ping, () => undefined))
        : ping);
      // A scan of one node would pass for the whole collection.
      if ((await link.info('cluster')).get('cluster_enabled') === '1') {
        throw new UnsupportedError(`${link.location} is part of a Redis cluster, which kn does not support.`);
      }
      return link;
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  #inTime<T>(work: Promise<T>, client: Redis): Promise<T> {
    return this.#deadlines.limit(work, () => {
      if (client !== this.settings.client) this.#discard(client);
    });
  }

  #discard(client: Redis): void {
    if (this.#client === client) this.#client = undefined;
    client.stream?.destroy();
  }

  async #connect(): Promise<Redis> {
    const { host, port, db, user, password, tls } = this.settings;
    const client = new Redis({
      host,
      port,
      tls: tls ? { servername: isIP(host) ? undefined : host, ...(tls === true ? {} : tls) } : undefined,
      lazyConnect: true,
      connectTimeout: 0,
      keepAlive: 30_000,
      retryStrategy: null,
      enableOfflineQueue: false,
      enableReadyCheck: false,
      disableClientInfo: true,
    });
    const handshake = async (): Promise<void> => {
      await new Promise((resolve, reject) => client.on('error', reject).connect().then(resolve, reject));
      // A user who has no password logs in with any. Without AUTH, the connection would act as `default`.
      if (user) await client.call('auth', user, password ?? '');
      else if (password !== undefined) await client.call('auth', password);
      // Left to ioredis, a failed SELECT is ignored, and the writes land in database 0.
      if (db !== 0) await client.select(db);
      await client.ping();
    };
    try {
      await new Deadlines(this.settings.connectTimeoutMs).limit(handshake(), () => this.#discard(client));
    } catch (error) {
      this.#discard(client);
      throw error;
    }
    this.#client = client;
    return client;
  }

  async #send(command: string, args: Argument[]): Promise<unknown> {
    if (this.#closed) throw new DatabaseConnectionError(`The connection to ${this.location} has been closed.`);
    let client = this.settings.client ?? (this.#client?.status === 'ready' ? this.#client : undefined);
    if (!client) {
      this.#connecting ??= this.#connect().finally(() => (this.#connecting = undefined));
      client = await this.#connecting;
    }
    return this.#inTime(client.callBuffer(command, args), client);
  }

  async #track<T>(work: Promise<unknown>): Promise<T> {
    this.#pending.add(work);
    try {
      return (await work) as T;
    } catch (error) {
      throw faultOf(error, this.location);
    } finally {
      this.#pending.delete(work);
    }
  }

  /** Text in a reply comes as a `Buffer`. */
  call<T>(command: string, ...args: Argument[]): Promise<T> {
    return this.#track(this.#send(command, args));
  }

  run<T>({ sha, source }: Script, keys: readonly Argument[], args: readonly Argument[]): Promise<T> {
    const rest = [keys.length, ...keys, ...args];
    const sendSource = (error: unknown): Promise<unknown> =>
      replyCode(error) === 'NOSCRIPT' ? this.#send('eval', [source, ...rest]) : Promise.reject(error);
    return this.#track(this.#send('evalsha', [sha, ...rest]).catch(sendSource));
  }

  /** A section of `INFO`. Empty where the server withholds it, as some hosted ones do. */
  async info(section: string): Promise<Map<string, string>> {
    const withheld = (error: unknown): unknown => (replyCode(error) ? '' : Promise.reject(error));
    const text = String(await this.#track(this.#send('info', [section]).catch(withheld)));
    return new Map([...text.matchAll(/^(\w+):(.*)$/gm)].map(([, name = '', value = '']) => [name, value]));
  }

  /** Commands that were sent get their replies first. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.allSettled(this.#pending);
    if (this.#client) this.#discard(this.#client);
  }
}
