import { ConcurrencyError } from '@kn/data';

/**
 * Lets one transaction write at a time. Only one process can write a DuckDB file, so this makes every write
 * serializable, where DuckDB alone would fail one of two writers or miss a clash of an update with a delete.
 */
export class WriteLock {
  readonly #location: string;
  readonly #waiting = new Set<() => void>();
  #heldSince: number | undefined;

  constructor(location: string) {
    this.#location = location;
  }

  /** Resolves with what releases the lock. A long queue is no reason to give up; one holder that stays is. */
  acquire(timeoutMs: number): Promise<() => void> {
    return new Promise((resolve, reject) => {
      let timer: NodeJS.Timeout | undefined;
      let held = false;
      const take = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(take);
        this.#heldSince = performance.now();
        held = true;
        resolve(() => {
          if (held) this.#pass();
          held = false;
        });
      };
      const watch = (delayMs: number): void => {
        timer = setTimeout(
          () => {
            const left = (this.#heldSince ?? 0) + timeoutMs - performance.now();
            if (left > 0) return watch(left);
            this.#waiting.delete(take);
            const message = `A transaction has held ${this.#location} for over ${timeoutMs} ms. Let it end, or raise lockTimeoutMs.`;
            reject(new ConcurrencyError(message, { retryable: true }));
          },
          Math.min(delayMs, 2 ** 31 - 1),
        );
      };
      if (this.#heldSince === undefined) return take();
      this.#waiting.add(take);
      watch(timeoutMs);
    });
  }

  #pass(): void {
    this.#heldSince = undefined;
    const [next] = this.#waiting;
    next?.();
  }
}
