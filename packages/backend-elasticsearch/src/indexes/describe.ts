import { type Field, type FieldType, UnsupportedError, type ValueObject } from '@kn/data';
import {
  type CollectionSchema,
  checkFormat,
  dataknobsSchema,
  type Extra,
  extrasOf,
  isValueObject,
  schemaOfManifest,
} from '@kn/data/driver';
import type { Cluster } from '../cluster/cluster.js';
import type { Hit } from '../layouts/layout.js';
import { nativeOf, storedKeys } from '../layouts/table-mapping.js';
import { firstIndex, hasRoutedDocuments, type IndexState, type Target } from './catalog.js';
import { INDEX_FORMAT } from './creation.js';
import { EXCLUDE_VECTORS, hasVectors, mappingAt, type Stamp, unstoredFields } from './definition.js';
import { extrasOfIndex, ROUTING } from './index-extras.js';

/** A first guess, since `_source` may hold a list or a numeral wherever a mapping says "number". */
const GUESSED_TYPES: readonly (readonly [RegExp, FieldType])[] = [
  [/^(?:long|integer|short|byte)$/, 'integer'],
  [/^(?:double|float|half_float|scaled_float)$/, 'float'],
  [/^boolean$/, 'boolean'],
  [/^(?:\w*keyword|\w*text|wildcard|ip|date|date_nanos|binary|version)$/, 'string'],
];

/** Rows may leave it out. */
const ID_FIELD: Field = { name: '_id', type: 'string', default: { kind: 'expression', sql: 'generated id' } };

const ROUTING_FIELD: Field = { name: '_routing', type: 'string', inferred: true };

const DATAKNOBS_KEYS: readonly string[] = ['id', 'data', 'metadata', 'created_at', 'updated_at'];

/** A field has a native type only where every index maps it alike, and no runtime field hides it from searches. */
function mappedFields(states: readonly IndexState[]): Field[] {
  const mappings = new Map(states.flatMap(({ mappings: { properties = {} } }) => Object.entries(properties)));
  const hidden = new Set(
    states.flatMap(({ mappings: { runtime = {} } }) => Object.keys(runtime).map((name) => name.split('.')[0])),
  );
  return [...mappings]
    .filter(([, mapping]) => mapping.type !== 'alias')
    .map(([name, mapping]): Field => {
      const type = GUESSED_TYPES.find(([pattern]) => pattern.test(mapping.type ?? ''))?.[1] ?? 'json';
      const native = nativeOf(mapping);
      const alike = states.every(({ mappings }) => nativeOf(mappings.properties?.[name] ?? {}).type === native.type);
      return { name, type, inferred: true, ...(alike && !hidden.has(name) ? { native } : {}) };
    });
}

function ownSchema(name: string, stamp: Stamp, state: IndexState): CollectionSchema {
  const schema = schemaOfManifest(name, stamp.manifest);
  if (schema.layout === 'document') return schema;
  const declared = stamp.manifest.fields as unknown as Field[];
  const keys = storedKeys(schema.fields);
  const fields = schema.fields.map((field, at) =>
    declared[at]?.native
      ? { ...field, native: nativeOf(mappingAt(state.mappings.properties, keys[at] as string) ?? {}) }
      : field,
  );
  // A field that the manifest lacks was added to the mapping by someone else.
  const known = new Set(keys.map((key) => key.split('.')[0]));
  const added = mappedFields([state]).filter((field) => !known.has(field.name) && !/^@+kn$/.test(field.name));
  return { ...schema, fields: [...fields, ...added.map((field): Field => ({ ...field, type: 'json' }))] };
}

async function sample(cluster: Cluster, index: string, query: ValueObject): Promise<Hit[]> {
  const request = { method: 'POST', path: [index, '_search'], body: { query, size: 3 }, repeatable: true } as const;
  return (await cluster.send<{ hits: { hits: Hit[] } }>(request)).hits.hits;
}

async function isDataknobs(cluster: Cluster, target: Target): Promise<boolean> {
  const { properties = {} } = firstIndex(target).mappings;
  if (!properties.id || !properties.data || Object.keys(properties).some((key) => !DATAKNOBS_KEYS.includes(key))) {
    return false;
  }
  const hits = await sample(cluster, target.name, { match_all: {} });
  const fits = ({ _id, _source: { id, data, metadata } }: Hit): boolean =>
    id === _id && isValueObject(data) && isValueObject(metadata);
  return hits.length > 0 && hits.every(fits);
}

