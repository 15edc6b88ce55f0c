import { ConcurrencyError, DatabaseOperationError, UnsupportedError } from '@kn/data';
import { type Notes, stagingToken } from '@kn/data/driver';
import type { Cluster } from '../cluster/cluster.js';
import { refusalOf } from '../cluster/faults.js';
import { firstIndex, inspect, locate, type Target } from '../indexes/catalog.js';
import { type Definition, EXCLUDE_VECTORS, hasVectors, type IndexSettings } from '../indexes/definition.js';
import { asideNameOf, indexNameOf, loadedFor } from '../indexes/names.js';
import { templateFor } from '../indexes/templates.js';
import { forDataStreams, noteDropped, replaceableIndex } from './check-load.js';
import { unblockWrites, withoutBlock } from './write-block.js';

// Making the hidden index that a move loads, and putting it in place or removing it. Each step may be taken again
// after it was cut short.

export interface Aside {
  /** The collection. */
  readonly name: string;
  readonly index: string;
  readonly aside: string;
  readonly token: string;
  readonly replaces: boolean;
  /** The settings that it gets when it is put in place. Null restores a default. */
  readonly final: IndexSettings;
  readonly aliases: Definition['aliases'];
}

export function isLoadedBy(target: Target | undefined, token: string): boolean {
  const meta = target && firstIndex(target).mappings._meta;
  return (meta?.kn?.load ?? meta?.kn_load) === token;
}

export function createdMeanwhile(index: string, cause?: unknown): ConcurrencyError {
  return new ConcurrencyError(
    `Another writer created "${index}" during the move, and it is left as it is. Choose another name or mode.`,
    { cause },
  );
}

export function lostAside(aside: string): DatabaseOperationError {
  return new DatabaseOperationError(`The index "${aside}", with the rows moved so far, is gone. Use --restart.`);
}

/** With vectors out of `_source`, the server would round them, and every decimal beside them. */
export async function createIndex(cluster: Cluster, index: string, body: Omit<Definition, 'aliases'>): Promise<void> {
  const create = (settings: IndexSettings): Promise<void> =>
    cluster
      .send<void>({ method: 'PUT', path: [index], body: { mappings: body.mappings, settings } })
      .catch((error: unknown) => {
        throw refusalOf(error)?.message.includes('data streams only')
          ? forDataStreams(loadedFor(index) ?? index, error)
          : error;
      });
  if (!hasVectors(body.mappings)) return create(body.settings);
  await create({ [EXCLUDE_VECTORS]: 'false', ...body.settings }).catch((error: unknown) => {
    if (!refusalOf(error)?.message.includes(`unknown setting [${EXCLUDE_VECTORS}]`)) throw error;
    const { [EXCLUDE_VECTORS]: _, ...known } = body.settings;
    return create(known);
  });
}

async function clone(cluster: Cluster, from: string, to: string, body: Omit<Definition, 'mappings'>): Promise<void> {
  await cluster.send({ method: 'PUT', path: [from, '_block', 'write'] });
  const kept = firstIndex((await inspect(cluster, from)) as Target).settings;
  // A clone takes every setting of its source but those of its replicas.
  const replicas = Object.entries(kept).filter(([name]) => /^index\.(?:number_of|auto_expand)_replicas$/.test(name));
  const settings = { ...Object.fromEntries(replicas), ...body.settings, 'index.blocks.write': null };
  await cluster.send({ method: 'POST', path: [from, '_clone', to], body: { settings, aliases: body.aliases } });
}

/** The clone needs its source until every primary shard has started. A search for no hits fails before that. */
async function awaitClone(cluster: Cluster, index: string): Promise<void> {
  const params = { wait_for_status: 'yellow', wait_for_active_shards: 1, timeout: '100s' };
  await cluster.send({ method: 'GET', path: ['_cluster', 'health', index], params }).catch((error: unknown) => {
    if (refusalOf(error)?.status !== 403) throw error;
  });
  await cluster.send({
    method: 'POST',
    path: [index, '_search'],
    params: { size: 0, allow_partial_search_results: false },
    repeatable: true,
  });
}

/** An empty index under a name that templates do not match. Its clone has the wanted name, and gets no template either. */
const blankOf = (aside: string): string => `.kn-blank${aside.slice(aside.lastIndexOf('.'))}`;

async function removeBlank(cluster: Cluster, aside: string): Promise<void> {
  await cluster.find({ method: 'DELETE', path: [blankOf(aside)] }).catch((error: unknown) => {
    if (refusalOf(error)?.status !== 403) throw error;
  });
}

