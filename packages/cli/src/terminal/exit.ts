import { inspect } from 'node:util';
import type { MoveReport } from '@kn/migration';
import { printable, withoutPasswords } from './text.js';

export const EXIT = { ok: 0, failed: 1, usage: 2, flawed: 3, interrupted: 130 } as const;

const USAGE_CODES: readonly unknown[] = ['CONFIGURATION', 'QUERY', 'BACKEND_NOT_FOUND'];

export const isFlawed = (report: MoveReport): boolean =>
  report.rejected > 0 || report.unreadable.length > 0 || report.verification?.equal === false;

/** Prints a failure in a sentence or two, and sets the exit code. All text passes through `hide` first. */
export function reportFailure(error: unknown, debug: boolean, hide: (text: string) => string = (text) => text): void {
  const { code, message } = (error ?? {}) as { code?: unknown; message?: unknown };
  const known = error instanceof Error && Symbol.for('kn.error') in error;
  const hint = known || debug ? '' : ' Run it with --debug to see where.';
  const stack = debug ? `${hide(inspect(error, { depth: 4 }))}\n` : '';
  process.stderr.write(withoutPasswords(`error: ${printable(hide(String(message ?? error)))}${hint}\n${stack}`));
  process.exitCode = USAGE_CODES.includes(code) ? EXIT.usage : EXIT.failed;
}