/** Why `_id` alone does not lead to one document, if it does not. */
function unaddressable(target: Target, routed: boolean): string | undefined {
  const { aliases, mappings, settings, data_stream: stream } = firstIndex(target);
  if (stream !== undefined && !target.indexes.has(target.name)) return 'it is a data stream';
  if (target.indexes.size > 1) return 'it is an alias of several indexes';
  const { filter, index_routing: routing } = aliases[target.name] ?? {};
  if (filter || routing) return 'it is an alias with a filter or routing';
  const scattered = routed && settings['index.number_of_shards'] !== '1';
  return scattered || mappings._routing?.required ? 'its documents have custom routing' : undefined;
}

/** The first format of an index that keeps vectors out of `_source` by default, which came with Elasticsearch 9.2. */
const HIDING_FORMAT = 9_034_000;

function hidesVectors({ settings, mappings }: IndexState): boolean {
  const byDefault = !(Number(settings['index.version.created']) < HIDING_FORMAT);
  const possible = mappings.dynamic !== 'strict' || hasVectors(mappings);
  return possible && String(settings[EXCLUDE_VECTORS] ?? byDefault) === 'true';
}

/** What a collection must know of its indexes to read and write whole documents. It goes into `detected`. */
export function readingHints(states: readonly IndexState[]): Record<string, string> {
  const windows = states.flatMap(({ settings }) => settings['index.max_result_window'] ?? []).map(Number);
  const unstored = [...new Set(states.flatMap(({ mappings }) => unstoredFields(mappings)))].filter(
    (path) => !/^@+kn$/.test(path),
  );
  return {
    ...(windows.length > 0 && { resultWindow: String(Math.min(...windows)) }),
    ...(states.some(hidesVectors) && { vectors: 'not in _source' }),
    ...(unstored.length > 0 && { unstored: JSON.stringify(unstored) }),
    ...(states.some(({ mappings }) => /^(?:false|runtime)$/.test(String(mappings.dynamic))) && { unmapped: 'stored' }),
  };
}

function extrasOfTarget({ name, indexes }: Target, routed: boolean): Extra[] {
  const all = [...indexes.values()].flatMap((state): Extra[] => [
    ...extrasOfIndex(state, name),
    // The definition is this index's alone, since another that leaves the field out does not thereby have its values.
    ...unstoredFields(state.mappings)
      .filter((path) => !/^@+kn$/.test(path))
      .map((path) => ({
        kind: 'unreadable field',
        what: `the values of "${path}", which are left out of _source`,
        definition: String(state.settings['index.uuid']),
        data: true,
      })),
    ...(state.data_stream === name
      ? [{ kind: 'data stream', what: `the data stream "${name}", apart from its documents` }]
      : []),
  ]);
  const distinct = new Map(all.map((extra) => [`${extra.what} ${extra.definition}`, extra]));
  return [...distinct.values(), ...(routed ? [ROUTING] : [])];
}

/** Whose index it is goes into `detected`, from which `layoutOf` picks the layout. */
export async function describeTarget(cluster: Cluster, name: string, target: Target): Promise<CollectionSchema> {
  const states = [...target.indexes.values()];
  const state = firstIndex(target);
  const refuse = (problem: string): never => {
    throw new UnsupportedError(`"${name}" in ${cluster.location} ${problem}.`);
  };
  if (states.some(({ mappings }) => mappings._source?.enabled === false))
    refuse('keeps no _source, so its documents cannot be read');
  const stamp = state.mappings._meta?.kn;
  if (stamp) checkFormat(stamp.format, INDEX_FORMAT, `The index of "${name}"`);
  // Only kn is expected to write to an index that is just as kn makes them.
  const untouched = stamp && state.mappings.dynamic === 'strict' && state.settings['index.number_of_shards'] === '1';
  const routed = !untouched && (await hasRoutedDocuments(cluster, target));
  const view = unaddressable(target, routed);
  const detected = { ...readingHints(states), ...(routed && { routing: 'custom' }) };
  const own = stamp && !view ? ownSchema(name, stamp, state) : undefined;
  const details = extrasOfTarget(target, routed);
  const extras = details.length > 0 ? extrasOf(details) : {};
  if (own) return { ...own, ...extras, ...(Object.keys(detected).length > 0 && { detected }) };
  if (!view && (await isDataknobs(cluster, target)))
    return { ...dataknobsSchema(name), ...extras, detected: { ...detected, writtenBy: 'dataknobs' } };
  return {
    name,
    layout: 'native',
    fields: [
      ID_FIELD,
      ...(routed || state.mappings._routing?.required ? [ROUTING_FIELD] : []),
      ...mappedFields(states),
    ],
    key: view ? [] : ['_id'],
    open: true,
    readOnly: view,
    ...extras,
    detected: { ...detected, writtenBy: 'another tool' },
  };
}
