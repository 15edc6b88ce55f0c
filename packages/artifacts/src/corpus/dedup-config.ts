import { hash } from 'node:crypto';
import { ConfigurationError, type Value, type ValueObject } from '@kn/data';
import { equalityKey, toText, valueAt } from '@kn/data/driver';
import { type Field, flag, oneOf, optional, ratio, size, words } from '../forms/fields.js';
import { nested } from '../forms/shape.js';

/** Keys may be snake_case. */
export interface DedupConfig {
  /** What makes two items the same. `['content']` by default. An item that has none of them is compared whole. */
  hashFields?: readonly string[];
  /** `sha256` by default. */
  hashAlgorithm?: 'md5' | 'sha256';
  /** Whether to look for similar items too, which takes an embedder. */
  semanticCheck?: boolean;
  /** What is embedded. By default, the hashed fields. */
  semanticFields?: readonly string[] | null;
  /** The least cosine similarity that is reported. 0.92 by default. */
  similarityThreshold?: number;
  /** 5 by default. */
  maxSimilarResults?: number;
}

export type DedupSettings = Required<DedupConfig>;

const fieldNames: Field<string[]> = (value, where) => {
  const names = words(value, where);
  if (names.length === 0) throw new ConfigurationError(`${where} must name at least one field.`);
  return names;
};

export const DEDUP = {
  hashFields: optional(fieldNames, () => ['content']),
  hashAlgorithm: optional(oneOf(['md5', 'sha256']), 'sha256'),
  semanticCheck: optional(flag, false),
  semanticFields: optional(fieldNames, null),
  similarityThreshold: optional(ratio, 0.92),
  maxSimilarResults: optional(size, 5),
};

export const dedupConfig: Field<DedupSettings> = nested(DEDUP);

function compared(content: ValueObject, fields: readonly string[]): [string, NonNullable<Value>][] {
  const present = (names: readonly string[]): [string, NonNullable<Value>][] =>
    names.flatMap((name) => {
      const value = valueAt(content, [name]) ?? null;
      return value === null ? [] : [[name, value]];
    });
  const chosen = present(fields);
  return chosen.some(([, value]) => value !== '') ? chosen : present(Object.keys(content).sort());
}

/** Of names and typed values, so neither `"1"` and `1`, nor text that has moved between two fields, are alike. */
export function hashOf(content: ValueObject, { hashFields, hashAlgorithm }: DedupSettings): string {
  return hash(hashAlgorithm, equalityKey(Object.fromEntries(compared(content, hashFields))));
}

export function embeddedText(content: ValueObject, { semanticFields, hashFields }: DedupSettings): string {
  const parts = compared(content, semanticFields ?? hashFields).map(([, value]) => toText(value));
  return parts.join('\n').trim();
}
