import { NewerFormatError, SerializationError } from '../errors/errors.js';

/** Passes the versions from 1 to `known`. A later one is a `NewerFormatError`, and anything else is damage. */
export function checkFormat(found: unknown, known: number, what: string): void {
  if (typeof found !== 'number' || !Number.isInteger(found) || found < 1) {
    throw new SerializationError(`${what} is damaged: it has no valid format version. Restore it.`);
  }
  if (found > known) {
    throw new NewerFormatError(`${what} has format version ${found}, but this kn knows ${known}. Upgrade kn.`);
  }
}
