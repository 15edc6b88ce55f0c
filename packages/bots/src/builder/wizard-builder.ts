import { dirname, resolve } from 'node:path';
import { ConfigurationError, type Value } from '@kn/data';
import { checkOptions } from '@kn/data/driver';
import { pathOf, readConfigFile, readYaml } from '../config/config-file.js';
import { FIELD_HINTS, type FieldHints, SETTINGS, type WizardSettings } from '../config/settings.js';
import { flag, json, list, name as nonEmpty, oneOf, record, text } from '../config/shape.js';
import {
  INTENT_DETECTION,
  type IntentDetectionConfig,
  STAGE,
  type StageConfig,
  TASK,
  type TaskConfig,
} from '../config/stage-config.js';
import { TRANSITION, type TransitionConfig } from '../config/transition-config.js';
import { throwIfAny } from '../errors.js';
import { type BotLogger, safeLogger } from '../logging.js';
import { sourceOf, WizardConfig, wizardConfigOf } from './wizard-config.js';
import { type StageDocument, spell, toDocument, WizardDraft } from './wizard-draft.js';

export type StageOptions = Omit<StageConfig, 'name'>;

const TYPES = ['string', 'integer', 'number', 'boolean', 'array', 'object'] as const;

export interface FieldOptions {
  /** Defaults to `string`. */
  fieldType?: (typeof TYPES)[number];
  required?: boolean;
  description?: string;
  enum?: readonly Value[];
  default?: Value;
  xExtraction?: FieldHints;
}

const FIELD = record<FieldOptions>({
  fieldType: oneOf(...TYPES),
  required: flag,
  description: text,
  enum: list(json),
  default: json,
  xExtraction: FIELD_HINTS,
});

export interface ConfigValidation {
  readonly valid: boolean;
  readonly errors: readonly string[];
  readonly warnings: readonly string[];
}

/**
 * Builds a wizard from whole stages with the `add` methods, or piece by piece with `stage`, `field` and `transition`.
 *
 * @example
 * const wizard = new WizardConfigBuilder('hello')
 *   .stage('ask', { isStart: true, prompt: 'What is your name?' })
 *   .field('name', { required: true })
 *   .transition('done')
 *   .stage('done', { isEnd: true, responseTemplate: 'Hello, {{ name }}.' })
 *   .build();
 */
export class WizardConfigBuilder {
  #draft: WizardDraft;

  constructor(name: string) {
    this.#draft = new WizardDraft(toDocument({ name, version: '1.0' }, 'The wizard'));
  }

