import type { Value, ValueObject } from '@kn/data';
import { type Extra, parseJson, schemaOfManifest } from '@kn/data/driver';
import { DOCUMENT_MAPPING } from '../layouts/document-layout.js';
import { tableMapping } from '../layouts/table-mapping.js';
import {
  canonical,
  type Definition,
  EXCLUDE_VECTORS,
  type IndexSettings,
  leavesOf,
  type Mapping,
  NO_DEFINITION,
  overlaid,
  type Properties,
  type RootMapping,
} from './definition.js';

// What an index's definition holds beyond its fields' names and types. Each extra's `definition` is its part of the
// request that would create the index, so a copy can be made from them.

/** What the server records about one index, and refuses in the definition of another. */
const IDENTITY =
  /^index\.(?:uuid|creation_date|provided_name|history\.uuid|verified_\w+|(?:version|resize|shrink|routing\.allocation\.initial_recovery)\..*)$/;

const DEFAULT_SETTINGS: Readonly<Record<string, RegExp>> = {
  'index.number_of_shards': /^1$/,
  'index.number_of_replicas': /^1$/,
  'index.routing_partition_size': /^1$/,
  'index.routing.allocation.include._tier_preference': /^data_(?:content|hot)$/,
  [EXCLUDE_VECTORS]: /^false$/,
};

export const FIELD_LIMIT = 'index.mapping.total_fields.limit';

/** More than the fields that count against the limit: each opens a brace, and each implied object has its dot. */
export const fieldCount = (properties: Properties = {}): number => canonical(properties).split(/[{.]/).length;

/** The settings that someone chose. */
export function chosenSettings({ settings }: Definition): IndexSettings {
  return Object.fromEntries(Object.entries(settings).filter(([name, value]) => value !== null && !IDENTITY.test(name)));
}

/** The root of a mapping, without its fields and kn's own marks. */
export function rootOptions({
  properties: _,
  _meta: { kn, kn_load, kn_block, ...meta } = {},
  ...options
}: RootMapping): RootMapping {
  return Object.keys(meta).length > 0 ? { ...options, _meta: meta } : options;
}

const GUESSED_TEXT = canonical({ type: 'text', fields: { keyword: { type: 'keyword', ignore_above: 256 } } });

function consistsOf(types: RegExp, mapping: Mapping): boolean {
  if (Object.keys(mapping).length !== 1) return canonical(mapping) === GUESSED_TEXT;
  const { properties, type = '' } = mapping;
  return properties ? Object.values(properties).every((one) => consistsOf(types, one)) : types.test(type);
}

/** Whether it is what Elasticsearch would make up for a value. */
export const isGuessed = (mapping: Mapping): boolean => consistsOf(/^(?:long|float|boolean|date|object)$/, mapping);

/** Whether it says no more than a field's type does. */
const isPlain = (mapping: Mapping): boolean =>
  consistsOf(/^(?:long|integer|short|byte|double|float|boolean|date|keyword|binary|object)$/, mapping);

/** The mappings that kn gives the fields of an index of its own, by their paths. */
export function ownMappings({ _meta }: RootMapping): Map<string, string> {
  if (!_meta?.kn) return new Map();
  const schema = schemaOfManifest(_meta.kn.name, _meta.kn.manifest);
  const properties = schema.layout === 'document' ? DOCUMENT_MAPPING : tableMapping(schema);
  return new Map(Object.entries(properties).map(([path, mapping]) => [path, canonical(mapping)]));
}

/** The fields whose mappings kn did not choose. */
export function chosenProperties(mappings: RootMapping): Properties {
  const own = ownMappings(mappings);
  const isOwn = ([name, mapping]: [string, Mapping]): boolean =>
    leavesOf({ [name]: mapping }).every(([path, leaf]) => own.get(path) === canonical(leaf));
  const entries = Object.entries(mappings.properties ?? {});
  return Object.fromEntries(own.size > 0 ? entries.filter((entry) => !isOwn(entry)) : entries);
}

export function mappingExtra(name: string, mapping: Mapping): Extra {
  const definition = canonical({ mappings: { properties: { [name]: mapping } } });
  return { kind: 'mapping', what: `the mapping of "${name}"`, definition };
}

function rootExtras(mappings: RootMapping): Extra[] {
  // A copy of fields with their own mappings is dynamic unless it is told otherwise, and one of kn's fields is strict.
  const usual = mappings._meta?.kn && Object.keys(chosenProperties(mappings)).length === 0 ? 'strict' : 'true';
  return Object.entries(rootOptions(mappings))
    .filter(([name, value]) => name !== 'dynamic' || String(value) !== usual)
    .map(([name, value]) => ({
      kind: 'mapping option',
      what: `the mapping's "${name}"`,
      rule: name === '_routing' || (name === 'dynamic' && value === 'strict'),
      definition: canonical({ mappings: { [name]: value } }),
    }));
}

function settingExtras(index: Definition): Extra[] {
  const { _meta, properties } = index.mappings;
  const isOwnLimit = (value: Value | undefined): boolean =>
    _meta?.kn !== undefined && Number(value) <= 1000 + 2 * fieldCount(properties);
  return Object.entries(chosenSettings(index))
    .filter(
      ([name, value]) => !(name === FIELD_LIMIT ? isOwnLimit(value) : DEFAULT_SETTINGS[name]?.test(String(value))),
    )
    .map(([name, value]) => ({
      kind: 'setting',
      what: `the setting "${name}"`,
      definition: canonical({ settings: { [name]: value } }),
    }));
}

/** `name` is the collection's, which may itself be an alias. */
export function extrasOfIndex(index: Definition, name: string): Extra[] {
  const fields = Object.entries(chosenProperties(index.mappings)).filter(([, mapping]) => !isPlain(mapping));
  const aliases = Object.entries(index.aliases).filter(([alias]) => alias !== name);
  return [
    ...fields.map(([field, mapping]) => mappingExtra(field, mapping)),
    ...rootExtras(index.mappings),
    ...settingExtras(index),
    ...aliases.map(([alias, options]) => ({
      kind: 'alias',
      what: `the alias "${alias}"`,
      rule: options.filter !== undefined,
      definition: canonical({ aliases: { [alias]: options } }),
    })),
  ];
}

export const ROUTING: Extra = { kind: 'routing', what: 'the custom routing of its documents' };

/** The mappings and settings that some extras stand for. Those of other engines are passed over. */
export function definitionOf(extras: readonly Extra[] = []): Definition {
  let whole = NO_DEFINITION;
  for (const { definition = '' } of extras) {
    if (/^\{"(?:mappings|settings)":/.test(definition))
      whole = overlaid(whole, parseJson(definition) as ValueObject as unknown as Definition);
  }
  return whole;
}
