import { join } from 'node:path';
import { EchoProvider } from '@kn/llm/testing';
import { expect, test } from 'vitest';
import { artifactTransforms, TransformContext, TurnContext } from '../index.js';
import { inProcess, scratch } from '../places.fixture.js';
import { CONFIG, coded, quizRegistry } from '../quiz.fixture.js';

async function wizard(data, options = {}, config = CONFIG) {
  const registry = await quizRegistry({}, config);
  const context = new TransformContext({ artifactRegistry: registry, userId: 'jane', sessionId: 's1', ...options });
  const run = (name, settings?, on = data) => artifactTransforms[name](on, context, settings);
  return { registry, context, run, stored: () => registry.get(data._artifact_id) };
}

test('a quiz is stored, fails, is revised and is approved, in a new process at every step', async () => {
  const script = `
    const db = await Database.open(given.address);
    const artifactRegistry = await kn.ArtifactRegistry.fromConfig(given.config, { db });
    const context = new kn.TransformContext({ artifactRegistry, config: { create_artifact: { artifact_type: 'quiz' } } });
    for (const name of given.names) await kn.artifactTransforms[name](given.data, context);
    await db.close();
    console.log(JSON.stringify(given.data));`;
  const address = join(scratch(), 'quiz.db');
  const step = (data, ...names) => inProcess(script, { address, config: CONFIG, data, names });
  const failed = await step({ questions: ['a'] }, 'create_artifact', 'submit_for_review');
  expect(failed).toMatchObject({
    _review_passed: false,
    _evaluation_results: [{ rubric_id: 'length', weighted_score: 0 }],
  });
  expect(failed._review_feedback).toContain('questions: must have a length of at least 2');
  const revised = await step({ ...failed, questions: ['a', 'b'] }, 'revise_artifact');
  expect(revised).not.toHaveProperty('_review_passed');
  expect(await step(revised, 'submit_for_review', 'approve_artifact')).toMatchObject({
    _artifact_id: failed._artifact_id,
    _artifact_version: '1.0.1',
    _artifact_status: 'approved',
    _review_passed: true,
  });
});

test('create_artifact takes its name, content, tags and provenance from the wizard', async () => {
  const data = { title: '{{ x }} & co', questions: ['a'], _private: () => 1 };
  const { run, stored } = await wizard(data);
  await run('create_artifact', {
    name_template: 'Quiz: {{ title }}',
    content_fields: ['questions', 'later'],
    tags: ['t'],
  });
  const provenance = { createdBy: 'user:jane', creationMethod: 'wizard', creationContext: { session_id: 's1' } };
  expect(await stored()).toMatchObject({ name: 'Quiz: {{ x }} & co', type: 'content', tags: ['t'], provenance });
  expect((await stored()).content).toEqual({ questions: ['a'] });
  await run('create_artifact', { nameField: 'title' });
  expect([(await stored()).name, Object.keys((await stored()).content)]).toEqual([data.title, ['title', 'questions']]);
});

test("a call's config overrides the context's, in either spelling", async () => {
  const config = { create_artifact: { artifact_type: 'note', tags: ['kept'] } };
  const { run, stored } = await wizard({}, { config });
  await run('create_artifact', { artifactType: 'memo' });
  expect(await stored()).toMatchObject({ type: 'memo', name: 'Untitled memo', tags: ['kept'] });
});

test('auto review reports its verdict, and an approved artifact is not scored twice', async () => {
  const data = { questions: ['a', 'b'] };
  const config = { ...CONFIG, artifact_types: { content: { rubrics: ['length'], auto_review: true } } };
  const { run, stored } = await wizard(data, {}, config);
  await run('create_artifact');
  const reported = structuredClone(data);
  expect(reported).toMatchObject({ _review_passed: true, _review_summary: expect.stringContaining('PASSED') });
  expect(await run('submit_for_review')).toEqual(reported);
  expect((await stored()).evaluationIds).toHaveLength(1);
});

