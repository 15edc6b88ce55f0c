export type { Branch, NodeRef } from './conversations/conversation-view.js';
export type { AddMessageOptions } from './conversations/drafting.js';
export { ConversationManager } from './conversations/manager.js';
export type { CreateOptions, ManagerOptions, ResumeOptions } from './conversations/manager-options.js';
export type { RunToolsOptions } from './conversations/tool-calls.js';
export type { ConversationResponse, TurnOptions } from './conversations/turn.js';
export { CostCalculator } from './cost/cost-calculator.js';
export type { ModelPrice } from './cost/prices.js';
export {
  ConversationError,
  PromptError,
  ProviderError,
  type ProviderErrorDetails,
  RateLimitError,
  ToolArgumentsError,
  ToolNotFoundError,
} from './errors.js';
export {
  ExtractionResult,
  type ExtractionResultOptions,
  type ExtractOptions,
  type Extractor,
} from './extraction/extractor.js';
export { SchemaExtractor } from './extraction/schema-extractor.js';
export type { JsonSchema } from './json/json-schema.js';
export { LLMMessage, type MessageInput, type Role } from './messages/message.js';
export {
  assistantMessage,
  type FinishReason,
  type LLMResponse,
  type StreamChunk,
  type Usage,
} from './messages/response.js';
export type { ToolCall, ToolCallInput } from './messages/tool-call.js';
export { type Logger, LoggingMiddleware } from './middleware/logging.js';
export { ConversationMiddleware } from './middleware/middleware.js';
export { RateLimitMiddleware, type RateLimitOptions } from './middleware/rate-limit.js';
export { type ExecuteOptions, type ExecutorOptions, ParallelLLMExecutor } from './parallel/executor.js';
export {
  DeterministicTask,
  type DeterministicTaskOptions,
  LLMTask,
  type LLMTaskOptions,
  type TaskResult,
} from './parallel/tasks.js';
export type {
  MessagesDefinition,
  PromptDefinition,
  PromptKind,
  PromptValidation,
  RagConfig,
  ValidationLevel,
} from './prompts/definitions.js';
export { FileSystemPromptLibrary } from './prompts/file-library.js';
export { InMemoryPromptLibrary, type PromptEntries, type PromptLibrary } from './prompts/library.js';
export {
  type InlinePromptOptions,
  PromptBuilder,
  PromptBuilder as AsyncPromptBuilder,
  type PromptBuilderOptions,
  type PromptOptions,
  type RenderedPrompt,
} from './prompts/prompt-builder.js';
export type { RagAdapter, RagMetadata, RagResult, Retrieval } from './prompts/retrieval.js';
export { PromptTemplate, type RenderOptions } from './prompts/template.js';
export { AnthropicProvider } from './providers/anthropic/anthropic-provider.js';
export { LLMConfig, type LLMConfigOptions, type ModelSettings, type ProviderName } from './providers/config.js';
export { createLLMProvider } from './providers/create-provider.js';
export { EchoProvider } from './providers/echo-provider.js';
export { OpenAIProvider } from './providers/openai/openai-provider.js';
export {
  type CompleteOptions,
  LLMProvider,
  LLMProvider as AsyncLLMProvider,
  type LLMRequest,
  type ToolChoice,
} from './providers/provider.js';
export {
  DatabaseConversationStorage,
  DatabaseConversationStorage as DataknobsConversationStorage,
} from './storage/database-storage.js';
export {
  ConversationStorage,
  type CountOptions,
  type FilterOptions,
  type ListOptions,
  type SearchOptions,
} from './storage/storage.js';
export { type ToolContextOptions, ToolExecutionContext } from './tools/context.js';
export type {
  AnthropicToolDefinition,
  FunctionDefinition,
  OpenAIToolDefinition,
  ToolSpec,
} from './tools/definitions.js';
export { ContextAwareTool, defineTool, Tool, type ToolDefinition, type ToolOptions } from './tools/tool.js';
export { type ToolFilter, ToolRegistry } from './tools/tool-registry.js';
export type { ConversationNode, NodeInput } from './tree/node.js';
export type { CostSummary } from './tree/spending.js';
export { type ConversationExport, ConversationState, type StateOptions } from './tree/state.js';
