import type { Field } from './field.js';

/** Something in a store's catalog that `CollectionSchema` has no place for, such as a trigger or a grant. */
export interface Extra {
  /** A singular noun, by which a summary groups: `trigger`, `check constraint`, `comment`. */
  readonly kind: string;
  /** A noun phrase that names it: `trigger "audit"`. */
  readonly what: string;
  /** It decides which rows may be stored or seen, as a check, a unique index or a policy does. */
  readonly rule?: boolean;
  /** It is part of the records, so its loss is worth a warning whatever the target. */
  readonly data?: boolean;
  /** For a value that each row has beside its fields, such as a rowid: the field by which its backend reads and writes it. */
  readonly field?: Field;
  /** The engine's own text of it. Two extras are the same if their `what` and `definition` are. */
  readonly definition?: string;
}

/** The two members of a schema that list its extras. */
export function extrasOf(details: readonly Extra[]): { extras: string[]; extraDetails: readonly Extra[] } {
  return { extras: details.map(({ what }) => what), extraDetails: details };
}
