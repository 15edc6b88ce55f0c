import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationError, Decimal, type Value } from '@kn/data';
import { messageOf, parseJson, stringifyJson } from '@kn/data/driver';
import { isScalar, Lexer, LineCounter, parseDocument, type ScalarTag, stringify, visit } from 'yaml';
import { BotConfigError } from '../errors.js';
import { MAX_NESTING } from './shape.js';

const MAX_BYTES = 2 ** 20;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

export const pathOf = (path: string | URL): string => (path instanceof URL ? fileURLToPath(path) : path);

const isJson = (path: string): boolean => extname(path).toLowerCase() === '.json';

function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw new Error('It is larger than the limit of 1 MiB. Move stages into subflows.');
}

/** The parser is slow to give up on a line that opens thousands of lists, and the lexer is not. */
function checkNesting(text: string): void {
  let [brackets, dashes] = [0, 0];
  for (const token of new Lexer().lex(text)) {
    if (token === '\n' || token === '\r\n') dashes = 0;
    else if (token === '-' || token === '?') dashes++;
    else if (token === '[' || token === '{') brackets++;
    else if (token === ']' || token === '}') brackets--;
    if (brackets + dashes > MAX_NESTING) throw new Error(`It nests deeper than the limit of ${MAX_NESTING} levels.`);
  }
}

function parseYaml(text: string): unknown {
  checkSize(Buffer.byteLength(text));
  checkNesting(text);
  const lineCounter = new LineCounter();
  // The parser's own check for repeated keys takes quadratic time.
  const document = parseDocument(text, { merge: true, uniqueKeys: false, prettyErrors: false, lineCounter });
  const fail = (offset: number, problem: string): never => {
    throw new Error(`Line ${lineCounter.linePos(offset).line}: ${problem}.`);
  };
  const [problem] = [...document.errors, ...document.warnings];
  if (problem) fail(problem.pos[0], problem.message);
  visit(document, {
    Map(_, { items, range }) {
      const seen = new Set<string>();
      for (const { key, value } of items) {
        if (!isScalar(key)) return fail(range?.[0] ?? 0, 'a key must be text. Quote a template that starts with {{');
        const word = String(key.source);
        if (seen.has(word)) fail(key.range?.[0] ?? 0, `the key ${JSON.stringify(word)} is given twice`);
        seen.add(word);
        if (!isScalar(value) || typeof value.value !== 'number') continue;
        // Version 1.10 is not version 1.1.
        if (word === 'version' && document.contents?.range === range) value.value = value.source;
      }
      return undefined;
    },
    Scalar(role, scalar) {
      const { value, source = '' } = scalar;
      if (role !== 'key' && typeof value === 'number' && JSON_NUMBER.test(source)) scalar.value = parseJson(source);
    },
  });
  return document.toJS({ maxAliasCount: 1000 });
}

function decode(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString('hex');
  const encoding = mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
    if (!text.includes('\0')) return text;
  } catch {
    // Reported below.
  }
  throw new Error('It is not UTF-8 text. Save it as UTF-8.');
}

function parsing(source: string, parse: () => unknown): unknown {
  try {
    return parse();
  } catch (cause) {
    throw new BotConfigError(`${source} cannot be read. ${messageOf(cause)}`, { cause });
  }
}

export function readYaml(text: string): unknown {
  if (typeof text !== 'string') throw new ConfigurationError('fromYAML takes the text of a YAML document.');
  return parsing('The YAML', () => parseYaml(text));
}

/** JSON if the name ends in `.json`, and otherwise YAML. Numbers keep all their digits. */
export function readConfigFile(path: string): unknown {
  return parsing(path, () => {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) throw new Error('There is no such file. Give the path of a YAML or JSON file.');
    checkSize(stats.size);
    const text = decode(readFileSync(path));
    const json = isJson(path) ? parseJson(text) : undefined;
    // JSON is also YAML, whose reader notices a repeated key.
    const yaml = parseYaml(text.replace(/\r\n?/g, '\n'));
    return json ?? yaml;
  });
}

/** A float past 2^53 gets an exponent, or it would come back as an integer. YAML 1.1 wants a point before that. */
const EXACT_NUMBER: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  test: JSON_NUMBER,
  identify: (value) => value instanceof Decimal || (typeof value === 'number' && !Number.isSafeInteger(value)),
  resolve: Number,
  stringify: ({ value }) => stringifyJson(value as Value).replace(/^(-?\d+)e/, '$1.0e'),
};

/** Text that YAML 1.1 would read as something else is quoted, so Python reads the same values. */
export function toYaml(value: Value): string {
  return stringify(value, {
    compat: 'yaml-1.1',
    customTags: (tags) => [EXACT_NUMBER, ...tags],
    aliasDuplicateObjects: false,
    lineWidth: 0,
  });
}

function toIndentedJson(value: Value, indent = '\n'): string {
  const isList = Array.isArray(value);
  if (value === null || !(isList || Object.getPrototypeOf(value) === Object.prototype)) return stringifyJson(value);
  const inner = `${indent}  `;
  const lines = Object.entries(value as Record<string, Value>).map(
    ([key, item]) => `${inner}${isList ? '' : `${JSON.stringify(key)}: `}${toIndentedJson(item, inner)}`,
  );
  return `${isList ? '[' : '{'}${lines.join(',')}${lines.length > 0 ? indent : ''}${isList ? ']' : '}'}`;
}

/** The file is replaced whole, or not at all. */
export function writeConfigFile(path: string, value: Value): void {
  const text = isJson(path) ? `${toIndentedJson(value)}\n` : toYaml(value);
  const aside = `${path}.${randomBytes(6).toString('hex')}.tmp`;
  try {
    checkSize(Buffer.byteLength(text));
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(aside, text, { flush: true, mode: statSync(path, { throwIfNoEntry: false })?.mode });
      renameSync(aside, path);
    } finally {
      rmSync(aside, { force: true });
    }
  } catch (cause) {
    throw new ConfigurationError(`${path} cannot be written. ${messageOf(cause)}`, { cause });
  }
}
