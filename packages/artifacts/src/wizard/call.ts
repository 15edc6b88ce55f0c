import { ConfigurationError, type ValueObject } from '@kn/data';
import { showValue, suggest, toText } from '@kn/data/driver';
import { PromptTemplate } from '@kn/llm';
import { createProvenance, type ProvenanceRecord } from '../artifact/provenance.js';
import { ArtifactError } from '../errors.js';
import { object, optional, storable, values, word } from '../forms/fields.js';
import { readShape, type Shape, type Shaped } from '../forms/shape.js';
import { camelCase } from '../forms/spelling.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';
import type { TransformConfig, TransformContext, WizardData } from './context.js';

export const NAMING = { nameTemplate: optional(word), nameField: optional(word, 'name') };

/** One run of a built-in transform: its checked config, and what it reads from the wizard's data. */
export class TransformCall<S extends Shape> {
  readonly registry: ArtifactRegistry;
  readonly config: Shaped<S>;

  constructor(
    private readonly name: string,
    shape: S,
    private readonly data: WizardData,
    private readonly context: TransformContext,
    config: TransformConfig | undefined,
  ) {
    object(data, `The data for ${name}`);
    if (!context?.artifactRegistry) {
      throw new ConfigurationError(`${name} needs a registry. Give the TransformContext an "artifactRegistry".`);
    }
    this.registry = context.artifactRegistry;
    const owner = `the config of ${name}`;
    const own = object(config ?? {}, `What is given for ${owner}`);
    const overridden = new Set(Object.keys(own).map(camelCase));
    const defaults = object(context.config[name] ?? context.config[camelCase(name)] ?? {}, `"${name}" of the config`);
    const kept = Object.entries(defaults).filter(([key]) => !overridden.has(camelCase(key)));
    this.config = readShape({ ...Object.fromEntries(kept), ...own }, shape, owner);
    context.signal?.throwIfAborted();
  }

  /** Undefined where the data has no such key of its own, or null. */
  value(key: string): unknown {
    return (Object.hasOwn(this.data, key) ? this.data[key] : undefined) ?? undefined;
  }

  /** An id that an earlier transform left in the data. */
  id(key: string, setBy: string): string {
    const id = this.value(key);
    if (id !== undefined) return word(id, `${showValue(key)} in the wizard's data`);
    throw new ArtifactError(`${this.name} finds no ${showValue(key)} in the wizard's data. Run ${setBy} before it.`);
  }

  /** These fields, or all that do not start with `_`. One that the wizard has not gathered is left out. */
  content(fields: readonly string[] | undefined, mayBeEmpty = false): ValueObject {
    const gathered = Object.keys(this.data).filter((key) => !key.startsWith('_'));
    const keys = (fields ?? gathered).filter((key) => Object.hasOwn(this.data, key));
    if (fields?.[0] !== undefined && keys.length === 0 && !mayBeEmpty) {
      const hint = suggest(fields[0], gathered);
      throw new ArtifactError(`${this.name} finds none of its content_fields in the wizard's data. ${hint}`);
    }
    return values(Object.fromEntries(keys.map((key) => [key, this.data[key]])), `The content for ${this.name}`);
  }

  /** Undefined if there is no template and the field has no value. With `lenient`, missing values print as nothing. */
  title({ nameTemplate, nameField }: Shaped<typeof NAMING>, lenient = false): string | undefined {
    const options = lenient ? { onMissing: () => undefined } : {};
    const template = nameTemplate && new PromptTemplate(nameTemplate, `The name_template of ${this.name}`);
    const rendered = template ? template.render(this.data, options).trim() : '';
    return rendered || toText(storable(this.value(nameField) ?? '', showValue(nameField)) ?? '') || undefined;
  }

  get actor(): string {
    return this.context.userId ? `user:${this.context.userId}` : 'system:wizard';
  }

  get provenance(): ProvenanceRecord {
    const { sessionId } = this.context;
    return createProvenance(this.actor, 'wizard', { creationContext: sessionId ? { session_id: sessionId } : {} });
  }
}
