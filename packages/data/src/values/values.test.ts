import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compareText, compareValues, equalityKey } from './compare.js';
import { copyValue } from './copy.js';
import { Decimal } from './decimal.js';
import { parseJson } from './json-parse.js';
import { shortestFloat32 } from './numbers.js';
import { PreciseDate } from './precise-date.js';
import { parseInstant, parseLocalDatetime } from './temporal.js';
import { stringifyJson } from './text.js';
import { applyTags, collectTags } from './type-tags.js';

const SEEDED = { seed: 1, numRuns: 500 };

const decimal = fc.tuple(fc.bigInt(), fc.nat(30)).map(([digits, scale]) => Decimal.fromUnscaled(digits, scale));
const moment = fc.tuple(fc.date({ noInvalidDate: true }), fc.integer({ min: 1, max: 999_999 }));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(
      fc.constant(null),
      fc.boolean(),
      fc.string({ unit: 'binary' }),
      fc.integer(),
      fc.double(),
      fc.bigInt(),
      decimal,
    ),
    fc.oneof(
      fc.uint8Array(),
      fc.date({ noInvalidDate: true }),
      moment.map(([date, nanos]) => new PreciseDate(date.getTime(), nanos)),
    ),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', '', 'x/y', '~0', '__proto__'), tie('value'), { noNullPrototype: true }),
  ),
}));

describe('Decimal', () => {
  test.each([
    ['1.50', '1.50'],
    ['+007.0', '7.0'],
    ['-0.00', '0.00'],
    ['.5', '0.5'],
    ['1.5e3', '1500'],
    ['-12e-4', '-0.0012'],
    [1e21, '1000000000000000000000'],
  ])('reads %s as %s', (given, text) => expect(new Decimal(given).text).toBe(text));

  test.each(['', '.', '1,5', '1e999999999', ' 1', '0x10'])('refuses %j', (text) => {
    expect(() => new Decimal(text)).toThrow('not a decimal number');
  });

  test('adds and compares as scaled integers do', () => {
    const scaled = (one) => one.unscaled * 10n ** BigInt(30 - one.scale);
    fc.assert(
      fc.property(decimal, decimal, (a, b) => {
        expect(scaled(a.plus(b))).toBe(scaled(a) + scaled(b));
        expect(Math.sign(a.compare(b))).toBe(Math.sign(Number(scaled(a) - scaled(b))));
      }),
      SEEDED,
    );
  });

  test('changes scale only where nothing is rounded', () => {
    expect([
      new Decimal('1.500').withScale(2)?.text,
      new Decimal('1').withScale(2)?.text,
      new Decimal('1.005').withScale(2),
    ]).toEqual(['1.50', '1.00', undefined]);
  });
});

describe('JSON', () => {
  test('keeps every digit, and uses a plain number where that is exact', () => {
    expect(
      parseJson(
        '[9007199254740993, 0.1, 0.10000000000000000001, 1.50, 1e400, "12345678901234567890", {"__proto__": -9223372036854775808}]',
      ),
    ).toEqual([
      ...[
        9007199254740993n,
        0.1,
        new Decimal('0.10000000000000000001'),
        1.5,
        new Decimal('1e400'),
        '12345678901234567890',
      ],
      Object.fromEntries([['__proto__', -(2n ** 63n)]]),
    ]);
  });

  test('refuses deep nesting, but not brackets in text', () => {
    expect(() => parseJson('['.repeat(100_000))).toThrow('limit of 256 levels');
    expect(parseJson(JSON.stringify(`\\"${'['.repeat(1000)}`))).toHaveLength(1002);
  });

  test('spells every code unit as JSON.stringify does', () => {
    const texts = Array.from({ length: 2 ** 16 }, (_, unit) => `a${String.fromCharCode(unit)}`);
    expect(texts.filter((text) => stringifyJson(text) !== JSON.stringify(text))).toEqual([]);
  });

  test('with its type tags, gives back any value', () => {
    fc.assert(
      fc.property(value, (given) => {
        const parsed = parseJson(stringifyJson([given]));
        applyTags(parsed, collectTags([given]));
        expect(parsed).toEqual([given]);
        expect(stringifyJson(parsed)).toBe(stringifyJson([given]));
      }),
      SEEDED,
    );
  });

  test('given any text, gives a value or a named error', () => {
    const pieces = fc.constantFrom(
      '[',
      ']',
      '{',
      '}',
      '"',
      ':',
      ',',
      '\\',
      '12345678901234567',
      '.5',
      'e999',
      '-',
      'null',
      ' ',
    );
    fc.assert(
      fc.property(fc.string({ unit: pieces }), (text) => {
        try {
          expect(typeof parseJson(text)).not.toBe('undefined');
        } catch (error) {
          expect(error.code).toBe('SERIALIZATION');
        }
      }),
      SEEDED,
    );
  });
});

