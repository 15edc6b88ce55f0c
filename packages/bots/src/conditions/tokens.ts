import { ConfigurationError, type Value } from '@kn/data';
import { narrowInteger, showValue } from '@kn/data/driver';

export interface Token {
  readonly kind: 'literal' | 'name' | 'symbol' | 'end';
  readonly text: string;
  readonly value?: Value;
  /** Counted from 1. */
  readonly column: number;
}

const TOKEN =
  /\s*(?:(?<number>(?:\d+\.\d*|\.\d+|\d+)(?:[eE][+-]?\d+)?)|(?<quoted>'(?:[^'\\\n]|\\.)*'|"(?:[^"\\\n]|\\.)*")|(?<name>[A-Za-z_]\w*)|(?<symbol>[=!<>]=|\/\/|[-+*/%<>()[\]{},.:])|(?<other>\S))/uy;
const ESCAPE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|(.))/g;
const ESCAPED: ReadonlyMap<string, string> = new Map(
  Object.entries({ n: '\n', t: '\t', r: '\r', '\\': '\\', "'": "'", '"': '"' }),
);
const CONSTANTS: ReadonlyMap<string, Value> = new Map(
  Object.entries({ True: true, true: true, False: false, false: false, None: null, none: null, null: null }),
);
const HINTS: ReadonlyMap<string, string> = new Map(
  Object.entries({ '&': 'Write "and"', '|': 'Write "or"', '!': 'Write "not"', '=': 'Compare with ==' }),
);

export function syntaxError(problem: string, column: number): ConfigurationError {
  return new ConfigurationError(`${problem} (column ${column})`);
}

function unquote(quoted: string): string {
  return quoted.slice(1, -1).replace(ESCAPE, (whole, byte?: string, unit?: string, letter?: string) => {
    const code = byte ?? unit;
    return code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPED.get(letter ?? '') ?? whole);
  });
}

function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(source); match; match = TOKEN.exec(source)) {
    const { number, quoted, name, other } = match.groups ?? {};
    const text = match[0].trimStart();
    const at = { text, column: TOKEN.lastIndex - text.length + 1 };
    if (other) {
      const hint = `'"`.includes(other) ? 'Close the quote' : (HINTS.get(other) ?? 'Remove it');
      throw syntaxError(`${showValue(other)} cannot stand here. ${hint}`, at.column);
    }
    if (number) {
      const value = /^\d+$/.test(number) ? narrowInteger(BigInt(number)) : Number(number);
      tokens.push({ kind: 'literal', value, ...at });
    } else if (quoted) tokens.push({ kind: 'literal', value: unquote(quoted), ...at });
    else if (CONSTANTS.has(text)) tokens.push({ kind: 'literal', value: CONSTANTS.get(text), ...at });
    else tokens.push({ kind: name ? 'name' : 'symbol', ...at });
  }
  return [...tokens, { kind: 'end', text: '', column: source.length + 1 }];
}

/** A position in a condition's tokens. */
export class TokenStream {
  readonly #tokens: Token[];
  #at = 0;

  constructor(source: string) {
    this.#tokens = tokenize(source);
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#at + ahead, this.#tokens.length - 1)] as Token;
  }

  next(): Token {
    const token = this.peek();
    this.#at++;
    return token;
  }

  /** Moves past these words if they come next. */
  take(...words: string[]): boolean {
    if (!words.every((word, ahead) => this.peek(ahead).text === word)) return false;
    this.#at += words.length;
    return true;
  }

  expect(word: string): void {
    if (!this.take(word)) throw this.unexpected(`"${word}"`);
  }

  name(): Token {
    if (this.peek().kind !== 'name') throw this.unexpected('a name');
    return this.next();
  }

  unexpected(wanted: string): ConfigurationError {
    const { kind, text, column } = this.peek();
    return syntaxError(`expected ${wanted}, but found ${kind === 'end' ? 'the end' : showValue(text)}`, column);
  }
}
