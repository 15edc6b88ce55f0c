import type { ValueObject } from '@kn/data';
import type { JsonSchema } from '@kn/llm';
import { amount, extras, listOf, oneOf, optional, size, text, values, word, words } from '../forms/fields.js';
import { nested } from '../forms/shape.js';

export interface BankRecord {
  readonly recordId: string;
  readonly data: ValueObject;
  /** The wizard stage that added it. */
  readonly sourceStage: string;
  /** The conversation node that added it, for `undoToCheckpoint`. */
  readonly sourceNodeId: string;
  /** Seconds since 1970. */
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly modifiedInStage: string;
}

/** Keys may be snake_case. */
export interface BankConfig {
  /** JSON Schema of a record. A null field counts as left out. */
  schema?: JsonSchema;
  maxRecords?: number | null;
  /** What `add` does with a record that matches a stored one. `allow` by default. */
  duplicateStrategy?: 'allow' | 'reject' | 'merge';
  /** The fields that are compared; by default, all. */
  matchFields?: readonly string[];
}

export const CONFIG = {
  schema: extras,
  maxRecords: optional(size, null),
  duplicateStrategy: optional(oneOf(['allow', 'reject', 'merge']), 'allow'),
  matchFields: words,
};

export const recordList: (value: unknown, where: string) => BankRecord[] = listOf(
  nested({
    recordId: word,
    data: values,
    sourceStage: text,
    sourceNodeId: text,
    createdAt: amount,
    updatedAt: amount,
    modifiedInStage: text,
  }),
);
