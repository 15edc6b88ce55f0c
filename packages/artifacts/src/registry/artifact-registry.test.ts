import { memory } from '@kn/data';
import { Schema } from '@kn/validation';
import { expect, test, vi } from 'vitest';
import { ArtifactRegistry } from '../index.js';
import { open } from '../places.fixture.js';
import { CONFIG, coded, LONG, NOTE, quizRegistry, SHORT, thrown } from '../quiz.fixture.js';

test("a new artifact has its type's tags, rubrics and schema, and shares nothing with its input", async () => {
  const registry = await quizRegistry();
  const content = { questions: ['a'] };
  const pending = registry.create({ ...SHORT, content, tags: ['bio', 'assessment'] });
  content.questions.push('late');
  const artifact = await pending;
  expect(artifact).toMatchObject({ tags: ['assessment', 'bio'], rubricIds: ['length'], contentSchema: 'type:quiz' });
  expect((await registry.get(artifact.id)).content).toEqual({ questions: ['a'] });
});

test('what is missing is null for a read, and a named error otherwise', async () => {
  const registry = await quizRegistry();
  const { id } = await registry.create(SHORT);
  const reads = [registry.get('art_no'), registry.get('rubric:x'), registry.getVersion(id, '1.0.1')];
  expect(await Promise.all(reads)).toEqual([null, null, null]);
  for (const call of [
    () => registry.revise({ artifactId: 'art_no', newContent: {} }),
    () => registry.setStatus('art_no', 'archived'),
    () => registry.submitForReview('no such id'),
    () => registry.getEvaluations(id, { version: '9.9.9' }),
  ]) {
    await expect(call()).rejects.toMatchObject(coded('RECORD_NOT_FOUND'));
  }
});

test('an id of your own can be taken once', async () => {
  const registry = await quizRegistry();
  await registry.create({ ...NOTE, id: 'mine' });
  await expect(registry.create({ ...NOTE, id: 'mine' })).rejects.toMatchObject(coded('DUPLICATE_RECORD'));
  await expect(registry.create({ ...NOTE, id: 'evaluation:x' })).rejects.toMatchObject(coded('CONFIGURATION'));
});

test('a revision records what changed, and supersedes the old version', async () => {
  const registry = await quizRegistry();
  const { id } = await registry.create({ ...NOTE, content: { a: 1, b: 2, same: 0 } });
  const newContent = { a: 5, c: 3, same: 0 };
  const revised = await registry.revise({ artifactId: id, newContent, reason: 'why', triggeredBy: 'user:jane' });
  expect(revised).toMatchObject({ id, version: '1.0.1', status: 'draft', content: newContent });
  expect(revised.provenance.revisionHistory).toMatchObject([
    {
      previousVersion: '1.0.0',
      reason: 'why',
      triggeredBy: 'user:jane',
      changesSummary: 'Added c. Changed a. Removed b.',
    },
  ]);
  expect(await registry.getVersion(id, '1.0.0')).toMatchObject({ status: 'superseded', content: { a: 1, b: 2 } });
  const stale = registry.revise({ artifactId: id, newContent, expectedVersion: '1.0.0' });
  await expect(stale).rejects.toMatchObject(coded('CONCURRENCY', 'is at version 1.0.1'));
});

test('setStatus keeps its reason, and a step that the lifecycle lacks changes nothing', async () => {
  const registry = await quizRegistry();
  const { id } = await registry.create(NOTE);
  await expect(registry.setStatus(id, 'approved')).rejects.toMatchObject({ ...coded('INVALID_TRANSITION'), id });
  await registry.setStatus(id, 'archived', { reason: 'old' });
  await expect(registry.revise({ artifactId: id, newContent: {} })).rejects.toMatchObject(coded('INVALID_TRANSITION'));
  expect(await registry.getVersions(id)).toMatchObject([
    { statusHistory: [{ from: 'draft', to: 'archived', reason: 'old' }] },
  ]);
});

test('the content schema guards create and revise, and incomplete work when it is submitted', async () => {
  const registry = await quizRegistry();
  const invalid = { ...coded('RECORD_VALIDATION', 'questions'), issues: [expect.anything()] };
  await expect(registry.create({ ...SHORT, content: {} })).rejects.toMatchObject(invalid);
  const { id } = await registry.create({ ...SHORT, content: {}, incomplete: true });
  await expect(registry.revise({ artifactId: id, newContent: { questions: 1 } })).rejects.toMatchObject(invalid);
  await expect(registry.submitForReview(id)).rejects.toMatchObject(invalid);
  await expect(registry.setStatus(id, 'pending_review')).rejects.toMatchObject(invalid);
  expect(await registry.query()).toMatchObject([{ id, version: '1.0.0', status: 'draft' }]);
});

