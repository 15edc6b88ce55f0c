import { EchoProvider } from '@kn/llm/testing';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FunctionRegistry, RubricExecutor } from '../index.js';
import { coded, thrown } from '../quiz.fixture.js';

const levels = [
  { id: 'good', score: 0.7, description: 'Mostly clear' },
  { id: 'poor', score: 0.1 },
  { id: 'great', score: 1 },
];

/** A criterion whose function gives back what `params` holds. */
const giving = (verdict, more = {}) => ({
  levels,
  scoringMethod: { type: 'deterministic', functionRef: 'echo', params: { verdict } },
  ...more,
});

function evaluate(criteria, { passThreshold = 0.7, content = {}, llm = undefined } = {}) {
  const functionRegistry = new FunctionRegistry({ echo: (_, { params }) => params.verdict });
  const rubric = { id: 'r', passThreshold, criteria: criteria.map((one, at) => ({ id: `c${at}`, ...one })) };
  return new RubricExecutor({ functionRegistry, llm }).evaluate(rubric, content);
}

test('the score is the weighted mean, or 0 if nothing has weight', async () => {
  expect(await evaluate([giving('great', { weight: 3 }), giving('good')])).toMatchObject({
    weightedScore: 0.925,
    passed: true,
  });
  expect(await evaluate([giving('great', { weight: 0 })])).toMatchObject({ weightedScore: 0, passed: false });
});

test('criteria that all score the threshold pass, whatever their weights', async () => {
  const weights = fc.array(fc.double({ min: 0.01, max: 100, noNaN: true }), { minLength: 1, maxLength: 8 });
  const passes = async (list) => (await evaluate(list.map((weight) => giving('good', { weight })))).passed;
  await fc.assert(fc.asyncProperty(weights, passes), { seed: 11, numRuns: 50 });
});

test('a failed required criterion fails the rubric, whatever the score', async () => {
  const beside = (criterion) => evaluate([giving('great', { weight: 99 }), criterion]);
  const failed = await beside(giving({ levelId: 'poor', evidence: ['vague'] }, { name: 'Clarity' }));
  expect(failed).toMatchObject({ weightedScore: 0.991, passed: false });
  expect(failed.feedbackSummary).toBe('r failed with 99.1%; it takes 70.0%. Clarity (required): poor (vague).');
  expect((await beside(giving('poor', { required: false }))).passed).toBe(true);
  expect((await beside(giving('good'))).passed).toBe(true);
  expect((await beside(giving('good', { minScore: 0.8 }))).passed).toBe(false);
  expect((await beside(giving('nonsense', { minScore: 0 }))).passed).toBe(false);
});

test.each([
  [true, 'great', 1],
  [false, 'poor', 0.1],
  ['superb', 'unable_to_evaluate', 0],
  [0.9, 'error', 0],
  [undefined, 'error', 0],
])('a function that gives %j scores as %s, and keeps its weight', async (verdict, levelId, score) => {
  const { criterionResults, weightedScore } = await evaluate([giving(verdict), giving('great')]);
  expect(criterionResults[0]).toMatchObject({ levelId, score });
  expect(weightedScore).toBe((score + 1) / 2);
});

test('a function cannot change what later criteria see', async () => {
  const functionRegistry = new FunctionRegistry().register('take', (content) => content.items.pop() === 'only');
  const criteria = ['a', 'b'].map((id) => ({ id, scoringMethod: { type: 'deterministic', functionRef: 'take' } }));
  const executor = new RubricExecutor({ functionRegistry });
  expect((await executor.evaluate({ id: 'r', passThreshold: 1, criteria }, { items: ['only'] })).passed).toBe(true);
  expect(thrown(() => functionRegistry.register('take', () => true))).toMatchObject(coded('CONFIGURATION', 'already'));
  expect(thrown(() => functionRegistry.get('constructor'))).toMatchObject(coded('CONFIGURATION'));
});

test('a schema gives the highest level or the lowest, with what was wrong', async () => {
  const criteria = [{ levels, scoringMethod: { type: 'schema', schema: { required: ['title'] } } }];
  expect((await evaluate(criteria, { content: { title: 't' } })).criterionResults[0].levelId).toBe('great');
  expect((await evaluate(criteria)).criterionResults[0]).toMatchObject({
    levelId: 'poor',
    evidence: [expect.stringContaining('title')],
  });
});

const judge = (decodePrompt?) => [{ levels, scoringMethod: { type: 'llm_decode', decodePrompt } }];

test.each([
  ['{"level_id":"good","notes":"fine"}', 'good'],
  ['Here:\n```json\n{"level_id": "great", "reasoning": 1}\n```', 'great'],
  [' "Good".\n', 'good'],
  ['<think>great?</think> poor', 'poor'],
  ['It is not great', 'unable_to_evaluate'],
  ['{"level_id":"superb"}', 'unable_to_evaluate'],
  ['', 'unable_to_evaluate'],
  [new Error('the model is down'), 'error'],
])("a model's reply %j is the level %s", async (reply, levelId) => {
  const llm = new EchoProvider().setResponses([reply]);
  expect((await evaluate(judge(), { llm })).criterionResults[0].levelId).toBe(levelId);
});

test('the model sees the levels and the content, which is never read as a template', async () => {
  const llm = new EchoProvider({ model: 'judge-1' }).setResponses(['good'], { cycle: true });
  const content = { stem: '{{ 7 * 7 }}' };
  const { criterionResults } = await evaluate(judge('Rate: {{ stem }}'), { llm, content });
  expect(llm.lastCall.messages).toMatchObject([
    { content: expect.stringContaining('Mostly clear') },
    { content: 'Rate: {{ 7 * 7 }}' },
  ]);
  expect(criterionResults[0].llmInvocation).toMatchObject({
    model: 'judge-1',
    promptHash: expect.stringMatching(/^\w{16}$/),
  });
  await evaluate(judge('Be strict.'), { llm, content });
  expect(llm.lastCall.messages[1].content).toBe('Be strict.\n\n{"stem":"{{ 7 * 7 }}"}');
});

test('a criterion that needs a model is refused without one', async () => {
  await expect(evaluate(judge())).rejects.toMatchObject(coded('CONFIGURATION', 'needs a model'));
});
