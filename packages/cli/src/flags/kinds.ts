import { InvalidArgumentError } from 'commander';
import { redactAddress } from '../terminal/passwords.js';
import { byteSize, count, durationMs, names, pairs, repeated } from './values.js';

/** One sort of value, as the command line and a job file spell it. */
export interface Kind<T> {
  /** Reads a flag's argument, or a job's plain value. `before` is what earlier uses of the flag gave. */
  parse(text: string, before?: T): T;
  /** A job may also give a list, or a mapping. */
  fromList?(items: string[]): T;
  fromMapping?(entries: Record<string, string>): T;
  readonly choices?: readonly string[];
  /** What free text means, which decides how a job's variable is put into it. Other values hold no secrets. */
  readonly text?: 'plain' | 'filter' | 'address';
  /** The JSON Schemas of its spellings in a job. */
  readonly forms: readonly object[];
}

/** Its catcher adds the suggestion, which takes a library that help must not load. */
export class UnknownChoice extends Error {
  constructor(
    readonly given: string,
    readonly choices: readonly string[],
    message = '',
  ) {
    super(message);
  }
}

/** YAML reads `2024` as a number, though kn takes it as written. */
const WORD = { type: ['string', 'number', 'boolean'] };

const STARTS_AS_ADDRESS = /^[\w.%+-]+:\S*[@=]|^\s*(?:host|dbname)\s*=(?!.*\b(?:and|or)\b)/is;

/** An address in the wrong place would be quoted in part, or become the name of a file, with its password. */
function plainText(text: string): string {
  if (!STARTS_AS_ADDRESS.test(text) || redactAddress(text) === text) return text;
  throw new InvalidArgumentError('It is an address with a password. Check the order of the arguments.');
}

export const TEXT: Kind<string> = { parse: plainText, text: 'plain', forms: [WORD] };

export const FILTER: Kind<string> = { ...TEXT, text: 'filter', forms: [{ type: 'string' }] };

export const ADDRESS: Kind<string> = { parse: (text) => text, text: 'address', forms: [{ type: 'string' }] };

export const SWITCH: Kind<boolean> = {
  parse(text) {
    if (/^(?:true|false|yes|no|on|off)$/i.test(text)) return /^(?:true|yes|on)$/i.test(text);
    throw new InvalidArgumentError('Give true or false.');
  },
  forms: [{ type: 'boolean' }],
};

export const COUNT: Kind<number> = { parse: count, forms: [{ type: 'integer', minimum: 0 }] };

export const SIZE: Kind<number> = {
  parse(text) {
    if (/^0*[1-9]\d{0,14}$/.test(text)) return Number(text);
    throw new InvalidArgumentError('Give a whole number, 1 or more.');
  },
  forms: [{ type: 'integer', minimum: 1 }],
};

/** A count, or a share. */
export const LIMIT: Kind<number | `${number}%`> = {
  parse(text) {
    if (/^\d{1,15}$/.test(text)) return Number(text);
    if (/^(?:100|\d\d?(?:\.\d+)?)%$/.test(text)) return text as `${number}%`;
    throw new InvalidArgumentError('Give a whole number, or a share such as 10%.');
  },
  forms: [
    { type: 'integer', minimum: 0 },
    { type: 'string', pattern: '^(100|\\d\\d?(\\.\\d+)?)%$' },
  ],
};

export const DURATION: Kind<number> = {
  parse: durationMs,
  forms: [{ type: 'string', pattern: '^(\\d+(\\.\\d+)? ?(ms|min|[smhdw]))+$' }],
};

export const BYTES: Kind<number> = {
  parse: byteSize,
  forms: [...SIZE.forms, { type: 'string', pattern: '^\\d+ ?[KMGkmg]?[Bb]?$' }],
};

export const TEXTS: Kind<string[]> = {
  parse: repeated,
  fromList: (items) => items,
  text: 'plain',
  forms: [WORD, { type: 'array', items: WORD }],
};

export const NAMES: Kind<string[]> = {
  parse: names,
  fromList(items) {
    if (items.length > 0 && !items.includes('')) return items;
    throw new InvalidArgumentError('Give one field name or more.');
  },
  text: 'plain',
  forms: [WORD, { type: 'array', items: WORD, minItems: 1 }],
};

export const PAIRS: Kind<Record<string, string>> = {
  parse: pairs,
  fromList: (items) => items.reduce((before, item) => pairs(item, before), {}),
  fromMapping(entries) {
    if (!Object.entries(entries).flat().includes('')) return entries;
    throw new InvalidArgumentError('Give a name on both sides of each colon.');
  },
  text: 'plain',
  forms: [
    { type: 'object', additionalProperties: WORD },
    { type: 'string' },
    { type: 'array', items: { type: 'string' } },
  ],
};

export function oneOf<const T extends string>(...choices: T[]): Kind<T> {
  const parse = (text: string): T => {
    if (choices.includes(text as T)) return text as T;
    throw new UnknownChoice(text, choices);
  };
  return { parse, choices, forms: [{ enum: choices }] };
}
