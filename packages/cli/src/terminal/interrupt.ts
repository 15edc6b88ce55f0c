import { EXIT } from './exit.js';
import { redactAddress } from './passwords.js';

/** How long a clean stop may take before the process just ends, which is as safe as any other crash. */
const GRACE_MS = 15_000;

/** Aborts at the first Ctrl-C, so that the work can stop cleanly. A second one ends the process. */
export function interruption(onGiveUp: () => void): { signal: AbortSignal; release(): void } {
  const controller = new AbortController();
  const giveUp = (): void => {
    onGiveUp();
    process.exit(EXIT.interrupted);
  };
  const interrupt = (): void => {
    if (controller.signal.aborted) giveUp();
    controller.abort();
    setTimeout(giveUp, GRACE_MS).unref();
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return { signal: controller.signal, release: () => void process.off('SIGINT', interrupt).off('SIGTERM', interrupt) };
}

/** Arguments of `kn` as they can be pasted into a shell, but for their passwords. */
export function shellCommand(args: readonly string[]): string {
  const quote = (word: string): string => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`);
  return ['kn', ...args.map(redactAddress).map(quote)].join(' ');
}

export function resumeCommand(args: readonly string[]): string {
  return shellCommand([...args.filter((word) => word !== '--resume' && word !== '--restart'), '--resume']);
}
