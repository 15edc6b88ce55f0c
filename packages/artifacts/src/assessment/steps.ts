import { ConfigurationError } from '@kn/data';
import { showValue, suggest, toTaggedJson } from '@kn/data/driver';
import { ArtifactError } from '../errors.js';
import { object, optional, text, word, words } from '../forms/fields.js';
import { type Given, readShape } from '../forms/shape.js';
import { snakeOf } from '../forms/spelling.js';
import { seal } from '../forms/stored-form.js';
import type { WizardData } from '../wizard/context.js';
import { AssessmentSession, RESPONSE, StudentResponse, scoreOf } from './session.js';

function storedIn(data: WizardData): AssessmentSession | undefined {
  const stored = object(data, "The wizard's data")._session;
  return stored === undefined || stored === null ? undefined : AssessmentSession.fromJSON(stored);
}

function sessionIn(data: WizardData): AssessmentSession {
  const session = storedIn(data);
  if (!session) throw new ArtifactError('There is no "_session" in the data. Call startAssessmentSession first.');
  return session;
}

function keep(data: WizardData, session: AssessmentSession): AssessmentSession {
  data._session = toTaggedJson(snakeOf(seal('kn.assessment-session', session)));
  // A second try at a question must not skip the next one.
  data._current_question_index = new Set(session.responses.map(({ questionId }) => questionId)).size;
  data._assessment_complete = session.isComplete;
  if (session.score === null) delete data._assessment_score;
  else data._assessment_score = session.score;
  return session;
}

/**
 * Starts a session in a wizard's data, in place of any earlier one. It sets `_session`, `_session_id`,
 * `_current_question_index`, `_total_questions` and `_question_ids`, which are all plain JSON.
 */
export async function startAssessmentSession(
  data: WizardData,
  options: {
    assessmentArtifactId: string;
    studentId: string;
    questionIds?: readonly string[];
    assessmentVersion?: string;
  },
): Promise<AssessmentSession> {
  const shape = { assessmentArtifactId: word, studentId: word, questionIds: words, assessmentVersion: optional(text) };
  const session = new AssessmentSession(readShape(options, shape, 'the options of startAssessmentSession'));
  // Refuses to replace a session of a newer format.
  storedIn(data);
  const { id, questionIds } = session;
  Object.assign(data, { _session_id: id, _total_questions: questionIds.length, _question_ids: [...questionIds] });
  return keep(data, session);
}

/** Adds a response with its attempt number. The first one to a question advances `_current_question_index`. */
export async function recordResponse(
  data: WizardData,
  options: Given<Omit<StudentResponse, 'attemptNumber'>, 'questionId'>,
): Promise<StudentResponse> {
  const given = readShape(options, { ...RESPONSE, questionId: word }, 'the options of recordResponse');
  const session = sessionIn(data);
  const { id, questionIds, responses } = session;
  if (session.isComplete) throw new ArtifactError(`The session "${id}" is finalized. Start another.`, { id });
  if (questionIds.length > 0 && !questionIds.includes(given.questionId)) {
    const hint = suggest(given.questionId, questionIds);
    throw new ConfigurationError(`The session "${id}" has no question ${showValue(given.questionId)}. ${hint}`);
  }
  const attemptNumber = responses.filter(({ questionId }) => questionId === given.questionId).length + 1;
  const response = new StudentResponse({ ...given, attemptNumber });
  keep(data, new AssessmentSession({ ...session, responses: [...responses, response] }));
  return response;
}

/** Completes and scores the session, and sets `_assessment_score` and `_assessment_complete`. A repeat changes nothing. */
export async function finalizeAssessment(
  data: WizardData,
  options: { rubricEvaluationId?: string } = {},
): Promise<AssessmentSession> {
  const given = readShape(options, { rubricEvaluationId: optional(word) }, 'the options of finalizeAssessment');
  const session = sessionIn(data);
  if (session.isComplete) return keep(data, session);
  const completedAt = new Date().toISOString();
  return keep(data, new AssessmentSession({ ...session, ...given, completedAt, score: scoreOf(session) }));
}
