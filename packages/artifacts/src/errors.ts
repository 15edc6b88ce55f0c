import { type ErrorCode, KnError } from '@kn/data';

/** A step that the present state rules out, such as adding to a full bank or to a finalized corpus. */
export class ArtifactError extends KnError {
  readonly code: ErrorCode = 'ARTIFACT';
}

/** A change of status that the lifecycle does not have. */
export class InvalidTransitionError extends ArtifactError {
  override readonly code: ErrorCode = 'INVALID_TRANSITION';
}

/** A review broke off before it had a verdict. `id` is the artifact's, which can be submitted again. */
export class EvaluationError extends ArtifactError {
  override readonly code: ErrorCode = 'EVALUATION';
}

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return KnError.is(error) && codes.includes(error.code);
}
