import { ConfigurationError } from '@kn/data';
import { checkOptions } from '@kn/data/driver';
import { loadSchema, loadTransform, type MoveOptions, type MoveReport } from '@kn/migration';
import { checkSpreadOptions, spreadMove } from '@kn/migration/spread';
import { orderOf } from '../job/order.js';
import { accessOf, checkLease, DEFAULT_LEASE_MS, QueueConnection } from '../queue/connection.js';
import { dispatch } from './dispatch.js';

const MOST_PARTITIONS = 10_000;

export interface ClusterMoveOptions
  extends Omit<MoveOptions, 'filter' | 'transform' | 'schema' | 'resume' | 'rollback' | 'cursor' | 'lookbackMs'> {
  /** The Redis server that the workers listen to, such as `redis://queue:6379/1`. */
  queue: string;
  /** The most partitions of each collection. By default there is one for about 100,000 records. */
  partitions?: number;
  /** How long this process may be silent before the workers take it for dead. Defaults to 30,000. */
  leaseMs?: number;
  /** The path of a module. Every worker must have been started with a file of the same contents. */
  transform?: string;
  /** The path of a JSON Schema or a module, as for `transform`. */
  schema?: string;
  /** Called when there is work that no worker has taken. `queue` holds no password. */
  onWaiting?: (queue: string) => void;
}

/** Throws what `clusterMove` would for these options, and connects to nothing. */
export function checkClusterOptions(options: ClusterMoveOptions): void {
  const { queue, partitions, leaseMs, transform, schema, onWaiting, ...rest } = options;
  if (
    (options as MoveOptions).filter !== undefined ||
    [transform, schema].some((path) => path && typeof path !== 'string')
  )
    throw new ConfigurationError('Code cannot be sent to workers. Give the path of a module as transform or schema.');
  checkOptions(
    { queue: queue ?? 0, partitions, leaseMs, onWaiting },
    { queue: 'string', partitions: 'size', leaseMs: 'size', onWaiting: 'function' },
    'clusterMove',
  );
  checkLease(leaseMs ?? DEFAULT_LEASE_MS);
  if ((partitions ?? 0) > MOST_PARTITIONS)
    throw new ConfigurationError(`A collection can have at most ${MOST_PARTITIONS} partitions.`);
  checkSpreadOptions(rest);
  accessOf(queue);
}

/**
 * As `move`, but the workers of a queue read and write the rows. This process plans the move, follows it and commits
 * it. It waits for as long as there is no worker.
 *
 * @example
 * await clusterMove('postgres://app@old/shop', 'postgres://app@new/shop', { queue: 'redis://queue:6379' });
 */
export async function clusterMove(from: string, to: string, options: ClusterMoveOptions): Promise<MoveReport> {
  if (typeof from !== 'string' || typeof to !== 'string')
    throw new ConfigurationError('Workers open the source and the target themselves, so give both as addresses.');
  checkClusterOptions(options ?? {});
  const { queue, partitions, leaseMs = DEFAULT_LEASE_MS, transform, schema, onWaiting, ...rest } = options;
  const loaded: MoveOptions = {
    ...rest,
    transform: transform === undefined ? undefined : await loadTransform(transform),
    schema: schema === undefined ? undefined : await loadSchema(schema),
  };
  const order = orderOf(from, to, loaded, { transform, schema });
  const connection = await QueueConnection.open(queue);
  try {
    const setting = { connection, order, leaseMs, onWaiting, signal: options.signal };
    return await spreadMove(from, to, loaded, { partitions, crew: (commission) => dispatch(commission, setting) });
  } finally {
    connection.close();
  }
}
