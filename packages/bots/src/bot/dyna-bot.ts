import type { ArtifactRegistry } from '@kn/artifacts';
import { ConfigurationError, type ValueObject } from '@kn/data';
import { checkOptions, copyValue, isValueObject, type OptionRules } from '@kn/data/driver';
import type { ConversationStorage } from '@kn/llm';
import type { KnowledgeBase } from '@kn/rag';
import { BOT, type DynaBotConfig, offers } from '../chat/bot-config.js';
import { type BotContext, Exchange } from '../chat/exchange.js';
import { freeChat } from '../chat/free-chat.js';
import type { Own } from '../chat/opening.js';
import { openParts, type Parts } from '../chat/parts.js';
import { read } from '../config/shape.js';
import { WizardError } from '../errors.js';
import { type BotLogger, safeLogger } from '../logging.js';
import { type WizardState, wizardStateOf } from '../state/view.js';
import { wizardChat, wizardGreet } from '../turn/wizard-chat.js';
import type { Wizard } from '../wizard/wizard.js';
import { loadWizard } from './wizard-loading.js';

const MAX_MESSAGE = 100_000;
const CONTEXT: OptionRules<BotContext> = {
  conversationId: 'string',
  userId: 'string',
  clientId: 'string',
  signal: 'object',
};

export interface GreetOptions extends BotContext {
  /** What a new wizard knows from the start. A wizard that has begun ignores it. */
  initialData?: object;
}

type Resource = { close(): Promise<void> };

/** Closes them all, and then throws the first failure. */
async function closeAll(resources: readonly Resource[]): Promise<void> {
  const outcomes = await Promise.allSettled(resources.map((resource) => resource.close()));
  const failure = outcomes.find((outcome) => outcome.status === 'rejected');
  if (failure) throw failure.reason;
}

function checkMessage(message: unknown): void {
  if (typeof message !== 'string' || message.trim() === '') {
    throw new ConfigurationError(
      "chat takes the user's message, which must be text and not blank. To open, use greet.",
    );
  }
  if (message.length > MAX_MESSAGE) {
    throw new WizardError(`The message is longer than the limit of ${MAX_MESSAGE} characters. Send it in parts.`, {
      reason: 'limit',
    });
  }
  if (!message.isWellFormed()) {
    throw new ConfigurationError('The message holds half of a surrogate pair. Mend it with toWellFormed().');
  }
}

/** For this package alone. */
export let partsOf: (bot: DynaBot) => Parts;

/**
 * A chat bot, with or without a wizard. It holds nothing between turns, so any process can take the next one.
 *
 * @example
 * await using bot = await DynaBot.fromConfig({ llm, conversationStorage: 'app.db#chats', reasoning: { wizardConfig } });
 * const reply = await bot.chat('Hello', { conversationId: 'ada-1' });
 */
export class DynaBot {
  readonly #parts: Parts;
  readonly #wizard: Wizard | undefined;
  readonly #owned: readonly Resource[];
  /** The latest turn of each conversation that has one under way. */
  readonly #turns = new Map<string, Promise<unknown>>();
  #closing: Promise<void> | undefined;

  static {
    partsOf = (bot) => bot.#parts;
  }

  private constructor(parts: Parts, wizard: Wizard | undefined, owned: readonly Resource[]) {
    this.#parts = parts;
    this.#wizard = wizard;
    this.#owned = owned;
  }

  /** An object from a file may spell its keys in snake_case. An unknown key is a warning. */
  static async fromConfig(given: DynaBotConfig | ValueObject): Promise<DynaBot> {
    const logger = safeLogger(offers<BotLogger>(given?.logger, 'warn') ? given.logger : undefined);
    const warnings: string[] = [];
    const owned: Resource[] = [];
    const own: Own = (resource) => {
      owned.push(resource);
      return resource;
    };
    try {
      const config = read<DynaBotConfig>(BOT, given, { spelling: 'code', subject: "The bot's config", warnings });
      const wizard = loadWizard(config, logger);
      return new DynaBot(await openParts(config, logger, own), wizard, owned);
    } catch (error) {
      await closeAll(owned).catch(() => undefined);
      throw error;
    } finally {
      for (const warning of warnings) logger.warn(`The bot's config: ${warning}`);
    }
  }

  /** For listing, exporting and deleting conversations. */
  get storage(): ConversationStorage {
    return this.#parts.storage;
  }

  get artifacts(): ArtifactRegistry | undefined {
    return this.#parts.artifacts;
  }

  get knowledgeBase(): KnowledgeBase | undefined {
    return this.#parts.knowledge?.base;
  }

  /** Gives the reply once the turn is stored. After an error, sending the same message again is safe. */
  async chat(message: string, context: BotContext): Promise<string> {
    checkMessage(message);
    checkOptions(context, CONTEXT, 'chat');
    const wizard = this.#wizard;
    return this.#take(context, (exchange) =>
      wizard ? wizardChat(wizard, exchange, message) : freeChat(exchange, message),
    );
  }

  /** Has the bot speak first. A wizard that has begun repeats where it stands. */
  async greet(options: GreetOptions): Promise<string> {
    checkOptions(options, { ...CONTEXT, initialData: 'object' }, 'greet');
    const data = copyValue(options.initialData ?? {});
    const wizard = this.#wizard;
    if (!isValueObject(data) || (!wizard && options.initialData)) {
      throw new ConfigurationError('"initialData" must be a plain object, and the bot must have a wizard.');
    }
    return this.#take(options, (exchange) =>
      wizard ? wizardGreet(wizard, exchange, data) : freeChat(exchange, undefined),
    );
  }

  /** What is stored now. Null if the conversation has not begun, or the bot has no wizard. */
  async getWizardState(conversationId: string): Promise<WizardState | null> {
    this.#checkUsable(conversationId);
    const conversation = this.#wizard && (await this.storage.loadConversation(conversationId));
    return conversation && this.#wizard ? wizardStateOf(this.#wizard, conversation, this.#parts.logger) : null;
  }

  #checkUsable(conversationId: unknown): void {
    if (this.#closing) throw new ConfigurationError('This bot is closed. Make another with DynaBot.fromConfig.');
    if (typeof conversationId !== 'string' || conversationId === '') {
      throw new ConfigurationError('A "conversationId" is needed: any text that names the conversation.');
    }
  }

  /** Turns of one conversation wait for each other here. Between processes, the storage refuses the later one. */
  #take(context: BotContext, turn: (exchange: Exchange) => Promise<string>): Promise<string> {
    const id = context.conversationId;
    this.#checkUsable(id);
    const run = async (): Promise<string> => {
      using exchange = await Exchange.open(this.#parts, context);
      return await turn(exchange);
    };
    const result = (this.#turns.get(id) ?? Promise.resolve()).then(run, run);
    this.#turns.set(id, result);
    return result.finally(() => this.#turns.get(id) === result && this.#turns.delete(id));
  }

  /** Waits for the turns that are under way, and closes what the bot opened. */
  close(): Promise<void> {
    this.#closing ??= Promise.allSettled(this.#turns.values()).then(() => closeAll(this.#owned));
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
