import { expect, test } from 'vitest';
import {
  AssessmentSession,
  CumulativePerformance,
  finalizeAssessment,
  recordResponse,
  startAssessmentSession,
} from '../index.js';
import { coded, EXACT, thrown } from '../quiz.fixture.js';

const START = { assessmentArtifactId: 'art_quiz', studentId: 'ada', questionIds: ['q1', 'q2'] };

async function taken(responses, start = START) {
  const data = {};
  await startAssessmentSession(data, start);
  for (const response of responses) await recordResponse(data, response);
  return finalizeAssessment(data);
}

test('a session lives in plain JSON data, and a second try does not skip a question', async () => {
  let data = {};
  const { id } = await startAssessmentSession(data, START);
  expect(data).toMatchObject({
    _session_id: id,
    _current_question_index: 0,
    _total_questions: 2,
    _question_ids: ['q1', 'q2'],
  });
  await recordResponse(data, { questionId: 'q1', response: EXACT, correct: false, timeTakenMs: 3500 });
  data = JSON.parse(JSON.stringify(data));
  expect((await recordResponse(data, { questionId: 'q1', correct: true })).attemptNumber).toBe(2);
  expect(data).toMatchObject({ _current_question_index: 1, _session: { student_id: 'ada' } });
  await recordResponse(data, { questionId: 'q2', correct: true });
  const session = await finalizeAssessment(data, { rubricEvaluationId: 'eval_1' });
  expect([session.isComplete, session.correctCount, session.totalResponses]).toEqual([true, 2, 3]);
  expect(session.responses[0].response).toStrictEqual(EXACT);
  expect(data).toMatchObject({ _assessment_complete: true, _assessment_score: 2 / 3 });
  expect(await finalizeAssessment(data)).toEqual(session);
  expect(AssessmentSession.fromJSON(JSON.parse(JSON.stringify(session)))).toStrictEqual(session);
  await expect(recordResponse(data, { questionId: 'q1' })).rejects.toMatchObject(coded('ARTIFACT', 'finalized'));
  await startAssessmentSession(data, START);
  expect([data._assessment_complete, data._assessment_score]).toEqual([false, undefined]);
});

test.each([
  ['an unanswered question counts as wrong', [{ questionId: 'q1', correct: true }], 0.5],
  [
    'a rubric score counts in part',
    [
      { questionId: 'q1', correct: true },
      { questionId: 'q2', rubricScore: 0.5 },
    ],
    0.75,
  ],
  ['an ungraded answer does not count', [{ questionId: 'q1', correct: true }, { questionId: 'q2' }], 1],
  ['no answers score nothing', [], 0],
])('%s', async (_, responses, score) => {
  expect((await taken(responses)).score).toBe(score);
});

test('a response needs a session, and one of its questions', async () => {
  await expect(recordResponse({}, { questionId: 'q1' })).rejects.toMatchObject(
    coded('ARTIFACT', 'startAssessmentSession'),
  );
  await expect(taken([{ questionId: 'q9' }])).rejects.toMatchObject(coded('CONFIGURATION', 'no question "q9"'));
  expect((await taken([{ questionId: 'q9', correct: true }], { ...START, questionIds: undefined })).score).toBe(1);
});

test("performance counts each of the student's completed sessions once", async () => {
  const half = await taken([{ questionId: 'q1', correct: true }]);
  const none = await taken(['q1', 'q1', 'q2'].map((questionId) => ({ questionId, correct: false })));
  const first = new CumulativePerformance({ studentId: 'ada', topic: 'biology' });
  first.updateFromSession(none);
  const performance = CumulativePerformance.fromJSON(JSON.parse(JSON.stringify(first)));
  for (const session of [half, none]) performance.updateFromSession(session);
  expect(performance).toMatchObject({
    totalSessions: 2,
    totalQuestionsAttempted: 4,
    correctCount: 1,
    averageScore: 0.25,
    masteryEstimate: 0.25,
    lastSessionAt: none.completedAt,
  });
  expect(thrown(() => performance.updateFromSession(new AssessmentSession()))).toMatchObject(
    coded('ARTIFACT', 'not complete'),
  );
  const other = await taken([], { ...START, studentId: 'bo' });
  expect(thrown(() => performance.updateFromSession(other))).toMatchObject(coded('ARTIFACT', '"bo"'));
});
