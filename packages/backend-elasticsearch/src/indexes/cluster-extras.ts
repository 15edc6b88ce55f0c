import type { Value, ValueObject } from '@kn/data';
import { type Extra, isValueObject, valueAt } from '@kn/data/driver';
import type { Cluster, Request } from '../cluster/cluster.js';
import { refusalOf } from '../cluster/faults.js';
import type { Resolved } from './catalog.js';
import { canonical } from './definition.js';
import { loadedFor } from './names.js';

interface Listing {
  readonly kind: string;
  readonly request: Pick<Request, 'path' | 'params'>;
  /** Where the answer has them: by name in an object, or in a list. */
  readonly at: readonly string[];
  /** For a list: where an item has its name. */
  readonly name?: readonly string[];
}

const LISTINGS: readonly Listing[] = [
  { kind: 'index template', request: { path: ['_index_template'] }, at: ['index_templates'], name: ['name'] },
  {
    kind: 'component template',
    request: { path: ['_component_template'] },
    at: ['component_templates'],
    name: ['name'],
  },
  { kind: 'legacy template', request: { path: ['_template'] }, at: [] },
  { kind: 'ingest pipeline', request: { path: ['_ingest', 'pipeline'] }, at: [] },
  { kind: 'lifecycle policy', request: { path: ['_ilm', 'policy'] }, at: [] },
  {
    kind: 'synonym set',
    request: { path: ['_synonyms'], params: { size: 10_000 } },
    at: ['results'],
    name: ['synonyms_set'],
  },
  { kind: 'transform', request: { path: ['_transform'], params: { size: 1000 } }, at: ['transforms'], name: ['id'] },
  {
    kind: 'stored script',
    request: { path: ['_cluster', 'state', 'metadata'], params: { filter_path: 'metadata.stored_scripts' } },
    at: ['metadata', 'stored_scripts'],
  },
  {
    kind: 'cluster setting',
    request: { path: ['_cluster', 'settings'], params: { flat_settings: true } },
    at: ['persistent'],
  },
];

/** Every cluster has what Elasticsearch installs by itself. */
function isBuiltIn(name: string, item: Value): boolean {
  const bodies = isValueObject(item) ? [item, ...Object.values(item)] : [];
  return name.startsWith('.') || bodies.some((body) => valueAt(body, ['_meta', 'managed']) === true);
}

async function listed(cluster: Cluster, { kind, request, at, name: nameAt = [] }: Listing): Promise<Extra[]> {
  let found: Value | undefined;
  try {
    found = valueAt(await cluster.send<ValueObject>({ method: 'GET', ...request }), at);
  } catch (error) {
    const status = refusalOf(error)?.status ?? 0;
    if (status === 403) return [{ kind, what: `any ${kind}, which this user may not read` }];
    // There are none, or the server lacks the feature.
    if ([400, 404, 405, 410].includes(status)) return [];
    throw error;
  }
  const items = Array.isArray(found)
    ? found.map((item): [string, Value] => [String(valueAt(item, nameAt)), item])
    : Object.entries(isValueObject(found) ? found : {});
  return items
    .filter(([name, item]) => !isBuiltIn(name, item))
    .map(([name, item]) => ({ kind, what: `the ${kind} "${name}"`, definition: canonical(item) }));
}

/** The indexes that `listCollections` leaves out, but for kn's own, the server's and those of data streams. */
async function unlistedIndexes(cluster: Cluster): Promise<Extra[]> {
  const params = { expand_wildcards: 'all' };
  const found = await cluster.send<Resolved>({ method: 'GET', path: ['_resolve', 'index', '*'], params });
  const isUnlisted = (name: string, attributes: readonly string[] = []): boolean =>
    (attributes.includes('hidden') || name.startsWith('.')) && !attributes.includes('system') && name !== '.kn-state';
  return found.indices.flatMap(({ name, attributes, data_stream, aliases }): Extra[] => {
    const [collection = name, staged] = [loadedFor(name), loadedFor(name) !== undefined && !aliases?.length];
    if (staged || data_stream?.startsWith('.') === false || !isUnlisted(name, attributes)) return [];
    const data = !name.startsWith('.');
    return [{ kind: 'hidden index', what: `the hidden index "${data_stream ?? collection}"`, data }];
  });
}

/** What a cluster holds outside the collections that it lists. */
export async function clusterExtras(cluster: Cluster): Promise<Extra[]> {
  return (await Promise.all([unlistedIndexes(cluster), ...LISTINGS.map((one) => listed(cluster, one))])).flat();
}
