import type { WizardTransform } from '@kn/artifacts';
import type { BackendConfig } from '@kn/data';
import { type ConversationMiddleware, LLMConfig, type LLMConfigOptions, type ProviderName, type Tool } from '@kn/llm';
import { BOT, type DynaBotConfig, type ReasoningConfig, type RetrievalConfig } from '../chat/bot-config.js';
import type { MergeFilter } from '../config/settings.js';
import { read } from '../config/shape.js';

/**
 * Builds the argument of `DynaBot.fromConfig`.
 *
 * @example
 * new DynaBotConfigBuilder().setLlm('ollama', { model: 'llama3.2' }).setConversationStorage('memory').build();
 */
export class DynaBotConfigBuilder {
  readonly #config: Partial<DynaBotConfig> = {};

  #set(changes: Partial<DynaBotConfig>): this {
    Object.assign(this.#config, changes);
    return this;
  }

  setLlm(provider: ProviderName, options: Omit<LLMConfigOptions, 'provider'> = {}): this {
    const llm = { ...options, provider };
    new LLMConfig(llm);
    return this.#set({ llm });
  }

  /** A backend's name, and its config. */
  setConversationStorage(backend: string, config: BackendConfig = {}): this {
    return this.#set({ conversationStorage: { ...config, backend } });
  }

  setSystemPrompt(systemPrompt: string): this {
    return this.#set({ systemPrompt });
  }

  setMemory(type: 'buffer', options: { maxMessages: number }): this {
    return this.#set({ memory: { ...options, type } });
  }

  setReasoning(
    strategy: 'simple' | 'react',
    options: Pick<ReasoningConfig, 'maxIterations' | 'storeTrace' | 'verbose'> = {},
  ): this {
    return this.#set({ reasoning: { ...options, strategy } });
  }

  /** A built wizard goes into the config itself, so it needs no file. */
  setReasoningWizard(
    wizardConfig: NonNullable<ReasoningConfig['wizardConfig']>,
    options: Omit<ReasoningConfig, 'strategy' | 'wizardConfig'> = {},
  ): this {
    return this.#set({ reasoning: { ...options, strategy: 'wizard', wizardConfig } });
  }

  setKnowledgeBase(knowledgeBase: NonNullable<DynaBotConfig['knowledgeBase']>, retrieval?: RetrievalConfig): this {
    return this.#set({ knowledgeBase, retrieval });
  }

  setArtifacts(artifacts: NonNullable<DynaBotConfig['artifacts']>): this {
    return this.#set({ artifacts });
  }

  addTool(tool: Tool): this {
    return this.#set({ tools: [...(this.#config.tools ?? []), tool] });
  }

  addMiddleware(middleware: ConversationMiddleware): this {
    return this.#set({ middleware: [...(this.#config.middleware ?? []), middleware] });
  }

  addTransform(name: string, transform: WizardTransform): this {
    return this.#set({ transforms: { ...this.#config.transforms, [name]: transform } });
  }

  addMergeFilter(name: string, filter: MergeFilter): this {
    return this.#set({ mergeFilters: { ...this.#config.mergeFilters, [name]: filter } });
  }

  /** Throws `BotConfigError` for a missing part or an unknown key. */
  build(): DynaBotConfig {
    return read(BOT, this.#config, { spelling: 'code', subject: "The bot's config" });
  }
}
