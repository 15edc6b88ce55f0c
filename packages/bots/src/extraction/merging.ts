import { ConfigurationError, type Value, type ValueObject } from '@kn/data';
import { cloneValue, copyValue, valueAt } from '@kn/data/driver';
import type { MergeFilter, WizardSettings } from '../config/settings.js';
import { type Fields, isFilled } from './fields.js';
import { answer, type Form, isAnswered, isSame } from './form.js';
import { isGrounded } from './grounding.js';
import { normalize } from './normalizing.js';
import type { Utterance } from './words.js';

export interface MergeRules {
  readonly fields: Fields;
  /** With the stage's overrides. */
  readonly settings: WizardSettings;
  readonly filter: MergeFilter | undefined;
  /** Keeps out values that break the schema. */
  readonly strict: boolean;
}

/** Takes the values that one message gives into a form. */
export class Merger {
  /** The fields that got a new value. */
  readonly changed = new Set<string>();
  /** Why the user's value for a field was refused. */
  readonly refused = new Map<string, string[]>();
  readonly onlyBoolean: boolean;

  constructor(
    private readonly form: Form,
    private readonly said: Utterance,
    private readonly rules: MergeRules,
  ) {
    const { fields } = rules;
    this.onlyBoolean = fields.names.filter((name) => fields.get(name).type === 'boolean').length === 1;
  }

  /** `source` is the text that the values came from, which may reach further back than the message. */
  async merge(found: ValueObject, source: Utterance): Promise<void> {
    for (const [name, value] of Object.entries(found)) {
      if (value !== null && this.rules.fields.admits(name)) await this.#offer(name, value, source);
    }
  }

  /** For a value that is the user's own words, and so needs no grounding. */
  accept(name: string, value: Value): Promise<void> {
    return this.#offer(name, value, undefined);
  }

  async #offer(name: string, raw: Value, source: Utterance | undefined): Promise<void> {
    const { fields, settings, filter, strict } = this.rules;
    const field = fields.get(name);
    const existing = valueAt(this.form.data, [name]);
    let value = normalize(raw, field);
    const grounding = { threshold: settings.groundingOverlapThreshold ?? 0.5, onlyBoolean: this.onlyBoolean };
    const standsIn = (text: Utterance): boolean =>
      [value, raw].some((form) => isGrounded(form, field, text, grounding));
    const isSaid = !source || standsIn(this.said);
    // A value that came from elsewhere and breaks the schema must be replaceable, or the stage could never be left.
    const isTaken = isAnswered(this.form, name) && !(strict && fields.problemsOf(name, existing ?? null).length > 0);
    if (isTaken ? isSame(existing, value) || settings.conflictStrategy === 'first_wins' : !isFilled(value)) return;

    const grounds = settings.extractionGrounding !== false && !(filter && settings.skipBuiltinGrounding);
    if (source && !isSaid && grounds && (isTaken || (field.hints.requireGrounded && !standsIn(source)))) return;

    if (filter) {
      const data = cloneValue(this.form.data);
      const candidate = {
        field: name,
        value,
        existing: valueAt(data, [name]),
        message: this.said.text,
        schema: field.schema,
        data,
      };
      const decision = await filter(candidate);
      if (decision === false) return;
      if (decision !== true && decision?.value === undefined) {
        throw new ConfigurationError('A merge filter must return true, false, or { value }.');
      }
      if (decision !== true) value = copyValue(decision.value);
    }

    const problems = isFilled(value) && (strict || field.choices) ? fields.problemsOf(name, value) : [];
    if (problems.length > 0) {
      // A bad value from an earlier message comes back with every wide extraction. It was answered then.
      if (isSaid) this.refused.set(name, problems);
      return;
    }
    this.refused.delete(name);
    if (!isTaken || !isSame(existing, value)) this.changed.add(name);
    answer(this.form, name, value);
  }
}
