import { Decimal } from '@kn/data';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Condition } from './condition.js';
import { Fault } from './python-values.js';

const data = {
  a: 'x',
  b: '',
  n: 3,
  zero: 0,
  nothing: null,
  list: [1, 'two'],
  none: [],
  object: { k: [1] },
  empty: {},
  word: ' Yes ',
  big: 9007199254740993n,
  price: new Decimal('0.00'),
};
const facts = {
  data,
  records: (name) => (name === 'x' ? [{ data: { n: 1 } }, { data: { n: 2 } }] : []),
  artifactFields: () => ({ title: 'Soup' }),
};
const holds = (source) => new Condition(source).holds(facts);

test.each([
  "data.get('a') == 'x' and not data.get('b')",
  "data.get('missing', 5) > 4",
  "data.get('nothing', 5) is None",
  "data.get('zero') is not None",
  "data.get('a') in ['x', 'y'] and data.get('a') not in ('y',)",
  "'a' in data and 'es' in data['word']",
  "data.get('word').strip().lower() == 'yes'",
  "data.get('word', '').upper().startswith((' Y', 'N'))",
  "has('zero') and not has('nothing') and not has('missing')",
  "bank('x').count() > 0 and bank('y').count() == 0",
  "sum(r['data']['n'] for r in bank('x').all()) == 3",
  "artifact.field('title') == 'Soup' and artifact.section('x').count() == 2",
  "not any(data.get(k) for k in ['b', 'zero', 'nothing', 'none', 'empty', 'price'])",
  "all([data[k] for k in data.keys() if k in ('a', 'list', 'object')])",
  "data.get('missing', {}).get('k') is None and data.get('object') == {'k': [1]}",
  "int('12') + 1 == 13 and int(-2.7) == -2 and float('1.5') * 2 == 3",
  '1 < data.get("n") <= 3 != 4',
  'True == 1 and true and not false and null == none',
  '-7 // 2 == -4 and -7 % 3 == 2 and 7 / 2 == 3.5 and 2 + 3 * 4 == 14',
  "data['big'] - 9007199254740992 == 1",
  "len('a😀') == 2 and data['list'][-1] == 'two' and [1, 2] < [1, 3]",
  "(data.get('b') or 'fallback') == 'fallback'",
  "('p' if has('a') else 'q') == 'p'",
  "return str(None) == 'None'",
  "'it\\'s' == \"it's\"",
  "not 1 == 2 and '1' != 1",
  'max(1, 2) == 2 and min([3, 4]) == 3 and abs(-1) == 1',
])('%s holds', (source) => {
  expect(holds(source)).toBe(true);
  expect(holds(`not (${source.replace('return ', '')})`)).toBe(false);
});

test.each([
  ["data.get('missing') > 5", true],
  ["data.get('missing').lower() == 'x'", true],
  ["data['missing']", true],
  ["data.get('a') > 5", false],
  ['1 / 0', false],
])('%s raises, as in Python', (source, missing) => {
  expect(() => holds(source)).toThrow(expect.objectContaining({ constructor: Fault, missing }));
});

test.each([
  ["data.get('a') = 'x'", /Compare with ==.*column 15/],
  ["data.get('a') && true", /Write "and"/],
  ["data.get('a", /Close the quote/],
  ["data.get('a') ==", /expected a value, but found the end/],
  ['name == 1', /write data\.get\('name'\)/],
  ["data.get('a').lowr()", /Did you mean "lower"/],
  ['data.get()', /takes 1 to 2 arguments/],
  ["data.get('a') is 'x'", /Compare other values with ==/],
  ["bank('x')", /\.count\(\) or \.all\(\)/],
  ['[k for k in k]', /the name k is unknown/],
  ['', /expected a value/],
  ["__import__('os')", /cannot be called/],
  ['data.__class__', /cannot be read/],
  ["data.constructor('x')", /cannot be called/],
  ["data['constructor']('x')", /expected an operator/],
  ['globalThis', /unknown/],
  [`${'('.repeat(40)}1${')'.repeat(40)}`, /limit of 32 levels/],
  [`${'not '.repeat(40)}1`, /limit of 32 levels/],
  ['1 + '.repeat(600), /limit of 2000 characters/],
])('%s is refused when it is read', (source, message) => {
  expect(() => new Condition(source)).toThrow(message);
});

test('nothing inherited can be seen', () => {
  for (const key of ['__proto__', 'constructor', 'toString']) {
    expect(holds(`data.get('${key}') is None and '${key}' not in data and not has('${key}')`)).toBe(true);
  }
  expect(holds("{'__proto__': {'a': 1}}.get('a') is None")).toBe(true);
});

test('work past the limit is stopped', () => {
  const wide = `[${'1,'.repeat(60)}]`;
  const nested = `[[[[0 for a in ${wide}] for b in ${wide}] for c in ${wide}] for d in ${wide}]`;
  const doubled = Array.from({ length: 28 }).reduce((inner) => `[s + s for s in ${inner}]`, "['abcdefgh']");
  for (const source of [nested, doubled]) expect(() => holds(source)).toThrow(/limit of 1000000 steps/);
});

test('any run of tokens is refused, raises or gives a boolean', () => {
  const words = "data . get ( ) [ ] { } , : 'a' 1 None not and in is == < + % for k if else len lower bank count".split(
    ' ',
  );
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words), { maxLength: 9 }), (tokens) => {
      try {
        return typeof holds(tokens.join(' ')) === 'boolean';
      } catch (error) {
        return error instanceof Fault || error.code === 'CONFIGURATION';
      }
    }),
    { seed: 11, numRuns: 3000 },
  );
});
