import { ConfigurationError } from '@kn/data';
import { suggest } from '@kn/data/driver';

interface Rule {
  /** The variable that gives its value when nothing else does. */
  readonly variable?: string;
  /** Every value that kn can honour, or a pattern and its description. Any value, if absent. */
  readonly values?: readonly string[] | { readonly pattern: RegExp; readonly wanted: string };
  /** Why kn cannot honour it, or any value other than `values`. */
  readonly lacks?: string;
}

const INTEGER = { pattern: /^\s*[+-]?\d{1,9}\s*$/, wanted: 'a whole number' };
const COUNT = { pattern: /^\d{1,9}$/, wanted: 'a whole number, from 0' };
const TLS_VERSION = { pattern: /^TLSv1(?:\.[123])?$/i, wanted: 'one of TLSv1, TLSv1.1, TLSv1.2, TLSv1.3' };
const BOOLEAN = ['true', 'false'];
const NO_GSS = 'kn has no GSSAPI or Kerberos';
const NO_OAUTH = { lacks: 'kn cannot log in with OAuth' };
const NO_SCRAM_KEYS = { lacks: 'kn logs in with a password, not with SCRAM keys' };
const FIXED_LIFETIME = { lacks: 'kn closes a connection when it has been idle for 10 s, and never otherwise' };

/** The parameters of libpq 18. */
const LIBPQ = {
  service: { variable: 'PGSERVICE' },
  host: { variable: 'PGHOST' },
  hostaddr: { variable: 'PGHOSTADDR' },
  port: { variable: 'PGPORT' },
  dbname: { variable: 'PGDATABASE' },
  user: { variable: 'PGUSER' },
  password: { variable: 'PGPASSWORD' },
  passfile: { variable: 'PGPASSFILE' },
  options: { variable: 'PGOPTIONS' },
  application_name: { variable: 'PGAPPNAME' },
  fallback_application_name: {},
  client_encoding: { variable: 'PGCLIENTENCODING' },
  connect_timeout: { variable: 'PGCONNECT_TIMEOUT', values: INTEGER },
  keepalives: { values: INTEGER },
  keepalives_idle: { values: INTEGER },
  keepalives_interval: { values: INTEGER },
  keepalives_count: { values: INTEGER },
  tcp_user_timeout: { values: INTEGER },
  target_session_attrs: {
    variable: 'PGTARGETSESSIONATTRS',
    values: ['any', 'read-write', 'read-only', 'primary', 'standby', 'prefer-standby'],
  },
  load_balance_hosts: { variable: 'PGLOADBALANCEHOSTS', values: ['disable', 'random'] },
  require_auth: { variable: 'PGREQUIREAUTH' },
  channel_binding: { variable: 'PGCHANNELBINDING', values: ['disable', 'prefer', 'require'] },
  sslmode: { variable: 'PGSSLMODE', values: ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] },
  requiressl: { values: ['0', '1'] },
  sslnegotiation: { variable: 'PGSSLNEGOTIATION', values: ['postgres', 'direct'] },
  sslrootcert: { variable: 'PGSSLROOTCERT' },
  sslcrl: { variable: 'PGSSLCRL' },
  sslcrldir: { variable: 'PGSSLCRLDIR' },
  sslcert: { variable: 'PGSSLCERT' },
  sslkey: { variable: 'PGSSLKEY' },
  sslpassword: {},
  sslsni: { variable: 'PGSSLSNI', values: ['0', '1'] },
  ssl_min_protocol_version: { variable: 'PGSSLMINPROTOCOLVERSION', values: TLS_VERSION },
  ssl_max_protocol_version: { variable: 'PGSSLMAXPROTOCOLVERSION', values: TLS_VERSION },
  sslcertmode: {
    variable: 'PGSSLCERTMODE',
    values: ['disable', 'allow'],
    lacks: 'kn cannot tell whether the server asked for a certificate',
  },
  sslcompression: { variable: 'PGSSLCOMPRESSION', values: ['0'], lacks: 'kn has no TLS compression' },
  sslkeylogfile: { lacks: 'kn does not log TLS keys' },
  requirepeer: { variable: 'PGREQUIREPEER' },
  min_protocol_version: { variable: 'PGMINPROTOCOLVERSION', values: ['3.0'], lacks: 'kn speaks protocol 3.0' },
  max_protocol_version: { variable: 'PGMAXPROTOCOLVERSION', values: ['3.0', '3.2', 'latest'] },
  replication: { values: ['0', 'false', 'off', 'no'], lacks: 'kn needs an ordinary connection' },
  gssencmode: { variable: 'PGGSSENCMODE', values: ['disable', 'prefer'], lacks: NO_GSS },
  gssdelegation: { variable: 'PGGSSDELEGATION', values: ['0'], lacks: NO_GSS },
  krbsrvname: { variable: 'PGKRBSRVNAME', lacks: NO_GSS },
  gsslib: { variable: 'PGGSSLIB', lacks: NO_GSS },
  oauth_issuer: NO_OAUTH,
  oauth_client_id: NO_OAUTH,
  oauth_client_secret: NO_OAUTH,
  oauth_scope: NO_OAUTH,
  scram_client_key: NO_SCRAM_KEYS,
  scram_server_key: NO_SCRAM_KEYS,
} satisfies Record<string, Rule>;

