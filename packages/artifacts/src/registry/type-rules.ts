import { ConfigurationError, type RecordSchema } from '@kn/data';
import { showValue, suggest } from '@kn/data/driver';
import type { Artifact } from '../artifact/artifact.js';
import { ArtifactTypeDefinition } from '../artifact/type-definition.js';
import { ArtifactError } from '../errors.js';
import { compileSchema, isStandardSchema, issuesOf, refuseIssues } from '../forms/schemas.js';
import { refuseRepeats } from '../rubrics/criterion.js';

/** What a registry's type definitions and schemas demand of artifacts. */
export class TypeRules {
  readonly definitions: ReadonlyMap<string, ArtifactTypeDefinition>;
  readonly #schemas: Map<string, RecordSchema>;

  constructor(definitions: readonly ArtifactTypeDefinition[], schemas: ReadonlyMap<string, RecordSchema>) {
    refuseRepeats(definitions, 'Two artifact types');
    this.definitions = new Map(definitions.map((definition) => [definition.id, definition]));
    this.#schemas = new Map(schemas);
    for (const { id, contentSchema } of definitions) {
      const where = `The content schema of the artifact type ${showValue(id)}`;
      if (typeof contentSchema === 'string') this.#schema(contentSchema, where);
      else if (contentSchema) {
        const schema = isStandardSchema(contentSchema) ? contentSchema : compileSchema(contentSchema, where);
        this.#schemas.set(`type:${id}`, schema);
      }
    }
  }

  #schema(id: string, where: string): RecordSchema {
    const schema = this.#schemas.get(id);
    if (schema) return schema;
    const hint = suggest(id, this.#schemas.keys());
    throw new ConfigurationError(`${where} is ${showValue(id)}, which the registry's "schemas" lack. Add it. ${hint}`);
  }

  of(type: string): ArtifactTypeDefinition {
    return this.definitions.get(type) ?? new ArtifactTypeDefinition({ id: type, approvalThreshold: 0 });
  }

  /** A schema that a definition holds itself has the id `type:<type>`. */
  schemaIdOf(type: string): string | null {
    const { contentSchema } = this.of(type);
    return contentSchema === null || typeof contentSchema === 'string' ? contentSchema : `type:${type}`;
  }

  /** The artifact's own rubrics, and any that its type has gained since it was made. */
  rubricIdsOf({ type, rubricIds }: Artifact): string[] {
    return [...new Set([...rubricIds, ...this.of(type).rubrics])];
  }

  /** The type's present schema holds. A registry that does not define the type goes by the artifact's own. */
  async checkContent({ id, type, name, content, contentSchema }: Artifact): Promise<void> {
    const schemaId = this.definitions.has(type) ? this.schemaIdOf(type) : contentSchema;
    if (schemaId === null) return;
    const schema = this.#schema(schemaId, `The content schema of the artifact "${id}"`);
    refuseIssues(await issuesOf(schema, content), `The content of the ${type} ${showValue(name)}`);
  }

  checkManualApproval({ id, type }: Artifact): void {
    if (!this.of(type).requiresApproval) return;
    throw new ArtifactError(
      `The artifact "${id}" is of the type ${showValue(type)}, which only a passed review can approve. Submit it for review.`,
      { id },
    );
  }
}
