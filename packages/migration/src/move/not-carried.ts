import type { Field } from '@kn/data';
import {
  type CollectionSchema,
  type Extra,
  type ForeignKey,
  fieldNamed,
  type Index,
  type Loss,
  type StoreDriver,
  stringifyJson,
} from '@kn/data/driver';
import type { Notebook } from '../source/notebook.js';

// What a source has and its target will not: each is found by comparing the two, and not from a list of known losses.

export type Tell = (what: string, loss: Loss) => void;

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name) => b.includes(name));

export const columnsOf = ({ fields }: Index): string[] => fields.map(({ name }) => name);

export const describeIndex = ({ name, unique }: Index): [string, Loss] => [
  `${unique ? 'unique ' : ''}index "${name}"`,
  { kind: unique ? 'unique index' : 'index', rule: unique },
];

export const describeForeignKey = ({ name, fields, parent }: ForeignKey): [string, Loss] => [
  `the foreign key ${name === undefined ? '' : `"${name}" `}from ${fields.join(', ')} to "${parent}"`,
  { kind: 'foreign key', rule: true },
];

/** Whether a table has an index, or a key, that does the work of `index`. */
export function hasIndex({ key, keyAssumed, indexes = [] }: CollectionSchema, index: Index): boolean {
  const parts = ({ fields }: Index): string => JSON.stringify(fields.map((part) => [part.name, !part.descending]));
  const serves = (other: Index): boolean => parts(other) === parts(index) && (other.unique || !index.unique);
  return (
    indexes.some(serves) || (!keyAssumed && serves({ name: '', unique: true, fields: key.map((name) => ({ name })) }))
  );
}

export function foreignKeyLike({ foreignKeys = [] }: CollectionSchema, key: ForeignKey): ForeignKey | undefined {
  const ends = ({ fields, parent, parentFields }: ForeignKey): string => JSON.stringify([fields, parent, parentFields]);
  const alike = foreignKeys.filter((other) => ends(other) === ends(key));
  return alike.find(({ onDelete, onUpdate }) => onDelete === key.onDelete && onUpdate === key.onUpdate) ?? alike[0];
}

/** A driver that gives only the phrases leaves their kind unknown. */
export function extrasIn({ extraDetails, extras = [] }: CollectionSchema): readonly Extra[] {
  return extraDetails ?? extras.map((what) => ({ kind: 'other feature', what }));
}

/** Those of `extras` that are not among `held`. */
export function lacking(extras: readonly Extra[], held: readonly Extra[]): Extra[] {
  const identity = ({ what, definition }: Extra): string => JSON.stringify([what, definition]);
  const known = new Set(held.map(identity));
  return extras.filter((extra) => !known.has(identity(extra)));
}

/** Tells what stood on the source's columns and did not come through selecting, casting or a change of layout. */
export function tellLostInShaping(
  source: CollectionSchema,
  shaped: CollectionSchema,
  nameOf: (field: string) => string,
  tell: Tell,
): void {
  const indexes = new Set(shaped.indexes?.map(({ name }) => name));
  for (const index of source.indexes ?? []) if (!indexes.has(index.name)) tell(...describeIndex(index));
  for (const key of source.foreignKeys ?? [])
    if (!foreignKeyLike(shaped, { ...key, fields: key.fields.map(nameOf) })) tell(...describeForeignKey(key));
  for (const field of source.layout === 'native' ? source.fields : []) {
    const { name, type } = field;
    const column = shaped.layout === 'native' ? fieldNamed(shaped.fields, nameOf(name)) : { name, type };
    if (column) tellLostOfColumn({ ...field, required: false }, column, tell);
  }
}

function tellLostOfColumn(field: Field, column: Field, tell: Tell): void {
  const of = `of column "${column.name}"`;
  const text = ({ default: fallback }: Field): string => stringifyJson((fallback ?? null) as never);
  if (field.required && !field.inferred && !column.required && !column.inferred)
    tell(`the NOT NULL ${of}`, { kind: 'NOT NULL constraint', rule: true });
  if (field.default && text(field) !== text(column)) tell(`the default ${of}`, { kind: 'default' });
  if (field.autoIncrement && !column.autoIncrement) tell(`the automatic numbering ${of}`, { kind: 'numbering' });
  if (field.generated && !column.generated) tell(`the formula ${of}`, { kind: 'formula' });
}

/** Tells which keys, indexes and column properties of `wanted` the collection `got` lacks. */
export function tellLacking(wanted: CollectionSchema, got: CollectionSchema, tell: Tell): void {
  for (const index of wanted.indexes ?? []) if (!hasIndex(got, index)) tell(...describeIndex(index));
  for (const key of wanted.foreignKeys ?? []) {
    const like = foreignKeyLike(got, key);
    const [what, loss] = describeForeignKey(key);
    if (!like) tell(what, loss);
    else if (like.onDelete !== key.onDelete || like.onUpdate !== key.onUpdate) tell(`the actions of ${what}`, loss);
  }
  for (const field of wanted.layout === 'native' ? wanted.fields : []) {
    const column = got.layout === 'native' ? fieldNamed(got.fields, field.name) : undefined;
    if (column) tellLostOfColumn(field, column, tell);
  }
}

/** Tells of the source's own key, where the target neither has it nor keeps its values unique. */
export function tellLostKey(source: CollectionSchema, key: readonly string[], got: CollectionSchema, tell: Tell): void {
  if (source.layout !== 'native' || source.keyAssumed || key.length === 0 || got.layout !== 'native') return;
  const uniques = (got.indexes ?? []).filter(({ unique }) => unique).map(columnsOf);
  if (![...(got.keyAssumed ? [] : [got.key]), ...uniques].some((unique) => sameNames(unique, key)))
    tell(`the primary key (${source.key.join(', ')})`, { kind: 'primary key', rule: true });
}

/** Names what a whole store holds outside its collections, unless the target has the very same. */
export async function noteStoreExtras(source: StoreDriver, target: StoreDriver, notebook: Notebook): Promise<void> {
  const extras = (await source.extras?.()) ?? [];
  const held = extras.length > 0 && source.backend === target.backend ? await target.extras?.() : undefined;
  for (const extra of lacking(extras, held ?? []))
    notebook[target.relational || extra.data ? 'notCarried' : 'list'](undefined, extra.what, extra);
}
