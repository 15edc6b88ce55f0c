import { ConfigurationError, type ValueObject } from '@kn/data';
import { checkOptions, type OptionRules } from '@kn/data/driver';
import { withoutUndefined } from '../json/values.js';
import { MESSAGE_RULES, type MessageInput } from '../messages/message.js';
import type { RagConfig } from '../prompts/definitions.js';
import type { PromptBuilder, PromptOptions, RenderedPrompt } from '../prompts/prompt-builder.js';
import type { RagMetadata } from '../prompts/retrieval.js';
import type { ConversationNode, NodeInput } from '../tree/node.js';

/** Give exactly one of `content`, `template` and `promptName`. */
export interface AddMessageOptions extends Omit<MessageInput, 'content'> {
  /** Stored exactly as it is, except that a system message is a template unless `literal` is set. */
  content?: string;
  /** A template of your own, for a system or user message. */
  template?: string;
  /** A prompt in the builder's library, for a system or user message. */
  promptName?: string;
  params?: object;
  literal?: boolean;
  includeRag?: boolean;
  /** Searches for `content` or `template`. A named prompt has its own. */
  ragConfigs?: readonly RagConfig[];
  branchName?: string;
  /** For the node. */
  metadata?: ValueObject;
  signal?: AbortSignal;
}

const RULES: OptionRules<AddMessageOptions> = {
  ...MESSAGE_RULES,
  template: 'string',
  promptName: 'string',
  params: 'object',
  literal: 'boolean',
  includeRag: 'boolean',
  ragConfigs: 'object',
  branchName: 'string',
  signal: 'object',
};

export interface Drafter {
  readonly promptBuilder: PromptBuilder;
  readonly cacheRagResults: boolean;
  readonly reuseRagOnBranch: boolean;
}

export const ragMetadataOf = ({ metadata }: ConversationNode): RagMetadata | null =>
  (metadata.ragMetadata as unknown as RagMetadata | undefined) ?? null;

const isTemplate = ({ role, content, literal }: AddMessageOptions): boolean =>
  content === undefined || (role === 'system' && !literal);

function problemOf(options: AddMessageOptions): string | undefined {
  const { role, content, template, promptName, params, ragConfigs } = options;
  const prompted = role === 'system' || role === 'user';
  if ([content, template, promptName].filter((source) => source !== undefined).length !== 1) {
    return 'takes exactly one of "content", "template" and "promptName"';
  }
  if (prompted && content === '') return `needs some content for a ${role} message`;
  if (!prompted && (content === undefined || ragConfigs)) return 'renders prompts only for the roles system and user';
  if (promptName !== undefined && ragConfigs) return 'takes "ragConfigs" only for inline text; a prompt has its own';
  if (params && !ragConfigs && !isTemplate(options))
    return 'never renders this content. To use "params", give "template"';
  return undefined;
}

function render(builder: PromptBuilder, options: AddMessageOptions, shared: PromptOptions): Promise<RenderedPrompt> {
  const { role, content, template, promptName, ragConfigs } = options;
  if (promptName !== undefined) {
    return role === 'system'
      ? builder.renderSystemPrompt(promptName, shared)
      : builder.renderUserPrompt(promptName, shared);
  }
  const [text, inline] = [template ?? content ?? '', { ...shared, ragConfigs }];
  return isTemplate(options) ? builder.renderInlinePrompt(text, inline) : builder.withContext(text, inline);
}

/** The node that `addMessage` adds, after any rendering and searching. */
export async function draftNode(
  { promptBuilder, cacheRagResults, reuseRagOnBranch }: Drafter,
  nodes: readonly ConversationNode[],
  options: AddMessageOptions,
): Promise<NodeInput> {
  checkOptions(options, RULES, 'addMessage');
  const problem = options.role === undefined ? 'needs a "role"' : problemOf(options);
  if (problem) throw new ConfigurationError(`addMessage ${problem}.`);
  const { content = '', template, promptName, params, literal, includeRag, ragConfigs, ...rest } = options;
  const { branchName, metadata, signal, ...message } = rest;
  signal?.throwIfAborted();
  if (!isTemplate(options) && !ragConfigs) return { message: { ...message, content }, branchName, metadata };

  const alike = (node: ConversationNode): boolean =>
    node.promptName === promptName && node.message.role === message.role;
  const cachedRag = reuseRagOnBranch ? nodes.filter(alike).map((node) => ragMetadataOf(node) ?? {}) : [];
  const rendered = await render(promptBuilder, options, { params, includeRag, cachedRag, signal });
  const notes = withoutUndefined({
    ragMetadata: (cacheRagResults && rendered.ragMetadata) || undefined,
    promptWarnings: rendered.warnings.length > 0 ? rendered.warnings : undefined,
  }) as unknown as ValueObject;
  return {
    message: { ...message, content: rendered.content },
    promptName,
    branchName,
    metadata: { ...metadata, ...notes },
  };
}
