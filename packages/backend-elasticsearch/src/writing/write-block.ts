import { writesBlocked, writtenMeanwhile } from '@kn/data/driver';
import type { Cluster } from '../cluster/cluster.js';
import { refusalOf } from '../cluster/faults.js';
import { firstIndex, type IndexState, inspect, type Target } from '../indexes/catalog.js';
import { replaceableIndex } from './check-load.js';

// A load's token is in `_meta.kn_block` from before it blocks an index until after it has lifted the block. That tells
// its block from one that the index's owner set.

const BLOCK = 'index.blocks.write';

const isBlocked = ({ settings }: IndexState): boolean => settings[BLOCK] === 'true';

function isMarkedBy(target: Target | undefined, token: string): target is Target {
  return target !== undefined && firstIndex(target).mappings._meta?.kn_block === token;
}

function mark(cluster: Cluster, target: Target, token: string | undefined): Promise<void> {
  const { kn_block: _, ...meta } = firstIndex(target).mappings._meta ?? {};
  const body = { _meta: token ? { ...meta, kn_block: token } : meta };
  return cluster.send({ method: 'PUT', path: [target.name, '_mapping'], body, repeatable: true });
}

export async function blockWrites(cluster: Cluster, index: string, token: string): Promise<void> {
  const target = await inspect(cluster, index);
  if (!target) throw writtenMeanwhile();
  replaceableIndex(target);
  await mark(cluster, target, token);
  // Unlike the plain setting, this request waits for the writes that are under way.
  const { acknowledged } = await cluster.send<{ acknowledged: boolean }>({
    method: 'PUT',
    path: [index, '_block', 'write'],
  });
  if (!acknowledged) throw writtenMeanwhile();
  await cluster.send({ method: 'POST', path: [index, '_refresh'], repeatable: true });
}

/** The index as it is without this load's block. Throws if someone has lifted that. */
export function withoutBlock(target: Target | undefined, token: string): Target {
  if (!isMarkedBy(target, token) || !isBlocked(firstIndex(target))) throw writtenMeanwhile();
  const indexes = [...target.indexes].map(([name, state]): [string, IndexState] => {
    const { [BLOCK]: _, ...settings } = state.settings;
    return [name, { ...state, settings }];
  });
  return { ...target, indexes: new Map(indexes) };
}

/** Lifts this load's block, if it has one. */
export async function unblockWrites(cluster: Cluster, index: string, token: string): Promise<void> {
  const target = await inspect(cluster, index);
  if (!isMarkedBy(target, token)) return;
  await cluster.send({ method: 'PUT', path: [index, '_settings'], body: { [BLOCK]: null }, repeatable: true });
  await mark(cluster, target, undefined);
}

/** Names the cause of a write's failure if that is a load's block, which may have ended since. */
export async function explainBlock(cluster: Cluster, index: string, error: unknown): Promise<unknown> {
  const refusal = refusalOf(error);
  if (refusal?.type !== 'cluster_block_exception' || !refusal.message.includes('FORBIDDEN/8/')) return error;
  const target = await inspect(cluster, index).catch(() => undefined);
  if (!target || (isBlocked(firstIndex(target)) && !firstIndex(target).mappings._meta?.kn_block)) return error;
  return writesBlocked(`"${index}" in ${cluster.location}`, refusal);
}
