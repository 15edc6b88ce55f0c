import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { DatabaseConnectionError, KnError } from '@kn/data';
import type pg from 'pg';
import type { Host } from '../address/hosts.js';
import type { Settings, Transport } from '../address/settings.js';
import { AS_TEXT, examine, traitsOf } from './clients.js';
import { stateOf, translateError } from './errors.js';
import { logIn } from './login.js';
import { disagreement, offersTls, startTls } from './transport.js';
import { watch } from './watchdog.js';

/** One way to one server. */
interface Route {
  readonly host: Host;
  /** Absent for a Unix socket. */
  readonly address?: string;
  readonly transport: Transport;
}

interface Reached {
  readonly client: pg.Client;
  readonly route: Route;
}

const ROLE = "SELECT pg_catalog.pg_is_in_recovery(), pg_catalog.current_setting('transaction_read_only')";

/** The server is starting or stopping, or is a standby that takes no queries. */
const CANNOT_CONNECT_NOW = '57P03';

/** The server answered and said no, as against not being there. */
function isRefusal(error: unknown): boolean {
  return KnError.is(error) || (stateOf(error) ?? CANNOT_CONNECT_NOW) !== CANNOT_CONNECT_NOW;
}

function shuffled<T>(items: readonly T[]): T[] {
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}

const ignore = (): void => undefined;

/**
 * Opens a store's connections. The first chooses among the hosts as libpq does, and all others go to that host.
 * While any is open they also keep its IP address and its encryption. After that the name is looked up again, as a
 * failover by DNS needs.
 */
