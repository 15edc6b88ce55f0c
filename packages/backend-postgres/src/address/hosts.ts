import { existsSync } from 'node:fs';
import { isIP } from 'node:net';
import type { Parameters } from './parameters.js';

/** One entry of an address's list of hosts. */
export interface Host {
  /** What its certificate and the password file call it. For a Unix socket, the folder. */
  readonly name: string;
  readonly port: number;
  /** Its IP address, where the name is not to be looked up. */
  readonly address?: string;
  /** The path of its Unix socket. */
  readonly socket?: string;
  /** It is tried only because no host was named and `localhost` failed. */
  readonly fallback?: boolean;
}

const DEFAULT_PORT = 5432;

/** The folder of the socket, as the system's libpq was most likely built to know it. */
export function defaultSocketFolder(): string {
  return existsSync('/var/run/postgresql') ? '/var/run/postgresql' : '/tmp';
}

const socketIn = (folder: string, port: number): Host => ({ name: folder, port, socket: `${folder}/.s.PGSQL.${port}` });

/** With no host, libpq takes the default socket and node-postgres `localhost`. Addresses of both kinds must work. */
function defaultHosts(port: number): Host[] {
  const local = { name: 'localhost', port };
  return process.platform === 'win32' ? [local] : [local, { ...socketIn(defaultSocketFolder(), port), fallback: true }];
}

export function hostsOf(parameters: Parameters): Host[] {
  const [names, addresses, ports] = (['host', 'hostaddr', 'port'] as const).map(
    (name) => parameters.get(name)?.split(',') ?? [],
  ) as [string[], string[], string[]];
  const count = addresses.length || names.length || 1;
  if (names.length > 0 && names.length !== count)
    throw parameters.refusal('hostaddr', `must have one address for each of the ${names.length} hosts.`);
  if (ports.length > 1 && ports.length !== count)
    throw parameters.refusal('port', `must have one port, or one for each of the ${count} hosts.`);

  return Array.from({ length: count }, (_, at): Host | Host[] => {
    const [name, address] = [names[at], addresses[at]];
    const digits = ports[ports.length > 1 ? at : 0] || String(DEFAULT_PORT);
    const port = /^\s*\+?\d+\s*$/.test(digits) ? Number(digits) : 0;
    if (port < 1 || port > 65_535) throw parameters.refusal('port', 'must be a number from 1 to 65535.');
    if (address && !isIP(address)) throw parameters.refusal('hostaddr', 'must be an IP address. Give a name as host.');
    if (address && !name && parameters.get('sslmode') === 'verify-full')
      throw parameters.refusal(
        'hostaddr',
        'needs a host too, for sslmode=verify-full to check the certificate against.',
      );
    if (address) return { name: name || address, port, address };
    if (!name) return defaultHosts(port);
    if (name.startsWith('@'))
      throw parameters.refusal(
        'host',
        "names an abstract socket, which kn cannot open. Give a socket's folder, or a host.",
      );
    if (name.startsWith('/')) return socketIn(name, port);
    if (!isIP(name) && /[\s@:=/]/.test(name))
      throw parameters.refusal('host', 'is no host name. Give the port, the user and the password apart from it.');
    return { name, port };
  }).flat();
}
