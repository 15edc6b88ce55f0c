import { ConfigurationError, type ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { type JsonSchema, PromptTemplate } from '@kn/llm';
import {
  amount,
  extras,
  type Field,
  flag,
  listOf,
  object,
  oneOf,
  optional,
  ratio,
  text,
  values,
  word,
} from '../forms/fields.js';
import { compileSchema } from '../forms/schemas.js';
import { type Given, labelOf, nested, readShape } from '../forms/shape.js';

export interface RubricLevel {
  readonly id: string;
  readonly label: string;
  readonly description: string;
  /** From 0 to 1. */
  readonly score: number;
  /** What can be seen in work of this level. */
  readonly indicators: readonly string[];
}

export type ScoringMethod =
  | { readonly type: 'deterministic'; readonly functionRef: string; readonly params?: ValueObject }
  | { readonly type: 'schema'; readonly schema: JsonSchema }
  | { readonly type: 'llm_decode'; readonly decodePrompt?: string | null };

export interface RubricCriterion {
  readonly id: string;
  readonly name: string;
  readonly description: string;
  readonly weight: number;
  /** By default `fail` (0) and `pass` (1). */
  readonly levels: readonly RubricLevel[];
  readonly scoringMethod: ScoringMethod;
  /** Whether the rubric fails when this criterion does, whatever the score. True by default. */
  readonly required: boolean;
  /** The least score that passes. Without it, every level passes but the lowest. */
  readonly minScore: number | null;
}

export type CriterionOptions = Given<Omit<RubricCriterion, 'levels'>, 'id' | 'scoringMethod'> & {
  levels?: readonly Given<RubricLevel, 'id' | 'score'>[];
};

export const SCORING_TYPES = ['deterministic', 'schema', 'llm_decode'] as const;

/** The `levelId` of a criterion that could not be scored. */
export const UNSCORED: readonly string[] = ['error', 'unable_to_evaluate'];

const METHODS = {
  deterministic: { type: word, functionRef: word, params: extras },
  schema: { type: word, schema: values },
  llm_decode: { type: word, decodePrompt: optional(word, null) },
};

const scoringMethod: Field<ScoringMethod> = (value, where) => {
  const given = object(value, where);
  const shape = METHODS[oneOf(SCORING_TYPES)(given.type, `"type" of ${where}`)];
  const entries = Object.entries(given).filter(([, item]) => item !== null);
  const method = readShape(Object.fromEntries(entries), shape, where) as ScoringMethod;
  // Compiled here so that a fault shows when the rubric is written, and not in somebody's review.
  if (method.type === 'schema') compileSchema(method.schema, `"schema" of ${where}`);
  if (method.type === 'llm_decode') new PromptTemplate(method.decodePrompt ?? '', `"decodePrompt" of ${where}`);
  return method;
};

const note = optional(text, '');

const SHAPE = {
  id: word,
  name: note,
  description: note,
  weight: optional(amount, 1),
  levels: listOf(nested({ id: word, label: note, description: note, score: ratio, indicators: listOf(text) })),
  scoringMethod,
  required: optional(flag, true),
  minScore: optional(ratio, null),
};

export function refuseRepeats(items: readonly { id: string }[], where: string): void {
  const seen = new Set<string>();
  for (const { id } of items) {
    if (seen.has(id)) throw new ConfigurationError(`${where} have the id ${showValue(id)}. Give each its own.`);
    seen.add(id);
  }
}

export function readCriterion(given: unknown, rubric: string): RubricCriterion {
  const owner = `${labelOf('criterion', given)} of ${rubric}`;
  const criterion = readShape(given, SHAPE, owner);
  const plain = ['fail', 'pass'].map((id, score) => ({ id, label: '', description: '', score, indicators: [] }));
  const levels = criterion.levels.length > 0 ? criterion.levels : plain;
  refuseRepeats(levels, `Two levels of ${owner}`);
  if (levels.some(({ id }) => UNSCORED.includes(id))) {
    throw new ConfigurationError(`No level of ${owner} may be called ${UNSCORED.join(' or ')}. Rename it.`);
  }
  if (new Set(levels.map(({ score }) => score)).size < 2) {
    throw new ConfigurationError(`The levels of ${owner} all have one score. Give it a higher and a lower level.`);
  }
  const labelled = levels.map((level) => ({ ...level, label: level.label || level.id }));
  return { ...criterion, name: criterion.name || criterion.id, levels: labelled };
}

export function extremeLevel({ levels }: RubricCriterion, highest: boolean): RubricLevel {
  return levels.reduce((best, level) =>
    (highest ? level.score > best.score : level.score < best.score) ? level : best,
  );
}
