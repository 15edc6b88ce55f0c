import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ConfigurationError, KnError } from '@kn/data';
import { checkOptions, compareText, locateError, messageOf } from '@kn/data/driver';
import { hashOf } from '../../resume/state.js';
import { loadModule } from '../../scripts/load-module.js';
import type { Transform } from '../../transform/transform.js';
import { transformOf } from '../step.js';

export const DEFAULT_DIR = 'migrations';

const MODULE = /^(.*(?<!\.d|\.test))\.[cm]?[jt]s$/;

export interface Script {
  /** Its file's name without the ending. */
  readonly name: string;
  readonly checksum: string;
  readonly collection?: string;
  readonly up: Transform;
  readonly down?: Transform;
}

export const numberOf = (name: string): bigint => BigInt(/^\d+/.exec(name)?.[0] ?? -1);

/** By number, and then by name. */
export function compareNames(a: string, b: string): number {
  return Number(numberOf(a) - numberOf(b)) || compareText(a, b);
}

/** The modules of a folder, with their names. Those that start with `_` or a dot are there for others to import. */
function modulesIn(dir: string): { file: string; name: string }[] {
  let files: string[];
  try {
    files = readdirSync(dir);
  } catch (cause) {
    const advice = 'Start one with kn evolve new NAME, or name another with --dir.';
    const problem = existsSync(dir)
      ? `Cannot read the folder ${dir}: ${messageOf(cause)}.`
      : `There is no folder ${dir}.`;
    throw new ConfigurationError(`${problem} ${advice}`, { cause });
  }
  const modules = files.flatMap((file) => {
    const name = MODULE.exec(file)?.[1];
    return name === undefined || /^[_.]/.test(name) ? [] : { file, name };
  });
  return modules.sort((a, b) => compareNames(a.name, b.name));
}

function partsOf(module: Record<string, unknown>): Pick<Script, 'collection' | 'up' | 'down'> {
  const main = module.default as Record<string, unknown> | undefined;
  const { collection, up = main, down } = module.up === undefined && main?.up !== undefined ? main : module;
  if (up === undefined)
    throw new ConfigurationError('A script must export "up": a Migration, or a function of a record.');
  if (collection !== undefined && typeof collection !== 'string')
    throw new ConfigurationError('The export "collection" must be a name.');
  const back = down === undefined ? undefined : transformOf(down, 'The export "down"');
  return { collection, up: transformOf(up, 'The export "up"'), down: back };
}

/** Loads a folder's scripts, in the order in which they apply. */
export async function loadScripts(dir: string): Promise<Script[]> {
  const scripts: Script[] = [];
  for (const { file, name } of modulesIn(dir)) {
    const path = join(dir, file);
    if (numberOf(name) < 1n) {
      throw new ConfigurationError(
        `${path} has no place in the order. Start its name with a number from 1 on or, if it is no script, with "_".`,
      );
    }
    if (scripts.at(-1)?.name === name)
      throw new ConfigurationError(`Two scripts in ${dir} are named ${name}. Remove one.`);
    const module = await loadModule(path);
    // A checkout on Windows changes the line ends, and nothing else.
    const checksum = hashOf(readFileSync(path, 'utf8').replaceAll('\r\n', '\n'));
    try {
      scripts.push({ name, checksum, ...partsOf(module) });
    } catch (error) {
      throw KnError.is(error) ? locateError(error, path) : error;
    }
  }
  return scripts;
}

const TEMPLATE = `import { AddField, CastField, Migration, RenameField, SplitField } from '@kn/migration';

// Name the collection here, or end the address in #name.
// export const collection = 'users';

// Operations are reversed for you. A function of a record works too, with another exported as \`down\`.
export const up = new Migration([
  // new RenameField('mail', 'email'),
  // new SplitField('name', ['first', 'last'], { separator: ' ' }),
  // new CastField('age', 'integer', { from: 'string' }),
  // new AddField('plan', { default: 'free' }),
]);
`;

/** Writes a new script, numbered after the others, and returns its path. */
export function newScript(name: string, options: { dir?: string } = {}): string {
  checkOptions(options, { dir: 'string' }, 'newScript');
  const { dir = DEFAULT_DIR } = options;
  if (typeof name !== 'string' || !/^[\p{L}\p{N}][\p{L}\p{N}_ -]{0,79}$/u.test(name)) {
    throw new ConfigurationError("A script's name takes up to 80 letters, digits, spaces, dashes and underscores.");
  }
  try {
    mkdirSync(dir, { recursive: true });
    const last = numberOf(modulesIn(dir).at(-1)?.name ?? '0');
    const path = join(
      dir,
      `${String(last < 0n ? 1n : last + 1n).padStart(4, '0')}-${name.trim().replace(/ +/g, '-')}.ts`,
    );
    writeFileSync(path, TEMPLATE, { flag: 'wx' });
    return path;
  } catch (cause) {
    throw new ConfigurationError(`Cannot write a script in ${dir}: ${messageOf(cause)}.`, { cause });
  }
}