test('approve_artifact cannot go round a required review, and revise_artifact records its reason', async () => {
  const data = { questions: ['a'], why: 'Too short' };
  const { run, registry } = await wizard(data);
  const own = { artifact_id_field: '_quiz' };
  await run('create_artifact', { ...own, artifact_type: 'quiz' });
  await expect(run('approve_artifact', own)).rejects.toMatchObject(coded('ARTIFACT', 'passed review'));
  await run('revise_artifact', { ...own, reason_field: 'why' });
  expect((await registry.get(data._quiz)).provenance.revisionHistory).toMatchObject([
    { reason: 'Too short', triggeredBy: 'user:jane' },
  ]);
  await run('create_artifact');
  expect((await run('approve_artifact'))._artifact_status).toBe('approved');
});

test('save_artifact_draft keeps incomplete work, and writes a version only for a change', async () => {
  const data = {};
  const { run, registry } = await wizard(data);
  const settings = { artifact_type: 'quiz', name_template: '{{ topic }}', content_fields: ['topic', 'questions'] };
  for (const gathered of [{}, { topic: 'Cells' }, { other: 1 }, { questions: ['a'] }]) {
    await run('save_artifact_draft', settings, Object.assign(data, gathered));
  }
  expect((await registry.getVersions(data._artifact_id)).map(({ name, content }) => [name, content])).toEqual([
    ['Untitled quiz', {}],
    ['Cells', { topic: 'Cells' }],
    ['Cells', { topic: 'Cells', questions: ['a'] }],
  ]);
});

test('a corpus is filled across a restart, and the live one is never stored with the data', async () => {
  const data = { topic: 'Cells', _current_item: { stem: 'What is a cell?' } };
  const { run, context } = await wizard(data, { turn: new TurnContext(), embedder: new EchoProvider() });
  await run('create_corpus', {
    item_type: 'question',
    name_field: 'topic',
    dedup: { hash_fields: ['stem'], semantic_check: true },
  });
  await run('add_to_corpus', { tags: ['bio'] });
  expect([context.turn.corpus, (await data._corpus.getItems())[0].tags]).toEqual([data._corpus, ['bio']]);
  const restored = JSON.parse(JSON.stringify(data));
  expect(restored).not.toHaveProperty('_corpus');
  const fresh = context.with({ turn: new TurnContext() });
  await artifactTransforms.add_to_corpus(restored, fresh);
  expect(restored).toMatchObject({
    _corpus_item_count: 1,
    _dedup_result: { exact_match_id: data._last_added_artifact_id },
  });
  await artifactTransforms.add_to_corpus(Object.assign(restored, { _current_item: { stem: 'what is a cell' } }), fresh);
  expect(restored._dedup_result.recommendation).toBe('possible_duplicate');
  await artifactTransforms.finalize_corpus(restored, fresh);
  expect(restored._corpus_summary).toMatchObject({
    corpus_name: 'Cells',
    item_type: 'question',
    total_items: 2,
    finalized: true,
  });
});

test.each([
  ['submit_for_review', {}, 'ARTIFACT', 'Run create_artifact before it'],
  ['finalize_corpus', {}, 'ARTIFACT', 'Run create_corpus before it'],
  ['add_to_corpus', {}, 'ARTIFACT', '"_current_item"'],
  ['create_artifact', { content_field: [] }, 'CONFIGURATION', 'Did you mean "content_fields"?'],
  ['create_artifact', { content_fields: ['qestions'] }, 'ARTIFACT', 'Did you mean "questions"?'],
  ['create_artifact', { name_template: '{{ titel }}' }, 'PROMPT', 'titel'],
  ['create_corpus', { dedup: { semantic_check: true } }, 'CONFIGURATION', 'embedder'],
])('%s with %j is refused, and stores nothing', async (name, settings, code, message) => {
  const data = { questions: [] };
  const { run, registry } = await wizard(data);
  await expect(run(name, settings)).rejects.toMatchObject(coded(code, message));
  expect([data, await registry.count()]).toEqual([{ questions: [] }, 0]);
});

test('a context without a registry says so', async () => {
  await expect(artifactTransforms.create_artifact({}, new TransformContext())).rejects.toMatchObject(
    coded('CONFIGURATION', 'artifactRegistry'),
  );
});
