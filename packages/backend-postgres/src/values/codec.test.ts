import { expect, test } from 'vitest';
import { codecOf } from './codec.js';

test.each([
  ['binary', '\\000ab'],
  ['binary', ''],
  ['date', '03/02/2024'],
  ['date', '02-03-2024'],
  ['date', '03.02.2024'],
  ['localDatetime', 'Sat Feb 03 04:05:06 2024'],
  ['datetime', '03/02/2024 04:05:06 CET'],
  ['boolean', 'true'],
  ['integer', ''],
  ['float', '1,5'],
])('a %s in the form %j is refused', (type, text) => {
  expect(() => codecOf({ name: 'v', type }).decode(text)).toThrow(
    /Field "v" came as .* a form that kn did not ask for/,
  );
});
