import { EchoProvider } from '@kn/llm/testing';
import { expect, test, vi } from 'vitest';
import { ArtifactCorpus } from '../index.js';
import { CONFIG, coded, LONG, NOTE, quizRegistry, SHORT } from '../quiz.fixture.js';

async function setUp(config = {}, options = {}, registryConfig = CONFIG) {
  const registry = await quizRegistry({}, registryConfig);
  const dedupConfig = { hashFields: ['stem'], semanticCheck: 'embedder' in options };
  return { registry, corpus: await ArtifactCorpus.create(registry, { name: 'Bank', dedupConfig, ...config }, options) };
}

test('an exact duplicate gives the item that was there, and only within its corpus', async () => {
  const { registry, corpus } = await setUp();
  const first = await corpus.addItem({ stem: 'a', answer: 1 }, { tags: ['bio'] });
  expect(first.artifact).toMatchObject({ corpusId: corpus.id, type: 'item', tags: ['bio'], content: { stem: 'a' } });
  expect(await corpus.addItem({ stem: 'a', answer: 2 })).toMatchObject({
    artifact: first.artifact,
    dedup: { isExactDuplicate: true },
  });
  const other = await ArtifactCorpus.create(registry, corpus.config);
  expect((await other.addItem({ stem: 'a' })).dedup.recommendation).toBe('unique');
  expect([await corpus.count(), await registry.count({ tags: ['corpus'] })]).toEqual([1, 2]);
});

test('without a dedup config everything is added', async () => {
  const { corpus } = await setUp({ dedupConfig: undefined });
  await corpus.addItem({ stem: 'a' });
  expect([(await corpus.addItem({ stem: 'a' })).dedup, await corpus.checkDedup({}), await corpus.count()]).toEqual([
    null,
    null,
    2,
  ]);
});

test('of many adds of one item at once, one wins', async () => {
  const { corpus } = await setUp();
  const results = await Promise.all(Array.from({ length: 6 }, () => corpus.addItem({ stem: 'a' })));
  expect(results.filter(({ dedup }) => !dedup.isExactDuplicate)).toHaveLength(1);
  expect(await corpus.count()).toBe(1);
});

test('a removed item is archived, and its content can come back', async () => {
  const { registry, corpus } = await setUp({}, { embedder: new EchoProvider() });
  const { artifact } = await corpus.addItem({ stem: 'a' });
  await corpus.removeItem(artifact.id);
  expect((await corpus.checkDedup({ stem: 'A!' })).recommendation).toBe('unique');
  const again = await corpus.addItem({ stem: 'a' });
  expect(await corpus.getItems()).toEqual([again.artifact]);
  expect(await corpus.getItems({ status: 'archived' })).toMatchObject([{ id: artifact.id }]);
  await expect(corpus.removeItem((await registry.create(NOTE)).id)).rejects.toMatchObject(coded('RECORD_NOT_FOUND'));
});

test('load restores the similarity check without embedding the items again', async () => {
  const embedder = new EchoProvider();
  const { registry, corpus } = await setUp({}, { embedder });
  const { artifact } = await corpus.addItem({ stem: 'What is a cell?' });
  const embed = vi.spyOn(embedder, 'embed');
  const { dedup } = await (await ArtifactCorpus.load(registry, corpus.id, { embedder })).addItem({
    stem: 'what is a cell',
  });
  expect(dedup).toMatchObject({ recommendation: 'possible_duplicate', similarItems: [{ recordId: artifact.id }] });
  expect(embed.mock.calls.map(([texts]) => texts)).toEqual([['what is a cell']]);
  const reader = await ArtifactCorpus.load(registry, corpus.id);
  expect(await reader.count()).toBe(2);
  await expect(reader.addItem({ stem: 'x' })).rejects.toMatchObject(coded('CONFIGURATION', 'embedder'));
  const renewed = await ArtifactCorpus.load(registry, corpus.id, {
    embedder: new EchoProvider({ embeddingModel: 'new' }),
  });
  expect((await renewed.checkDedup({ stem: 'WHAT is a cell' })).similarItems).toHaveLength(2);
});

test('an item that was revised through the registry counts by its new content', async () => {
  const { registry, corpus } = await setUp();
  const { artifact } = await corpus.addItem({ stem: 'old' });
  await registry.revise({ artifactId: artifact.id, newContent: { stem: 'new' } });
  const loaded = await ArtifactCorpus.load(registry, corpus.id);
  expect((await loaded.checkDedup({ stem: 'new' })).exactMatchId).toBe(artifact.id);
  await registry.revise({ artifactId: artifact.id, newContent: { stem: 'newer' } });
  expect((await corpus.checkDedup({ stem: 'new' })).isExactDuplicate).toBe(false);
  expect((await corpus.addItem({ stem: 'old' })).artifact.id).not.toBe(artifact.id);
});

test('items are reviewed by the rubrics of the corpus, and finalizing closes it until it is reopened', async () => {
  const { registry, corpus } = await setUp({ rubricIds: ['length'], autoReview: true, metadata: { unit: 1 } });
  const ids = [(await corpus.addItem(LONG.content)).artifact.id, (await corpus.addItem(SHORT.content)).artifact.id];
  const parent = await corpus.finalize();
  expect(parent).toMatchObject({ status: 'approved', content: { itemIds: ids, itemCount: 2 } });
  expect(await corpus.finalize()).toEqual(parent);
  expect(await corpus.getSummary()).toMatchObject({
    finalized: true,
    totalItems: 2,
    statusBreakdown: { approved: 1, needs_revision: 1 },
    metadata: { unit: 1 },
  });
  await expect(corpus.addItem({ stem: 'late' })).rejects.toMatchObject(coded('ARTIFACT', 'reopen()'));
  await expect(corpus.removeItem(ids[0])).rejects.toMatchObject(coded('ARTIFACT'));
  await corpus.reopen();
  await corpus.removeItem(ids[1]);
  expect((await corpus.finalize()).content.itemIds).toEqual([ids[0]]);
  expect((await registry.getVersion(corpus.id, parent.version)).content.itemIds).toEqual(ids);
});

test("a corpus that fails its type's rubric stays open", async () => {
  const scoring_method = { type: 'schema', schema: { properties: { itemCount: { minimum: 1 } } } };
  const rubrics = { filled: { pass_threshold: 1, criteria: [{ id: 'c', scoring_method }] } };
  const { corpus } = await setUp({}, {}, { rubrics, artifact_types: { corpus: { rubrics: ['filled'] } } });
  expect((await corpus.finalize()).status).toBe('needs_revision');
  expect((await corpus.getSummary()).finalized).toBe(false);
  await corpus.addItem({ stem: 'a' });
  expect((await corpus.finalize()).status).toBe('approved');
});

test('an item whose adding overlaps finalize is in the final list', async () => {
  const { registry, corpus } = await setUp();
  const create = registry.create.bind(registry);
  vi.spyOn(registry, 'create').mockImplementationOnce(async (options) => {
    await Promise.all([corpus.finalize(), corpus.finalize()]);
    return create(options);
  });
  const { artifact } = await corpus.addItem({ stem: 'a' });
  expect(await registry.get(corpus.id)).toMatchObject({ status: 'approved', content: { itemIds: [artifact.id] } });
});

test('load refuses what is no corpus', async () => {
  const { registry } = await setUp();
  await expect(ArtifactCorpus.load(registry, (await registry.create(NOTE)).id)).rejects.toMatchObject(
    coded('ARTIFACT', 'no corpus'),
  );
});
