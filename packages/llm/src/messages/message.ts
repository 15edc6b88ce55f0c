import { ConfigurationError, SerializationError, type Value, type ValueObject } from '@kn/data';
import { checkOptions, copyValue, isValueObject, type OptionRules } from '@kn/data/driver';
import { camelKeys, copyObject, deepFreeze } from '../json/values.js';
import { type ToolCall, type ToolCallInput, toolCall } from './tool-call.js';

export const ROLES = ['system', 'user', 'assistant', 'tool', 'function'] as const;

export type Role = (typeof ROLES)[number];

export interface MessageInput {
  role: Role;
  content: string;
  /** Who spoke, or which tool gave this result. */
  name?: string;
  /** The call that this result answers. */
  toolCallId?: string;
  toolCalls?: readonly ToolCallInput[];
  /** The older form of a single call: `{ name, arguments }`. */
  functionCall?: ValueObject;
  /** The result reports a failure of its tool. */
  isError?: boolean;
  /** The reply in its vendor's own form, where the vendor needs it back: Claude's signed thinking before a tool call. */
  vendorContent?: readonly Value[];
  metadata?: ValueObject;
}

export const MESSAGE_RULES: OptionRules<MessageInput> = {
  role: ROLES,
  content: 'string',
  name: 'string',
  toolCallId: 'string',
  toolCalls: 'object',
  functionCall: 'object',
  isError: 'boolean',
  vendorContent: 'object',
  metadata: 'object',
};

/** One immutable message. Wherever one is taken, a plain `{ role, content }` will do. */
export class LLMMessage {
  declare readonly role: Role;
  declare readonly content: string;
  declare readonly name?: string;
  declare readonly toolCallId?: string;
  declare readonly toolCalls?: readonly ToolCall[];
  declare readonly functionCall?: ValueObject;
  declare readonly isError?: boolean;
  declare readonly vendorContent?: readonly Value[];
  declare readonly metadata?: ValueObject;

  constructor(input: MessageInput) {
    checkOptions(input, MESSAGE_RULES, 'A message');
    const { role, content, toolCalls = [], ...rest } = input;
    if (role === undefined || content === undefined) {
      throw new ConfigurationError("A message needs a role and content, such as { role: 'user', content: 'Hello' }.");
    }
    if (!Array.isArray(toolCalls)) throw new ConfigurationError('The toolCalls of a message must be a list.');
    Object.assign(
      this,
      { role, content },
      copyValue(rest),
      toolCalls.length > 0 && { toolCalls: toolCalls.map(toolCall) },
    );
    deepFreeze(this);
  }

  /** A copy with some fields changed. */
  with(changes: Partial<MessageInput>): LLMMessage {
    return new LLMMessage({ ...this, ...changes });
  }

  /** Only the fields that are set. */
  toJSON(): ValueObject {
    return copyObject({ ...this }, 'A message');
  }

  /** Reads what `toJSON` gives, and the snake_case form of the Python dataknobs. */
  static fromJSON(json: unknown): LLMMessage {
    if (!isValueObject(json as Value)) throw new SerializationError('A stored message must be an object.');
    const { toolCalls, ...rest } = camelKeys(json as object);
    const calls = Array.isArray(toolCalls) ? toolCalls.map(camelKeys) : toolCalls;
    return new LLMMessage({ content: '', ...rest, toolCalls: calls } as MessageInput);
  }
}

export function toMessage(input: MessageInput): LLMMessage {
  return input instanceof LLMMessage ? input : new LLMMessage(input);
}

/** Text alone stands for one message from the user. */
export function toMessages(input: string | readonly MessageInput[]): LLMMessage[] {
  if (typeof input === 'string') return [new LLMMessage({ role: 'user', content: input })];
  if (Array.isArray(input) && input.length > 0) return input.map(toMessage);
  throw new ConfigurationError('A model takes text, or a list of at least one message.');
}
