import { ConfigurationError, type Field, type Value } from '@kn/data';
import { type CollectionSchema, type Extra, fieldNamed, manifestOf, type Notes, portableSchema } from '@kn/data/driver';
import { storedKeys } from '../layouts/table-mapping.js';
import {
  canonical,
  type Definition,
  type IndexSettings,
  mappingAt,
  NO_DEFINITION,
  type RootMapping,
  type Stamp,
} from './definition.js';
import { mapFields } from './field-mappings.js';
import {
  chosenProperties,
  chosenSettings,
  definitionOf,
  extrasOfIndex,
  FIELD_LIMIT,
  fieldCount,
  mappingExtra,
  ROUTING,
  rootOptions,
} from './index-extras.js';
import { indexNameOf, MAX_NEW_NAME_BYTES } from './names.js';

/** The version of everything that kn decides about an index: its mappings, stored keys, ids and search terms. */
export const INDEX_FORMAT = 1;

/** What a field's mapping may name. */
const ANALYSIS = /^index\.(?:analysis\.|similarity\.|max_ngram_diff|max_shingle_diff)/;

/** The settings that a copy gets. The others tie an index to its cluster, block it, or change or delete its documents. */
const COPIED =
  /^index\.(?:number_of_\w+|auto_expand_replicas|refresh_interval|codec|max_\w+|gc_deletes|(?:analysis|similarity|sort|query|queries|highlight|translog|merge|search|indexing|requests|mapping(?!\.source\.))\..*)$/;

const JSON_TYPES: readonly Field['type'][] = ['boolean', 'string', 'integer', 'float', 'decimal', 'json'];

/** Whether the rows are documents of another index, which can be stored as they are: under their ids, with no manifest. */
export function isVerbatim({ name, layout, fields, key }: CollectionSchema): boolean {
  const id = fieldNamed(fields, '_id');
  return (
    layout === 'native' &&
    indexNameOf(name) === name &&
    id?.type === 'string' &&
    !id.mixed &&
    key.every((part) => part === '_id') &&
    fields.every(({ type }) => JSON_TYPES.includes(type)) &&
    fields.some((field) => field.native?.backend === 'elasticsearch' || field.name === '_routing')
  );
}

/** What a new index is defined by, besides its collection's schema. */
export interface Origins {
  /** The `indexSettings` of the config. */
  readonly configured: IndexSettings;
  /** The index that it replaces. */
  readonly stored?: Definition;
  readonly template?: Definition;
}

const settingsLike = (settings: IndexSettings, pattern: RegExp): IndexSettings =>
  Object.fromEntries(Object.entries(settings).filter(([name]) => pattern.test(name)));

function rootOf(schema: CollectionSchema, source: RootMapping, { stored, template }: Origins): RootMapping {
  const verbatim = isVerbatim(schema);
  const { _source, _routing, _data_stream_timestamp, ...options } = rootOptions(source);
  const copied: RootMapping = {
    ...(schema.layout === 'native' && options),
    ...(verbatim && _source && !_source.mode && { _source }),
    ...(verbatim && _routing && fieldNamed(schema.fields, '_routing') && { _routing }),
  };
  const mapped = Object.keys(template?.mappings ?? {}).length > 0 || schema.fields.some(({ native }) => native);
  const inherited = stored ? rootOptions(stored.mappings) : { ...rootOptions(template?.mappings ?? {}), ...copied };
  const strict = schema.layout === 'document' || !(stored || mapped || verbatim);
  return strict ? { ...inherited, dynamic: 'strict' } : inherited;
}

