import { type ErrorCode, KnError } from '@kn/data';

export interface ProviderErrorDetails {
  cause?: unknown;
  retryable?: boolean;
  status?: number;
  retryAfterMs?: number;
}

/** A model's server refused a call, could not be reached, or gave a reply that is broken or cut short. */
export class ProviderError extends KnError {
  readonly code: ErrorCode = 'LLM_PROVIDER';
  /** The HTTP status, if the server gave one. */
  readonly status: number | undefined;
  /** How long to wait before trying again, if that is known. `RetryPolicy` honours it. */
  readonly retryAfterMs: number | undefined;

  constructor(message: string, details: ProviderErrorDetails = {}) {
    super(message, details);
    this.status = details.status;
    this.retryAfterMs = details.retryAfterMs;
  }
}

/** Too many calls, by the count of the server or of a `RateLimitMiddleware`. */
export class RateLimitError extends ProviderError {
  override readonly code: ErrorCode = 'RATE_LIMIT';

  constructor(message: string, details: ProviderErrorDetails = {}) {
    super(message, { retryable: true, ...details });
  }
}

/** A prompt that is missing, malformed, or lacks a parameter. */
export class PromptError extends KnError {
  readonly code: ErrorCode = 'PROMPT';
}

/** A step that the conversation's tree does not allow, such as moving to a node that it lacks. */
export class ConversationError extends KnError {
  readonly code: ErrorCode = 'CONVERSATION';
}

export class ToolNotFoundError extends KnError {
  readonly code: ErrorCode = 'TOOL_NOT_FOUND';
}

/** The arguments break the tool's schema, so the tool did not run. */
export class ToolArgumentsError extends KnError {
  readonly code: ErrorCode = 'TOOL_ARGUMENTS';
  readonly problems: readonly string[];

  constructor(message: string, details: { problems?: readonly string[] } = {}) {
    super(message);
    this.problems = details.problems ?? [];
  }
}