describe('order', () => {
  test('is total, and agrees with the equality key', () => {
    fc.assert(
      fc.property(fc.array(value, { maxLength: 6 }), (values) => {
        const sorted = [...values, ...values.map(copyValue)].sort(compareValues);
        for (const [index, a] of sorted.entries()) {
          for (const b of sorted.slice(index)) {
            expect(compareValues(a, b)).toBeLessThanOrEqual(0);
            expect(compareValues(a, b) === 0).toBe(equalityKey(a) === equalityKey(b));
          }
        }
      }),
      { ...SEEDED, numRuns: 150 },
    );
  });

  test('of text is that of its UTF-8 bytes', () => {
    const text = fc.string({ unit: fc.constantFrom('a', '\ud7ff', '\ue000', '\ufffd', '😀', '\u{10ffff}') });
    fc.assert(
      fc.property(
        text,
        text,
        (a, b) => Math.sign(compareText(a, b)) === Buffer.compare(Buffer.from(a), Buffer.from(b)),
      ),
      SEEDED,
    );
  });

  test('takes a float for its shortest decimal, and puts NaN last among numbers', () => {
    expect(compareValues(0.1, new Decimal('0.10'))).toBe(0);
    expect(['a', Number.NaN, 2n ** 53n + 1n, Infinity, 2 ** 53, null, true].sort(compareValues)).toEqual([
      true,
      2 ** 53,
      2n ** 53n + 1n,
      Infinity,
      Number.NaN,
      'a',
      null,
    ]);
  });
});

describe('times', () => {
  test('an instant is read back from its text, in any year', () => {
    fc.assert(
      fc.property(moment, ([date, nanos]) => {
        expect(parseInstant(date.toISOString())).toStrictEqual(date);
        expect(parseInstant(new PreciseDate(date.getTime(), nanos).toISOString())).toMatchObject({
          nanoseconds: nanos,
        });
      }),
      SEEDED,
    );
  });

  test('a zone is applied, and never invented', () => {
    expect(parseInstant('2024-01-01 05:30+05:30')).toEqual(new Date('2024-01-01T00:00:00Z'));
    expect([
      parseInstant('2024-01-01T00:00:00'),
      parseLocalDatetime('2024-01-01T00:00:00Z'),
      parseLocalDatetime('2023-02-29 00:00'),
    ]).toEqual([undefined, undefined, undefined]);
    expect(parseLocalDatetime('2024-02-29 03:04:05.120')).toBe('2024-02-29T03:04:05.12');
  });
});

test.each([
  [{ a: { b: new Map() } }, /"a.b" is a Map/],
  [{ a: [undefined] }, /"a.0" is undefined/],
  [{ a: '\ud800' }, /surrogate/],
  [{ a: new Date(Number.NaN) }, /invalid Date/],
])('a copy of %o is refused by field', (given, message) => {
  expect(() => copyValue(given)).toThrow(message);
});

test.each([1.1, 327695.62, -327695.88, 33554448, 1e10, 3.4028235e38, 1e-45, 1.2621775e-29])(
  'a 32-bit float is spelled %s, as in PostgreSQL',
  (spelled) => {
    expect(shortestFloat32(Math.fround(spelled))).toBe(spelled);
  },
);