  static #of(value: unknown, subject: string, folder?: string): WizardConfigBuilder {
    const builder = new WizardConfigBuilder(subject);
    builder.#draft = new WizardDraft(toDocument(value, subject), folder);
    return builder;
  }

  /** Takes a built config, or an object with keys in snake_case or camelCase. */
  static fromJSON(config: object): WizardConfigBuilder {
    const { document, folder } =
      config instanceof WizardConfig ? sourceOf(config) : { document: config, folder: undefined };
    return WizardConfigBuilder.#of(document, 'The wizard', folder);
  }

  static fromYAML(yaml: string): WizardConfigBuilder {
    return WizardConfigBuilder.#of(readYaml(yaml), 'The wizard');
  }

  /** Reads YAML, or JSON if the name ends in `.json`. Subflows may lie beside it, or in `subflows/`. */
  static fromFile(path: string | URL): WizardConfigBuilder {
    const file = pathOf(path);
    return WizardConfigBuilder.#of(readConfigFile(file), file, dirname(resolve(file)));
  }

  /** A wizard that starts with one conversation stage, named `conversation`. */
  static conversationStart(
    name: string,
    prompt: string,
    options: StageOptions & Pick<WizardSettings, 'toolReasoning' | 'maxToolIterations'> = {},
  ): WizardConfigBuilder {
    const { toolReasoning, maxToolIterations, ...stage } = options;
    const builder = new WizardConfigBuilder(name);
    if ((toolReasoning ?? maxToolIterations) !== undefined) builder.setSettings({ toolReasoning, maxToolIterations });
    return builder.addConversationStage('conversation', prompt, { ...stage, isStart: true });
  }

  setVersion(version: string): this {
    this.#draft.document.version = spell(nonEmpty, version, 'setVersion');
    return this;
  }

  setDescription(description: string): this {
    this.#draft.document.description = spell(text, description, 'setDescription');
    return this;
  }

  /** Adds to the settings so far. One that is given again is replaced whole. */
  setSettings(settings: WizardSettings): this {
    this.#draft.mergeAt('settings', spell(SETTINGS, settings, 'setSettings'));
    return this;
  }

  addStage(stage: StageConfig): this {
    const spelled = spell(STAGE, stage, 'addStage');
    this.#draft.listAt('stages').push(spelled);
    return this;
  }

  /** A stage of free talk, which extracts nothing and leaves by an intent. */
  addConversationStage(name: string, prompt: string, options: StageOptions = {}): this {
    return this.addStage({ name, prompt, ...options, mode: 'conversation' });
  }

  addStructuredStage(name: string, prompt: string, options: StageOptions = {}): this {
    return this.addStage({ name, prompt, ...options });
  }

  addEndStage(name: string, prompt: string, options: StageOptions = {}): this {
    return this.addStage({ name, prompt, ...options, isEnd: true });
  }

  /** Either stage may be added later. */
  addTransition(from: string, to: string, options: Omit<TransitionConfig, 'target'> = {}): this {
    this.#draft.transitions.push([from, spell(TRANSITION, { target: to, ...options }, 'addTransition')]);
    return this;
  }

  /** Replaces any that the stage has. */
  addIntentDetection(stage: string, detection: IntentDetectionConfig): this {
    this.#draft.intents.set(stage, spell(INTENT_DETECTION, detection, 'addIntentDetection'));
    return this;
  }

  addGlobalTask(id: string, options: Omit<TaskConfig, 'id'> = {}): this {
    const task = spell(TASK, { id, ...options }, 'addGlobalTask');
    this.#draft.listAt('global_tasks').push(task);
    return this;
  }

  /** Adds a wizard that transitions can start by this name. */
  addSubflow(network: string, wizard: WizardConfigBuilder | WizardConfig): this {
    const source = wizard instanceof WizardConfig ? sourceOf(wizard) : wizard.#draft.assemble();
    this.#draft.mergeAt('subflows', { [network]: source.document });
    return this;
  }

  /** Adds a stage for `field` and `transition` to go on with. A wizard built this way must have an end stage. */
  stage(name: string, options: StageOptions = {}): this {
    this.#draft.needsEnd = true;
    return this.addStage({ name, ...options });
  }

  #latest(method: string): StageDocument {
    const stage = this.#draft.listAt<StageDocument>('stages').at(-1);
    if (stage) return stage;
    throw new ConfigurationError(`${method}() adds to the latest stage. Call stage() first.`);
  }

  /** Adds a property to the schema of the latest stage. */
  field(name: string, options: FieldOptions = {}): this {
    const stage = this.#latest('field');
    const { field_type: type = 'string', required, x_extraction: hints, ...rest } = spell(FIELD, options, 'field');
    const schema = (stage.schema ?? { type: 'object' }) as { properties?: object; required?: string[] };
    const property = { type, ...rest, ...(hints !== undefined && { 'x-extraction': hints }) };
    schema.properties = { ...schema.properties, [spell<string>(nonEmpty, name, 'field')]: property };
    if (required) schema.required = [...new Set([...(schema.required ?? []), name])];
    stage.schema = schema;
    return this;
  }

  /** Adds a transition from the latest stage. */
  transition(target: string, condition?: TransitionConfig['condition'], priority?: number): this {
    return this.addTransition(this.#latest('transition').name, target, { condition, priority });
  }

  settings(settings: WizardSettings): this {
    return this.setSettings(settings);
  }

  validate(): ConfigValidation {
    const { errors, warnings } = this.#draft.assemble();
    return { valid: errors.length === 0, errors, warnings };
  }

  /** Throws `BotConfigError` with every error. Warnings go to the logger, which by default is standard error. */
  build(options: { logger?: BotLogger } = {}): WizardConfig {
    checkOptions(options, { logger: 'object' }, 'build');
    const source = this.#draft.assemble();
    const subject = `The wizard '${source.spec.name}'`;
    // First, since a misspelt key is often the cause of an error.
    for (const warning of source.warnings) safeLogger(options.logger).warn(`${subject}: ${warning}`);
    throwIfAny(source.errors, subject);
    return wizardConfigOf(source);
  }
}
