import { ConfigurationError, type ValueObject } from '@kn/data';
import { PromptError, PromptTemplate } from '@kn/llm';
import type { Facts } from '../conditions/builtins.js';

const MAX_LENGTH = 100_000;
const MAX_NESTING = 32;
const MAX_OUTPUT = 1_000_000;

/** What is never closed runs to the end, so no text is scanned twice. */
const QUOTED = String.raw`'(?:[^'\\]|\\.?)*'?|"(?:[^"\\]|\\.?)*"?`;
const TAG = new RegExp(String.raw`\{#(?:(?!#\}).)*|\{\{(?:${QUOTED}|(?!\}\}).)*|\{%(?:${QUOTED}|(?!%\}).)*`, 'gs');
const CALL = new RegExp(
  String.raw`${QUOTED}|(?<![\w.])(?:(?:bank|artifact\.section)\((?<bank>[^()]*)\)(?:\.(?<method>count|all)\(\))?|artifact\.field\((?<field>[^()]*)\))`,
  'gs',
);
const BRACKET = new RegExp(String.raw`${QUOTED}|[()[\]{}]`, 'gs');
const BLOCK = /^\{%-?\s*(end)?(?:if|for|macro|call|filter)\b/;

const FILTER = new RegExp(String.raw`${QUOTED}|\|\s*(upper|lower|title|capitalize|trim|replace|length|join)\b`, 'gs');
const PLAIN_LOOP = /^(\{%-?\s*for\s[\w\s,]{1,200}\sin\s+[\w.]+)(?=[\s-]*$)/;

/** In Python's Jinja a missing value is empty to a loop or a filter. This engine would throw. */
function withDefaults(tag: string): string {
  const defaulted = (whole: string, name?: string): string =>
    name ? `| default(${name === 'join' ? '[]' : "''"}) ${whole}` : whole;
  return tag.replace(FILTER, defaulted).replace(PLAIN_LOOP, '$1 | default([])');
}

function nestingOf(source: string): number {
  let [blocks, deepest] = [0, 0];
  for (const [tag] of source.matchAll(TAG)) {
    if (tag.startsWith('{#')) continue;
    const block = BLOCK.exec(tag);
    if (block) blocks += block[1] ? -1 : 1;
    let depth = blocks;
    deepest = Math.max(deepest, depth);
    for (const [mark] of tag.slice(2).matchAll(BRACKET)) {
      if (mark.length === 1) depth += '([{'.includes(mark) ? 1 : -1;
      deepest = Math.max(deepest, depth);
    }
  }
  return deepest;
}

/** What a template can see, beside the fields of the data by their own names. */
export interface TemplateFacts extends Facts {
  readonly bankNames: readonly string[];
  readonly variables: ValueObject;
}

/**
 * A Jinja template from a wizard's config. A missing value prints as nothing. `PromptTemplate` takes no functions,
 * so calls on a bank or on the artifact are rewritten here into lookups in plain data.
 */
export class Template {
  /** The banks that are named by a literal. */
  readonly banks = new Set<string>();
  readonly #template: PromptTemplate;

  constructor(
    source: string,
    private readonly label: string,
  ) {
    if (source.length > MAX_LENGTH) {
      throw new ConfigurationError(`${label} is longer than the limit of ${MAX_LENGTH} characters.`);
    }
    if (nestingOf(source) > MAX_NESTING) {
      throw new ConfigurationError(`${label} nests deeper than the limit of ${MAX_NESTING} levels.`);
    }
    const plain = source.replace(TAG, (tag) => (tag.startsWith('{#') ? tag : withDefaults(this.#withoutCalls(tag))));
    this.#template = new PromptTemplate(plain, label);
  }

  #withoutCalls(tag: string): string {
    return tag.replace(CALL, (whole, bank?: string, method?: string, field?: string) => {
      if (field !== undefined) return `__fields[${field}]`;
      if (bank === undefined) return whole;
      if (!method) throw new ConfigurationError(`${this.label} must follow ${whole} with .count() or .all().`);
      if (/^\s*['"]/.test(bank)) this.banks.add(bank.trim().slice(1, -1));
      return `__${method}[${bank}]`;
    });
  }

  render(facts: TemplateFacts): string {
    const perBank = (name: string, pick: (records: ValueObject[]) => unknown): object =>
      this.#template.uses(name)
        ? Object.fromEntries(facts.bankNames.map((bank) => [bank, pick(facts.records(bank))]))
        : {};
    const params = {
      data: facts.data,
      ...facts.data,
      ...facts.variables,
      __count: perBank('__count', ({ length }) => length),
      __all: perBank('__all', (records) => records),
      __fields: this.#template.uses('__fields') ? facts.artifactFields() : {},
    };
    const text = this.#template.render(params, { onMissing: () => undefined });
    if (text.length <= MAX_OUTPUT) return text.trim().toWellFormed();
    throw new PromptError(`${this.label} gives more than the limit of ${MAX_OUTPUT} characters.`);
  }
}
