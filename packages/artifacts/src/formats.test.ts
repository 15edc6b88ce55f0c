import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { SyncDatabase } from '@kn/data';
import { expect, test, vi } from 'vitest';
import { contentOf, recipe } from './banks/recipe.fixture.js';
import * as kn from './index.js';
import { open, scratch } from './places.fixture.js';
import { coded, EXACT, thrown } from './quiz.fixture.js';

// The files in fixtures/v1 were written by format version 1. They are never written again.

const fixture = (name) => fileURLToPath(new URL(`../fixtures/v1/${name}`, import.meta.url));
const json = (name) => JSON.parse(readFileSync(fixture(name), 'utf8'));
const NEWER = coded('NEWER_FORMAT');

/** The stored collection, with the records that `isNewer` picks marked as of a later format. */
async function stored(isNewer = (_data) => false) {
  const path = join(scratch(), 'registry.jsonl');
  copyFileSync(fixture('registry.jsonl'), path);
  const db = await open(path);
  for (const { id, data } of await db.all()) if (isNewer(data)) await db.update(id, { ...data, format: 2 });
  const registry = new kn.ArtifactRegistry(db);
  const embedder = { embeddingModel: 'plane', embed: vi.fn(async (texts) => texts.map(() => [4, 3])) };
  const corpus = async () =>
    kn.ArtifactCorpus.load(registry, (await registry.query({ tags: ['corpus'] }))[0].id, { embedder });
  return { db, registry, corpus, embedder };
}

test('artifacts, evaluations and rubrics of version 1 open whole, and can be revised', async () => {
  const { registry } = await stored();
  const [first, second] = await registry.getVersions('quiz');
  expect([first.status, first.content]).toStrictEqual(['superseded', { questions: ['a'], ...EXACT }]);
  expect(second).toStrictEqual(kn.Artifact.fromJSON(json('artifact.json')));
  expect(second.provenance).toMatchObject({
    sources: [{ sourceId: 'doc', confidence: 0.9 }],
    toolChain: [{ parameters: { count: 1 } }],
    llmInvocations: [{ model: 'echo' }],
    revisionHistory: [{ reason: 'Too short' }],
  });
  expect(await registry.getEvaluations('quiz')).toMatchObject([
    {
      weightedScore: 0.75,
      passed: false,
      criterionResults: [{ levelId: 'fail' }, {}, { llmInvocation: { model: 'echo' } }],
    },
    { weightedScore: 1, passed: true, targetVersion: '1.0.1' },
  ]);
  const rubric = kn.Rubric.fromJSON(json('rubric.json'));
  expect(rubric.criteria).toMatchObject([{ id: 'enough' }, { required: false }, { weight: 2, minScore: 0.5 }]);
  const { rubricRegistry } = registry;
  expect([await rubricRegistry.get('quality'), await rubricRegistry.getVersion('quality', '1.0.0')]).toEqual([
    rubric,
    rubric,
  ]);
  expect((await registry.revise({ artifactId: 'quiz', newContent: {} })).version).toBe('1.0.2');
});

test('a corpus of version 1 opens with its hashes and vectors', async () => {
  const { corpus, embedder } = await stored();
  const loaded = await corpus();
  const [{ id }] = await loaded.getItems();
  expect(await loaded.getSummary()).toMatchObject({ finalized: true, totalItems: 1, metadata: { unit: 1 } });
  expect((await loaded.checkDedup({ stem: 'What is a cell?' })).exactMatchId).toBe(id);
  expect(embedder.embed).not.toHaveBeenCalled();
  expect((await loaded.checkDedup({ stem: 'other' })).similarItems).toEqual([{ recordId: id, score: 0.96 }]);
});

test.each([
  ['kn.artifact', ({ registry }) => registry.revise({ artifactId: 'quiz', newContent: {} })],
  ['kn.artifact', ({ registry }) => registry.query()],
  ['kn.artifact-version', ({ registry }) => registry.getVersion('quiz', '1.0.0')],
  ['kn.evaluation', ({ registry }) => registry.getEvaluations('quiz')],
  [
    'kn.rubric',
    ({ registry }) => registry.rubricRegistry.register({ ...kn.Rubric.fromJSON(json('rubric.json')), version: '2' }),
  ],
  ['kn.rubric', ({ registry }) => registry.rubricRegistry.delete('quality')],
  ['kn.rubric-version', ({ registry }) => registry.rubricRegistry.getVersion('quality', '1.0.0')],
  ['kn.dedup-item', async ({ corpus }) => (await corpus()).checkDedup({ stem: 'other' })],
  ['kn.dedup-hash', async ({ corpus }) => (await corpus()).checkDedup({ stem: 'What is a cell?' })],
])('a newer %s record is refused, and left as it is', async (kind, call) => {
  const parts = await stored((data) => data.kind === kind);
  const before = await parts.db.all();
  await expect(call(parts)).rejects.toMatchObject(NEWER);
  expect(await parts.db.all()).toEqual(before);
});

