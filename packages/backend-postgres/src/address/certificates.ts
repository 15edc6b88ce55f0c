import { createPrivateKey, X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { delimiter, join } from 'node:path';
import type { ConnectionOptions, PeerCertificate, SecureVersion } from 'node:tls';
import { type Environment, messageOf } from '@kn/data/driver';
import type { Parameters } from './parameters.js';
import { defaultPath, permits } from './user-files.js';

type FileParameter = 'sslrootcert' | 'sslcrl' | 'sslcert' | 'sslkey';

const SYSTEM_BUNDLES = ['/etc/ssl/certs/ca-certificates.crt', '/etc/pki/tls/certs/ca-bundle.crt', '/etc/ssl/cert.pem'];

function blocksIn(paths: readonly string[], label: string): string[] {
  const block = new RegExp(`-----BEGIN ${label}-----[^-]+-----END ${label}-----`, 'g');
  return paths.flatMap((path) => readFileSync(path, 'latin1').match(block) ?? []);
}

/** The files of a folder that `openssl rehash` has named. */
function hashedIn(folder: string, ending: RegExp): string[] {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  return names.filter((name) => ending.test(name)).map((name) => join(folder, name));
}

/** The authorities that OpenSSL trusts here. Undefined, which means Node's own, on a system that has no such list. */
function systemRoots({ SSL_CERT_FILE, SSL_CERT_DIR }: Environment): string[] | undefined {
  const bundle = SSL_CERT_FILE || SYSTEM_BUNDLES.find((path) => existsSync(path));
  const singles = (SSL_CERT_DIR?.split(delimiter) ?? []).flatMap((folder) => hashedIn(folder, /^[\da-f]{8}\.\d+$/));
  if (!bundle && !SSL_CERT_DIR) return undefined;
  return blocksIn([bundle ?? '', ...singles].filter(existsSync), 'CERTIFICATE');
}

function isNamed(host: string, name: string): boolean {
  const [wanted, given] = [host.toLowerCase(), name.toLowerCase()];
  return wanted === given || (given.startsWith('*.') && wanted.replace(/^[^.]+/, '*') === given);
}

/** libpq's rule, which unlike Node's lets a common name stand for an IP address, and takes no partial wildcard. */
function checkName(host: string, certificate: PeerCertificate): Error | undefined {
  const alternatives = certificate.subjectaltname?.split(', ') ?? [];
  const names = alternatives.flatMap((entry) => /^DNS:(.*)/.exec(entry)?.[1] ?? []);
  const kind = isIP(host) ? 'IP Address:' : 'DNS:';
  if (!alternatives.some((entry) => entry.startsWith(kind)))
    names.push(...[certificate.subject?.CN ?? []].flat().slice(0, 1));
  if (names.some((name) => isNamed(host, name))) return undefined;
  if (isIP(host) && new X509Certificate(certificate.raw).checkIP(host)) return undefined;
  return new Error(`its certificate is for ${alternatives.join(', ') || names[0] || 'no name'}, not for ${host}`);
}

/** What TLS needs of the parameters and of the user's files. */
export class Certificates {
  readonly #parameters: Parameters;
  readonly #environment: Environment;

  constructor(parameters: Parameters, environment: Environment) {
    this.#parameters = parameters;
    this.#environment = environment;
  }

  /** libpq passes over a file that is not there. One that the address itself names is surely meant, and so must be. */
  checkNamedFiles(): void {
    for (const name of ['sslrootcert', 'sslcrl', 'sslcrldir', 'sslcert', 'sslkey'] as const) {
      const path = this.#parameters.get(name) ?? '';
      if (this.#parameters.originOf(name) !== 'address' || (name === 'sslrootcert' && path === 'system')) continue;
      if (!existsSync(path)) throw this.#parameters.refusal(name, `names ${path}, which is not there. Check the path.`);
    }
  }

  /** The options of `tls.connect`. The files are read each time, since they may be renewed. */
  optionsFor(host: string, mode: string): ConnectionOptions {
    const parameters = this.#parameters;
    const version = (name: 'ssl_min_protocol_version' | 'ssl_max_protocol_version'): SecureVersion | undefined =>
      parameters.get(name)?.replace(/^tlsv/i, 'TLSv') as SecureVersion | undefined;
    return {
      minVersion: version('ssl_min_protocol_version'),
      maxVersion: version('ssl_max_protocol_version'),
      ...(parameters.get('sslsni') === '0' && { servername: undefined }),
      ...this.#trust(host, mode),
      ...this.#identity(),
    };
  }

  #pathOf(name: FileParameter): string {
    return this.#parameters.get(name) ?? defaultPath(name, this.#environment);
  }

  #read<T>(name: FileParameter | 'sslcrldir', read: () => T): T {
    try {
      return read();
    } catch (error) {
      throw this.#parameters.refusal(name, `cannot be used: ${messageOf(error)}.`);
    }
  }

  #trust(host: string, mode: string): ConnectionOptions {
    const parameters = this.#parameters;
    const path = this.#pathOf('sslrootcert');
    const byName = {
      rejectUnauthorized: true,
      checkServerIdentity: (_: string, peer: PeerCertificate) => checkName(host, peer),
    };
    if (path === 'system') return { ...byName, ca: this.#read('sslrootcert', () => systemRoots(this.#environment)) };
    if (existsSync(path)) {
      const ca = this.#read('sslrootcert', () => blocksIn([path], '(?:TRUSTED )?CERTIFICATE'));
      if (ca.length === 0)
        throw parameters.refusal('sslrootcert', `must hold certificates as PEM, and ${path} has none.`);
      return {
        ...byName,
        ca,
        crl: this.#revoked(),
        ...(mode !== 'verify-full' && { checkServerIdentity: () => undefined }),
      };
    }
    if (!mode.startsWith('verify')) return { rejectUnauthorized: false };
    // node-postgres trusts Node's authorities here, which is sound only together with a check of the name.
    const checksName = mode === 'verify-full' || parameters.originOf('sslmode') === 'environment';
    if (checksName && !parameters.get('sslrootcert')) return { ...byName, crl: this.#revoked() };
    throw parameters.refusal(
      'sslrootcert',
      `must name the server's certificate authority for sslmode=${mode}, and there is no ${path}.`,
    );
  }

  #revoked(): string[] | undefined {
    const folder = this.#parameters.get('sslcrldir');
    const files = folder && !this.#parameters.get('sslcrl') ? [] : [this.#pathOf('sslcrl')].filter(existsSync);
    if (!folder && files.length === 0) return undefined;
    const name = folder ? 'sslcrldir' : 'sslcrl';
    const lists = this.#read(name, () =>
      blocksIn([...files, ...hashedIn(folder ?? '', /^[\da-f]{8}\.r\d+$/)], 'X509 CRL'),
    );
    if (lists.length > 0) return lists;
    throw this.#parameters.refusal(name, `must hold revocation lists as PEM, and ${folder ?? files[0]} has none.`);
  }

  #identity(): ConnectionOptions {
    const certificate = this.#pathOf('sslcert');
    if (this.#parameters.get('sslcertmode') === 'disable' || !existsSync(certificate)) return {};
    return {
      cert: this.#read('sslcert', () => readFileSync(certificate)),
      key: this.#read('sslkey', () => this.#key()),
    };
  }

  #key(): string | Buffer {
    const path = this.#pathOf('sslkey');
    // Addresses written for node-postgres may name a key that others can read.
    if (this.#parameters.originOf('sslkey') !== 'address' && permits(path, statSync(path).uid === 0 ? 0o037 : 0o077))
      throw new Error(`others may read ${path}, which needs chmod 600`);
    const key = readFileSync(path);
    const passphrase = this.#parameters.get('sslpassword') ?? '';
    const format = key.includes('-----BEGIN') ? 'pem' : 'der';
    for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
      try {
        return createPrivateKey({ key, format, type, passphrase }).export({ format: 'pem', type: 'pkcs8' });
      } catch {
        // It may be of the next type.
      }
    }
    throw new Error(`${path} holds no private key, or it is encrypted and sslpassword does not open it`);
  }
}