export class Connector {
  readonly #settings: Settings;
  #route: Route | undefined;
  #choosing: Promise<Reached> | undefined;
  #open = 0;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  /** A connection that is examined and watched. */
  async connect(): Promise<pg.Client> {
    const first = this.#route === undefined;
    try {
      while (this.#choosing) await this.#choosing;
      if (this.#route && this.#open > 0) return await this.#follow(this.#route);
      this.#choosing = this.#choose().finally(() => (this.#choosing = undefined));
      return (await this.#choosing).client;
    } catch (error) {
      if (!first || !this.#settings.ambiguous) throw error;
      throw new DatabaseConnectionError(
        'Cannot connect to PostgreSQL. The address has an "@" after its host: if that ends a password, percent-encode any of @#/?%& in the password. Otherwise write it as %40, to be told more.',
      );
    }
  }

  async #follow(route: Route): Promise<pg.Client> {
    const reached = await this.#reach(route, [route.transport], this.#settings.queryTimeoutMs);
    await this.#admit(reached, this.#settings.wanted.replace('prefer-standby', 'any'));
    return reached.client;
  }

  async #addressesOf(host: Host): Promise<(string | undefined)[]> {
    if (host.socket || host.address) return [host.address];
    const found = (await lookup(host.name, { all: true })).map(({ address }) => address);
    const last = this.#route?.address;
    return (this.#settings.shuffled ? shuffled(found) : found).sort((a, b) => Number(b === last) - Number(a === last));
  }

  async #choose(): Promise<Reached> {
    const settings = this.#settings;
    const listed = settings.hosts.filter(({ fallback, socket }) => !fallback || existsSync(socket ?? ''));
    const hosts = this.#route ? [this.#route.host] : settings.shuffled ? shuffled(listed) : listed;
    const rounds =
      settings.wanted !== 'prefer-standby' ? [settings.wanted] : this.#route ? ['any'] : ['standby', 'any'];
    const failures: unknown[] = [];
    for (const wanted of rounds) {
      for (const [at, host] of hosts.entries()) {
        const addresses = await this.#addressesOf(host).catch((error) => void failures.push(error));
        for (const address of addresses ?? []) {
          let reached: Reached | undefined;
          try {
            reached = await this.#reach(
              { host, address },
              host.socket ? ['plain'] : settings.transports,
              settings.queryTimeoutMs,
            );
            await this.#admit(reached, wanted);
            return reached;
          } catch (error) {
            failures.push(error);
            // As in libpq, a refused login ends the search.
            if (reached || !isRefusal(error)) continue;
            if (hosts[at + 1]?.fallback) break;
            throw error;
          }
        }
      }
    }
    throw failures.findLast(isRefusal) ?? (failures.length > 1 ? this.#noneAnswered(failures) : failures[0]);
  }

  #noneAnswered(failures: readonly unknown[]): KnError {
    const reasons = new Set(failures.map((error) => (error as Error).message));
    return translateError(new AggregateError(failures, [...reasons].join('; ')), this.#settings.location);
  }

  /** Tries the transports in turn, for as long as the server refuses them. */
  async #reach(
    place: Omit<Route, 'transport'>,
    transports: readonly Transport[],
    queryTimeoutMs: number,
  ): Promise<Reached> {
    const settings = this.#settings;
    const { host, address } = place;
    const { connectTimeoutMs, keepAliveMs } = settings;
    const keepAlive = { noDelay: true, keepAlive: keepAliveMs > 0, keepAliveInitialDelay: keepAliveMs };
    const sockets: Socket[] = [];
    const expire = (): unknown => sockets.at(-1)?.destroy(new Error('timeout expired'));
    const timer = connectTimeoutMs > 0 ? setTimeout(expire, Math.min(connectTimeoutMs, 2 ** 31 - 1)) : undefined;
    const left = [...transports];
    let refusal: unknown;
    try {
      for (let transport = left.shift(); transport; transport = left.shift()) {
        let socket = connect(host.socket ? { path: host.socket } : { host: address, port: host.port, ...keepAlive });
        sockets.push(socket.on('error', ignore));
        try {
          await once(socket, 'connect');
          if (transport === 'tls') {
            if (settings.directTls || (await offersTls(socket))) socket = await startTls(socket, host, settings);
            else if (left.length > 0) transport = left.shift() as Transport;
            else throw disagreement(settings, 'it does not support SSL', 'Turn on ssl there, or set sslmode=prefer.');
          }
          return { client: await logIn(socket, host, settings, queryTimeoutMs), route: { host, address, transport } };
        } catch (error) {
          socket.destroy();
          if (!isRefusal(error)) throw error;
          // That pg_hba.conf has no line for one transport says less than what went wrong on the other.
          if (refusal === undefined || /pg_hba\.conf/.test(stateOf(refusal) ? String(refusal) : '')) refusal = error;
        }
      }
      throw refusal;
    } finally {
      clearTimeout(timer);
    }
  }

  /** Takes a connection into use, or ends it if its server is not what was asked for. */
  async #admit({ client, route }: Reached, wanted: string): Promise<void> {
    const { connectTimeoutMs, silenceMs, pooled } = this.#settings;
    watch(
      client,
      async () => (await this.#reach(route, [route.transport], connectTimeoutMs || silenceMs)).client,
      silenceMs,
    );
    try {
      await examine(client, true, pooled);
      if (wanted !== 'any') await this.#checkRole(client, wanted);
      await this.#checkEncoding(client);
    } catch (error) {
      client.end().catch(ignore);
      throw error;
    }
    this.#route = route;
    this.#open++;
    client.once('end', () => this.#open--);
  }

  async #checkRole(client: pg.Client, wanted: string): Promise<void> {
    const [recovering, readOnly] = (await client.query({ text: ROLE, rowMode: 'array', types: AS_TEXT })).rows[0] ?? [];
    const roles = [recovering === 't' ? 'standby' : 'primary', readOnly === 'on' ? 'read-only' : 'read-write'];
    if (roles.includes(wanted)) return;
    throw new DatabaseConnectionError(
      `PostgreSQL at ${this.#settings.location} is not ${wanted}, as target_session_attrs asks: it is a ${roles[1]} ${roles[0]}. Check the hosts.`,
      { retryable: true },
    );
  }

  /** The server converts text to and from UTF-8, so the client's encoding changes no value, except where it cannot. */
  async #checkEncoding(client: pg.Client): Promise<void> {
    const { encoding } = this.#settings;
    if (!encoding || /^sql_?ascii$/i.test(encoding.name)) return;
    if (traitsOf(client).rawText)
      throw encoding.refusal('cannot be used with a SQL_ASCII database, whose text kn takes as UTF-8. Remove it.');
    const { rowCount } = await client.query('SELECT WHERE pg_catalog.pg_char_to_encoding($1) >= 0', [encoding.name]);
    if (rowCount === 0) throw encoding.refusal('is no encoding that PostgreSQL knows. Remove it, or make it UTF8.');
  }
}
