import type { MoveReport } from '@kn/migration';
import { EXIT, isFlawed, reportFailure } from '../terminal/exit.js';
import { moveSummary } from '../terminal/summaries.js';
import { print } from '../terminal/text.js';
import { watchMove } from '../terminal/watch-move.js';
import { type Plan, type PlannedMove, placeOf } from './plan-job.js';
import type { Secrets } from './secrets.js';

/** `flawed` finished, but with rejected records or differences. */
export type Status = 'done' | 'flawed' | 'failed' | 'interrupted' | 'notRun';

export interface Outcome extends Partial<MoveReport> {
  readonly name: string;
  readonly status: Status;
  readonly error?: { readonly code?: string; readonly message: string };
}

export interface Running {
  readonly secrets: Secrets;
  readonly signal: AbortSignal;
  readonly quiet: boolean;
  readonly debug: boolean;
  /** Gets each move's outcome as soon as it is known. */
  readonly outcomes: Outcome[];
}

/** A dry run cannot read what an earlier move would have written. */
function awaited(move: PlannedMove, earlier: readonly PlannedMove[]): PlannedMove | undefined {
  const source = placeOf(move.source);
  const feeds = (place: string): boolean => source === place || source.startsWith(`${place.replace(/\/$/, '')}/`);
  return earlier.findLast(({ target, flags }) => flags.dryRun && feeds(placeOf(target)));
}

async function runMove(move: PlannedMove, earlier: readonly PlannedMove[], running: Running): Promise<Outcome> {
  const { secrets, signal, quiet, debug } = running;
  const { name, flags } = move;
  const say = async (text: string): Promise<void> => (quiet ? undefined : print(text.replace(/^(?=.)/gm, '  ')));
  const labelled = (text: string): string => `${name}: ${secrets.hide(text)}`;
  try {
    const report = secrets.hideIn(await watchMove(move.run, signal, secrets.hide));
    await say(moveSummary(report, flags.dryRun ? undefined : flags.rejects && secrets.hide(flags.rejects)));
    return { name, status: isFlawed(report) ? 'flawed' : 'done', ...report };
  } catch (error) {
    if (signal.aborted) return { name, status: 'interrupted' };
    const { code, message, report } = (error ?? {}) as { code?: string; message?: string; report?: MoveReport };
    const feeder = code === 'COLLECTION_NOT_FOUND' && flags.dryRun ? awaited(move, earlier) : undefined;
    if (feeder) {
      const warning = `Not tried: its source is not there until "${feeder.name}" has run.`;
      await say(`${warning}\n`);
      return { name, status: 'notRun', warnings: [warning] };
    }
    reportFailure(error, debug, labelled);
    return {
      name,
      status: 'failed',
      ...secrets.hideIn({ ...report, error: { code, message: String(message ?? error) } }),
    };
  }
}

/** Runs the moves one after another, up to the first that fails unless the plan keeps going. */
export async function runJob({ moves, keepGoing }: Plan, running: Running): Promise<void> {
  const { outcomes, quiet, signal } = running;
  for (const [index, move] of moves.entries()) {
    if (signal.aborted || (!keepGoing && outcomes.some(({ status }) => status === 'failed'))) {
      outcomes.push({ name: move.name, status: 'notRun' });
      continue;
    }
    if (!quiet) await print(`[${index + 1}/${moves.length}] ${move.name}\n`);
    outcomes.push(await runMove(move, moves.slice(0, index), running));
  }
}

/** Whatever its cause, a failed move gives 1: only 2 promises that nothing was moved. */
export function exitCodeOf(outcomes: readonly Outcome[]): number {
  const has = (wanted: Status): boolean => outcomes.some(({ status }) => status === wanted);
  return has('failed') ? EXIT.failed : has('flawed') ? EXIT.flawed : EXIT.ok;
}
