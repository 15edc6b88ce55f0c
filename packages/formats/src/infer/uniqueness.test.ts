import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Uniqueness } from './uniqueness.js';

function holds(values, position = 0) {
  const uniqueness = new Uniqueness(position);
  for (const value of values) uniqueness.add(value);
  return uniqueness.holdsFor(values.length);
}

test('integers that lie close together are known to be unique in any order', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -1e5, max: 1e5 })));
  const property = fc.property(values, fc.constantFrom(0, 8192, 2 ** 52, -(2 ** 52)), (some, base) => {
    expect(holds(some.map((value) => base + value))).toBe(new Set(some).size === some.length);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('integers that lie far apart, or in a late column, are known to be unique only while they go up', () => {
  const sparse = Array.from({ length: 1000 }, (_, at) => at * 1e9);
  expect([holds(sparse), holds([...sparse, 0]), holds([...sparse, 5]), holds([...sparse, 999e9])]).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect([holds([1, 2, 3], 50), holds([1, 3, 2], 50), holds([1, 2, 2], 50)]).toEqual([true, false, false]);
  expect([holds([1, Number.NaN]), holds([1, 1.5])]).toEqual([false, false]);
});
