import { randomUUID } from 'node:crypto';
import { ConfigurationError, type ValueObject } from '@kn/data';
import { checkOptions, type OptionRules } from '@kn/data/driver';
import { SchemaExtractor } from '@kn/llm';
import { ConfigurableExtractor, EchoProvider, type ScriptedResponse } from '@kn/llm/testing';
import { DynaBot } from '../bot/dyna-bot.js';
import { BOT, type DynaBotConfig, type ReasoningConfig } from '../chat/bot-config.js';
import { read } from '../config/shape.js';
import type { WizardState } from '../state/view.js';
import { LATEST_MESSAGE } from '../turn/gathering.js';

export interface HarnessOptions {
  wizardConfig?: ReasoningConfig['wizardConfig'];
  /** The rest of the bot, such as its tools. Its models are replaced, and its storage defaults to memory. */
  botConfig?: Partial<DynaBotConfig> | ValueObject;
  /** The model's replies, in order. After them it echoes the user. */
  mainResponses?: readonly ScriptedResponse[];
  /**
   * For each turn that extracts, what each of its calls finds. Without this, a JSON object in the message is what is
   * found there.
   */
  extractionResults?: readonly (readonly object[])[];
  /** To go on with a stored conversation. */
  conversationId?: string;
}

const RULES: OptionRules<HarnessOptions> = {
  wizardConfig: 'any',
  botConfig: 'object',
  mainResponses: 'object',
  extractionResults: 'object',
  conversationId: 'string',
};

export interface TurnResult {
  readonly response: string;
  readonly wizardStage: string | null;
  readonly wizardData: ValueObject;
  readonly wizardState: WizardState | null;
  /** From 1. */
  readonly turnIndex: number;
}

function scriptedExtractor(turns: NonNullable<HarnessOptions['extractionResults']>): ConfigurableExtractor {
  if (!Array.isArray(turns) || !turns.every(Array.isArray)) {
    throw new ConfigurationError('"extractionResults" takes a list for each turn, as in [[{ name: \'Ada\' }]].');
  }
  return new ConfigurableExtractor({ results: turns.flat().map((data) => ({ data: data as ValueObject })) });
}

/** Repeats only the latest message, or the JSON of an earlier one would be found first. */
function latestMessageEcho(): EchoProvider {
  const echo: ScriptedResponse = ({ messages }) => messages.at(-1)?.content.split(LATEST_MESSAGE).at(-1) ?? '';
  return new EchoProvider().setResponses([echo], { cycle: true });
}

/**
 * One conversation with a real bot, whose model and extractor are scripted. It never calls a model's server.
 *
 * @example
 * await using harness = await BotTestHarness.create({ wizardConfig, extractionResults: [[{ name: 'Ada' }]] });
 * const { wizardStage, wizardData } = await harness.chat('I am Ada');
 */
export class BotTestHarness {
  #state: WizardState | null = null;
  #lastResponse = '';
  #turnCount = 0;

  private constructor(
    readonly bot: DynaBot,
    readonly provider: EchoProvider,
    /** Null without `extractionResults`. */
    readonly extractor: ConfigurableExtractor | null,
    readonly conversationId: string,
  ) {}

  static async create(options: HarnessOptions): Promise<BotTestHarness> {
    checkOptions(options, RULES, 'BotTestHarness.create');
    const { wizardConfig, botConfig, mainResponses = [], extractionResults, conversationId = randomUUID() } = options;
    if (!wizardConfig && !botConfig)
      throw new ConfigurationError('BotTestHarness.create needs "wizardConfig" or "botConfig".');
    const llm = new EchoProvider().setResponses(mainResponses);
    const extractor = extractionResults ? scriptedExtractor(extractionResults) : null;
    const storage = botConfig && 'conversation_storage' in botConfig ? {} : { conversationStorage: 'memory:' };
    const given = { ...storage, ...botConfig, llm };
    const config = read<DynaBotConfig>(BOT, given, { spelling: 'code', subject: '"botConfig"' });
    const reasoning = {
      ...config.reasoning,
      ...(wizardConfig && { wizardConfig }),
      extractionConfig: extractor ?? new SchemaExtractor(latestMessageEcho()),
    };
    const harness = new BotTestHarness(
      await DynaBot.fromConfig({ ...config, reasoning }),
      llm,
      extractor,
      conversationId,
    );
    try {
      harness.#state = await harness.bot.getWizardState(conversationId);
      return harness;
    } catch (error) {
      await harness.close();
      throw error;
    }
  }

  get wizardState(): WizardState | null {
    return this.#state;
  }

  get wizardStage(): string | null {
    return this.#state?.currentStage ?? null;
  }

  get wizardData(): ValueObject {
    return this.#state?.data ?? {};
  }

  get lastResponse(): string {
    return this.#lastResponse;
  }

  get turnCount(): number {
    return this.#turnCount;
  }

  chat(message: string): Promise<TurnResult> {
    return this.#record(this.bot.chat(message, { conversationId: this.conversationId }));
  }

  greet(options: { initialData?: object } = {}): Promise<TurnResult> {
    return this.#record(this.bot.greet({ ...options, conversationId: this.conversationId }));
  }

  /** The state is read after a failed turn too, so a test can see what that left. */
  async #record(turn: Promise<string>): Promise<TurnResult> {
    const [outcome] = await Promise.allSettled([turn]);
    this.#state = await this.bot.getWizardState(this.conversationId);
    if (outcome.status === 'rejected') throw outcome.reason;
    this.#lastResponse = outcome.value;
    const { wizardStage, wizardData, wizardState } = this;
    return { response: outcome.value, wizardStage, wizardData, wizardState, turnIndex: ++this.#turnCount };
  }

  close(): Promise<void> {
    return this.bot.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
