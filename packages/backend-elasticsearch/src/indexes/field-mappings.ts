import type { Field, FieldType } from '@kn/data';
import { type CollectionSchema, exactRows, setOwn } from '@kn/data/driver';
import { DOCUMENT_MAPPING } from '../layouts/document-layout.js';
import { isOwnId, mappingOfNative, nativeOf, storedKeys, tableMapping } from '../layouts/table-mapping.js';
import {
  canonical,
  leavesOf,
  type Mapping,
  mappingAt,
  ownProperty,
  type Properties,
  type RootMapping,
} from './definition.js';

// Which mapping each field of a new index gets.

/** Mappings that others have chosen, from the first that counts to the last. */
export interface Choices {
  /** Of the index that is replaced. */
  readonly stored: Properties;
  /** Of the index that is copied, besides its fields' native types. */
  readonly source: Properties;
  readonly template: Properties;
}

export interface MappedFields {
  /** Each field whose mapping is not kn's own has it as its native type. */
  readonly fields: readonly Field[];
  readonly properties: Properties;
}

const NUMBERS: readonly FieldType[] = ['integer', 'float', 'decimal'];
const DATES: readonly FieldType[] = ['date', 'localDatetime', 'datetime'];

/** A `json` field may hold lists of anything, so it is taken to fit. A value that does not is a rejected row. */
function fits({ type: own }: Field, { type = 'object', format = 'date_optional_time', enabled }: Mapping): boolean {
  if (type === 'alias') return false;
  if (own === 'json' || enabled === false || /keyword$|text$|^wildcard$|^search_as_you_type$/.test(type)) return true;
  if (/^(?:long|integer|short|byte|unsigned_long)$/.test(type)) return own === 'integer';
  if (/^(?:double|\w*float|rank_feature)$/.test(type)) return NUMBERS.includes(own);
  if (type === 'boolean') return own === 'boolean';
  if (type.startsWith('date') && DATES.includes(own))
    return (
      /date_optional_time/.test(format) ||
      (own === 'date' && /(?:^|\|)(?:yyyy-MM-dd|(?:strict_)?date)(?:$|\|)/.test(format))
    );
  if (/^date(?:_nanos)?$/.test(type)) return own === 'string' || NUMBERS.includes(own);
  return !/^(?:object|nested|flattened)$/.test(type) && (own === 'string' || (own === 'binary' && type === 'binary'));
}

/** Puts a mapping where the server would, inside the objects that the dots of its key imply. */
function place(tree: Record<string, Mapping>, key: string, mapping: Mapping, like: Properties | undefined): void {
  const dot = key.indexOf('.');
  if (dot < 0 || ownProperty(like, key)) {
    setOwn(tree, key, mapping);
    return;
  }
  const head = key.slice(0, dot);
  const model = ownProperty(like, head);
  if (!ownProperty(tree, head)?.properties)
    setOwn<Mapping>(tree, head, { ...(model?.properties && model), properties: {} });
  place(tree[head]?.properties as Record<string, Mapping>, key.slice(dot + 1), mapping, model?.properties);
}

function chosenFor(field: Field, key: string, { stored, source, template }: Choices): Mapping | undefined {
  const native: Mapping | undefined = field.native && mappingOfNative(field.native.type);
  const fitting = (properties: Properties): Mapping | undefined => {
    const mapping = mappingAt(properties, key);
    return mapping && (fits(field, mapping) || (native && native.type === mapping.type)) ? mapping : undefined;
  };
  return (
    fitting(stored) ??
    (native && Object.keys(native).length > 0 ? native : undefined) ??
    fitting(source) ??
    fitting(template)
  );
}

/** Adds the mappings that no row has a value for, but that others need: those that are copied into or sorted by, and aliases. */
function addDependents(tree: Record<string, Mapping>, others: Properties, sortedBy: readonly string[]): void {
  const needed = [...sortedBy, ...leavesOf(tree).flatMap(([, { copy_to = [] }]) => copy_to)];
  for (const path of needed) {
    const mapping = mappingAt(others, path);
    if (mapping && !mappingAt(tree, path)) place(tree, path, mapping, others);
  }
  for (const [path, mapping] of leavesOf(others))
    if (mapping.type === 'alias' && mappingAt(tree, mapping.path ?? '') && !mappingAt(tree, path))
      place(tree, path, mapping, others);
}

/** `verbatim`: the index gets no manifest, and its documents are stored as they come. */
export function mapFields(
  schema: CollectionSchema,
  choices: Choices,
  root: RootMapping,
  { verbatim, sortedBy }: { verbatim: boolean; sortedBy: readonly string[] },
): MappedFields {
  const like = { ...choices.template, ...choices.source, ...choices.stored };
  const tree: Record<string, Mapping> = {};
  if (schema.layout === 'document') {
    for (const [name, own] of Object.entries(DOCUMENT_MAPPING as Properties)) {
      const stored = ownProperty(choices.stored, name);
      // Of kn's own fields, only one that has gained subfields can stay as it is.
      setOwn(
        tree,
        name,
        stored && canonical({ ...stored, fields: {} }) === canonical({ ...own, fields: {} }) ? stored : own,
      );
    }
    return { fields: schema.fields, properties: { ...choices.template, ...tree } };
  }
  const keys = verbatim ? schema.fields.map(({ name }) => name) : storedKeys(schema.fields);
  const names = new Set(keys);
  const dynamic = String(root.dynamic ?? true);
  const fields = schema.fields.map((field, at): Field => {
    const key = keys[at] as string;
    const inside = key.includes('.') && names.has(key.slice(0, key.indexOf('.')));
    if (isOwnId(field, schema) || (verbatim && (key === '_routing' || inside))) return field;
    const { native: _, ...bare } = field;
    const [own] = Object.values(tableMapping({ ...schema, key: [], fields: [bare] })) as Mapping[];
    // Where the index decides about new fields by itself, it does so for these too.
    const left =
      dynamic === 'true'
        ? Boolean(root.dynamic_templates?.length) || (verbatim && field.type === 'string')
        : dynamic !== 'strict';
    const mapping = chosenFor(field, key, choices) ?? (left ? undefined : own);
    if (mapping) place(tree, key, mapping, like);
    return canonical(mapping) === canonical(own) ? bare : { ...bare, native: nativeOf(mapping ?? {}) };
  });
  if (!verbatim) setOwn(tree, exactRows(fields).tagsKey, { type: 'object', enabled: false });
  for (const [path, mapping] of leavesOf(choices.template)) {
    if (!names.has(path.split('.')[0] as string) && !mappingAt(tree, path))
      place(tree, path, mapping, choices.template);
  }
  addDependents(tree, like, sortedBy);
  return { fields, properties: tree };
}