/** The definition of a collection's new index. `load` is the token of the move that fills it. */
export function defineIndex(schema: CollectionSchema, origins: Origins, load?: string): Definition {
  const { configured, stored, template = NO_DEFINITION } = origins;
  const source = definitionOf(schema.extraDetails);
  const verbatim = isVerbatim(schema);
  const root = rootOf(schema, source.mappings, origins);
  const settings: Record<string, Value | undefined> = {
    ...chosenSettings(template),
    ...settingsLike(source.settings, stored ? ANALYSIS : COPIED),
    ...(stored && chosenSettings(stored)),
    ...configured,
  };
  const choices = {
    stored: stored ? chosenProperties(stored.mappings) : {},
    source: source.mappings.properties ?? {},
    template: template.mappings.properties ?? {},
  };
  const sortedBy = [settings['index.sort.field'] ?? []].flat() as string[];
  const { fields, properties } = mapFields(schema, choices, root, { verbatim, sortedBy });
  if (sortedBy.some((path) => !mappingAt(properties, path)))
    for (const name of Object.keys(settingsLike(settings, /^index\.sort\./))) delete settings[name];
  const needed = fieldCount(properties);
  const usual = !stored && !verbatim && settings[FIELD_LIMIT] === undefined;
  if (usual || (needed > Number(settings[FIELD_LIMIT] ?? 1000) && !(FIELD_LIMIT in configured)))
    settings[FIELD_LIMIT] = String(1000 + needed);
  const manifest = { ...manifestOf(schema), ...(schema.layout === 'native' && { fields: fields as unknown as Value }) };
  const kn: Stamp = { format: INDEX_FORMAT, name: schema.name, manifest, ...(load && { load }) };
  const _meta = { ...root._meta, ...(verbatim ? load && { kn_load: load } : { kn }) };
  return { settings, mappings: { ...root, _meta, properties }, aliases: (stored ?? template).aliases };
}

function adaptOne(given: CollectionSchema, notes: Notes): CollectionSchema {
  const portable = portableSchema(given);
  const { name, key } = portable;
  const index = indexNameOf(name);
  if (Buffer.byteLength(index) > MAX_NEW_NAME_BYTES) {
    throw new ConfigurationError(
      `The name "${name}" is longer than the ${MAX_NEW_NAME_BYTES} bytes that a new index may have. Give a shorter one.`,
    );
  }
  if (index !== name) notes.warn(name, `Elasticsearch refuses the name "${name}", so its index is "${index}".`);
  const fields = portable.fields.map((field, at): Field => {
    const native = given.fields[at]?.native;
    return native?.backend === 'elasticsearch' ? { ...field, native } : field;
  });
  const schema = {
    ...portable,
    fields: portable.layout === 'document' ? portable.fields : fields,
    extraDetails: given.extraDetails,
  };
  if (isVerbatim(schema)) return { ...schema, key: ['_id'] };
  for (const [at, stored] of storedKeys(schema.layout === 'document' ? [] : fields).entries()) {
    const field = fields[at]?.name;
    if (stored === field || (field === '_id' && key.join() === '_id')) continue;
    notes.warn(name, `Elasticsearch cannot map a field named "${field}", so its key in _source is "${stored}".`);
  }
  return schema;
}

export function adaptSchemas(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
  const names = new Map<string, string>();
  for (const { name } of schemas) {
    const index = indexNameOf(name);
    const other = names.get(index) ?? name;
    if (other !== name) {
      throw new ConfigurationError(
        `"${other}" and "${name}" would share the index "${index}". Move one of them by itself, under another name.`,
      );
    }
    names.set(index, name);
  }
  return schemas.map((schema) => adaptOne(schema, notes));
}

/** Those of a schema's extras that the index defined for it will have. */
export function carriedExtras(schema: CollectionSchema, origins: Origins): Extra[] {
  const index = defineIndex(schema, origins);
  const { mappings, settings } = index;
  const held = new Set([
    ...extrasOfIndex(index, schema.name).map(({ definition }) => definition),
    ...Object.entries(rootOptions(mappings)).map(([name, value]) => canonical({ mappings: { [name]: value } })),
    ...Object.entries(settings).map(([name, value]) => canonical({ settings: { [name]: value } })),
  ]);
  // A field that was renamed has its mapping under the new name.
  const used = new Set(Object.values(mappings.properties ?? {}).map(canonical));
  for (const [name, mapping] of Object.entries(definitionOf(schema.extraDetails).mappings.properties ?? {}))
    if (used.has(canonical(mapping)) && !mappingAt(mappings.properties, name))
      held.add(mappingExtra(name, mapping).definition);
  const routed = isVerbatim(schema) && fieldNamed(schema.fields, '_routing') !== undefined;
  return (schema.extraDetails ?? []).filter(({ what, definition }) =>
    definition === undefined ? routed && what === ROUTING.what : held.has(definition),
  );
}
