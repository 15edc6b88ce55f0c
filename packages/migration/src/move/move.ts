import { ConfigurationError } from '@kn/data';
import { newRunId } from '@kn/data/driver';
import { connectPatiently, persevere, type Try } from '../resume/retry.js';
import { closing, type Endpoint, FOR_READING, openEndpoint, type Place, united } from '../source/endpoint.js';
import { Notebook } from '../source/notebook.js';
import { beginReading } from '../source/reading.js';
import { Attempt } from './attempt.js';
import type { Move } from './context.js';
import { Execution } from './execution.js';
import { type MoveOptions, settingsOf } from './options.js';
import { checkOverlaps } from './overlaps.js';
import { RejectsFile } from './rejects-file.js';
import { MoveError, type MoveReport } from './report.js';

/** What goes to standard output can be neither read back nor taken back. */
function checkReadable({ driver }: Endpoint, { verify, deleteMissing, rollback }: MoveOptions): void {
  const flags = Object.entries({ verify, 'delete-missing': deleteMissing, rollback });
  const [flag] = (driver.location === '-' && flags.find(([, given]) => given)) || [];
  if (flag) throw new ConfigurationError(`--${flag} cannot work on standard output. Drop it, or move into a file.`);
}

/** Each call makes another attempt, from a new snapshot of the source. */
function attempts(source: Endpoint, move: Move): () => Promise<Try<MoveReport>> {
  const { target } = move;
  // Two connections to one SQLite file would block each other, so one serves both sides.
  const shared =
    source.driver.lockName !== undefined &&
    source.driver.lockName === target.driver.lockName &&
    source.driver.synchronous;
  let last: Attempt | undefined;
  return async () => {
    const reading = shared ? { driver: target.driver, close: () => undefined } : await beginReading(source);
    const current = new Attempt(move, { endpoint: source, driver: reading.driver }, last);
    last = current;
    return { run: () => closing(reading, () => current.run()), execution: () => current.execution };
  };
}

/**
 * Moves one collection, or all of a store's, from any backend to any other.
 *
 * @example
 * const { written } = await move('orders.csv', 'postgres://app@db/shop', { key: 'id', mode: 'upsert' });
 */
export function move(from: Place, to: Place, options: MoveOptions = {}): Promise<MoveReport> {
  return moveBy(from, to, options, undefined);
}

export async function moveBy(
  from: Place,
  to: Place,
  options: MoveOptions,
  execute: Move['execute'],
): Promise<MoveReport> {
  const started = performance.now();
  const settings = settingsOf(options);
  settings.signal?.throwIfAborted();
  let source = await connectPatiently(settings, () => openEndpoint(from, settings.sourceConfig, FOR_READING));
  return closing({ close: () => source.close() }, async () => {
    const access = { readOnly: settings.dryRun ?? false, mustExist: false };
    const target = await connectPatiently(settings, () => openEndpoint(to, settings.targetConfig, access));
    return closing(target, async () => {
      checkReadable(target, settings);
      await checkOverlaps(source, target, settings);
      if (target.collection !== undefined) source = await united(source);
      const notebook = new Notebook(settings.onWarning, settings.onNotCarried);
      const named = settings.rejects === undefined ? undefined : new RejectsFile(settings.rejects);
      const rejects = settings.dryRun ? undefined : named;
      if (named && !rejects) notebook.say(`A dry run writes nothing, so ${settings.rejects} is left as it is.`);
      const state: Move = {
        target,
        settings,
        notebook,
        rejects,
        started,
        execute(work, snapshot) {
          rejects?.start();
          return execute?.(work, snapshot) ?? new Execution(work);
        },
        runId: newRunId(),
      };
      try {
        const report = await target.connection.exclusively(() => persevere(state, attempts(source, state)));
        rejects?.flush();
        return report;
      } catch (error) {
        if (error instanceof MoveError) rejects?.flush();
        throw error;
      } finally {
        rejects?.close();
      }
    });
  });
}
