import { ConfigurationError, type ValueObject } from '@kn/data';
import { showValue, suggest } from '@kn/data/driver';
import { callback, mapOf, word } from '../forms/fields.js';
import type { RubricCriterion } from './criterion.js';

/** A level's id; true for the highest level and false for the lowest; or an id with the reasons for it. */
export type ScoringVerdict = string | boolean | { levelId: string; evidence?: readonly string[]; notes?: string };

export type ScoringFunction = (
  content: ValueObject,
  context: { criterion: RubricCriterion; params: ValueObject; signal: AbortSignal | undefined },
) => ScoringVerdict | Promise<ScoringVerdict>;

/** The functions that `deterministic` criteria name. A rubric can run no other code. */
export class FunctionRegistry {
  readonly #functions: Map<string, ScoringFunction>;

  constructor(functions: Readonly<Record<string, ScoringFunction>> = {}) {
    this.#functions = mapOf(callback<ScoringFunction>())(functions, 'The list of scoring functions');
  }

  get names(): string[] {
    return [...this.#functions.keys()];
  }

  register(name: string, score: ScoringFunction): this {
    const what = `The scoring function ${showValue(word(name, "A scoring function's name"))}`;
    if (this.has(name)) throw new ConfigurationError(`${what} is already registered. Choose another name.`);
    this.#functions.set(name, callback<ScoringFunction>()(score, what));
    return this;
  }

  has(name: string): boolean {
    return this.#functions.has(name);
  }

  /** Throws if there is none. */
  get(name: string): ScoringFunction {
    const found = this.#functions.get(name);
    if (found) return found;
    throw new ConfigurationError(`No scoring function ${showValue(name)} is registered. ${suggest(name, this.names)}`);
  }
}
