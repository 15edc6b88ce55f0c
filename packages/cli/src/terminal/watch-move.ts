import type { MoveReport } from '@kn/migration';
import type { PreparedMove } from '../flags/prepare-move.js';
import { ProgressBar } from './progress-bar.js';
import { printable, warn } from './text.js';

/** Runs a move with its progress and warnings on standard error. All text passes through `hide` first. */
export async function watchMove(
  move: PreparedMove,
  signal: AbortSignal,
  hide: (text: string) => string = (text) => text,
): Promise<MoveReport> {
  const bar = new ProgressBar();
  const clear = (): void => bar.clear();
  signal.addEventListener('abort', clear);
  try {
    return await move({
      signal,
      onProgress: bar.enabled
        ? (progress) => signal.aborted || bar.update({ ...progress, collection: hide(progress.collection) })
        : undefined,
      onWarning(warning) {
        clear();
        warn(hide(warning));
      },
      // The summary groups them, so only lost data and what a replace drops are warned of one by one.
      onNotCarried: () => undefined,
      onWaiting(queue) {
        clear();
        process.stderr.write(`Waiting for a worker. Start one with: kn worker --queue ${printable(hide(queue))}\n`);
      },
    });
  } finally {
    clear();
    signal.removeEventListener('abort', clear);
  }
}
