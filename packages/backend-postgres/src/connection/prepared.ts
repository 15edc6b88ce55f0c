import { createHash } from 'node:crypto';
import { stateOf } from './errors.js';

/** Each one takes memory in the server's process for every connection. */
const MOST_STATEMENTS = 200;

/** The statement is unknown, is there already, or no longer fits its table. It has not run in any of these. */
const OUT_OF_STEP: ReadonlySet<string | undefined> = new Set(['26000', '42P05', '0A000']);

/** Names under which the server keeps statements parsed and planned. */
export class PreparedNames {
  readonly #names = new Map<string, string>();
  readonly #most: number;
  #usable = true;

  constructor(most = MOST_STATEMENTS) {
    this.#most = most;
  }

  /** A name is a hash of its text, so it cannot stand for another statement on a connection that others share. */
  nameOf(text: string): string | undefined {
    if (!this.#usable) return undefined;
    if (!this.#names.has(text) && this.#names.size < this.#most) {
      this.#names.set(text, `kn_${createHash('sha256').update(text).digest('hex').slice(0, 32)}`);
    }
    return this.#names.get(text);
  }

  /** Whether the statement should be sent again without a name, as all will be from now on. A pooler can cause this. */
  giveUpAfter(error: unknown): boolean {
    const outOfStep = OUT_OF_STEP.has(stateOf(error));
    if (outOfStep) this.#usable = false;
    return outOfStep;
  }
}