test('a schema may be named, and may be any Standard Schema', async () => {
  const db = await open();
  const schemas = {
    titled: new Schema('T').field('title', 'string', { required: true }).field('n', 'integer', { default: 1 }),
  };
  const registry = new ArtifactRegistry({ db, schemas, typeDefinitions: { note: { contentSchema: 'titled' } } });
  await expect(registry.create(NOTE)).rejects.toMatchObject(coded('RECORD_VALIDATION', 'title'));
  const { id, contentSchema, content } = await registry.create({ ...NOTE, content: { title: 't' } });
  expect([contentSchema, content]).toEqual(['titled', { title: 't' }]);
  const unaware = new ArtifactRegistry(db).revise({ artifactId: id, newContent: {} });
  await expect(unaware).rejects.toMatchObject(coded('CONFIGURATION', '"titled"'));
  const misspelled = { db, schemas, typeDefinitions: [{ id: 'note', contentSchema: 'titeld' }] };
  expect(thrown(() => new ArtifactRegistry(misspelled))).toMatchObject(
    coded('CONFIGURATION', 'Did you mean "titled"?'),
  );
});

test('hooks hear of every stored step, in order', async () => {
  const registry = await quizRegistry();
  const heard = [];
  const listen = (event) => async (artifact) => heard.push(`${event} ${artifact.version} ${artifact.status}`);
  const stop = registry.onCreate(listen('create'));
  registry.onRevise(listen('revise'));
  registry.onStatusChange(listen('status'));
  registry.onReviewComplete(listen('review'));
  const { id } = await registry.create(LONG);
  await registry.submitForReview(id);
  await registry.revise({ artifactId: id, newContent: LONG.content });
  stop();
  await registry.create(LONG);
  expect(heard).toEqual([
    'create 1.0.0 draft',
    'status 1.0.0 pending_review',
    'status 1.0.0 in_review',
    'status 1.0.0 approved',
    'review 1.0.0 approved',
    'status 1.0.0 superseded',
    'revise 1.0.1 draft',
  ]);
});

test('a hook may call the registry, and one that throws is reported without failing the call', async () => {
  const onHookError = vi.fn();
  const registry = await quizRegistry({ onHookError });
  registry.onStatusChange(() => Promise.reject(new Error('boom')));
  registry.onStatusChange(({ id, status }) => status === 'pending_review' && registry.setStatus(id, 'archived'));
  const { id } = await registry.create(NOTE);
  await registry.setStatus(id, 'pending_review');
  expect((await registry.get(id)).status).toBe('archived');
  expect(onHookError.mock.calls.map(([error]) => error.message)).toEqual(['boom', 'boom']);
});

test('mistakes in the setup are named', async () => {
  const db = await open();
  const table = await open(memory(), { fields: { id: 'string' } });
  expect(thrown(() => new ArtifactRegistry(table))).toMatchObject(coded('CONFIGURATION', 'fixed columns'));
  expect(thrown(() => new ArtifactRegistry('app.db'))).toMatchObject(coded('CONFIGURATION', 'an open Database'));
  expect(thrown(() => new ArtifactRegistry({ db, shemas: {} }))).toMatchObject(coded('CONFIGURATION', '"schemas"?'));
  await expect(quizRegistry({}, { artifact_type: {} })).rejects.toMatchObject(
    coded('CONFIGURATION', '"artifact_types"?'),
  );
  await expect(ArtifactRegistry.fromConfig(CONFIG, db)).rejects.toMatchObject(coded('CONFIGURATION', '{ db }'));
  await expect(new ArtifactRegistry(db).query({ status: 'drfat' })).rejects.toMatchObject(
    coded('CONFIGURATION', '"draft"?'),
  );
});

test('a record that something else wrote, or that has lost a part, is never taken for an artifact', async () => {
  const db = await open();
  const registry = new ArtifactRegistry(db);
  await db.create({ id: 'foreign', name: 'x' });
  await expect(registry.get('foreign')).rejects.toMatchObject(coded('SERIALIZATION', 'something else wrote it'));
  expect(await registry.query()).toEqual([]);
  const { id } = await registry.create(NOTE);
  await registry.revise({ artifactId: id, newContent: {} });
  await db.delete(`artifact-version:${id}:1.0.0`);
  await expect(registry.getVersion(id, '1.0.0')).rejects.toMatchObject(coded('SERIALIZATION', 'has lost'));
  await db.modify(id, ({ data }) => ({ ...data, artifact: { ...data.artifact, content: undefined } }));
  await expect(registry.get(id)).rejects.toMatchObject(coded('SERIALIZATION', /damaged.*content/));
});
