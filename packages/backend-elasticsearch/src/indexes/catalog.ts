import { ConfigurationError, UnsupportedError } from '@kn/data';
import type { CollectionEntry } from '@kn/data/driver';
import type { Cluster } from '../cluster/cluster.js';
import { refusalOf } from '../cluster/faults.js';
import type { Definition, Stamp } from './definition.js';
import { indexNameOf, isLiteral, loadedFor } from './names.js';

export interface IndexState extends Definition {
  readonly data_stream?: string;
}

/** An index, alias or data stream, with the indexes behind it by their names. */
export interface Target {
  readonly name: string;
  readonly indexes: ReadonlyMap<string, IndexState>;
}

export async function inspect(cluster: Cluster, name: string): Promise<Target | undefined> {
  const params = { flat_settings: true };
  const found = await cluster.find<Record<string, IndexState>>({ method: 'GET', path: [name], params });
  return found && Object.keys(found).length > 0 ? { name, indexes: new Map(Object.entries(found)) } : undefined;
}

export function firstIndex({ indexes }: Target): IndexState {
  return indexes.values().next().value as IndexState;
}

/** An index that was restored under another name goes by that one. */
function collectionName(index: string, stamp: Pick<Stamp, 'name'> | undefined): string {
  return typeof stamp?.name === 'string' && indexNameOf(stamp.name) === index ? stamp.name : index;
}

/**
 * Finds a collection. Two names that would share an index are refused, so that neither overwrites the other;
 * a reader may also use the name of the index itself.
 */
export async function locate(cluster: Cluster, name: string, readOnly: boolean): Promise<Target | undefined> {
  const derived = indexNameOf(name);
  const literal = isLiteral(name) ? await inspect(cluster, name) : undefined;
  const target = literal ?? (derived !== name && isLiteral(derived) ? await inspect(cluster, derived) : undefined);
  if (!target) return undefined;
  const holds = collectionName(target.name, firstIndex(target).mappings._meta?.kn);
  if (holds === name || (readOnly && literal)) return target;
  if (readOnly) return undefined;
  throw new ConfigurationError(
    `"${name}" would share the index "${target.name}" with the collection "${holds}". Use that name, or another.`,
  );
}

/** The one index whose removal removes the collection and nothing else. */
export function removableIndex({ name, indexes }: Target, verb: string): string {
  const [index = '', ...others] = indexes.keys();
  if (others.length === 0 && (index === name || loadedFor(index) === name)) return index;
  throw new UnsupportedError(`Cannot ${verb} "${name}": it stands for other indexes, such as "${index}". Name one.`);
}

/** False too for a user who may only write. */
export async function hasRoutedDocuments(cluster: Cluster, { name }: Target): Promise<boolean> {
  const body = { query: { exists: { field: '_routing' } }, size: 1, _source: false, track_total_hits: false };
  try {
    const request = { method: 'POST', path: [name, '_search'], body, repeatable: true } as const;
    return (await cluster.send<{ hits: { hits: unknown[] } }>(request)).hits.hits.length > 0;
  } catch (error) {
    const refusal = refusalOf(error);
    if (refusal?.status === 403 || refusal?.type === 'index_closed_exception') return false;
    throw error;
  }
}

export interface Resolved {
  readonly indices: readonly {
    name: string;
    aliases?: readonly string[];
    attributes?: readonly string[];
    data_stream?: string;
  }[];
  readonly aliases: readonly { name: string; indices: readonly string[] }[];
  readonly data_streams: readonly { name: string }[];
}

export async function listCollections(cluster: Cluster): Promise<CollectionEntry[]> {
  const [{ indices, aliases, data_streams: streams }, stamps] = await Promise.all([
    cluster.send<Resolved>({
      method: 'GET',
      path: ['_resolve', 'index', '*,-.*'],
      params: { expand_wildcards: 'open,closed' },
    }),
    cluster.send<Record<string, IndexState | undefined>>({
      method: 'GET',
      path: ['_mapping'],
      params: {
        filter_path: '*.mappings._meta.kn.name,*.mappings._source.enabled',
        expand_wildcards: 'open,closed',
        ignore_unavailable: true,
      },
    }),
  ]);
  const closed = new Set(indices.filter(({ attributes }) => attributes?.includes('closed')).map(({ name }) => name));
  const entry = (name: string, index: string): CollectionEntry => {
    const { _meta, _source } = stamps[index]?.mappings ?? {};
    const unreadable = closed.has(index)
      ? 'it is closed'
      : _source?.enabled === false
        ? 'it keeps no _source'
        : undefined;
    return { name: collectionName(name, _meta?.kn), ...(unreadable && { unreadable }) };
  };
  return [
    ...indices.filter(({ name }) => loadedFor(name) === undefined).map(({ name }) => entry(name, name)),
    ...aliases.map(({ name, indices: [index = ''] }) =>
      loadedFor(index) === name ? entry(name, index) : { name, view: true },
    ),
    ...streams.map(({ name }) => ({ name })),
  ];
}

/** Indexes that were loaded for `index` and never put in place. */
export async function leftoversOf(cluster: Cluster, index: string): Promise<string[]> {
  const { indices } = await cluster.send<Resolved>({
    method: 'GET',
    path: ['_resolve', 'index', `${index}.kn-*`],
    params: { expand_wildcards: 'all' },
  });
  return indices.filter(({ name, aliases }) => loadedFor(name) === index && !aliases?.length).map(({ name }) => name);
}
