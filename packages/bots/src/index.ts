export { DynaBotConfigBuilder } from './bot/bot-builder.js';
export { DynaBot, type GreetOptions } from './bot/dyna-bot.js';
export {
  type ConfigValidation,
  type FieldOptions,
  type StageOptions,
  WizardConfigBuilder,
} from './builder/wizard-builder.js';
export { WizardConfig } from './builder/wizard-config.js';
export { WizardConfigLoader } from './builder/wizard-loader.js';
export type { TraceStep } from './chat/answering.js';
export type {
  ArtifactsConfig,
  DynaBotConfig,
  KnowledgeBaseConfig,
  ReasoningConfig,
  RetrievalConfig,
} from './chat/bot-config.js';
export type { BotContext } from './chat/exchange.js';
export type { DatabaseTarget } from './chat/opening.js';
export type { MergeCandidate, MergeFilter, WizardSettings } from './config/settings.js';
export type { ContextGenerationConfig, IntentDetectionConfig, StageConfig, TaskConfig } from './config/stage-config.js';
export type { ConditionFunction, TransitionConfig } from './config/transition-config.js';
export { BotConfigError, WizardError } from './errors.js';
export type { BotLogger } from './logging.js';
export type { TransitionRecord } from './state/stored-state.js';
export type { TaskState } from './state/tasks.js';
export type { WizardState } from './state/view.js';
export type { WizardToolContext } from './wizard/bank-tools.js';
