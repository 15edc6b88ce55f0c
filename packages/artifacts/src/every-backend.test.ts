import { join } from 'node:path';
import { EchoProvider } from '@kn/llm/testing';
import { move } from '@kn/migration';
import { expect, test } from 'vitest';
import { ArtifactCorpus, ArtifactRegistry } from './index.js';
import { inProcess, open, PLACES, scratch } from './places.fixture.js';
import { CONFIG, EXACT, LONG, NOTE, quizRegistry, SHORT } from './quiz.fixture.js';

for (const [name, place] of Object.entries(PLACES)) {
  test.skipIf(place.skip)(`artifacts, reviews, queries and corpora work on ${name}`, async () => {
    const registry = await quizRegistry({ db: await open(await place.make()) });
    const { id } = await registry.create({ ...SHORT, content: { ...SHORT.content, ...EXACT }, tags: [`it's "50%"`] });
    const failed = await registry.submitForReview(id);
    await registry.revise({ artifactId: id, newContent: LONG.content });
    const passed = await registry.submitForReview(id);
    expect(await registry.getVersions(id)).toMatchObject([{ status: 'superseded' }, { status: 'approved' }]);
    expect((await registry.getVersion(id, '1.0.0')).content).toStrictEqual({ ...SHORT.content, ...EXACT });
    expect(await registry.getEvaluations(id)).toEqual([...failed, ...passed]);
    expect(await registry.getEvaluations(id, { version: '1.0.0' })).toMatchObject([{ passed: false }]);

    const [note, draft] = [await registry.create(NOTE), await registry.create(SHORT)];
    const ids = async (filters) => (await registry.query(filters)).map((artifact) => artifact.id);
    expect(await ids()).toEqual([id, note.id, draft.id]);
    expect(await ids({ artifactType: 'quiz', status: 'draft' })).toEqual([draft.id]);
    expect(await ids({ tags: ['assessment', `it's "50%"`] })).toEqual([id]);
    expect(await ids({ offset: 1, limit: 1 })).toEqual([note.id]);
    expect(await registry.count({ status: ['draft', 'superseded'] })).toBe(2);

    const dedupConfig = { hashFields: ['stem'], semanticCheck: true };
    const options = { embedder: new EchoProvider() };
    const corpus = await ArtifactCorpus.create(registry, { name: 'Bank', dedupConfig }, options);
    const { artifact } = await corpus.addItem({ stem: 'What is a cell?' });
    const loaded = await ArtifactCorpus.load(registry, corpus.id, options);
    expect(await loaded.checkDedup({ stem: 'What is a cell?' })).toMatchObject({ exactMatchId: artifact.id });
    expect(await loaded.checkDedup({ stem: 'what is a CELL' })).toMatchObject({ similarItems: [{ score: 1 }] });
    expect((await loaded.finalize()).content.itemIds).toEqual([artifact.id]);
  });
}

const RACE = `
  const db = await Database.open(given.address);
  const registry = await kn.ArtifactRegistry.fromConfig(given.config, { db });
  const corpus = await kn.ArtifactCorpus.load(registry, given.corpusId);
  await db.modify('ready', (current) => ({ count: (current?.data.count ?? 0) + 1 }));
  while ((await db.read('ready')).data.count < 3) await new Promise((resolve) => setTimeout(resolve, 5));
  const versions = {};
  for (let turn = 0; turn < 8; turn++) {
    const mark = process.pid + ' ' + turn;
    versions[(await registry.revise({ artifactId: 'shared', newContent: { mark } })).version] = mark;
    await corpus.addItem({ content: turn });
  }
  await db.close();
  console.log(JSON.stringify(versions));`;

for (const name of ['file', 'sqlite', 'postgres', 'redis']) {
  test.skipIf(PLACES[name].skip)(`three processes lose no revision and add no duplicate on ${name}`, async () => {
    const address = await PLACES[name].make();
    const registry = new ArtifactRegistry(await open(address));
    await registry.create({ ...NOTE, id: 'shared' });
    const corpus = await ArtifactCorpus.create(registry, { name: 'Bank', dedupConfig: {} });
    const given = { address, config: CONFIG, corpusId: corpus.id };
    const told = Object.assign({}, ...(await Promise.all([1, 2, 3].map(() => inProcess(RACE, given)))));
    const revisions = (await registry.getVersions('shared')).slice(1);
    expect(revisions).toHaveLength(24);
    expect(Object.fromEntries(revisions.map(({ version, content }) => [version, content.mark]))).toEqual(told);
    expect((await corpus.getItems()).map(({ content }) => content.content).sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });
}

test('forty revisions at once, through four registries, are all kept', async () => {
  const db = await open();
  const registries = [1, 2, 3, 4].map(() => new ArtifactRegistry(db));
  const { id } = await registries[0].create({ ...NOTE, content: { n: -1 } });
  const revise = (_, n) => registries[n % 4].revise({ artifactId: id, newContent: { n } });
  await Promise.all(Array.from({ length: 40 }, revise));
  expect(new Set((await registries[0].getVersions(id)).map(({ content }) => content.n)).size).toBe(41);
});

test('a move carries a registry to another backend', async () => {
  const source = await quizRegistry();
  const { id } = await source.create(SHORT);
  await source.submitForReview(id);
  await source.revise({ artifactId: id, newContent: { ...LONG.content, ...EXACT } });
  const address = `${join(scratch(), 'moved.db')}#artifacts`;
  await move(source.db, address);
  const target = await quizRegistry({ db: await open(address) });
  expect(await target.getVersions(id)).toStrictEqual(await source.getVersions(id));
  expect(await target.getEvaluations(id)).toEqual(await source.getEvaluations(id));
});
