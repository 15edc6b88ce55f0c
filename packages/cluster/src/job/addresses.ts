import { resolve, sep } from 'node:path';
import { type BackendConfig, ConfigurationError } from '@kn/data';
import { redact } from '@kn/data/driver';
import { parseAddress } from '@kn/data/internal';

const SECRET = /pass(?:word|phrase)|secret|token|(?:api|access)_?key|^(?:key|pfx)$/i;

function withoutSecretParameters(url: string): string {
  const isSecret = (pair: string): boolean => SECRET.test([...new URLSearchParams(pair).keys()].join());
  const [, base = url, query] = /^([^?]*)\?(.*)$/s.exec(url) ?? [];
  const pairs = query?.split('&') ?? [];
  const kept = pairs.filter((pair) => !isSecret(pair));
  return kept.length > 0 ? `${base}?${kept.join('&')}` : base;
}

/** The last "@" before the path ends the login, since a password may hold one. A port and a query are no login. */
function withoutPassword(url: string): string {
  return url.replace(/^([^:]+:\/\/[^:/]*):(?!\d+\?\w*password=)[^/]*@/is, '$1@').replace('://@', '://');
}

/** An address as workers get it: without its password, and if it is a path, meaning the same from any folder. */
export function publicAddress(address: string): string {
  const { location, collection } = parseAddress(address);
  const suffix = collection === undefined ? '' : `#${collection}`;
  const [, scheme = '', path = ''] = /^([a-z][a-z0-9+]+:)?(.*)$/is.exec(location) ?? [];
  if (scheme && path.startsWith('//')) return withoutSecretParameters(withoutPassword(location)) + suffix;
  return `${scheme}${resolve(path)}${/[/\\]$/.test(path) ? sep : ''}${suffix}`;
}

function isSendable(value: unknown): boolean {
  if (typeof value === 'string') return redact(value) === value;
  if (typeof value !== 'object' || value === null) return typeof value !== 'function';
  const plain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype;
  return plain && Object.entries(value).every(([key, item]) => !SECRET.test(key) && isSendable(item));
}

/** A config goes to the workers whole, so it may hold no secret and no open client. */
export function checkSendable(config: BackendConfig | undefined, option: string): void {
  const [key] =
    Object.entries(config ?? {}).find(([name, value]) => value !== undefined && !isSendable({ [name]: value })) ?? [];
  if (key === undefined) return;
  throw new ConfigurationError(
    `"${key}" of ${option} cannot go through a queue: it is a secret, or no plain value. Give every machine its credentials in its environment.`,
  );
}
