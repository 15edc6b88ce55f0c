import { hostname } from 'node:os';
import { ConcurrencyError } from '@kn/data';
import type { StateChange } from '@kn/data/driver';
import { newRunId } from '@kn/data/driver';
import { isRunning, pidNamespace, processStart } from '@kn/data/internal';
import { decodeRecord, encodeRecord } from './format.js';

const RENEWAL_MS = 10_000;

/** A holder that cannot be seen to have ended counts as dead once it has been silent for this long. */
const SILENCE_MS = 60_000;

interface Holder {
  readonly runner: string;
  readonly host: string;
  readonly pidNamespace?: string;
  readonly pid: number;
  readonly start?: string;
  readonly renewed: number;
}

/** The locks that this process holds. */
const held = new Set<string>();

function lives(holder: Holder): boolean {
  const heard = Date.now() - holder.renewed < SILENCE_MS;
  if (holder.host !== hostname() || holder.pidNamespace !== pidNamespace()) return heard;
  if (holder.pid === process.pid) return held.has(holder.runner);
  return heard && isRunning(holder.pid, holder.start);
}

/** Keeps other runners off a collection. It lies in a state record of its own, which is renewed while it is held. */
export class Lock {
  readonly runner: string = newRunId();
  #renewal: NodeJS.Timeout | undefined;
  #renewing: Promise<unknown> | undefined;

  constructor(
    private readonly change: (change: StateChange) => Promise<void>,
    private readonly subject: string,
  ) {}

  #decode(text: string | undefined): Holder | undefined {
    return text === undefined ? undefined : decodeRecord<Holder>(text, `The lock on ${this.subject}`);
  }

  #claim(): string {
    const { runner } = this;
    return encodeRecord({
      runner,
      host: hostname(),
      pidNamespace: pidNamespace(),
      pid: process.pid,
      start: processStart(),
      renewed: Date.now(),
    });
  }

  /** Who holds it, if they are alive. */
  async holder(): Promise<Holder | undefined> {
    let found: Holder | undefined;
    await this.change((text) => {
      found = this.#decode(text);
      return text;
    });
    return found && lives(found) ? found : undefined;
  }

  async acquire(): Promise<void> {
    held.add(this.runner);
    await this.change((text) => {
      const holder = this.#decode(text);
      if (!holder || holder.runner === this.runner || !lives(holder)) return this.#claim();
      throw new ConcurrencyError(
        `Process ${holder.pid} on ${holder.host} is evolving ${this.subject}. Wait for it to end; if it has died, its lock lapses within a minute.`,
        { retryable: true },
      );
    });
    this.#renewal = setInterval(() => {
      this.#renewing ??= this.#whileOurs(() => this.#claim()).finally(() => (this.#renewing = undefined));
    }, RENEWAL_MS).unref();
  }

  /** A failure is let pass: the history refuses a runner that was taken over, and a lock left behind lapses. */
  #whileOurs(next: () => string | undefined): Promise<void> {
    return this.change((text) => (this.#decode(text)?.runner === this.runner ? next() : text)).catch(() => undefined);
  }

  async release(): Promise<void> {
    clearInterval(this.#renewal);
    await this.#renewing;
    if (this.#renewal) await this.#whileOurs(() => undefined);
    held.delete(this.runner);
  }
}
