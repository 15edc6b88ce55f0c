import type { ConnectionOptions } from 'node:tls';
import { ConfigurationError } from '@kn/data';
import { checkOptions, type Environment, type OptionRules } from '@kn/data/driver';
import { refuseParameters } from '@kn/data/internal';
import type { Redis } from 'ioredis';

export interface RedisConfig {
  /** `redis://user:password@host:port/db`, or `rediss://` for TLS. The other keys override its parts. */
  url?: string;
  host?: string;
  port?: number;
  db?: number;
  user?: string;
  password?: string;
  /** True, or the options of `tls.connect`, such as `ca`. */
  tls?: boolean | ConnectionOptions;
  /** The collection `users` is the keys `users:ID`. */
  collection?: string;
  /** Another name for `collection`, with or without the colon. */
  prefix?: string;
  /** How long a connection may take. Defaults to 10,000. */
  connectTimeoutMs?: number;
  /** How long each reply may take. Defaults to 10,000. */
  requestTimeoutMs?: number;
  /** Your own client, in place of an address. kn never closes it. */
  client?: Redis;
}

const RULES: OptionRules<RedisConfig> = {
  url: 'string',
  host: 'string',
  port: 'size',
  db: 'count',
  user: 'string',
  password: 'string',
  tls: 'any',
  collection: 'string',
  prefix: 'string',
  connectTimeoutMs: 'size',
  requestTimeoutMs: 'size',
  client: 'object',
};

export interface Settings extends Omit<RedisConfig, 'url' | 'prefix'> {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
}

const ADDRESS_KEYS = ['url', 'host', 'port', 'db', 'user', 'password', 'tls'] as const;

const MAX_TIMER_MS = 2 ** 31 - 1;

// `new URL` would end the authority at a "#" or "?" in the password.
const URL_PARTS =
  /^redis(s?):\/\/(?:([^:/]*)(?::([^/]*))?@)?(?:\[([^\]]+)\]|([^:/?#@]*))(?::(\d+))?(?:\/(\d*))?(?:#(.+))?$/i;

function decoded(text: string | undefined): string | undefined {
  try {
    return text ? decodeURIComponent(text) : undefined;
  } catch {
    return text;
  }
}

function parseUrl(url: string): RedisConfig {
  refuseParameters(url, 'A Redis', 'Write redis://USER:PASSWORD@HOST:PORT/DB, with rediss:// for TLS.');
  const match = URL_PARTS.exec(url);
  if (!match) {
    // The address is not shown, since a password cannot be found in one that does not parse.
    throw new ConfigurationError(
      'A Redis address is redis:// or rediss://, then USER:PASSWORD@, HOST, :PORT and /DB, each optional. DB is a number; a collection follows a "#". Write a "/" in the password as %2F.',
    );
  }
  const [, secure, user, password, ipv6, host, port, db, collection] = match;
  return {
    host: ipv6 ?? (host || undefined),
    port: port ? Number(port) : undefined,
    db: db ? Number(db) : undefined,
    user: decoded(user),
    password: decoded(password),
    tls: secure !== '',
    collection,
  };
}

function wholeNumber(environment: Environment, name: string): number | undefined {
  const text = environment[name];
  if (!text) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw new ConfigurationError(`${name} must be a whole number.`);
}

/** A config that names its own server takes no address from the environment, and so not the password inside one. */
function fromEnvironment(config: RedisConfig, environment: Environment): RedisConfig[] {
  const login = {
    user: environment.REDIS_USERNAME || undefined,
    password: environment.REDIS_PASSWORD || undefined,
  };
  if (config.url !== undefined || config.host !== undefined) return [login];
  if (environment.REDIS_URL) return [login, parseUrl(environment.REDIS_URL)];
  const [port, db] = [wholeNumber(environment, 'REDIS_PORT'), wholeNumber(environment, 'REDIS_DB')];
  return [login, { host: environment.REDIS_HOST || undefined, port, db }];
}

function addressOfClient(config: RedisConfig, client: Redis): RedisConfig {
  const clash = ADDRESS_KEYS.find((key) => config[key] !== undefined);
  if (clash) throw new ConfigurationError(`The redis backend takes a client or "${clash}", not both.`);
  if (typeof client.callBuffer !== 'function' || client.isCluster || client.options.keyPrefix) {
    throw new ConfigurationError('The client must be an ioredis Redis, not a Cluster, and have no keyPrefix.');
  }
  const { host, port, db, tls } = client.options;
  return { host, port, db, tls };
}

export function settingsOf(config: RedisConfig, environment: Environment): Settings {
  checkOptions(config, RULES, 'The redis backend');
  const { url, prefix, ...given } = config;
  if (!['undefined', 'boolean', 'object'].includes(typeof config.tls)) {
    throw new ConfigurationError('The option "tls" of the redis backend must be true, false or an object.');
  }
  if (prefix !== undefined && config.collection !== undefined) {
    throw new ConfigurationError('The redis backend takes "prefix" or "collection", not both.');
  }
  const layers = [
    ...(config.client ? [addressOfClient(config, config.client)] : fromEnvironment(config, environment)),
    url === undefined ? {} : parseUrl(url),
    { collection: prefix?.replace(/:$/, '') },
    given,
  ];
  const chosen = layers.flatMap((layer) => Object.entries(layer).filter(([, value]) => value !== undefined));
  const settings: Settings = {
    host: 'localhost',
    port: 6379,
    db: 0,
    connectTimeoutMs: 10_000,
    requestTimeoutMs: 10_000,
    ...Object.fromEntries(chosen),
  };
  if (settings.port < 1 || settings.port > 65_535) throw new ConfigurationError('The Redis port must be 1 to 65535.');
  return {
    ...settings,
    connectTimeoutMs: Math.min(settings.connectTimeoutMs, MAX_TIMER_MS),
    requestTimeoutMs: Math.min(settings.requestTimeoutMs, MAX_TIMER_MS),
  };
}

export function locationOf({ host, port, db, tls }: Settings): string {
  return `redis${tls ? 's' : ''}://${host.includes(':') ? `[${host}]` : host}:${port}/${db}`;
}
