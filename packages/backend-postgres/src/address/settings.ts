import { userInfo } from 'node:os';
import type { ConnectionOptions } from 'node:tls';
import type { Environment } from '@kn/data/driver';
import { Certificates } from './certificates.js';
import { defaultSocketFolder, type Host, hostsOf } from './hosts.js';
import { type ParameterName, Parameters } from './parameters.js';
import { parseUri } from './uri.js';
import { defaultPath, findPassword, offerService } from './user-files.js';

/** The keys of a config that say where and how to connect. */
export interface ConnectionConfig {
  readonly url?: string;
  readonly host?: string;
  readonly port?: number;
  readonly database?: string;
  readonly user?: string;
  readonly password?: string;
  readonly tls?: boolean | ConnectionOptions;
  readonly schema?: string;
  readonly poolSize?: number;
  readonly connectTimeoutMs?: number;
  readonly silenceTimeoutMs?: number;
}

export type Transport = 'plain' | 'tls';

/** All that decides a store's connections. It is worked out once, so that they are alike. */
export interface Settings {
  /** Names the database in errors and in checkpoints, whichever of its hosts answers. */
  readonly location: string;
  /** The location may be part of a mistyped password, and is not to be shown until a login has succeeded. */
  readonly ambiguous: boolean;
  readonly hosts: readonly Host[];
  readonly shuffled: boolean;
  /** The value of `target_session_attrs`. */
  readonly wanted: string;
  /** In the order in which they are tried over TCP. */
  readonly transports: readonly Transport[];
  readonly directTls: boolean;
  tlsFor(host: Host): ConnectionOptions;
  /** The parameters of the startup message. */
  readonly startup: { readonly user: string; readonly database: string; readonly [name: string]: string };
  passwordFor(host: Host): ReturnType<typeof findPassword>;
  /** The ways of logging in that the server may choose from. */
  readonly methods: ReadonlySet<string>;
  readonly channelBinding: string;
  /** A `client_encoding` other than UTF-8, with the means to refuse it. */
  readonly encoding?: { readonly name: string; refusal(problem: string): Error };
  /** For these, zero is no limit, or off. */
  readonly connectTimeoutMs: number;
  readonly queryTimeoutMs: number;
  readonly poolWaitMs: number;
  readonly keepAliveMs: number;
  readonly silenceMs: number;
  readonly poolSize: number;
  readonly mostPrepared: number | undefined;
  /** The address says that a pooler answers. */
  readonly pooled: boolean;
  readonly schema: string | undefined;
}

/** A move within one database holds a snapshot, a COPY and a load at once. */
const LEAST_POOL_SIZE = 3;

const LONGEST_TIMER_MS = 2 ** 31 - 1;

const METHODS = ['password', 'md5', 'gss', 'sspi', 'scram-sha-256', 'oauth', 'none'];

/** Other clients' ways to say `sslmode`. */
const MODES: Readonly<Record<string, string>> = {
  'ssl=true': 'require',
  'ssl=no-verify': 'require',
  'ssl=1': 'verify-full',
  'ssl=false': 'disable',
  'ssl=0': 'disable',
  'requiressl=1': 'require',
  'sslmode=no-verify': 'require',
};

/** From the strongest source to the weakest: the config's keys, its URL, the service, the variables. */
function gather(config: ConnectionConfig, environment: Environment): { parameters: Parameters; ambiguous: boolean } {
  const parameters = new Parameters();
  const { host, port, database: dbname, user, password, tls } = config;
  const sslmode = tls === undefined ? undefined : tls ? 'verify-full' : 'disable';
  for (const [name, value] of Object.entries({ host, port, dbname, user, password, sslmode }))
    parameters.offer(name as ParameterName, value?.toString(), 'config');

  const uri = config.url ? parseUri(config.url) : undefined;
  const given = [...(uri?.parameters ?? [])];
  const modeOf = (name: string, value: string | undefined): string | undefined => MODES[`${name}=${value}`];
  const mode = uri?.parameters.get('sslmode');
  parameters.offer('sslmode', modeOf('sslmode', mode) ?? mode, 'address');
  for (const [name, value] of given) {
    parameters.offer(name, value, 'address');
    parameters.offer('sslmode', modeOf(name, value), 'address');
  }

  const service = parameters.get('service') ?? environment.PGSERVICE;
  if (service) offerService(service, parameters, environment);
  const { PGSSLMODE, PGREQUIRESSL } = environment;
  parameters.offerVariables({
    ...environment,
    PGSSLMODE: modeOf('sslmode', PGSSLMODE) ?? (PGSSLMODE || modeOf('requiressl', PGREQUIRESSL?.[0])),
  });
  parameters.check();
  return { parameters, ambiguous: uri?.ambiguous ?? false };
}