test('a newer corpus is refused, also by one that is already open', async () => {
  const { registry, corpus } = await stored();
  const loaded = await corpus();
  await registry.revise({ artifactId: loaded.id, newContent: { kind: 'kn.corpus', format: 2 } });
  const before = await registry.db.all();
  for (const call of [corpus, () => loaded.addItem({}), () => loaded.finalize(), () => loaded.reopen()]) {
    await expect(call()).rejects.toMatchObject(NEWER);
  }
  expect(await registry.db.all()).toEqual(before);
});

test('banks of version 1 open, and a newer stored one is left as it is', async () => {
  const db = SyncDatabase.open('memory:');
  const record = (await (await stored()).db.all()).find(({ data }) => data.kind === 'kn.bank');
  db.create(record);
  const [inline, kept] = [kn.MemoryBank.fromJSON(json('memory-bank.json')), new kn.MemoryBank('items', { db })];
  for (const bank of [inline, kept]) expect(bank.all()).toMatchObject([{ data: EXACT, sourceNodeId: '0.1' }]);
  expect(inline.config).toEqual({
    schema: { required: ['at'] },
    maxRecords: 5,
    duplicateStrategy: 'reject',
    matchFields: ['at'],
  });
  db.update(record.id, { ...record.data, format: 2 });
  expect(thrown(() => kept.clear())).toMatchObject(NEWER);
  expect(db.read(record.id).data).toEqual({ ...record.data, format: 2 });
  const outer = json('artifact-bank.json');
  outer.sections.steps.format = 2;
  expect(thrown(() => kn.ArtifactBank.fromJSON(outer))).toMatchObject(NEWER);
});

test('files of version 1 open', async () => {
  const banks = [
    await kn.loadArtifact(fixture('compiled.json')),
    await kn.loadArtifact(fixture('artifact-bank.json')),
    await kn.loadFromBook(fixture('book.jsonl'), { name: 'Bread' }),
    await kn.loadFromBook(fixture('book.jsonl'), { index: 1 }),
  ];
  const expected = ['Bread', 'Bread', 'Bread', 'Cake'].map((name) => contentOf(recipe(name, EXACT)));
  expect(banks.map(contentOf)).toStrictEqual(expected);
  expect(banks.map(({ isFinalized }) => isFinalized)).toEqual([false, true, false, true]);
});

test.each([
  ['compiled.json', '', '"_format": 1'],
  ['artifact-bank.json', '', '"format": 1'],
  ['book.jsonl', '', '"format":1'],
  ['book.jsonl', 'a damaged line\n', '"_format":1'],
  ['book.jsonl', '{"cut":\n', '"_format":1'],
])('a newer %s is neither read nor overwritten: %#', async (name, prefix, version) => {
  const path = join(scratch(), name);
  const text = prefix + readFileSync(fixture(name), 'utf8').replace(version, version.replace('1', '2'));
  writeFileSync(path, text);
  await expect(kn.saveArtifact(recipe(), path)).rejects.toMatchObject(NEWER);
  await expect(kn.saveBook([], path)).rejects.toMatchObject(NEWER);
  const refusal = prefix ? coded('SERIALIZATION') : NEWER;
  await expect(kn.appendToBook(recipe(), path)).rejects.toMatchObject(refusal);
  await expect(kn.listBook(path)).rejects.toMatchObject(refusal);
  expect(readFileSync(path, 'utf8')).toBe(text);
});

test('a session of version 1 is continued, and a newer one is left as it is', async () => {
  const data = json('wizard-data.json');
  await kn.recordResponse(data, { questionId: 'q2', correct: true });
  expect(await kn.finalizeAssessment(data)).toMatchObject({ score: 1, responses: [{ response: EXACT }, {}] });
  const session = kn.AssessmentSession.fromJSON(json('session.json'));
  expect(session).toMatchObject({ score: 0.5, assessmentVersion: '1.0.1', responses: [{ timeTakenMs: 3500 }] });
  expect(kn.CumulativePerformance.fromJSON(json('performance.json'))).toMatchObject({
    averageScore: 0.5,
    sessionIds: [session.id],
  });
  data._session.format = 2;
  const before = structuredClone(data);
  await expect(kn.startAssessmentSession(data, { assessmentArtifactId: 'quiz', studentId: 's' })).rejects.toMatchObject(
    NEWER,
  );
  await expect(kn.finalizeAssessment(data)).rejects.toMatchObject(NEWER);
  expect(data).toEqual(before);
});

test.each([
  ['artifact.json', kn.Artifact],
  ['rubric.json', kn.Rubric],
  ['memory-bank.json', kn.MemoryBank],
  ['artifact-bank.json', kn.ArtifactBank],
  ['session.json', kn.AssessmentSession],
  ['performance.json', kn.CumulativePerformance],
])('fromJSON loses nothing of %s, and refuses a newer one', (name, Class) => {
  expect(Class.fromJSON(json(name)).toJSON()).toEqual(json(name));
  expect(thrown(() => Class.fromJSON({ ...json(name), format: 2, unheardOf: true }))).toMatchObject(NEWER);
});
