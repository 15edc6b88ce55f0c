import { existsSync } from 'node:fs';
import { BackendNotFoundError, ConfigurationError } from '../errors/errors.js';
import { redactAddress } from '../errors/redact.js';

// None of these messages quotes the address, since after a mistake there is no telling which part is its password.

const URL_FORM = 'postgres://user@host:port/database';

/** A second "@" with a port or a path after it is the true end of the login. */
const SLASH_IN_PASSWORD = /^[^/]*\/\/[^/]*:[^/]*\/[^?]*@[^/?#@]+(?::\d|\/)/;

export function checkServerAddress(address: string, scheme: string): void {
  if (!/^[^:]+:\/\//.test(address))
    throw new ConfigurationError(`An address of ${scheme} has two slashes after its colon. Start it with ${scheme}://`);
  if (scheme !== 's3' && SLASH_IN_PASSWORD.test(address))
    throw new ConfigurationError(`The ${scheme} address seems to have a "/" in its password. Write it as %2F.`);
}

const KEYWORDS =
  /^\s*(?:host|hostaddr|dbname|service|server)\s*=[^/]*$|^\s*\w+\s*=.*[\s;](?:host|dbname|user|port)\s*=/is;

/** Refuses a server's address that would otherwise become the name of a file. One that exists is a file. */
export function checkPath(path: string, hasEnding: boolean): void {
  const [first = ''] = path.split(/[/\\]/, 1);
  if (existsSync(path) || existsSync(first) || /^(?:\/(?!\/)|\\|[a-z]:[/\\])/i.test(path)) return;
  const ifFile = 'If it is a file, start its path with ./';
  const holdsPassword = redactAddress(path) !== path;
  if ((KEYWORDS.test(path) && !hasEnding) || (holdsPassword && /^\s*\w+\s*=[^:]*[\s;]\w+\s*=/.test(path)))
    throw new ConfigurationError(`An address is a URL, not a list of name=value. Write ${URL_FORM}. ${ifFile}`);
  // A name such as `12:30@home.csv` or `token=7/part.csv` only looks as if it held a password.
  const isPlainFile = hasEnding && (first === path || !first.includes(':')) && !path.includes('//');
  if (/\w\w:\/\//.test(path) || (holdsPassword && !isPlainFile))
    throw new BackendNotFoundError(
      `An address looks like that of a server, but does not start like one. Write it as ${URL_FORM}, with the scheme of its store. ${ifFile}`,
    );
}

/** Refuses `?name=value` after a store that takes no parameters. `isStore` says what may stand before it. */
export function checkNoParameters(path: string, isStore: (before: string) => boolean): void {
  const [, before = '', name] = /^([^?]*)\?([a-z_][\w.-]{0,63}(?==)|[a-z_]\w{1,63}(?=&|$))/i.exec(path) ?? [];
  if (name === undefined || !isStore(before) || existsSync(path)) return;
  throw new ConfigurationError(
    `Only a server's address takes parameters, so "${name}" cannot be used. Remove the "?" and what follows it, and give options as flags or in a config.`,
  );
}

export function checkCollection(collection: string): void {
  if (collection === '')
    throw new ConfigurationError('Name a collection after the "#" of the address, or drop the "#".');
  if (/\?[a-z_]\w*=/i.test(collection))
    throw new ConfigurationError(
      'An address has parameters after its "#". Put "#collection" last, and write a "#" in a password as %23.',
    );
}
