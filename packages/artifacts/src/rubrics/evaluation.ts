import { LLMInvocation } from '../artifact/provenance.js';
import { flag, listOf, oneOf, optional, ratio, text, word } from '../forms/fields.js';
import { instance, labelOf, nested, readShape } from '../forms/shape.js';
import { SCORING_TYPES, type ScoringMethod } from './criterion.js';

export interface CriterionResult {
  readonly criterionId: string;
  /** One of the criterion's levels; `error` if scoring threw; `unable_to_evaluate` if it named no level. */
  readonly levelId: string;
  readonly score: number;
  readonly passed: boolean;
  readonly required: boolean;
  readonly evidence: readonly string[];
  readonly notes: string;
  readonly scoringMethodUsed: ScoringMethod['type'];
  readonly llmInvocation: LLMInvocation | null;
}

/** What one rubric made of one version of some content. */
export interface RubricEvaluation {
  readonly id: string;
  readonly rubricId: string;
  readonly rubricVersion: string;
  readonly targetId: string;
  readonly targetType: string;
  readonly targetVersion: string;
  readonly criterionResults: readonly CriterionResult[];
  /** From 0 to 1. */
  readonly weightedScore: number;
  /** The score reached the rubric's threshold, and no required criterion failed. */
  readonly passed: boolean;
  readonly feedbackSummary: string;
  readonly evaluatedAt: string;
}

const RESULT = {
  criterionId: word,
  levelId: word,
  score: ratio,
  passed: flag,
  required: flag,
  evidence: listOf(text),
  notes: text,
  scoringMethodUsed: oneOf(SCORING_TYPES),
  llmInvocation: optional(instance(LLMInvocation), null),
};

const EVALUATION = {
  id: word,
  rubricId: word,
  rubricVersion: word,
  targetId: text,
  targetType: text,
  targetVersion: text,
  criterionResults: listOf(nested(RESULT)),
  weightedScore: ratio,
  passed: flag,
  feedbackSummary: text,
  evaluatedAt: word,
};

export const readCriterionResult = (given: unknown): CriterionResult => readShape(given, RESULT, 'a criterion result');

export const readEvaluation = (given: unknown): RubricEvaluation =>
  readShape(given, EVALUATION, labelOf('evaluation', given));

export const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
