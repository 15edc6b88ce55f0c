import { ConfigurationError } from '@kn/data';
import { isParameter, nearestParameter, type ParameterName } from './parameters.js';

export interface Uri {
  readonly parameters: ReadonlyMap<ParameterName, string>;
  /** An "@" after the host may be the true end of the login. The host and the database are then parts of a password. */
  readonly ambiguous: boolean;
}

function malformed(problem: string): ConfigurationError {
  return new ConfigurationError(
    `Cannot use the PostgreSQL address: ${problem}. Write postgres://user@host:port/database, and percent-encode any of @#/?%& in a password.`,
  );
}

/** A "%" that starts no escape stands for itself. */
function decoded(text: string): string {
  try {
    const plain = text.replace(/(?:%[\da-f]{2})+/gi, decodeURIComponent);
    if (!plain.includes('\0')) return plain;
  } catch {
    // Refused below.
  }
  throw malformed('a percent escape in it stands for no text');
}

/** Where the login ends: at the last "@" before the path or the parameters. A password may hold "@" and "?". */
function endOfLogin(text: string): number {
  const [beforePath = ''] = text.split('/', 1);
  const query = [...beforePath.matchAll(/\?(\w+)=/g)].find(([, name = '']) => isParameter(name));
  return beforePath.slice(0, query?.index).lastIndexOf('@');
}

function readHosts(text: string): { host: string; port: string } {
  const entries = text.split(',').map((entry) => {
    const [, bracketed, plain, port = ''] = /^(?:\[([^\]]+)\]|([^:[\]]*))(?::(\d*))?$/.exec(entry) ?? [];
    if (bracketed === undefined && plain === undefined) throw malformed('its host or port is malformed');
    return { host: decoded(bracketed ?? plain ?? ''), port };
  });
  return { host: entries.map(({ host }) => host).join(), port: entries.map(({ port }) => port).join() };
}

function readQuery(query: string, ambiguous: boolean, into: Map<ParameterName, string>): void {
  let mayBePassword = ambiguous;
  for (const pair of query.split('&').filter(Boolean)) {
    const [name = '', ...parts] = pair.split('=').map(decoded);
    if (!isParameter(name)) {
      const which = mayBePassword || !/^[\w.-]{1,64}$/.test(name) ? 'a parameter' : `the parameter "${name}"`;
      const advice = mayBePassword ? ' Percent-encode any of @#/?%& in a password.' : '';
      throw new ConfigurationError(
        `The PostgreSQL address has ${which}, which kn does not know. ${nearestParameter(name)}${advice}`,
      );
    }
    if (parts.length === 0) throw malformed(`its parameter "${name}" has no value`);
    // To libpq a plus is itself. Form encoding puts one for a space, which only in `options` is plain to see.
    const value = parts.join('=');
    const isFormEncoded = name === 'options' && /^-\w\+|\+-[c-]/.test(pair.slice(pair.indexOf('=') + 1));
    if (value) into.set(name, isFormEncoded ? decoded(pair.slice(pair.indexOf('=') + 1).replaceAll('+', ' ')) : value);
    mayBePassword = ambiguous || name.endsWith('password');
  }
}

/** The forms `/socket/folder database` and `socket:/socket/folder?db=database` of node-postgres, as a URI. */
function fromSocketForm(url: string): string | undefined {
  const [, folder, database = ''] = /^(\/[^/ ][^ ]*)(?: (.*))?$/.exec(url) ?? [];
  if (folder) return `postgres://${encodeURIComponent(folder)}/${encodeURIComponent(database)}`;
  const [, login = '', path, query = ''] = /^socket:(?:\/\/([^/]*@)?)?(\/[^?]*)(\?.*)?$/.exec(url) ?? [];
  const renamed = query.replace(/([?&])db=/, '$1dbname=').replace(/([?&])encoding=/, '$1client_encoding=');
  return path && `postgres://${login}${path.replaceAll('/', '%2F')}/${renamed}`;
}

/** Reads libpq's `postgres://[user[:password]@][host[:port][,…]][/database][?name=value[&…]]`. */
export function parseUri(url: string): Uri {
  const [, text] = /^[a-z][a-z\d+.-]*:\/\/(.*)$/is.exec(fromSocketForm(url) ?? url.replace(/^\s+|[\r\n]+$/g, '')) ?? [];
  if (text === undefined) throw malformed('it does not start with postgres://');
  const at = endOfLogin(text);
  const [user = '', ...password] = text.slice(0, Math.max(at, 0)).split(':');
  const [, hosts = '', path = '', query = ''] = /^([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(text.slice(at + 1)) ?? [];
  const unexplained = `${path}?${query}`.replace(/[?&](?:user|\w*password)=[^&]*/g, '');
  const ambiguous = unexplained.includes('@') && `${text.slice(0, at + 1)}${hosts}`.includes(':');
  const parts = {
    ...readHosts(hosts),
    user: decoded(user),
    password: decoded(password.join(':')),
    dbname: decoded(path),
  };
  const parameters = new Map(Object.entries(parts) as [ParameterName, string][]);
  readQuery(query, ambiguous, parameters);
  return { parameters, ambiguous };
}
