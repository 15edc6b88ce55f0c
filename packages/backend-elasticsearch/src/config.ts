import type { ConnectionOptions } from 'node:tls';
import type { Client, ClientOptions } from '@elastic/elasticsearch';
import { ConfigurationError, type ValueObject } from '@kn/data';
import { checkOptions, collectionNamed, type Environment, type OptionRules } from '@kn/data/driver';
import { refuseParameters } from '@kn/data/internal';

export interface ElasticsearchConfig {
  /** `elasticsearch://`, `elasticsearch+http://`, `https://` or `http://`. It may hold a user and password. */
  url?: string;
  host?: string;
  port?: number;
  /** With `host`: whether to use TLS, which is the default except on loopback. An object holds options such as `ca`. */
  tls?: boolean | ConnectionOptions;
  collection?: string;
  /** Another name for `collection`. */
  index?: string;
  user?: string;
  password?: string;
  /** The `encoded` form of an API key. */
  apiKey?: string;
  /** With true, the default, the next search sees a write. False is faster; `wait_for` waits for a periodic refresh. */
  refresh?: boolean | 'wait_for';
  /** Settings for the indexes that kn creates, such as `{ number_of_replicas: 0 }`. */
  indexSettings?: ValueObject;
  /** How long the first answer may take. Defaults to 10,000. */
  connectTimeoutMs?: number;
  /** How long each later request may take. Defaults to 120,000. */
  requestTimeoutMs?: number;
  /** Your own client, in place of the address and credentials. kn never closes it. */
  client?: Client;
}

export interface Settings {
  readonly index: string | undefined;
  readonly refresh: boolean | 'wait_for';
  readonly indexSettings: ValueObject;
  readonly connectTimeoutMs: number;
  readonly requestTimeoutMs: number;
  readonly location: string;
  readonly access: { readonly client: Client } | { readonly options: ClientOptions };
}

const RULES: OptionRules<ElasticsearchConfig> = {
  url: 'string',
  host: 'string',
  port: 'size',
  tls: 'any',
  collection: 'string',
  index: 'string',
  user: 'string',
  password: 'string',
  apiKey: 'string',
  refresh: 'any',
  indexSettings: 'object',
  connectTimeoutMs: 'size',
  requestTimeoutMs: 'size',
  client: 'object',
};

