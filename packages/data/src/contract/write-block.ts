import { ConcurrencyError } from '../errors/errors.js';

/** What a writer gets during `Load.blockWrites`. `subject` names the collection and its store. */
export function writesBlocked(subject: string, cause?: unknown): ConcurrencyError {
  return new ConcurrencyError(
    `Writes to ${subject} are blocked while kn evolve swaps its records. Try again. If that run was killed, run kn evolve up again, which lifts the block.`,
    { cause, retryable: true },
  );
}

/** The failure of a swap that has not happened, since the records that it would replace have changed. */
export function writtenMeanwhile(): ConcurrencyError {
  return new ConcurrencyError('Another program wrote to it meanwhile. Stop that program, and run the step again.', {
    retryable: true,
  });
}

/** Says where the records are that a writer who cannot be blocked stored during a swap. */
export function keptAside(place: string): string {
  return `Another program wrote records during the swap. They are not in the collection, but kept as written in ${place}. Write them again, then delete them there.`;
}