function sslModeOf(parameters: Parameters): string {
  const given = parameters.get('sslmode');
  const system = parameters.get('sslrootcert') === 'system' && parameters.originOf('sslmode') !== 'config';
  const direct = parameters.get('sslnegotiation') === 'direct';
  const strict = parameters.get('sslaccept') === 'strict' || (given && parameters.get('uselibpqcompat') === 'false');
  const mode = given !== 'disable' && strict ? 'verify-full' : (given ?? (system ? 'verify-full' : 'prefer'));
  if (system && mode !== 'verify-full')
    throw parameters.refusal('sslrootcert', 'is "system", which is safe only with sslmode=verify-full.');
  if (parameters.get('sslaccept') === 'accept_invalid_certs' && mode.startsWith('verify'))
    throw parameters.refusal('sslaccept', `contradicts sslmode=${mode}. Remove one of them.`);
  const [least = '', most = '~'] = (['ssl_min_protocol_version', 'ssl_max_protocol_version'] as const).map((name) =>
    parameters.get(name)?.toLowerCase(),
  );
  if ((least || 'tlsv1.2') > most)
    throw parameters.refusal(
      'ssl_max_protocol_version',
      'is below ssl_min_protocol_version, which is TLSv1.2 unless given.',
    );
  if (!direct || mode === 'require' || mode.startsWith('verify')) return mode;
  // To node-postgres, direct TLS with no mode is TLS with every check.
  if (!given && parameters.originOf('sslnegotiation') === 'address') return 'verify-full';
  throw parameters.refusal('sslnegotiation', 'is "direct", which needs sslmode=require, verify-ca or verify-full.');
}

const TRANSPORTS: Readonly<Record<string, readonly Transport[]>> = {
  disable: ['plain'],
  allow: ['plain', 'tls'],
  prefer: ['tls', 'plain'],
};

function methodsOf(parameters: Parameters): Set<string> {
  const listed = parameters.get('require_auth')?.split(',');
  if (!listed) return new Set(METHODS);
  const negated = listed[0]?.startsWith('!');
  const names = new Set(listed.map((entry) => (negated ? /^!(.*)/.exec(entry)?.[1] : entry)));
  if (names.size === listed.length && [...names].every((name) => METHODS.includes(name ?? '')))
    return new Set(METHODS.filter((method) => names.has(method) !== negated));
  throw parameters.refusal(
    'require_auth',
    `must list some of ${METHODS.join(', ')}, each once, and all or none after a "!".`,
  );
}

function systemUser(environment: Environment): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run as an id that has no name.
    return environment.USER ?? '';
  }
}

function startupOf(parameters: Parameters, environment: Environment): Settings['startup'] {
  const user = parameters.get('user') ?? systemUser(environment);
  const named = ['options', 'statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'] as const;
  const fromVariables = Object.entries({
    datestyle: environment.PGDATESTYLE,
    timezone: environment.PGTZ,
    geqo: environment.PGGEQO,
  });
  const optional = [
    ...named.map((name) => [name, parameters.get(name)]),
    ...fromVariables.filter(([, value]) => value?.toLowerCase() !== 'default'),
  ];
  return {
    user,
    database: parameters.get('dbname') ?? user,
    application_name: parameters.get('application_name') ?? parameters.get('fallback_application_name') ?? 'kn',
    ...Object.fromEntries(optional.filter(([, value]) => value)),
  };
}

