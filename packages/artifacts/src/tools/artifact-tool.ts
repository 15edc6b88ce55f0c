import type { ValueObject } from '@kn/data';
import { ContextAwareTool, type JsonSchema, type ToolExecutionContext } from '@kn/llm';
import { optional, service, word } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';

export interface ArtifactToolOptions {
  /** The model can reach every artifact in it. */
  artifactRegistry: ArtifactRegistry;
  /** In place of the built-in name. */
  name?: string;
  /** In place of the built-in description. */
  description?: string;
}

export const ARTIFACT_ID = { type: 'string', minLength: 1, description: "The artifact's id." };
export const TAGS = { type: 'array', items: { type: 'string', minLength: 1 } };

export const argumentsOf = (properties: object, required: readonly string[] = []): JsonSchema => ({
  type: 'object',
  properties,
  required,
  additionalProperties: false,
});

/** Who a tool acts for. It comes from the application's context, so a model cannot claim to be someone. */
export const actorOf = ({ userId }: ToolExecutionContext, tool: string): string =>
  userId ? `user:${userId}` : `tool:${tool}`;

/** A tool over a registry. Its arguments and results have snake_case keys. */
export abstract class ArtifactTool<P extends object> extends ContextAwareTool<P, ValueObject> {
  protected readonly registry: ArtifactRegistry;

  constructor(options: ArtifactToolOptions, name: string, description: string) {
    const shape = {
      artifactRegistry: service<ArtifactRegistry>('an ArtifactRegistry', 'submitForReview'),
      name: optional(word, name),
      description: optional(word, description),
    };
    const { artifactRegistry, ...naming } = readShape(options, shape, `the options of the tool ${name}`);
    super(naming);
    this.registry = artifactRegistry;
  }

  /** The argument `artifact_type`, which tells the model of the types that are defined. */
  protected get typeArgument(): JsonSchema {
    const known = [...this.registry.typeDefinitions.values()].map(({ id, description }) =>
      description ? `${id} (${description})` : id,
    );
    const description = `The kind of artifact.${known.length > 0 ? ` Defined: ${known.join(', ')}.` : ''}`;
    return { type: 'string', minLength: 1, description };
  }
}
