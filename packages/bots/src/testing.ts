// `@kn/bots/testing`: runs a real bot on a scripted model and a scripted extractor.

export { WizardConfigBuilder } from './builder/wizard-builder.js';
export { BotTestHarness, type HarnessOptions, type TurnResult } from './testing/harness.js';
export { type Injection, injectProviders } from './testing/inject-providers.js';