type Timings = Pick<Settings, 'connectTimeoutMs' | 'queryTimeoutMs' | 'poolWaitMs' | 'keepAliveMs' | 'silenceMs'>;

function timingsOf(config: ConnectionConfig, parameters: Parameters): Timings {
  const ms = (name: ParameterName, unit = 1000): number | undefined => {
    const count = parameters.number(name);
    return count === undefined ? undefined : Math.min(Math.max(0, count) * unit, LONGEST_TIMER_MS);
  };
  const idle = ms('keepalives_idle') || 30_000;
  // Node cannot pass these on to the socket, so the watchdog takes over the wait that they describe.
  const [interval, count] = [ms('keepalives_interval'), ms('keepalives_count', 1)];
  const probing = interval || count ? idle + (interval || 1000) * (count || 10) : 30_000;
  return {
    connectTimeoutMs: config.connectTimeoutMs ?? ms('connect_timeout') ?? 10_000,
    queryTimeoutMs: ms('query_timeout', 1) ?? ms('socket_timeout') ?? 0,
    poolWaitMs: ms('pool_timeout') ?? 120_000,
    keepAliveMs: parameters.number('keepalives') === 0 ? 0 : idle,
    silenceMs: config.silenceTimeoutMs ?? (ms('tcp_user_timeout', 1) || probing),
  };
}

/** Works out what libpq would, and refuses whatever kn cannot honour. It opens no connection. */
export function settingsOf(config: ConnectionConfig, environment: Environment): Settings {
  const { parameters, ambiguous } = gather(config, environment);
  const hosts = hostsOf(parameters);
  if (parameters.get('requirepeer') && hosts.some(({ socket, fallback }) => socket && !fallback))
    throw parameters.refusal('requirepeer', 'cannot be used: kn cannot tell who listens on a socket. Remove it.');
  const mode = sslModeOf(parameters);
  const certificates = new Certificates(parameters, environment);
  if (mode !== 'disable') certificates.checkNamedFiles();
  const startup = startupOf(parameters, environment);
  const passwordFile = parameters.get('passfile') ?? defaultPath('passwords', environment);
  const encoding = parameters.get('client_encoding') ?? 'auto';
  const named = hosts.filter(({ fallback }) => !fallback);
  const { tls } = config;
  return {
    location: `${named.map(({ name, port }) => `${name}:${port}`).join()}/${startup.database}`,
    ambiguous,
    hosts: parameters.get('requirepeer') ? named : hosts,
    shuffled: parameters.get('load_balance_hosts') === 'random',
    wanted: parameters.get('target_session_attrs') ?? 'any',
    transports: TRANSPORTS[mode] ?? ['tls'],
    directTls: parameters.get('sslnegotiation') === 'direct',
    // pg hides a `key` from listings when it has been given the same object.
    tlsFor: ({ name }) =>
      typeof tls === 'object' && tls ? { ...tls, key: tls.key } : certificates.optionsFor(name, mode),
    startup,
    passwordFor({ name, port }) {
      const password = parameters.get('password');
      const host = name === defaultSocketFolder() ? 'localhost' : name;
      return password ? { password } : findPassword(passwordFile, [host, String(port), startup.database, startup.user]);
    },
    methods: methodsOf(parameters),
    channelBinding: parameters.get('channel_binding') ?? 'prefer',
    encoding: /^(?:auto|utf-?8|unicode)$/i.test(encoding)
      ? undefined
      : { name: encoding, refusal: (problem) => parameters.refusal('client_encoding', problem) },
    ...timingsOf(config, parameters),
    poolSize: Math.max(config.poolSize ?? parameters.number('connection_limit') ?? 10, LEAST_POOL_SIZE),
    mostPrepared: parameters.number('statement_cache_size'),
    pooled: parameters.get('pgbouncer') === 'true',
    schema: config.schema ?? parameters.get('schema'),
  };
}
