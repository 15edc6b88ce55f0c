import { expect, test, vi } from 'vitest';
import { FunctionRegistry, RubricExecutor } from '../index.js';
import { CONFIG, coded, LONG, NOTE, quizRegistry, SHORT } from '../quiz.fixture.js';

/** A registry whose notes are scored by `judge`: `low`, `fair` (0.6) or `high`. */
function judged(judge, type = {}) {
  const levels = [
    { id: 'low', score: 0 },
    { id: 'fair', score: 0.6 },
    { id: 'high', score: 1 },
  ];
  const criteria = [{ id: 'c', levels, scoring_method: { type: 'deterministic', function_ref: 'judge' } }];
  const rubricExecutor = new RubricExecutor({ functionRegistry: new FunctionRegistry(judge && { judge }) });
  const config = {
    artifact_types: { note: { rubrics: ['r'], ...type } },
    rubrics: [{ id: 'r', pass_threshold: 0.5, criteria }],
  };
  return quizRegistry({ rubricExecutor }, config);
}

test('one failed rubric among several sends the artifact back', async () => {
  const registry = await judged(() => 'high');
  await registry.rubricRegistry.register({ id: 'length', ...CONFIG.rubrics.length });
  const { id } = await registry.create({ ...NOTE, content: SHORT.content, rubricIds: ['length'] });
  expect(await registry.submitForReview(id)).toMatchObject([{ passed: true }, { passed: false }]);
  expect((await registry.get(id)).status).toBe('needs_revision');
  await registry.submitForReview(id);
  expect(await registry.getEvaluations(id)).toHaveLength(4);
});

test.each([
  [0.7, 'needs_revision', 'The rubric r gave 60.0%; approval takes 70.0%.'],
  [0.6, 'approved', 'Every rubric passed.'],
])('with an approval threshold of %d, a score of 0.6 leaves it %s', async (approval_threshold, status, reason) => {
  const registry = await judged(() => 'fair', { approval_threshold, auto_review: true });
  const artifact = await registry.create(NOTE);
  expect(artifact.statusHistory.at(-1)).toMatchObject({ to: status, reason });
  expect(await registry.getEvaluations(artifact.id)).toMatchObject([{ passed: true, weightedScore: 0.6 }]);
});

test('a type that requires approval cannot be approved by hand, and others can', async () => {
  const registry = await quizRegistry();
  const quiz = await registry.create(LONG);
  await expect(registry.approve(quiz.id)).rejects.toMatchObject(coded('ARTIFACT', 'only a passed review'));
  await registry.setStatus(quiz.id, 'pending_review');
  await registry.setStatus(quiz.id, 'in_review');
  await expect(registry.setStatus(quiz.id, 'approved')).rejects.toMatchObject(coded('ARTIFACT'));
  const note = await registry.approve((await registry.create(NOTE)).id);
  expect(note.statusHistory.map(({ to }) => to)).toEqual(['pending_review', 'in_review', 'approved']);
  expect(await registry.approve(note.id)).toEqual(note);
});

test('with no rubrics a review approves, unless the type requires approval', async () => {
  const registry = await quizRegistry({}, { artifact_types: { quiz: { requires_approval: true } } });
  const [note, quiz] = [await registry.create(NOTE), await registry.create(LONG)];
  expect(await registry.submitForReview(note.id)).toEqual([]);
  expect((await registry.get(note.id)).isApproved).toBe(true);
  await expect(registry.submitForReview(note.id)).rejects.toMatchObject(coded('INVALID_TRANSITION', 'from approved'));
  await expect(registry.submitForReview(quiz.id)).rejects.toMatchObject(coded('CONFIGURATION', '"rubrics"'));
});

test('a missing rubric or function is found before anything changes', async () => {
  const registry = await judged(undefined, { auto_review: true });
  await expect(registry.create(NOTE)).rejects.toMatchObject(coded('CONFIGURATION', 'the function "judge"'));
  const { id } = await registry.create({ ...LONG, rubricIds: ['rr'] });
  await expect(registry.submitForReview(id)).rejects.toMatchObject(coded('CONFIGURATION', 'Did you mean "r"?'));
  expect(await registry.query()).toMatchObject([{ id, status: 'draft' }]);
});

test('a scoring function that throws fails the review, and the artifact can be submitted again', async () => {
  const registry = await judged(vi.fn().mockRejectedValueOnce(new Error('boom')).mockReturnValue(true));
  const { id } = await registry.create(NOTE);
  expect((await registry.submitForReview(id))[0].criterionResults).toMatchObject([{ levelId: 'error', notes: 'boom' }]);
  expect((await registry.get(id)).status).toBe('needs_revision');
  await registry.submitForReview(id);
  expect((await registry.get(id)).status).toBe('approved');
});

test('an executor that throws does not leave the artifact in review', async () => {
  const registry = await judged(() => true, { auto_review: true });
  const cause = new Error('boom');
  vi.spyOn(registry.rubricExecutor, 'evaluate').mockRejectedValueOnce(cause);
  const error = await registry.create(NOTE).catch((caught) => caught);
  expect(error).toMatchObject({ code: 'EVALUATION', cause });
  const { statusHistory } = await registry.get(error.id);
  expect(statusHistory.at(-1)).toMatchObject({ to: 'needs_revision', reason: 'The review broke off: boom.' });
});

test('an abort throws its reason, and does not leave the artifact in review', async () => {
  const controller = new AbortController();
  const registry = await judged(() => controller.abort('stop') ?? true);
  const { id } = await registry.create(NOTE);
  await expect(registry.submitForReview(id, { signal: controller.signal })).rejects.toBe('stop');
  expect(await registry.get(id)).toMatchObject({ status: 'needs_revision', evaluationIds: [] });
});

test('a verdict is never put on content that it did not see', async () => {
  const registry = await judged(async () => {
    await registry.setStatus('one', 'needs_revision');
    await registry.revise({ artifactId: 'one', newContent: { text: 'unseen' } });
    for (const status of ['pending_review', 'in_review']) await registry.setStatus('one', status);
    return true;
  });
  await registry.create({ ...NOTE, id: 'one' });
  await expect(registry.submitForReview('one')).rejects.toMatchObject(coded('CONCURRENCY', 'during its review'));
  expect(await registry.get('one')).toMatchObject({ version: '1.0.1', status: 'in_review', evaluationIds: [] });
});

test('a rubric that a type gains also holds for the artifacts it already has', async () => {
  const before = await quizRegistry({}, {});
  const { id } = await before.create(SHORT);
  const after = await quizRegistry({ db: before.db });
  await after.submitForReview(id);
  expect(await after.get(id)).toMatchObject({ status: 'needs_revision', rubricIds: ['length'] });
});
