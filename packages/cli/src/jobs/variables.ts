import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import { InvalidArgumentError } from 'commander';
import type { Kind } from '../flags/kinds.js';
import { JobError } from './problems.js';
import type { Secrets } from './secrets.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** `$${`, which stands for `${`; a variable, with or without a default; or a `${` that starts neither. */
const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-([^{}]*))?\})?/g;

export class MissingVariable extends Error {}

/** The process's variables, over those of the `.env` in a job's folder. */
export function environmentOf(folder: string): Environment {
  const path = join(folder, '.env');
  try {
    return { ...parseEnv(readFileSync(path, 'utf8').replace(/^\ufeff/, '')), ...process.env };
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    // A Python virtual environment is often a folder named .env.
    if (['ENOENT', 'EISDIR', 'ENOTDIR'].includes(code)) return { ...process.env };
    throw new JobError({ message: `${path} cannot be read: ${message}.` });
  }
}

/** `before` and `after` are the text around the variable, with a letter in the place of each other one. */
type Escape = (value: string, before: string, after: string) => string;

const inAddress: Escape = (value, before, after) => {
  const inLogin = /^[\w+]+:\/\/[^/]*$/.test(before) && /^[^/?]*@/.test(after);
  const inParameter = /^(?!s3:)[\w+]+:\/\/[^?#]*\?[^#]*$/i.test(before) && /=[^&]*$/.test(before);
  return inLogin || inParameter ? encodeURIComponent(value) : value;
};

const inFilter: Escape = (value, before, after) => {
  let quote = '';
  for (const [found] of before.matchAll(/['"`]/g)) quote = quote === '' ? found : quote === found ? '' : quote;
  if (quote !== '') return value.replaceAll(quote, quote + quote);
  if (`${before}${after}`.trim() === '' || /^(?:[+-]?\d+(?:\.\d+)?|true|false)$/i.test(value)) return value;
  throw new InvalidArgumentError("A variable outside quotes must be a number, true or false. Put it in 'quotes'.");
};

const ESCAPES: Readonly<Record<NonNullable<Kind<unknown>['text']>, Escape>> = {
  plain: (value) => value,
  address: inAddress,
  filter: inFilter,
};

const MOST_REFERENCES = 100;

/** Fills in the variables of a value that has been parsed, so that none can change the job's structure. */
export function substitute(template: string, kind: Kind<unknown>, environment: Environment, secrets: Secrets): string {
  if ((template.match(REFERENCE)?.length ?? 0) > MOST_REFERENCES)
    throw new InvalidArgumentError(`A value can hold at most ${MOST_REFERENCES} variables.`);
  const missing = new Set<string>();
  const filled = template.replace(REFERENCE, (found, name?: string, fallback?: string, at = 0) => {
    if (found === '$${') return '${';
    if (name === undefined)
      throw new InvalidArgumentError(`Write a variable as \${NAME} or \${NAME:-default}, and a plain "\${" as "$\${".`);
    // CI systems hand over a secret that is not set as empty text.
    const value = (Object.hasOwn(environment, name) && environment[name]) || undefined;
    if (value === undefined && fallback === undefined) missing.add(name);
    if (value === undefined) return fallback ?? '';
    if (kind.text === undefined) return value;
    secrets.add(name, value);
    const around = [template.slice(0, at), template.slice(at + found.length)].map((part) =>
      part.replace(REFERENCE, 'x'),
    );
    return ESCAPES[kind.text](value, ...(around as [string, string]));
  });
  if (missing.size === 0) return filled;
  const [one, many] = [missing.size === 1, [...missing].join(', ')];
  throw new MissingVariable(
    `${many} ${one ? 'is' : 'are'} empty or not set. Set ${one ? 'it' : 'them'} in the environment, or in .env beside the job.`,
  );
}
