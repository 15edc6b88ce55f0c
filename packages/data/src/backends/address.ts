import { existsSync, statSync } from 'node:fs';
import { BackendNotFoundError, ConfigurationError } from '../errors/errors.js';
import { suggest } from '../errors/suggest.js';
import { checkCollection, checkNoParameters, checkPath, checkServerAddress } from './address-mistakes.js';

export interface Address {
  readonly backend: string;
  /** The address without its `#collection`. */
  readonly location: string;
  readonly collection?: string;
}

const SCHEMES: ReadonlyMap<string, string> = new Map([
  ['memory', 'memory'],
  ['sqlite', 'sqlite'],
  ['duckdb', 'duckdb'],
  ['postgres', 'postgres'],
  ['postgresql', 'postgres'],
  ['elasticsearch', 'elasticsearch'],
  ['elasticsearch+http', 'elasticsearch'],
  ['s3', 's3'],
  ['redis', 'redis'],
  ['rediss', 'redis'],
]);

const LOCAL: readonly string[] = ['memory', 'sqlite', 'duckdb'];

const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/\.(?:db|sqlite3?)$/i, 'sqlite'],
  [/\.duckdb$/i, 'duckdb'],
  [/(?:\.(?:(?:csv|tsv|json|jsonl|ndjson)(?:\.gz)?|parquet|xlsx)|[/\\]|^-)$/i, 'file'],
];

function backendOfPath(path: string): string | undefined {
  return ENDINGS.find(([ending]) => ending.test(path))?.[1];
}

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function split(backend: string, address: string, hash: number): Address {
  if (hash < 0) return { backend, location: address };
  const collection = address.slice(hash + 1);
  checkCollection(collection);
  return { backend, location: address.slice(0, hash), collection };
}

function parseLocal(backend: string, address: string): Address {
  const parsed = split(backend, address, address.indexOf('#'));
  const path = parsed.location.replace(/^[^:]+:(?:\/\/)?/, '');
  checkNoParameters(path, () => true);
  checkPath(path, backendOfPath(path) !== undefined);
  return parsed;
}

function parsePath(address: string): Address {
  // A "#" starts a collection's name only after something that is itself a store, so `no#1.csv` is a file.
  for (let hash = address.indexOf('#'); hash >= 0; hash = address.indexOf('#', hash + 1)) {
    const path = address.slice(0, hash);
    const backend = backendOfPath(path) ?? (isFolder(path) ? 'file' : undefined);
    if (backend) return split(backend, address, hash);
  }
  return { backend: backendOfPath(address) ?? 'file', location: address };
}

/** Decides which backend an address belongs to. A path of no known kind is left to the file backend. */
export function parseAddress(address: string): Address {
  if (address === '') throw new ConfigurationError('The address is empty. Give a path such as shop.db, or a URL.');
  const [prefix = '', scheme = '', authority] = /^([a-z][a-z0-9+]+):(\/\/[^/]*)?/i.exec(address) ?? [];
  const named = SCHEMES.get(scheme.toLowerCase());
  if (named && LOCAL.includes(named)) return parseLocal(named, address);
  if (named) {
    checkServerAddress(address, scheme.toLowerCase());
    // A "#" before the "@" belongs to a password.
    return split(named, address, address.indexOf('#', prefix.lastIndexOf('@') + 1));
  }
  if (authority !== undefined) {
    throw new BackendNotFoundError(`No backend reads ${scheme}:// addresses. ${suggest(scheme, SCHEMES.keys())}`);
  }
  const parsed = parsePath(address);
  const { location } = parsed;
  const hasEnding = backendOfPath(location) !== undefined;
  // After a folder, "?" may start a pattern, as in `logs/?a=1/*.csv`.
  const isFile = (before: string): boolean => backendOfPath(before) !== undefined && !/[/\\]$/.test(before);
  checkNoParameters(
    location,
    (before) => isFile(before) || (!hasEnding && /=/.test(location) && (before.endsWith('/') || existsSync(before))),
  );
  checkPath(location, hasEnding);
  return parsed;
}
