import type { Value, ValueObject } from '@kn/data';
import {
  amount,
  flag,
  listOf,
  optional,
  ratio,
  size,
  storable,
  text,
  timestamp,
  word,
  words,
} from '../forms/fields.js';
import { newId } from '../forms/ids.js';
import { instance, readShape } from '../forms/shape.js';
import { fromJson, jsonOf } from '../forms/stored-form.js';

const note = optional(text, '');

export const RESPONSE = {
  questionId: note,
  response: optional(storable, null),
  correct: optional(flag, null),
  rubricScore: optional(ratio, null),
  timeTakenMs: optional(amount, null),
};

/** One answer to one question. With neither `correct` nor `rubricScore`, it is ungraded. */
export class StudentResponse {
  declare readonly questionId: string;
  declare readonly response: Value;
  declare readonly correct: boolean | null;
  /** From 0 to 1. In a score, it takes the place of `correct`. */
  declare readonly rubricScore: number | null;
  declare readonly timeTakenMs: number | null;
  /** From 1. */
  declare readonly attemptNumber: number;

  constructor(options: Partial<StudentResponse> = {}) {
    Object.assign(this, readShape(options, { ...RESPONSE, attemptNumber: optional(size, 1) }, "a student's response"));
  }
}

type Derived = 'responses' | 'isComplete' | 'correctCount' | 'totalResponses' | 'toJSON';

export type AssessmentSessionOptions = Partial<Omit<AssessmentSession, Derived>> & {
  responses?: readonly Partial<StudentResponse>[];
};

const SESSION = {
  id: optional(word, () => newId('sess')),
  studentId: note,
  assessmentArtifactId: note,
  assessmentVersion: note,
  questionIds: words,
  startedAt: timestamp,
  completedAt: optional(word, null),
  responses: listOf(instance(StudentResponse)),
  score: optional(ratio, null),
  rubricEvaluationId: optional(word, null),
};

/** One student's attempt at an assessment. */
export class AssessmentSession {
  declare readonly id: string;
  declare readonly studentId: string;
  declare readonly assessmentArtifactId: string;
  declare readonly assessmentVersion: string;
  /** The questions that are asked. When it is empty, any may be answered. */
  declare readonly questionIds: readonly string[];
  declare readonly startedAt: string;
  declare readonly completedAt: string | null;
  declare readonly responses: readonly StudentResponse[];
  /** From 0 to 1; null until it is finalized. */
  declare readonly score: number | null;
  declare readonly rubricEvaluationId: string | null;

  constructor(options: AssessmentSessionOptions = {}) {
    Object.assign(this, readShape(options, SESSION, 'an assessment session'));
  }

  /** Takes what `toJSON` gives, or `_session` from a wizard's data. */
  static fromJSON(json: unknown): AssessmentSession {
    return fromJson('kn.assessment-session', json, 'The assessment session', (fields) => new AssessmentSession(fields));
  }

  get isComplete(): boolean {
    return this.completedAt !== null;
  }

  get correctCount(): number {
    return this.responses.filter(({ correct }) => correct).length;
  }

  get totalResponses(): number {
    return this.responses.length;
  }

  toJSON(): ValueObject {
    return jsonOf('kn.assessment-session', this);
  }
}

/** The mean over graded responses, with a 0 for each question that was never answered. */
export function scoreOf({ responses, questionIds }: AssessmentSession): number {
  const answered = new Set(responses.map(({ questionId }) => questionId));
  const marks = [
    ...responses.flatMap(({ rubricScore, correct }) => rubricScore ?? (correct === null ? [] : Number(correct))),
    ...questionIds.filter((id) => !answered.has(id)).map(() => 0),
  ];
  return marks.length === 0 ? 0 : marks.reduce((sum, mark) => sum + mark, 0) / marks.length;
}