const PRISMA = {
  schema: {},
  connection_limit: { values: COUNT },
  pool_timeout: { values: COUNT },
  socket_timeout: { values: COUNT },
  statement_cache_size: { values: COUNT },
  pgbouncer: { values: BOOLEAN },
  sslaccept: { values: ['strict', 'accept_invalid_certs'] },
  sslidentity: { lacks: 'kn takes a certificate and its key as sslcert and sslkey' },
  max_connection_lifetime: FIXED_LIFETIME,
  max_idle_connection_lifetime: FIXED_LIFETIME,
} satisfies Record<string, Rule>;

const NODE_POSTGRES = {
  ssl: { values: [...BOOLEAN, '0', '1', 'no-verify'] },
  uselibpqcompat: { values: BOOLEAN },
  statement_timeout: {},
  lock_timeout: {},
  idle_in_transaction_session_timeout: {},
  query_timeout: { values: COUNT },
} satisfies Record<string, Rule>;

export type ParameterName = keyof typeof LIBPQ | keyof typeof PRISMA | keyof typeof NODE_POSTGRES;

const RULES: Readonly<Record<ParameterName, Rule>> = { ...LIBPQ, ...PRISMA, ...NODE_POSTGRES };

export const isParameter = (name: string): name is ParameterName => Object.hasOwn(RULES, name);

/** A sentence that offers the nearest known name. */
export function nearestParameter(name: string): string {
  const hint = suggest(name === 'database' || name === 'db' ? 'dbname' : name, Object.keys(RULES));
  return hint.startsWith('Did you mean')
    ? hint
    : 'Remove it. A server setting goes in options, as options=-c%20name%3Dvalue.';
}

export type Origin = 'config' | 'address' | 'service file' | 'environment';

/** The parameters of one connection. Whoever gives one first decides it, and an empty value counts as none. */
export class Parameters {
  readonly #given = new Map<ParameterName, { readonly value: string; readonly origin: Origin }>();

  offer(name: ParameterName, value: string | undefined, origin: Origin): void {
    if (value && !this.#given.has(name)) this.#given.set(name, { value, origin });
  }

  offerVariables(environment: Readonly<Record<string, string | undefined>>): void {
    for (const [name, { variable }] of Object.entries(RULES))
      if (variable) this.offer(name as ParameterName, environment[variable], 'environment');
  }

  originOf(name: ParameterName): Origin | undefined {
    return this.#given.get(name)?.origin;
  }

  get(name: ParameterName): string | undefined {
    return this.#given.get(name)?.value;
  }

  number(name: ParameterName): number | undefined {
    return this.#given.has(name) ? Number(this.get(name)) : undefined;
  }

  /** An error about a parameter, which it names as the user did. No value is quoted, since any may be a password. */
  refusal(name: ParameterName, problem: string): ConfigurationError {
    const origin = this.originOf(name);
    const subject = origin === 'environment' ? `The variable ${RULES[name].variable} (${name})` : `"${name}"`;
    const place = origin === undefined || origin === 'environment' ? '' : ` in the PostgreSQL ${origin}`;
    return new ConfigurationError(`${subject}${place} ${problem}`);
  }

  /** Refuses any value that kn cannot honour. */
  check(): void {
    for (const [name, { value }] of this.#given) {
      const { values, lacks } = RULES[name];
      if (!values && lacks) throw this.refusal(name, `cannot be used: ${lacks}. Remove it.`);
      if (!values || ('pattern' in values ? values.pattern.test(value) : values.includes(value))) continue;
      const wanted = 'pattern' in values ? values.wanted : `${values.length > 1 ? 'one of ' : ''}${values.join(', ')}`;
      throw this.refusal(name, `must be ${wanted}${lacks ? `, since ${lacks}` : ''}.`);
    }
  }
}
