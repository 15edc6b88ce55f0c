import type { ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { ArtifactError } from '../errors.js';
import { count, optional, ratio, text, words } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { fromJson, jsonOf } from '../forms/stored-form.js';
import { AssessmentSession, scoreOf } from './session.js';

const SHAPE = {
  studentId: optional(text, ''),
  topic: optional(text, ''),
  totalSessions: optional(count, 0),
  totalQuestionsAttempted: optional(count, 0),
  correctCount: optional(count, 0),
  averageScore: optional(ratio, 0),
  masteryEstimate: optional(ratio, 0),
  lastSessionAt: optional(text, ''),
  sessionIds: words,
};

/** A student's results over many sessions. */
export class CumulativePerformance {
  declare studentId: string;
  declare topic: string;
  declare totalSessions: number;
  /** Every response counts, also a second try. */
  declare totalQuestionsAttempted: number;
  declare correctCount: number;
  /** The mean of the sessions' scores. */
  declare averageScore: number;
  /** The share of responses that were correct. */
  declare masteryEstimate: number;
  declare lastSessionAt: string;
  /** The sessions that have been counted. */
  declare sessionIds: string[];

  constructor(options: Partial<Omit<CumulativePerformance, 'updateFromSession' | 'toJSON'>> = {}) {
    Object.assign(this, readShape(options, SHAPE, 'a cumulative performance'));
  }

  static fromJSON(json: unknown): CumulativePerformance {
    return fromJson('kn.performance', json, 'The performance', (fields) => new CumulativePerformance(fields));
  }

  /** Adds a completed session of this student. One that has been counted changes nothing. */
  updateFromSession(given: AssessmentSession): void {
    const session = new AssessmentSession(given);
    const { id, studentId, completedAt } = session;
    if (completedAt === null)
      throw new ArtifactError(`The session "${id}" is not complete. Finalize it first.`, { id });
    if (this.studentId && studentId && studentId !== this.studentId) {
      const whose = `belongs to ${showValue(studentId)}, not to ${showValue(this.studentId)}`;
      throw new ArtifactError(`The session "${id}" ${whose}. Add it to that student's performance.`, { id });
    }
    if (this.sessionIds.includes(id)) return;
    this.sessionIds.push(id);
    this.totalSessions++;
    this.averageScore += ((session.score ?? scoreOf(session)) - this.averageScore) / this.totalSessions;
    this.totalQuestionsAttempted += session.totalResponses;
    this.correctCount += session.correctCount;
    this.masteryEstimate = this.correctCount / (this.totalQuestionsAttempted || 1);
    if (completedAt > this.lastSessionAt) this.lastSessionAt = completedAt;
  }

  toJSON(): ValueObject {
    return jsonOf('kn.performance', this);
  }
}