const OWNER = 'The elasticsearch backend';
const ACCESS_KEYS = ['url', 'host', 'port', 'tls', 'user', 'password', 'apiKey'] as const;
const ADDRESS = /^(elasticsearch(?:\+http)?|https?):\/\/(?:([^:/]*)(?::([^/]*))?@)?([^/?#@]+)(\/[^?#@]*)?$/i;

function decoded(text: string | undefined): string | undefined {
  try {
    return text === undefined ? undefined : decodeURIComponent(text);
  } catch {
    return text;
  }
}

function addressOf({ url, host, port, tls }: ElasticsearchConfig, environment: Environment): string {
  if (url !== undefined && (host !== undefined || port !== undefined)) {
    throw new ConfigurationError(`${OWNER} takes either url, or host and port.`);
  }
  const whole = url ?? (host === undefined && port === undefined ? environment.ELASTICSEARCH_URL : undefined);
  if (whole !== undefined) return whole;
  const name = host ?? environment.ELASTICSEARCH_HOST ?? 'localhost';
  if (port === undefined && !/^\d+$/.test(environment.ELASTICSEARCH_PORT ?? '0'))
    throw new ConfigurationError('ELASTICSEARCH_PORT must be a whole number.');
  const secure = tls ?? !/^(?:localhost|127(?:\.\d+){3}|::1)$/.test(name);
  const authority = `${name.includes(':') ? `[${name}]` : name}:${port ?? environment.ELASTICSEARCH_PORT ?? 9200}`;
  return `${secure ? 'https' : 'http'}://${authority}`;
}

type Credentials = Pick<ElasticsearchConfig, 'user' | 'password' | 'apiKey'>;

/** The first source that names a user or a key decides, so a key in the environment never overrides a named user. */
function authOf(sources: readonly Credentials[]): ClientOptions['auth'] {
  const first = sources.findIndex((source) => source.apiKey || source.user);
  const { apiKey, user } = sources[first] ?? {};
  if (sources[0]?.apiKey && (sources[0].user || sources[1]?.user))
    throw new ConfigurationError(`${OWNER} takes either apiKey, or a user and password.`);
  // A password in the environment may be meant for another user than the one whom a key stands for.
  if ((apiKey || !user) && sources.slice(0, apiKey ? -1 : undefined).some((source) => source.password)) {
    throw new ConfigurationError(
      `${OWNER} has a password but no user. Name one in the address or in ELASTICSEARCH_USERNAME, or drop the password or ELASTICSEARCH_PASSWORD.`,
    );
  }
  if (apiKey) return { apiKey };
  const password = sources.find((source) => source.password !== undefined)?.password ?? '';
  return user ? { username: user, password } : undefined;
}

function accessOf(config: ElasticsearchConfig, environment: Environment): Pick<Settings, 'location' | 'access'> {
  const { client, tls } = config;
  if (client) {
    const extra = ACCESS_KEYS.find((key) => config[key] !== undefined);
    if (extra) throw new ConfigurationError(`${OWNER} was given a client, which has its own "${extra}". Drop one.`);
    return { location: client.connectionPool.connections[0]?.url.origin ?? 'Elasticsearch', access: { client } };
  }
  const address = addressOf(config, environment);
  refuseParameters(address, 'An Elasticsearch', 'An index follows a "#", and a key goes in ELASTICSEARCH_API_KEY.');
  const [, scheme = '', login, secret, host = '', path = ''] = ADDRESS.exec(address) ?? [];
  const plain = /http$/i.test(scheme);
  const authority = /^http/i.test(scheme) || /:\d+$/.test(host) ? host : `${host}:9200`;
  const node = `${plain ? 'http' : 'https'}://${authority}${path.replace(/\/+$/, '')}`;
  if (host === '' || !URL.canParse(node)) {
    throw new ConfigurationError(
      'An Elasticsearch address looks like elasticsearch://user:password@host:9200#index, or elasticsearch+http:// without TLS. Percent-encode any "/" in the password.',
    );
  }
  if (!['undefined', 'boolean', 'object'].includes(typeof tls))
    throw new ConfigurationError(`The option "tls" of ${OWNER} must be true, false or an object.`);
  if (tls !== undefined && Boolean(tls) === plain) {
    throw new ConfigurationError(`The option "tls" disagrees with the ${scheme}:// address. Change one of them.`);
  }
  const auth = authOf([
    config,
    { user: decoded(login), password: decoded(secret) },
    {
      apiKey: environment.ELASTICSEARCH_API_KEY,
      user: environment.ELASTICSEARCH_USERNAME,
      password: environment.ELASTICSEARCH_PASSWORD,
    },
  ]);
  return {
    location: node.replace(/^https?/, plain ? 'elasticsearch+http' : 'elasticsearch'),
    access: { options: { node, auth, tls: typeof tls === 'object' ? tls : undefined } },
  };
}

export function resolveConfig(config: ElasticsearchConfig, environment: Environment): Settings {
  checkOptions(config, RULES, OWNER);
  const index = collectionNamed(config, 'index', OWNER);
  const { refresh = true, indexSettings = {}, connectTimeoutMs = 10_000, requestTimeoutMs = 120_000 } = config;
  if (typeof refresh !== 'boolean' && refresh !== 'wait_for') {
    throw new ConfigurationError(`The option "refresh" of ${OWNER} must be true, false or 'wait_for'.`);
  }
  return { index, refresh, indexSettings, connectTimeoutMs, requestTimeoutMs, ...accessOf(config, environment) };
}
