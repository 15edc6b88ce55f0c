import type { ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import {
  ConversationManager,
  type ConversationMiddleware,
  type ConversationNode,
  type ConversationState,
  ConversationStorage,
  type LLMMessage,
  type LLMResponse,
  type MessageInput,
} from '@kn/llm';
import { WizardError } from '../errors.js';
import type { Parts } from './parts.js';

const DEFAULT_PROMPT = 'You are a helpful assistant.';
/** Vendors want the user to speak last, which is not so in a greeting. It is sent, and never stored. */
const OPENER: MessageInput = { role: 'user', content: '(The user has just arrived. Address them.)' };

/** Whose turn it is. The ids are stored when the conversation starts, and tools and transforms receive them. */
export interface BotContext {
  conversationId: string;
  /** A conversation that another user started is refused. */
  userId?: string;
  clientId?: string;
  signal?: AbortSignal;
}

/** Lets a manager change a loaded conversation without storing it. */
class Unsaved extends ConversationStorage {
  constructor(private readonly state: ConversationState | null) {
    super();
  }

  async saveConversation(): Promise<void> {}

  async loadConversation(): Promise<ConversationState | null> {
    return this.state;
  }

  async deleteConversation(): Promise<boolean> {
    return false;
  }

  async listConversations(): Promise<ConversationState[]> {
    return [];
  }
}

/** A template may render as nothing, and vendors refuse an empty reply in a history. */
const isSendable = ({ role, content, toolCalls }: LLMMessage): boolean =>
  role !== 'assistant' || content !== '' || toolCalls !== undefined;

/** The system prompt, and the latest messages from a user's on, so that no tool result is parted from its call. */
function recent(messages: LLMMessage[], most = Infinity): LLMMessage[] {
  if (messages.length <= most + 1) return messages;
  const starts = messages.flatMap(({ role }, at) => (role === 'user' ? [at] : []));
  const from = starts.find((at) => messages.length - at <= most) ?? starts.at(-1) ?? 0;
  return messages.filter(({ role }, at) => at >= from || role === 'system');
}

/** One turn's hold on a conversation. Nothing reaches the storage until `store` is called, and then all of it does. */
export class Exchange implements Disposable {
  /** Has the last word on the model's reply before that is added. */
  finish: (response: LLMResponse) => LLMResponse = (response) => response;
  readonly #deadline = new AbortController();
  readonly signal: AbortSignal;
  #manager!: ConversationManager;
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    readonly parts: Parts,
    signal: AbortSignal | undefined,
  ) {
    this.signal = AbortSignal.any([this.#deadline.signal, ...(signal ? [signal] : [])]);
  }

  static async open(parts: Parts, { conversationId, userId, clientId, signal }: BotContext): Promise<Exchange> {
    const { llm, config, storage } = parts;
    const state = await storage.loadConversation(conversationId, { signal });
    const owner = state?.metadata.userId;
    if (userId !== undefined && owner !== undefined && owner !== userId) {
      const message = `The conversation ${showValue(conversationId)} is another user's. Give each user their own id.`;
      throw new WizardError(message, { reason: 'mismatch' });
    }
    const exchange = new Exchange(parts, signal);
    const outermost: ConversationMiddleware = {
      processRequest: (messages) => {
        const sent = recent(messages.filter(isSendable), config.memory?.maxMessages);
        return ['system', 'assistant'].includes(sent.at(-1)?.role ?? '') ? [...sent, OPENER] : sent;
      },
      processResponse: (response) => exchange.finish(response),
    };
    exchange.#manager = await ConversationManager.create({
      llm,
      conversationId,
      storage: new Unsaved(state),
      middleware: [outermost, ...(config.middleware ?? [])],
      systemPrompt: config.systemPrompt || DEFAULT_PROMPT,
    });
    const { metadata } = exchange.conversation;
    if (userId !== undefined) metadata.userId ??= userId;
    if (clientId !== undefined) metadata.clientId ??= clientId;
    return exchange;
  }

  get manager(): ConversationManager {
    return this.#manager;
  }

  get conversation(): ConversationState {
    return this.#manager.state as ConversationState;
  }

  /** The latest message of this role on the current branch. */
  latest(role: 'user' | 'assistant' | 'system'): ConversationNode | undefined {
    return this.conversation
      .getCurrentNodes()
      .findLast(({ message }) => message.role === role && message.content !== '');
  }

  add(role: 'user' | 'assistant', content: string, metadata?: ValueObject): ConversationNode {
    return this.conversation.addNode({ message: { role, content }, metadata });
  }

  limit(seconds: number | undefined): void {
    if (seconds === undefined) return;
    const message = `The turn took longer than timeout_seconds (${seconds}). Send the message again.`;
    const expire = (): void => this.#deadline.abort(new WizardError(message, { reason: 'timeout', retryable: true }));
    this.#timer = setTimeout(expire, seconds * 1000);
  }

  /** Waits for other people's code only until the turn is aborted, whether or not that code heeds the signal. */
  async within<T>(work: () => T | Promise<T>): Promise<T> {
    const { signal } = this;
    signal.throwIfAborted();
    let stop = (): void => undefined;
    const aborted = new Promise<never>((_, reject) => {
      stop = () => reject(signal.reason);
      signal.addEventListener('abort', stop);
    });
    try {
      return await Promise.race([aborted, (async () => work())()]);
    } finally {
      signal.removeEventListener('abort', stop);
    }
  }

  /** It is never cut short, so the caller always learns whether the turn was stored. */
  store(): Promise<void> {
    this.conversation.updatedAt = new Date();
    return this.parts.storage.saveConversation(this.conversation);
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#timer);
  }
}
