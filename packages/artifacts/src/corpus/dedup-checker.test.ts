import { EchoProvider } from '@kn/llm/testing';
import { expect, test, vi } from 'vitest';
import { DedupChecker } from '../index.js';
import { open } from '../places.fixture.js';
import { coded, thrown } from '../quiz.fixture.js';

test.each([
  [{ a: 'x|y', b: '' }, { a: 'x', b: 'y|' }, false],
  [{ a: 'x' }, { b: 'x' }, false],
  [{ a: 1 }, { a: '1' }, false],
  [{ other: 1 }, { other: 2 }, false],
  [{ a: '', other: 1 }, { a: '', other: 2 }, false],
  [{ other: 1, more: 2 }, { more: 2, other: 1 }, true],
  [{ a: { x: 1, y: 2 }, other: 1 }, { a: { y: 2, x: 1n }, b: null, other: 2 }, true],
])('hashing a and b, pair %#', async (first, second, alike) => {
  const checker = new DedupChecker({ db: await open(), hashFields: ['a', 'b'] });
  await checker.register(first, 'first');
  expect(await checker.check(second)).toMatchObject({
    recommendation: alike ? 'exact_duplicate' : 'unique',
    exactMatchId: alike ? 'first' : null,
  });
});

test('an id holds its latest content, and removing one of two twins leaves the other', async () => {
  const db = await open();
  const checker = new DedupChecker({ db, hashAlgorithm: 'md5' });
  const match = async (content) => (await checker.check({ content })).exactMatchId;
  await checker.registerAll([
    [{ content: 'x' }, 'a'],
    [{ content: 'x' }, 'b'],
  ]);
  expect([await checker.remove('a'), await checker.remove('a'), await match('x')]).toEqual([true, false, 'b']);
  await checker.register({ content: 'y' }, 'b');
  expect([await match('x'), await match('y')]).toEqual([null, 'b']);
  expect(
    (await new DedupChecker({ db, hashAlgorithm: 'md5', scope: 'other' }).check({ content: 'y' })).isExactDuplicate,
  ).toBe(false);
  expect(checker.computeHash({ content: 'y' })).toHaveLength(32);
  await checker.remove('b');
  expect(await db.count()).toBe(0);
});

/** Embeds the text of an angle in degrees. */
const compass = (embeddingModel = 'compass') => ({
  embeddingModel,
  embed: vi.fn(async (texts) => texts.map((text) => [Math.cos, Math.sin].map((f) => 3 * f((text * Math.PI) / 180)))),
});

test('similar items come best first, down to the threshold and up to the limit', async () => {
  const options = { db: await open(), embedder: compass(), semanticCheck: true, similarityThreshold: 0.5 };
  const items = [60, 10, 90, 30].map((content) => [{ content }, `at ${content}`]);
  await new DedupChecker(options).registerAll(items);
  await new DedupChecker(options).registerAll(items);
  expect(options.embedder.embed).toHaveBeenCalledTimes(1);
  expect(await new DedupChecker(options).check({ content: 0 })).toMatchObject({
    recommendation: 'possible_duplicate',
    similarItems: [{ recordId: 'at 10' }, { recordId: 'at 30' }, { recordId: 'at 60', score: 0.5 }],
  });
  expect(
    (await new DedupChecker({ ...options, maxSimilarResults: 1 }).check({ content: 0 })).similarItems,
  ).toMatchObject([{ recordId: 'at 10' }]);
});

test('semanticFields chooses what is embedded', async () => {
  const checker = new DedupChecker({
    db: await open(),
    embedder: compass(),
    semanticCheck: true,
    semanticFields: ['angle'],
  });
  await checker.register({ content: 'a', angle: 5 }, 'a');
  expect((await checker.check({ content: 'b', angle: 6 })).recommendation).toBe('possible_duplicate');
});

test('a missing, different or broken embedder is a named error', async () => {
  const options = { db: await open(), semanticCheck: true };
  expect(thrown(() => new DedupChecker(options))).toMatchObject(coded('CONFIGURATION', 'embedder'));
  await new DedupChecker({ ...options, embedder: new EchoProvider() }).register({ content: 'a' }, 'a');
  const check = (embedder) => new DedupChecker({ ...options, embedder }).check({ content: 1 });
  await expect(check(compass())).rejects.toMatchObject(coded('EMBEDDING_MISMATCH'));
  await expect(check(compass('echo'))).rejects.toMatchObject(coded('EMBEDDING_MISMATCH'));
  await expect(check({ embed: async () => [[Number.NaN]] })).rejects.toMatchObject(coded('EMBEDDING'));
});
