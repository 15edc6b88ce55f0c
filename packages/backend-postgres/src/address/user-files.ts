import { existsSync, readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { ConfigurationError } from '@kn/data';
import { type Environment, messageOf, suggest } from '@kn/data/driver';
import { isParameter, nearestParameter, type Parameters } from './parameters.js';

const IS_WINDOWS = process.platform === 'win32';

const FILES = {
  passwords: ['.pgpass', 'pgpass.conf'],
  services: ['.pg_service.conf', '.pg_service.conf'],
  sslrootcert: ['.postgresql/root.crt', 'root.crt'],
  sslcrl: ['.postgresql/root.crl', 'root.crl'],
  sslcert: ['.postgresql/postgresql.crt', 'postgresql.crt'],
  sslkey: ['.postgresql/postgresql.key', 'postgresql.key'],
} as const;

/** Where libpq looks for one of the user's files. */
export function defaultPath(file: keyof typeof FILES, environment: Environment): string {
  const [unix, windows] = FILES[file];
  return IS_WINDOWS
    ? join(environment.APPDATA ?? '', 'postgresql', windows)
    : join(environment.HOME || homedir(), unix);
}

/** Whether any of these permission bits is set, where there are such bits. */
export function permits(path: string, bits: number): boolean {
  return !IS_WINDOWS && (statSync(path).mode & bits) !== 0;
}

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').split(/\r?\n/);
  } catch (cause) {
    throw new ConfigurationError(`Cannot read the PostgreSQL service file: ${messageOf(cause)}.`, { cause });
  }
}

/** Where the packages of Debian, of Red Hat and of PostgreSQL itself keep the system's service file. */
const SYSTEM_FOLDERS = ['/etc/postgresql-common', '/etc/sysconfig/pgsql', '/usr/local/pgsql/etc'];

/** Adds the parameters of a service, from the first file that defines it. */
export function offerService(service: string, parameters: Parameters, environment: Environment): void {
  const { PGSERVICEFILE, PGSYSCONFDIR } = environment;
  const system = (PGSYSCONFDIR ? [PGSYSCONFDIR] : SYSTEM_FOLDERS).map((folder) => join(folder, 'pg_service.conf'));
  const paths = [PGSERVICEFILE || defaultPath('services', environment), ...system];
  const others: string[] = [];
  for (const path of paths.filter((one) => one === PGSERVICEFILE || existsSync(one))) {
    const lines = linesOf(path).map((line) => line.trim());
    const start = lines.findIndex((line) => line.startsWith(`[${service}]`));
    others.push(...lines.flatMap((line) => /^\[(.*)\]/.exec(line)?.[1] ?? []));
    if (start < 0) continue;
    for (let at = start + 1; at < lines.length && !lines[at]?.startsWith('['); at++) {
      const line = lines[at] as string;
      if (line === '' || line.startsWith('#')) continue;
      const [, name, value] = /^(\w+)=(.*)$/.exec(line) ?? [];
      const refusal = (problem: string): Error => new ConfigurationError(`Line ${at + 1} of ${path} ${problem}`);
      if (name === undefined) throw refusal('must be name=value, with no space around the "=".');
      if (name === 'service') throw refusal('names another service. Copy its lines instead.');
      if (!isParameter(name)) throw refusal(`has the unknown parameter "${name}". ${nearestParameter(name)}`);
      parameters.offer(name, value, 'service file');
    }
    return;
  }
  throw new ConfigurationError(
    `The PostgreSQL service "${service}" is neither in ${paths[0]} nor in the system's pg_service.conf. ${suggest(service, others)}`,
  );
}

/** The password of the first line that matches a host, a port, a database and a user, or why there is none. */
export function findPassword(path: string, wanted: readonly string[]): { password: string } | { problem: string } {
  let text: string;
  try {
    if (!statSync(path).isFile()) return { problem: `${path} is no plain file` };
    if (permits(path, 0o077)) return { problem: `${path} is not used while others may read it (chmod 600)` };
    text = readFileSync(path, 'utf8');
  } catch {
    return { problem: `there is no readable ${path}` };
  }
  const plain = (field: string): string => field.replace(/\\(.)/g, '$1');
  for (const line of text.split(/\r?\n/)) {
    const fields = [...`${line}:`.matchAll(/((?:[^:\\]|\\.(?!$)|\\)*):/g)].map(([, field = '']) => field);
    const matches = wanted.every((value, at) => fields[at] === '*' || plain(fields[at] ?? '') === value);
    if (matches && fields[4] !== undefined && !line.startsWith('#')) return { password: plain(fields[4]) };
  }
  return { problem: `no line of ${path} matches` };
}
