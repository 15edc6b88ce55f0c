import type { Value } from '../values/value.js';

export const FieldType = {
  BOOLEAN: 'boolean',
  STRING: 'string',
  UUID: 'uuid',
  INTEGER: 'integer',
  FLOAT: 'float',
  DECIMAL: 'decimal',
  DATETIME: 'datetime',
  DATE: 'date',
  TIME: 'time',
  LOCAL_DATETIME: 'localDatetime',
  BINARY: 'binary',
  JSON: 'json',
} as const;

export type FieldType = (typeof FieldType)[keyof typeof FieldType];

export const FIELD_TYPES: readonly FieldType[] = Object.values(FieldType);

/** What a column holds when a write leaves it out. `now` is in UTC. An `expression` is its engine's own SQL. */
export type FieldDefault =
  | { readonly kind: 'constant'; readonly value: Value }
  | { readonly kind: 'now' }
  | { readonly kind: 'expression'; readonly sql: string };

/** An engine's own account of a type, which another store of that backend can reuse. */
export interface NativeType {
  readonly backend: string;
  readonly type: string;
  /** For an array: what it holds. */
  readonly element?: Field;
  /** For an enum: its values, in order. */
  readonly labels?: readonly string[];
}

/** A column. A bound that is absent means no bound, except that integers and floats have 64 bits. */
export interface Field {
  readonly name: string;
  readonly type: FieldType;
  /** Set by a move between SQLite tables: cells are just as stored, with a `bigint` for an integer and a `number` for a real. */
  readonly asStored?: boolean;
  /** Never null or missing. */
  readonly required?: boolean;
  /** `integer`: signed width. `float`: 32 or 64. */
  readonly bits?: 8 | 16 | 32 | 64;
  /** `decimal`: digits in all. */
  readonly precision?: number;
  /** `decimal`: digits after the point. `time`, `localDatetime`, `datetime`: digits after the second. */
  readonly scale?: number;
  /** `string`: the most code points. */
  readonly length?: number;
  /** A `string` that the store fills up with spaces, which mean nothing. */
  readonly padded?: boolean;
  /** A `decimal` that is never NaN or infinite. */
  readonly finite?: boolean;
  /**
   * The type and bounds were observed in the data, not declared. They bind no write, a new column made from
   * them should leave room, and a numeric cell may be any of `number`, `bigint` and `Decimal`.
   */
  readonly inferred?: boolean;
  /** With `inferred`: every row was seen to have a value, and no two the same. It says nothing of later rows. */
  readonly unique?: boolean;
  /** A `string` field whose cells keep their own, differing kinds. A store with strict columns gets their text forms. */
  readonly mixed?: boolean;
  readonly native?: NativeType;
  readonly default?: FieldDefault;
  /** The store numbers rows that leave this field out. */
  readonly autoIncrement?: boolean;
  /** With `autoIncrement`: the highest number handed out so far, which deleted rows may have held. */
  readonly lastNumber?: number | bigint;
  /** Computed by the store, and never written. */
  readonly generated?: boolean;
  /** No column, but the `field` of an `Extra`, which a move within one backend has added. */
  readonly hidden?: boolean;
}

/** A field's type with its bounds, for people: `decimal(10,2)`. */
export function describeType(field: Field): string {
  if (field.mixed) return 'mixed';
  if (field.inferred) return field.type;
  if (field.type === 'decimal' && field.precision !== undefined)
    return `decimal(${field.precision},${field.scale ?? 0})`;
  if (field.length !== undefined) return `${field.type}(${field.length})`;
  return field.bits !== undefined && field.bits !== 64 ? `${field.type}(${field.bits} bits)` : field.type;
}

/** A field for a new collection in a store that can hold any value: no observed bounds, and nothing of another engine's. */
export function portableField({ name, type, required, bits, precision, scale, length, inferred, mixed }: Field): Field {
  const kept = { name, type, required, mixed, ...(inferred ? {} : { bits, precision, scale, length }) };
  return Object.fromEntries(Object.entries(kept).filter(([, value]) => value !== undefined)) as unknown as Field;
}
