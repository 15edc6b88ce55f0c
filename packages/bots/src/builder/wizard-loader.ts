import { checkOptions } from '@kn/data/driver';
import type { BotLogger } from '../logging.js';
import { WizardConfigBuilder } from './wizard-builder.js';
import type { WizardConfig } from './wizard-config.js';

/** Reads and checks wizards. To change one on the way, use `WizardConfigBuilder.fromFile`. */
export class WizardConfigLoader {
  readonly #options: { logger?: BotLogger };

  constructor(options: { logger?: BotLogger } = {}) {
    checkOptions(options, { logger: 'object' }, 'WizardConfigLoader');
    this.#options = { ...options };
  }

  /** Reads YAML, or JSON if the name ends in `.json`. */
  load(path: string | URL): WizardConfig {
    return WizardConfigBuilder.fromFile(path).build(this.#options);
  }

  loadFromJSON(config: object): WizardConfig {
    return WizardConfigBuilder.fromJSON(config).build(this.#options);
  }
}
