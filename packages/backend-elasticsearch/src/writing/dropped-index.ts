import type { Cluster } from '../cluster/cluster.js';
import { firstIndex, inspect } from '../indexes/catalog.js';
import { extrasOfIndex, isGuessed } from '../indexes/index-extras.js';

/**
 * A write to a dropped index makes Elasticsearch create a new one, with guessed mappings and no manifest. This gives
 * false if that may have happened. It deletes the index only if it has nothing that someone else may have put there:
 * no definition, and no document but the `written` ones.
 */
export async function checkStillThere(cluster: Cluster, index: string, written: number): Promise<boolean> {
  const target = await inspect(cluster, index);
  if (!target) return false;
  const state = firstIndex(target);
  if (state.mappings._meta?.kn) return true;
  const guessed = Object.values(state.mappings.properties ?? {}).every(isGuessed);
  if (!guessed || !target.indexes.has(index) || extrasOfIndex(state, index).length > 0) return false;
  const holdsOthers = async (): Promise<boolean> => {
    await cluster.send({ method: 'POST', path: [index, '_refresh'], repeatable: true });
    return (await cluster.send<{ count: number }>({ method: 'GET', path: [index, '_count'] })).count > written;
  };
  if (await holdsOthers()) return false;
  // With the block, no write can be acknowledged between the second count and the delete.
  await cluster.send({ method: 'PUT', path: [index, '_block', 'write'] });
  if (await holdsOthers())
    await cluster.send({ method: 'PUT', path: [index, '_settings'], body: { 'index.blocks.write': null } });
  else await cluster.find({ method: 'DELETE', path: [index] });
  return false;
}
