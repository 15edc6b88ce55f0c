import { SerializationError, type ValueObject } from '@kn/data';
import { copyValue, messageOf } from '@kn/data/driver';
import type { CheckedWizard } from '../checks/check-wizard.js';
import { pathOf, toYaml, writeConfigFile } from '../config/config-file.js';
import type { WizardSettings } from '../config/settings.js';
import type { StageConfig, TaskConfig } from '../config/stage-config.js';
import type { WizardDocument } from '../config/wizard-spec.js';

export interface WizardSource extends CheckedWizard {
  readonly document: WizardDocument;
  readonly folder: string | undefined;
}

/** For this package alone. */
export let sourceOf: (config: WizardConfig) => WizardSource;
export let wizardConfigOf: (source: WizardSource) => WizardConfig;

/** A checked wizard that never changes. `WizardConfigBuilder` and `WizardConfigLoader` make them. */
export class WizardConfig {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly settings: Readonly<WizardSettings>;
  readonly stages: readonly Readonly<StageConfig>[];
  readonly globalTasks: readonly Readonly<TaskConfig>[];
  readonly warnings: readonly string[];
  readonly #source: WizardSource;

  static {
    sourceOf = (config) => config.#source;
    wizardConfigOf = (source) => new WizardConfig(source);
  }

  private constructor(source: WizardSource) {
    const { name, version = '1.0', description = '', settings = {}, stages = [], globalTasks = [] } = source.spec;
    this.name = name;
    this.version = version;
    this.description = description;
    this.settings = Object.freeze(settings);
    this.stages = stages;
    this.globalTasks = Object.freeze(globalTasks);
    this.warnings = Object.freeze(source.warnings);
    this.#source = source;
    Object.freeze(this);
  }

  /** The wizard as its file spells it, unknown keys included. A function cannot be written, so it is refused. */
  toJSON(): ValueObject {
    try {
      return copyValue(this.#source.document) as ValueObject;
    } catch (cause) {
      const hint = 'Write conditions as text and register functions by name, or give this config to the bot as it is.';
      throw new SerializationError(`The wizard '${this.name}' cannot be written. ${messageOf(cause)} ${hint}`, {
        cause,
      });
    }
  }

  toYAML(): string {
    return toYaml(this.toJSON());
  }

  /** Writes JSON if the name ends in `.json`, and otherwise YAML. Missing folders are made. */
  toFile(path: string | URL): void {
    writeConfigFile(pathOf(path), this.toJSON());
  }
}
