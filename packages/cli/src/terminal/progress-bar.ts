import type { MoveProgress } from '@kn/migration';
import { duration, grouped, printable } from './text.js';

const BAR_WIDTH = 24;

export function progressLine(
  { collection, read, rejected, percentage, recordsPerSecond, remainingMs, elapsedMs }: MoveProgress,
  columns: number,
): string {
  const filled = Math.floor(((percentage ?? 0) / 100) * BAR_WIDTH);
  // The first batches are small and slow, and would promise minutes for a move of seconds.
  const early = percentage !== undefined && percentage < 2 && elapsedMs < 10_000;
  const parts = [
    percentage !== undefined &&
      `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} ${String(Math.floor(percentage)).padStart(3)}%`,
    `${grouped(read)} rows`,
    rejected > 0 && `${grouped(rejected)} rejected`,
    !early && recordsPerSecond > 0 && `${grouped(recordsPerSecond)}/s`,
    !early && remainingMs !== undefined && `${duration(remainingMs)} left`,
    printable(collection),
  ];
  // A line that wrapped could not be written over.
  return [...parts.filter(Boolean).join('  ')].slice(0, Math.max(10, columns - 1)).join('');
}

/** One line on standard error that is written over as a move goes. Only on a terminal. */
export class ProgressBar {
  #shown = false;

  get enabled(): boolean {
    return process.stderr.isTTY === true && process.env.TERM !== 'dumb';
  }

  readonly update = (progress: MoveProgress): void => {
    process.stderr.write(`\r${progressLine(progress, process.stderr.columns || 80)}\x1b[K`);
    this.#shown = true;
  };

  clear(): void {
    if (this.#shown) process.stderr.write('\r\x1b[K');
    this.#shown = false;
  }
}
