import { UnsupportedError, type Value } from '@kn/data';
import { type Extra, fieldNamed, isValueObject, type LoadRequest, type Notes } from '@kn/data/driver';
import type { Cluster } from '../cluster/cluster.js';
import {
  firstIndex,
  hasRoutedDocuments,
  type IndexState,
  locate,
  removableIndex,
  type Target,
} from '../indexes/catalog.js';
import { defineIndex, isVerbatim } from '../indexes/creation.js';
import {
  canonical,
  type Definition,
  type IndexSettings,
  leavesOf,
  mappingAt,
  overlaid,
  ownProperty,
  unstoredFields,
} from '../indexes/definition.js';
import {
  chosenProperties,
  extrasOfIndex,
  FIELD_LIMIT,
  mappingExtra,
  ROUTING,
  rootOptions,
} from '../indexes/index-extras.js';
import { indexNameOf } from '../indexes/names.js';
import { templateFor } from '../indexes/templates.js';

// What a load into a new index refuses, and what the index that it replaces loses.

/** Why the replacement, which has another name behind an alias, could not take this index's place. */
function obstacleIn({ settings, mappings, data_stream: stream }: IndexState): string | undefined {
  const block = Object.keys(settings).find((name) => name.startsWith('index.blocks.') && settings[name] === 'true');
  if (block === 'index.blocks.write' && mappings._meta?.kn_block)
    return 'kn evolve has blocked writes to it. Wait for that run or, if it was killed, run kn evolve up again';
  if (block) return `it has the setting ${block}. Remove that first`;
  if (stream !== undefined) return `it is part of the data stream "${stream}". Move into another index`;
  if (settings['index.mode'] === 'time_series')
    return 'it is a time series, which makes its own ids. Move into another index';
  if (settings['index.lifecycle.rollover_alias'])
    return 'its lifecycle policy rolls it over by its name. Use --mode upsert --delete-missing';
  return undefined;
}

export function replaceableIndex(target: Target): IndexState {
  const stored = firstIndex(target);
  const obstacle = obstacleIn(stored);
  if (obstacle) throw new UnsupportedError(`Cannot replace "${target.name}": ${obstacle}.`);
  removableIndex(target, 'replace');
  return stored;
}

/** Every key and word of a query, since any of them may name a field. */
function wordsOf(query: Value | undefined): string[] {
  if (typeof query === 'string') return [query, ...query.split(/[^\p{L}\p{N}_.@]+/u)];
  if (Array.isArray(query)) return query.flatMap(wordsOf);
  return isValueObject(query) ? Object.entries(query).flatMap(([key, value]) => [key, ...wordsOf(value)]) : [];
}

/** A filter on a field that is gone, or is indexed in another way, may let through what it was there to hide. */
function refuseWiderAliases(name: string, stored: Definition, next: Definition): void {
  const changed = leavesOf(stored.mappings.properties).filter(
    ([path, mapping]) => canonical(mappingAt(next.mappings.properties, path)) !== canonical(mapping),
  );
  for (const [alias, { filter }] of Object.entries(stored.aliases)) {
    const words = wordsOf(filter);
    const [field] = changed.find(([path]) => words.some((word) => `${word}.`.startsWith(`${path}.`))) ?? [];
    if (field === undefined) continue;
    throw new UnsupportedError(
      `Cannot replace "${name}": the filter of its alias "${alias}" tests "${field}", which the new rows lack or hold as another type. Give them that field, or change the alias.`,
    );
  }
}

