import type { MoveOptions, MoveReport } from '@kn/migration';
import { FILE_FLAGS } from './files.js';
import type { MoveFlags } from './move.js';

export interface MoveHooks extends Pick<MoveOptions, 'signal' | 'onWarning' | 'onNotCarried' | 'onProgress'> {
  onWaiting(queue: string): void;
}

export type PreparedMove = (hooks: MoveHooks) => Promise<MoveReport>;

/** Whether an interrupted move with these flags can go on from a checkpoint. */
export const isResumable = ({ rollback, dryRun, queue }: MoveFlags): boolean =>
  !rollback && !dryRun && queue === undefined;

/** Turns flags into a call of the libraries. It finds every mistake that shows without opening a store. */
export async function prepareMove(source: string, target: string, flags: MoveFlags): Promise<PreparedMove> {
  const [migration, { ConfigurationError, RetryPolicy }, { run }, { backendOf }, files] = await Promise.all([
    import('@kn/migration'),
    import('@kn/data'),
    import('@kn/data/driver'),
    import('@kn/data/internal'),
    import('./file-configs.js'),
  ]);
  const { queue, partitions, lease, transform, schema, lookback, checkpointEvery, retries, ...others } = flags;
  const isOfFiles = (name: string): boolean => name in FILE_FLAGS || name === 'format' || name === 'pretty';
  const [sourceConfig, targetConfig] = files.fileConfigs([files.reading(source), files.writing(target)], flags);
  const options = {
    ...Object.fromEntries(Object.entries(others).filter(([name]) => !isOfFiles(name))),
    lookbackMs: lookback,
    checkpointIntervalMs: checkpointEvery,
    retryPolicy:
      retries === undefined
        ? undefined
        : new RetryPolicy({ maxRetries: retries, initialDelayMs: 500, backoff: 'jitter' }),
    sourceConfig,
    targetConfig,
  } satisfies MoveOptions;
  migration.checkMoveOptions(options);
  await run(backendOf(source, options.sourceConfig, false));
  await run(backendOf(target, options.targetConfig, false));
  const code = {
    transform: transform === undefined ? undefined : await migration.loadTransform(transform),
    schema: schema === undefined ? undefined : await migration.loadSchema(schema),
  };
  if (queue === undefined) {
    if ((partitions ?? lease) !== undefined)
      throw new ConfigurationError(`--${partitions === undefined ? 'lease' : 'partitions'} needs --queue.`);
    return ({ onWaiting: _, ...hooks }) => migration.move(source, target, { ...options, ...code, ...hooks });
  }
  const { checkClusterOptions, clusterMove } = await import('@kn/cluster');
  // A move on a queue names its code by path.
  const queued = { ...options, queue, partitions, leaseMs: lease, transform, schema };
  checkClusterOptions(queued);
  return (hooks) => clusterMove(source, target, { ...queued, ...hooks });
}
