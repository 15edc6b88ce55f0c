import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { QUESTIONS } from './questions.js';

test('every labelled phrase is still in its page', () => {
  const textOf = (file: string) => readFileSync(new URL(`../../../../docs/${file}`, import.meta.url), 'utf8');
  expect(QUESTIONS.filter(({ file, phrase }) => !textOf(file).replace(/\s+/g, ' ').includes(phrase))).toEqual([]);
});
