import type { Value } from '../values/value.js';

/** A field of a row, and a path into its value. A document's `address.city` is `data`, then `['address', 'city']`. */
export interface Ref {
  readonly field: string;
  readonly path: readonly string[];
}

/**
 * The few tests that every query operator is reduced to. None is true of a null or missing value, and no
 * operand is null. `in` takes a list; `like`, `ilike`, `regex` and `startsWith` take text; `exists` takes nothing.
 */
export type TestOperator =
  '=' | '<' | '<=' | '>' | '>=' | 'in' | 'exists' | 'like' | 'ilike' | 'regex' | 'startsWith' | 'contains';

export interface Test {
  readonly kind: 'test';
  readonly ref: Ref;
  readonly operator: TestOperator;
  readonly operand: Value;
}

/** Two-valued logic: `not` is plain negation. An empty `and` is true and an empty `or` is false. */
export type Filter =
  | Test
  | { readonly kind: 'and' | 'or'; readonly filters: readonly Filter[] }
  | { readonly kind: 'not'; readonly filter: Filter };

/** Null and missing come last in both directions. Kinds are in the order of `compareValues`; arrays tie, and so do objects. */
export interface SortKey {
  readonly ref: Ref;
  readonly descending: boolean;
}

/** A query bound to one collection's fields. */
export interface Selection {
  readonly filter?: Filter;
  /** Already ends with the key. Empty means any order. Rows that tie stay in the store's own order. */
  readonly sort: readonly SortKey[];
  readonly offset?: number;
  readonly limit?: number;
}

/** `count` without a `ref` counts rows. All skip nulls; `sum` adds only numbers, exactly, and is null for none. */
export interface Measure {
  readonly operation: 'count' | 'countNumbers' | 'sum' | 'min' | 'max';
  readonly ref?: Ref;
}

export interface Grouping {
  readonly groupBy: readonly Ref[];
  readonly measures: readonly Measure[];
}
