import type { ValueObject } from '@kn/data';
import type { JsonSchema, ToolExecutionContext } from '@kn/llm';
import { createProvenance } from '../artifact/provenance.js';
import { snakeOf } from '../forms/spelling.js';
import { ARTIFACT_ID, ArtifactTool, type ArtifactToolOptions, actorOf, argumentsOf, TAGS } from './artifact-tool.js';

interface CreateArguments {
  content: object;
  name: string;
  artifact_type?: string;
  tags?: readonly string[];
}

/** `create_artifact` */
export class CreateArtifactTool extends ArtifactTool<CreateArguments> {
  readonly schema: JsonSchema = argumentsOf(
    {
      content: { type: 'object', description: 'The work itself.' },
      name: { type: 'string', description: 'A title for people to read.' },
      artifact_type: this.typeArgument,
      tags: { ...TAGS, description: 'Words to find it by.' },
    },
    ['content', 'name'],
  );

  constructor(options: ArtifactToolOptions) {
    super(options, 'create_artifact', 'Stores a new piece of work, and gives its id.');
  }

  async executeWithContext(context: ToolExecutionContext, given: CreateArguments): Promise<ValueObject> {
    const { artifact_type: artifactType = 'content', name, content, tags } = given;
    const { conversationId, clientId, signal } = context;
    const provenance = createProvenance(actorOf(context, this.name), 'llm_assisted', {
      creationContext: snakeOf({ conversationId, clientId }),
      toolChain: [{ toolName: this.name }],
    });
    const { id, status, version } = await this.registry.create({
      artifactType,
      name,
      content,
      tags,
      provenance,
      signal,
    });
    return { artifact_id: id, status, name, version, message: `The artifact is stored. Its status is ${status}.` };
  }
}

interface UpdateArguments {
  artifact_id: string;
  content: object;
  reason?: string;
}

/** `update_artifact` */
export class UpdateArtifactTool extends ArtifactTool<UpdateArguments> {
  readonly schema: JsonSchema = argumentsOf(
    {
      artifact_id: ARTIFACT_ID,
      content: { type: 'object', description: 'The whole new content. What it leaves out is not in the new version.' },
      reason: { type: 'string', description: 'Why it is changed.' },
    },
    ['artifact_id', 'content'],
  );

  constructor(options: ArtifactToolOptions) {
    super(options, 'update_artifact', "Stores an artifact's next version as a draft. Earlier versions are kept.");
  }

  async executeWithContext(context: ToolExecutionContext, given: UpdateArguments): Promise<ValueObject> {
    const revision = { artifactId: given.artifact_id, reason: given.reason, newContent: given.content };
    const { id, version, status } = await this.registry.revise({
      ...revision,
      triggeredBy: actorOf(context, this.name),
    });
    return { artifact_id: id, version, status, message: `Version ${version} is stored.` };
  }
}

/** `submit_for_review` */
export class SubmitForReviewTool extends ArtifactTool<{ artifact_id: string }> {
  readonly schema: JsonSchema = argumentsOf({ artifact_id: ARTIFACT_ID }, ['artifact_id']);

  constructor(options: ArtifactToolOptions) {
    super(options, 'submit_for_review', 'Scores an artifact by its rubrics. It is then approved, or needs revision.');
  }

  async executeWithContext({ signal }: ToolExecutionContext, given: { artifact_id: string }): Promise<ValueObject> {
    const evaluations = await this.registry.submitForReview(given.artifact_id, { signal });
    const { id, status, statusHistory } = await this.registry.getOrThrow(given.artifact_id);
    const message = `Its status is ${status}. ${statusHistory.at(-1)?.reason ?? ''}`.trim();
    return { artifact_id: id, status, evaluations: evaluations.map(snakeOf), message };
  }
}
