import { suggest } from '@kn/data/driver';
import { InvalidArgumentError } from 'commander';
import { spelled } from '../flags/flag.js';
import { type Kind, UnknownChoice } from '../flags/kinds.js';
import { MOVE_KEYS } from './keys.js';
import type { Problem } from './problems.js';
import type { Secrets } from './secrets.js';
import { type Environment, MissingVariable, substitute } from './variables.js';
import type { Entry, Tree } from './yaml-tree.js';

export interface Reading {
  readonly environment: Environment;
  readonly secrets: Secrets;
  /** Mistakes are gathered, so that one run shows them all. */
  readonly problems: Problem[];
}

export interface Setting {
  readonly line: number;
  /** Undefined where it takes back a default, or could not be read. */
  readonly value?: unknown;
  /** It lacks a variable, which matters only if its move is to run. */
  readonly missing?: Problem;
  /** It stands under "defaults". */
  readonly isDefault?: boolean;
}

/** What people call a key that kn calls something else. */
const OTHER_WORDS: ReadonlyMap<string, string> = new Map([
  ['from', 'source'],
  ['src', 'source'],
  ['to', 'target'],
  ['dst', 'target'],
  ['dest', 'target'],
  ['destination', 'target'],
  ['filter', 'where'],
  ['primary-key', 'key'],
  ['jobs', 'moves'],
  ['steps', 'moves'],
]);

export function unknownKey(key: string, known: readonly string[], owner: string): string {
  const plain = spelled(key.replace(/^-+/, '')).replaceAll('_', '-');
  const meant = OTHER_WORDS.get(plain) ?? plain;
  const switchedOff = meant.replace(/^no-/, '');
  const shown = `${owner} has no key ${JSON.stringify(key.slice(0, 40))}.`;
  if (known.includes(meant)) return `${shown} Did you mean "${meant}"?`;
  if (known.includes(switchedOff)) return `${shown} Write "${switchedOff}: false".`;
  if (/[^\S ]/.test(key)) return `${shown} It holds a space that is not a plain one; type the line again.`;
  const advice = suggest(key, known);
  return `${shown} ${advice.endsWith(' more.') ? 'The keys are the flags of "kn move --help".' : advice}`;
}

function textOf(tree: Tree, kind: Kind<unknown>, { environment, secrets }: Reading): string {
  if (tree.type !== 'text') throw new InvalidArgumentError(`Give plain text here, not a ${tree.type}.`);
  if (tree.text === '' && !tree.quoted) throw new InvalidArgumentError('It has no value. Give one, or remove it.');
  if (!tree.quoted && /^[“‘„].*[”’“]$/s.test(tree.text))
    throw new InvalidArgumentError('Its quotes are curly ones, which YAML takes for text. Type straight ones.');
  // Read as YAML reads it, this would move every collection instead of one.
  if (kind.text === 'address' && /^\S+$/.test(tree.comment?.split('\n')[0] ?? ''))
    throw new InvalidArgumentError('A "#" after a space starts a comment. Remove that space, or put one after it.');
  return substitute(tree.text, kind, environment, secrets);
}

function convert(tree: Tree, kind: Kind<unknown>, reading: Reading): unknown {
  if (tree.type === 'list' && kind.fromList) return kind.fromList(tree.items.map((one) => textOf(one, kind, reading)));
  if (tree.type === 'mapping' && kind.fromMapping) {
    const pairs = [...tree.entries].map(([key, { value }]) => [key, textOf(value, kind, reading)]);
    return kind.fromMapping(Object.fromEntries(pairs));
  }
  return kind.parse(textOf(tree, kind, reading));
}

/** No message shows the value, which may hold a secret. */
export function readSetting(key: string, { line, value }: Entry, kind: Kind<unknown>, reading: Reading): Setting {
  try {
    const isNull = value.type === 'text' && !value.quoted && (value.text === 'null' || value.text === '~');
    if (isNull && key === 'null')
      throw new InvalidArgumentError('Write the word in quotes if cells hold it, or [] to take back a default.');
    return isNull ? { line } : { line, value: convert(value, kind, reading) };
  } catch (error) {
    if (error instanceof MissingVariable) return { line, missing: { line, message: error.message } };
    if (!(error instanceof UnknownChoice || error instanceof InvalidArgumentError)) throw error;
    const advice = error instanceof UnknownChoice ? suggest(error.given, error.choices) : error.message;
    reading.problems.push({ line, message: `Cannot use "${key}". ${advice}` });
    return { line };
  }
}

/** The options of a move or of the defaults, by their names in camelCase. `others` are keys that the caller reads. */
export function readSettings(
  entries: ReadonlyMap<string, Entry>,
  owner: string,
  others: readonly string[],
  reading: Reading,
): Map<string, Setting> {
  const settings = new Map<string, Setting>();
  for (const [key, entry] of entries) {
    const option = MOVE_KEYS.get(key);
    if (option) settings.set(option.name, readSetting(key, entry, option.kind, reading));
    else if (!others.includes(key))
      reading.problems.push({ line: entry.line, message: unknownKey(key, [...others, ...MOVE_KEYS.keys()], owner) });
  }
  return settings;
}
