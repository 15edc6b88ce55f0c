import type { RecordSchema } from '@kn/data';
import type { JsonSchema } from '@kn/llm';
import { type Field, flag, object, optional, ratio, text, values, word, words } from '../forms/fields.js';
import { isStandardSchema } from '../forms/schemas.js';
import { type Given, labelOf, readShape } from '../forms/shape.js';

/** JSON Schema, or any Standard Schema: one from `@kn/validation`, zod, valibot or ArkType. */
export type ContentSchema = JsonSchema | RecordSchema;

const schemaOrId: Field<string | ContentSchema> = (value, where) => {
  if (isStandardSchema(value)) return value;
  return typeof value === 'string' ? word(value, where) : values(value, where);
};

const SHAPE = {
  id: word,
  description: optional(text, ''),
  contentSchema: optional(schemaOrId, null),
  rubrics: words,
  autoReview: optional(flag, false),
  requiresApproval: optional(flag, false),
  approvalThreshold: optional(ratio, 0.7),
  tags: words,
};

/** The defaults and rules for artifacts of one type. */
export class ArtifactTypeDefinition {
  declare readonly id: string;
  declare readonly description: string;
  /** A schema, or the id of one in the registry's `schemas`. */
  declare readonly contentSchema: string | ContentSchema | null;
  declare readonly rubrics: readonly string[];
  /** Whether `create` also reviews. */
  declare readonly autoReview: boolean;
  /** Whether only a passed review can approve, and not `setStatus` or `approve`. */
  declare readonly requiresApproval: boolean;
  /** The least score that each rubric must give, besides passing by its own threshold. */
  declare readonly approvalThreshold: number;
  declare readonly tags: readonly string[];

  constructor(options: Given<ArtifactTypeDefinition, 'id'>) {
    Object.assign(this, readShape(options, SHAPE, labelOf('artifact type', options)));
  }

  /** Keys may be snake_case. */
  static fromConfig(id: string, config: object): ArtifactTypeDefinition {
    return new ArtifactTypeDefinition({ ...object(config ?? {}, `The config of the artifact type "${id}"`), id });
  }
}
