import { ConfigurationError, type ValueObject } from '@kn/data';
import { messageOf, redact, showValue, suggest } from '@kn/data/driver';
import type { LLMProvider } from '@kn/llm';
import { abortSignal, optional, service, text, values } from '../forms/fields.js';
import { newId } from '../forms/ids.js';
import { readShape } from '../forms/shape.js';
import { extremeLevel, type RubricCriterion } from './criterion.js';
import { type CriterionResult, percent, type RubricEvaluation } from './evaluation.js';
import { FunctionRegistry } from './function-registry.js';
import { Rubric, type RubricOptions } from './rubric.js';
import { type Finding, functionScorer, llmScorer, type Scorer, schemaScorer } from './scoring.js';

export interface RubricExecutorOptions {
  /** For `deterministic` criteria. */
  functionRegistry?: FunctionRegistry;
  /** For `llm_decode` criteria. */
  llm?: LLMProvider;
}

export interface EvaluateOptions {
  targetId?: string;
  /** Defaults to the rubric's. */
  targetType?: string;
  targetVersion?: string;
  signal?: AbortSignal;
}

const note = optional(text, '');
const EVALUATE = { targetId: note, targetType: note, targetVersion: note, signal: optional(abortSignal) };

function resultOf(criterion: RubricCriterion, finding: Finding, threw: boolean): CriterionResult {
  const { id, levels, minScore, required, scoringMethod } = criterion;
  const level = levels.find((one) => one.id === finding.levelId);
  const unknown = (): string =>
    `${showValue(finding.levelId)} is no level of this criterion. ${suggest(
      '',
      levels.map((one) => one.id),
    )}`;
  const score = level?.score ?? 0;
  return {
    criterionId: id,
    levelId: level?.id ?? (threw ? 'error' : 'unable_to_evaluate'),
    score,
    passed:
      level !== undefined && (minScore === null ? score > extremeLevel(criterion, false).score : score >= minScore),
    required,
    evidence: finding.evidence.map((item) => item.toWellFormed()),
    notes: (level || threw ? finding.notes : unknown()).toWellFormed(),
    scoringMethodUsed: scoringMethod.type,
    llmInvocation: finding.llmInvocation ?? null,
  };
}

function weightedScore({ criteria }: Rubric, results: readonly CriterionResult[]): number {
  const total = criteria.reduce((sum, { weight }) => sum + weight, 0);
  const earned = criteria.reduce((sum, { weight }, at) => sum + weight * (results[at]?.score ?? 0), 0);
  // Without the rounding, three criteria that each score 0.7 would come to less than 0.7.
  return total === 0 ? 0 : Number((earned / total).toFixed(12));
}

function feedback(rubric: Rubric, results: readonly CriterionResult[], score: number, passed: boolean): string {
  const verdict = `${rubric.name} ${passed ? 'passed' : 'failed'} with ${percent(score)}`;
  const faults = results.flatMap(({ passed, required, levelId, evidence, notes }, at) => {
    if (passed) return [];
    const reasons = [notes, ...evidence].filter((reason) => reason !== '').join('; ');
    return `${rubric.criteria[at]?.name}${required ? ' (required)' : ''}: ${levelId}${reasons && ` (${reasons})`}.`;
  });
  return [`${verdict}; it takes ${percent(rubric.passThreshold)}.`, ...faults].join(' ');
}

/** Scores content by a rubric, one criterion after another. It stores nothing. */
export class RubricExecutor {
  readonly functionRegistry: FunctionRegistry;
  /** May be replaced, as tests do. */
  llm: LLMProvider | undefined;

  constructor(options: RubricExecutorOptions = {}) {
    const shape = {
      functionRegistry: optional(service<FunctionRegistry>('a FunctionRegistry', 'register')),
      llm: optional(service<LLMProvider>('an LLM provider', 'complete')),
    };
    const { functionRegistry, llm } = readShape(options, shape, 'the options of RubricExecutor');
    this.functionRegistry = functionRegistry ?? new FunctionRegistry();
    this.llm = llm;
  }

  #scorer(criterion: RubricCriterion, rubric: Rubric): Scorer {
    const method = criterion.scoringMethod;
    const needs = `The criterion ${showValue(criterion.id)} of the rubric ${showValue(rubric.id)} needs`;
    if (method.type === 'schema') return schemaScorer(criterion, method.schema);
    if (method.type === 'llm_decode') {
      if (this.llm) return llmScorer(criterion, this.llm, method.decodePrompt ?? '');
      throw new ConfigurationError(`${needs} a model. Give the RubricExecutor an "llm".`);
    }
    const { functionRef, params = {} } = method;
    const functions = this.functionRegistry;
    if (functions.has(functionRef)) return functionScorer(criterion, functions.get(functionRef), params);
    const hint = suggest(functionRef, functions.names);
    throw new ConfigurationError(`${needs} the function ${showValue(functionRef)}. Register it. ${hint}`);
  }

  /** Throws `ConfigurationError` if the rubric needs a function or a model that this executor lacks. */
  check(given: Rubric | RubricOptions): void {
    const rubric = new Rubric(given);
    for (const criterion of rubric.criteria) this.#scorer(criterion, rubric);
  }

  /** A criterion that throws, or names no level, fails with a score of 0 and keeps its weight. */
  async evaluate(
    given: Rubric | RubricOptions,
    target: object,
    options: EvaluateOptions = {},
  ): Promise<RubricEvaluation> {
    const { signal, ...about } = readShape(options, EVALUATE, 'the options of evaluate');
    const rubric = new Rubric(given);
    const content: ValueObject = values(target, 'The content to evaluate');
    const scorers = rubric.criteria.map((criterion) => [criterion, this.#scorer(criterion, rubric)] as const);
    const results: CriterionResult[] = [];
    for (const [criterion, score] of scorers) {
      signal?.throwIfAborted();
      try {
        results.push(resultOf(criterion, await score(content, signal), false));
      } catch (error) {
        results.push(resultOf(criterion, { levelId: 'error', evidence: [], notes: redact(messageOf(error)) }, true));
      }
    }
    signal?.throwIfAborted();
    const score = weightedScore(rubric, results);
    const passed = score >= rubric.passThreshold && results.every((result) => result.passed || !result.required);
    return {
      id: newId('eval'),
      rubricId: rubric.id,
      rubricVersion: rubric.version,
      ...about,
      targetType: about.targetType || rubric.targetType,
      criterionResults: results,
      weightedScore: score,
      passed,
      feedbackSummary: feedback(rubric, results, score, passed),
      evaluatedAt: new Date().toISOString(),
    };
  }
}
