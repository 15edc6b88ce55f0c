import { hostname } from 'node:os';
import { ConcurrencyError, MigrationError } from '@kn/data';
import { isRunning } from '@kn/data/internal';
import type { Settings } from '../move/options.js';
import type { RunState } from './state.js';

// What a move does about the run that it finds in the state record.

/** The attempts that this process is making. */
export const activeAttempts: Set<string> = new Set();

/** Of a process on another machine nothing can be told. If it is running, it stops at its next checkpoint. */
function isActive({ owner, attempt }: RunState): boolean {
  if (owner?.host !== hostname()) return false;
  return owner.pid === process.pid ? activeAttempts.has(attempt) : isRunning(owner.pid, owner.start);
}

/** What makes two runs the same move. */
export type Command = Pick<RunState, 'source' | 'options'>;

function mismatchOf(run: Command, { source, options }: Command): string | undefined {
  if (run.source !== source) return `it read from ${run.source}`;
  const changed = Object.keys(options).filter((name) => run.options[name] !== options[name]);
  return changed.length > 0 ? `it had another ${changed.join(' and ')}` : undefined;
}

export function describeRun({ legs }: RunState, location: string): string {
  const names = legs.slice(0, 10).map(({ account }) => `"${account.target}"`);
  return `move into ${names.join(', ')}${legs.length > 10 ? ', …' : ''} of ${location}`;
}

/** Throws where neither going on with the run nor discarding it would be safe. */
export function verdictOn(
  run: RunState,
  command: Command,
  { resume, restart, mode }: Settings,
  location: string,
): 'continue' | 'ignore' | 'discard' {
  const mismatch = mismatchOf(run, command);
  if (run.finished) return resume && !mismatch ? 'continue' : 'ignore';
  if (restart) return 'discard';
  const move = describeRun(run, location);
  if (isActive(run)) {
    throw new ConcurrencyError(`Another ${move} is running, as process ${run.owner?.pid}. Wait for it to end.`);
  }
  if (run.abandoned) return 'discard';
  if (run.spread) {
    if ((mode !== 'append' && mode !== 'create') || run.legs.every(({ action }) => action !== 'extend'))
      return 'discard';
    throw new MigrationError(
      `An interrupted ${move} ran on a queue, and may have added rows. Finish it with --mode skip if they have a key, or use --restart to leave them and start anew.`,
    );
  }
  if (resume && !mismatch) return 'continue';
  if (resume) {
    throw new MigrationError(
      `Cannot resume the interrupted ${move}: ${mismatch}. Repeat its command, or use --restart.`,
    );
  }
  const extended = run.legs.filter(({ action }) => action === 'extend');
  const added = extended.reduce((sum, { account }) => sum + account.written, 0);
  const unsure = extended.reduce((sum, { rows, reached }) => sum + reached - rows, 0);
  if (added + unsure === 0 || (mode !== 'append' && mode !== 'create')) return 'discard';
  throw new MigrationError(
    `An interrupted ${move} has added ${unsure > 0 ? 'up to ' : ''}${added + unsure} rows. Finish it with --resume, or use --restart to leave them and start anew.`,
  );
}
