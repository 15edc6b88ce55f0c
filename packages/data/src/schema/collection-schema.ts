import type { Extra } from './extras.js';
import { type Field, portableField } from './field.js';

/** `native` is the store's own shape. `document` is id, data, metadata and version, for schemaless records. */
export type Layout = 'native' | 'document';

export interface Index {
  readonly name: string;
  readonly fields: readonly { readonly name: string; readonly descending?: boolean }[];
  readonly unique: boolean;
  /** False for a unique index that no constraint declares, in an engine that tells the two apart. */
  readonly constraint?: boolean;
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default';

export interface ForeignKey {
  readonly name?: string;
  readonly fields: readonly string[];
  readonly parent: string;
  readonly parentFields: readonly string[];
  readonly onDelete: ReferentialAction;
  readonly onUpdate: ReferentialAction;
}

/** What a collection holds. In the document layout, `fields` and `key` are always those of `documentSchema`. */
export interface CollectionSchema {
  readonly name: string;
  /** The SQL schema that holds the table, where `name` is `namespace.table`. */
  readonly namespace?: string;
  readonly layout: Layout;
  readonly fields: readonly Field[];
  /** The fields that identify a record. Empty when there are none. */
  readonly key: readonly string[];
  /** A caller chose `key`; the store does not know it, so stored rows may repeat or lack it. */
  readonly keyAssumed?: boolean;
  /** Records may hold fields that are not listed, and writes may add them. */
  readonly open?: boolean;
  /** Why writes are refused, as a clause: `it is a view`. */
  readonly readOnly?: string;
  readonly indexes?: readonly Index[];
  readonly foreignKeys?: readonly ForeignKey[];
  /** What else belongs to the collection but has no place in this model, such as `trigger "audit"`. */
  readonly extras?: readonly string[];
  /** The same, each with its kind. `extrasOf` makes both. */
  readonly extraDetails?: readonly Extra[];
  /** Why this connection may not see every row, as a clause: `row security applies to the role "app"`. */
  readonly hidesRows?: string;
  /** The collections whose rows are read, updated and deleted with this one's: a table's children by inheritance. */
  readonly inheritedBy?: readonly string[];
  /** Set by a caller, to leave the rows of `inheritedBy` out. */
  readonly ownRowsOnly?: boolean;
  /** What a reader worked out about a file, such as its encoding and delimiter. */
  readonly detected?: Readonly<Record<string, string>>;
}

/** Past this many fields, a search for each of them would take noticeable time. */
const SEARCHED_FIELDS = 256;

const indexes = new WeakMap<readonly Field[], ReadonlyMap<string, Field>>();

export function fieldNamed(fields: readonly Field[], name: string): Field | undefined {
  if (fields.length <= SEARCHED_FIELDS) return fields.find((field) => field.name === name);
  const index = indexes.get(fields) ?? new Map(fields.toReversed().map((field) => [field.name, field]));
  indexes.set(fields, index);
  return index.get(name);
}

/** Where each name stands among `fields`; -1 for one that is absent. */
export function positionsOf(fields: readonly Field[], names: readonly string[]): number[] {
  const positions = new Map(fields.map((field, position) => [field.name, position]));
  return names.map((name) => positions.get(name) ?? -1);
}

export function keyFields(schema: CollectionSchema): Field[] {
  return schema.key.map((name) => fieldNamed(schema.fields, name) ?? { name, type: 'string', inferred: true });
}

/** A schema for a new collection in a store that holds any value, and has a key but no other constraint. */
export function portableSchema({ name, layout, fields, key }: CollectionSchema): CollectionSchema {
  return { name, layout, key, fields: layout === 'document' ? fields : fields.map(portableField) };
}
