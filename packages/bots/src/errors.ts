import { ConfigurationError, type ErrorCode, KnError } from '@kn/data';

const SHOWN = 10;

/** A wizard or a bot that cannot be built. `errors` holds every fault, and the message the first ten. */
export class BotConfigError extends ConfigurationError {
  readonly errors: readonly string[];

  constructor(message: string, details: { errors?: readonly string[]; cause?: unknown } = {}) {
    super(message, details);
    this.errors = details.errors ?? [message];
  }
}

export function throwIfAny(errors: readonly string[], subject: string): void {
  if (errors.length === 0) return;
  const lines = errors.slice(0, SHOWN).map((error) => `\n- ${error}`);
  const more = errors.length > SHOWN ? `\n- and ${errors.length - SHOWN} more` : '';
  throw new BotConfigError(`${subject} is not valid:${lines.join('')}${more}`, { errors });
}

/** `mismatch` is a stored conversation that does not fit this wizard, or this user. */
export type WizardErrorReason = 'condition' | 'transform' | 'timeout' | 'mismatch' | 'limit';

/** A turn that could not be finished. The conversation stays usable. */
export class WizardError extends KnError {
  readonly code: ErrorCode = 'WIZARD';
  readonly reason: WizardErrorReason;

  constructor(message: string, details: { reason: WizardErrorReason; cause?: unknown; retryable?: boolean }) {
    super(message, details);
    this.reason = details.reason;
  }
}