/** False if no template matches the name, or this user may not see or avoid them. */
async function createPastTemplates(
  cluster: Cluster,
  aside: string,
  body: Omit<Definition, 'aliases'>,
): Promise<boolean> {
  const template = await templateFor(cluster, aside).catch((error: unknown) => {
    if (refusalOf(error)?.status !== 400) throw error;
    return 'conflicting';
  });
  if (template === undefined || template === 'forbidden') return false;
  try {
    await removeBlank(cluster, aside);
    await createIndex(cluster, blankOf(aside), body);
  } catch (error) {
    if (refusalOf(error)?.status === 403) return false;
    throw error;
  }
  await clone(cluster, blankOf(aside), aside, { settings: {}, aliases: {} });
  await awaitClone(cluster, aside);
  await removeBlank(cluster, aside);
  return true;
}

/** It gets nothing from the templates that match its name, which is not the collection's. */
export async function createAside(
  cluster: Cluster,
  { index, aside }: Aside,
  body: Omit<Definition, 'aliases'>,
): Promise<void> {
  if (await createPastTemplates(cluster, aside, body)) return;
  await createIndex(cluster, aside, body);
  const [alias] = Object.keys(firstIndex((await inspect(cluster, aside)) as Target).aliases);
  if (alias === undefined) return;
  await cluster.find({ method: 'DELETE', path: [aside] });
  throw new UnsupportedError(
    `An index template would put the unfinished copy of "${index}" behind the alias "${alias}". To get round it, this user needs manage_index_templates, and manage on ".kn-blank*".`,
  );
}

/** Throws if the loaded index is gone, or if the name has been taken since the load began. */
export async function checkAside(cluster: Cluster, { index, aside, token, replaces }: Aside): Promise<void> {
  const target = await inspect(cluster, index);
  if (isLoadedBy(target, token)) return;
  if (target && !replaces) throw createdMeanwhile(index);
  // A write to an index that was deleted makes a new one, which has only the later rows.
  if (!isLoadedBy(await inspect(cluster, aside), token)) throw lostAside(aside);
}

export async function cloneAside(cluster: Cluster, { index, aside, token, final, aliases }: Aside): Promise<void> {
  if (!isLoadedBy(await inspect(cluster, index), token)) {
    await clone(cluster, aside, index, { settings: final, aliases }).catch(async (cause: unknown) => {
      if (!/^(?:resource_already_exists|invalid_index_name)/.test(refusalOf(cause)?.type ?? '')) throw cause;
      if (!isLoadedBy(await inspect(cluster, index), token)) throw createdMeanwhile(index, cause);
    });
  }
  await awaitClone(cluster, index);
}

/** The step that makes each collection an alias of its loaded index, with the aliases that it has by now. */
export async function swapActions(
  cluster: Cluster,
  asides: readonly Aside[],
  blocked: boolean,
  notes: Notes,
): Promise<object[]> {
  const actions: object[] = [];
  for (const { name, index, aside, token, final } of asides) {
    const target = await inspect(cluster, index);
    if (isLoadedBy(target, token)) continue;
    const plain = blocked ? withoutBlock(target, token) : target;
    const stored = plain && replaceableIndex(plain);
    const loaded = firstIndex((await inspect(cluster, aside)) as Target);
    if (stored) noteDropped(name, stored, { ...loaded, settings: { ...loaded.settings, ...final } }, notes);
    if (target) actions.push({ remove_index: { index: [...target.indexes.keys()][0] } });
    const own = final['index.hidden'] === 'true' ? { is_hidden: true } : {};
    for (const [alias, options] of Object.entries({ [index]: own, ...stored?.aliases }))
      actions.push({ add: { ...options, index: aside, alias } });
  }
  return actions;
}

/** One that has an alias is in use: the swap happened, even if its answer was lost. */
export async function removeAside(cluster: Cluster, aside: string): Promise<void> {
  const target = await inspect(cluster, aside);
  if (target && Object.keys(firstIndex(target).aliases).length === 0)
    await cluster.find({ method: 'DELETE', path: [aside] });
  await removeBlank(cluster, aside);
}

/** Removes what a load staged. A collection that it has put in place stays, since others may have written to it. */
export async function discardAside(cluster: Cluster, index: string, token: string): Promise<boolean> {
  const inPlace = isLoadedBy(await inspect(cluster, index), token);
  if (inPlace) await awaitClone(cluster, index);
  await removeAside(cluster, asideNameOf(index, token));
  // Only now, when no swap can follow.
  await unblockWrites(cluster, index, token);
  return inPlace;
}

export async function discardRun(cluster: Cluster, runId: string, names: readonly string[]): Promise<void> {
  for (const name of names)
    await discardAside(
      cluster,
      (await locate(cluster, name, true))?.name ?? indexNameOf(name),
      stagingToken(runId, name),
    );
}