/** Names what `stored` has and `next` has not. Throws if an alias would show other documents. */
export function noteDropped(name: string, stored: Definition, next: Definition, notes: Notes): void {
  refuseWiderAliases(name, stored, next);
  const { properties = {} } = next.mappings;
  const added = Object.entries(properties).filter(([field]) => !ownProperty(stored.mappings.properties, field));
  const renamed = new Set(added.map(([, mapping]) => canonical(mapping)));
  const fields = Object.entries(chosenProperties(stored.mappings)).filter(([field, mapping]) => {
    const now = ownProperty(properties, field);
    return now ? canonical(overlaid(now, mapping)) !== canonical(now) : !renamed.has(canonical(mapping));
  });
  const held = new Set([
    ...Object.entries(rootOptions(next.mappings)).map(([option, value]) =>
      canonical({ mappings: { [option]: value } }),
    ),
    ...Object.entries(next.settings).map(([setting, value]) => canonical({ settings: { [setting]: value } })),
    canonical({ settings: { [FIELD_LIMIT]: stored.settings[FIELD_LIMIT] } }),
  ]);
  const others = extrasOfIndex(stored, name).filter(
    ({ kind, definition = '' }) => kind !== 'mapping' && kind !== 'alias' && !held.has(definition),
  );
  const lost: Extra[] = [...fields.map(([field, mapping]) => mappingExtra(field, mapping)), ...others];
  for (const { kind, what, rule } of lost) notes.notCarried(name, what, { kind, rule, dropped: true });
}

async function usableTemplate(cluster: Cluster, name: string, notes: Notes): Promise<Definition | undefined> {
  const index = indexNameOf(name);
  const template = await templateFor(cluster, index);
  if (template === 'forbidden') {
    notes.warn(name, 'Index templates may not be applied, since this user lacks manage_index_templates to read them.');
    return undefined;
  }
  if (template?.mappings._data_stream_timestamp) throw forDataStreams(index);
  return template;
}

export function forDataStreams(index: string, cause?: unknown): UnsupportedError {
  return new UnsupportedError(
    `An index template makes "${index}" a data stream, which kn reads but does not write. Choose a name that the template does not match.`,
    { cause },
  );
}

export interface Planning {
  readonly cluster: Cluster;
  readonly configured: IndexSettings;
  readonly notes: Notes;
}

/** The index that a `create` or `replace` will make. It writes nothing. `token` is the load's. */
export async function planIndex(
  { cluster, configured, notes }: Planning,
  { schema, action }: LoadRequest,
  target: Target | undefined,
  token?: string,
): Promise<Definition> {
  const { name } = schema;
  const stored = target && action === 'replace' ? replaceableIndex(target) : undefined;
  const template = target ? undefined : await usableTemplate(cluster, name, notes);
  const index = defineIndex(schema, { configured, stored, template }, token);
  const { _source, _routing, properties } = index.mappings;
  const routed = isVerbatim(schema) && fieldNamed(schema.fields, '_routing') !== undefined;
  const refuse = (problem: string): never => {
    throw new UnsupportedError(`Cannot ${action} "${name}": its ${stored ? 'mapping' : 'index template'} ${problem}.`);
  };
  if (_source?.enabled === false) refuse('keeps no _source, so the rows could not be read back. Choose another name');
  if (_routing?.required && !routed) refuse('requires routing. Give the rows the fields _id and _routing');
  if (stored) noteDropped(name, stored, index, notes);
  if (stored && target && !routed && (await hasRoutedDocuments(cluster, target)))
    notes.notCarried(name, ROUTING.what, { kind: ROUTING.kind, dropped: true });
  for (const [path, { type }] of leavesOf(template?.mappings.properties)) {
    const used = mappingAt(properties, path)?.type;
    if (used !== type)
      notes.warn(name, `Field "${path}" is mapped as ${used ?? 'object'}, not as the index template's ${type}.`);
  }
  for (const path of unstoredFields(index.mappings).filter((path) => !/^@+kn$/.test(path)))
    notes.warn(
      name,
      `Field "${path}" is indexed, but the mapping leaves it out of _source, so it cannot be read back.`,
    );
  if (String(index.settings['index.mapping.source.mode'] ?? _source?.mode).toLowerCase() === 'synthetic')
    notes.warn(
      name,
      'Its _source is synthetic, so the server may round values, and sort or merge the members of lists.',
    );
  return index;
}

export async function checkLoad(planning: Planning, requests: readonly LoadRequest[]): Promise<void> {
  for (const request of requests.filter(({ action }) => action !== 'extend'))
    await planIndex(planning, request, await locate(planning.cluster, request.schema.name, false));
}
