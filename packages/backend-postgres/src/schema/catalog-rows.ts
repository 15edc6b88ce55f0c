import type { Place } from '@kn/sql';
import type { MoneyFormat } from '../values/own-forms.js';
import type { CatalogType } from './types.js';

// The shapes that the catalog queries give.

export interface Relation extends Place {
  readonly oid: string;
  readonly kind: 'r' | 'p' | 'v' | 'm' | 'f';
}

/** An object's attributes that the model has no place for. One that is at its default is absent, null or empty. */
export type Settings = Readonly<Record<string, unknown>>;

export interface ColumnName {
  readonly name: string;
  /** As the server writes it in a definition. */
  readonly quoted: string;
}

export interface CatalogColumn extends ColumnName {
  readonly number: number;
  /** Its type's. */
  readonly oid: string;
  readonly modifier: number;
  readonly spelling: string;
  readonly required: boolean;
  readonly generated: boolean;
  readonly identity: boolean;
  readonly fallback: string | null;
  readonly settings: Settings;
}

export interface CatalogIndex {
  readonly oid: string;
  readonly name: string;
  readonly primary: boolean;
  readonly unique: boolean;
  readonly valid: boolean;
  /** It is a partition's part of its parent's index. */
  readonly inherited: boolean;
  /** A B-tree over whole columns and all rows. */
  readonly plain: boolean;
  readonly definition: string;
  /** The numbers of its key columns, and then of those that it only includes. */
  readonly columns: readonly number[];
  /** Flags for each key column. The lowest bit means descending. */
  readonly options: readonly number[];
  readonly settings: Settings;
}

/** What a foreign key refers to. */
export interface CatalogParent extends Place {
  readonly spelling: string;
  readonly onDelete: string;
  readonly onUpdate: string;
  readonly numbers: readonly number[];
  readonly columns: Readonly<Record<number, ColumnName>>;
}

export interface CatalogConstraint {
  readonly name: string;
  /** `pg_constraint.contype`. */
  readonly type: string;
  readonly definition: string;
  readonly index: string;
  readonly columns: readonly number[] | null;
  readonly validated: boolean;
  readonly inherited: boolean;
  readonly parent: CatalogParent | null;
  readonly settings: Settings;
}

export interface CatalogSequence {
  readonly oid: string;
  readonly column: number;
  /** It is the column's identity, is owned by the column, or is named in the column's default. */
  readonly link: 'identity' | 'owned' | 'default';
  readonly name: string;
  readonly qualified: string;
  readonly type: string;
  readonly start: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly cache: string;
  readonly cycle: boolean;
  /** How this connection may read its position. */
  readonly access: 'select' | 'usage' | 'none';
  /** Several columns draw from it. */
  readonly shared: boolean;
  readonly settings: Settings;
}

export interface Relative extends Place {
  readonly oid: string;
  readonly partition: boolean;
}

export interface CatalogTable extends Relation {
  readonly partition: boolean;
  readonly partitionKey: string | null;
  readonly bound: string | null;
  /** Row security applies to the connected role. */
  readonly guarded: boolean;
  readonly settings: Settings;
  readonly columns: readonly CatalogColumn[];
  readonly indexes: readonly CatalogIndex[];
  readonly constraints: readonly CatalogConstraint[];
  readonly sequences: readonly CatalogSequence[];
  readonly dependents: readonly { readonly type: string; readonly name: string; readonly definition: string | null }[];
  readonly parents: readonly Relative[];
  readonly children: readonly Relative[];
}

export interface Catalog {
  readonly role: string;
  readonly money: MoneyFormat;
  readonly types: readonly CatalogType[];
  readonly tables: readonly CatalogTable[];
}
