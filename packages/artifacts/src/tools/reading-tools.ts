import type { ValueObject } from '@kn/data';
import type { JsonSchema, ToolExecutionContext } from '@kn/llm';
import { ArtifactStatus } from '../artifact/status.js';
import { snakeOf } from '../forms/spelling.js';
import { ARTIFACT_ID, ArtifactTool, type ArtifactToolOptions, argumentsOf, TAGS } from './artifact-tool.js';

/** A result goes into the model's context, which a whole collection would overflow. */
const PAGE = 50;

interface QueryArguments {
  status?: ArtifactStatus;
  artifact_type?: string;
  tags?: readonly string[];
  include_content?: boolean;
  offset?: number;
}

/** `query_artifacts` */
export class QueryArtifactsTool extends ArtifactTool<QueryArguments> {
  readonly schema: JsonSchema = argumentsOf({
    status: { type: 'string', enum: Object.values(ArtifactStatus) },
    artifact_type: this.typeArgument,
    tags: { ...TAGS, description: 'It must have all of these.' },
    include_content: { type: 'boolean', default: false },
    offset: { type: 'integer', minimum: 0, description: 'How many matches to skip.' },
  });

  constructor(options: ArtifactToolOptions) {
    const description = `Lists artifacts, oldest first, ${PAGE} at a time. "total" tells how many match in all.`;
    super(options, 'query_artifacts', description);
  }

  async executeWithContext({ signal }: ToolExecutionContext, given: QueryArguments): Promise<ValueObject> {
    const filters = { status: given.status, artifactType: given.artifact_type, tags: given.tags };
    const found = await this.registry.query({ ...filters, offset: given.offset, limit: PAGE, signal });
    const artifacts = found.map(({ id, name, type, status, version, tags, createdAt, content }) =>
      snakeOf({
        id,
        name,
        type,
        status,
        version,
        tags,
        createdAt,
        content: given.include_content ? content : undefined,
      }),
    );
    const total = await this.registry.count({ ...filters, signal });
    return { artifacts, count: artifacts.length, total, filters: snakeOf(filters) };
  }
}

interface GetArguments {
  artifact_id: string;
  include_evaluations?: boolean;
}

/** `get_artifact` */
export class GetArtifactTool extends ArtifactTool<GetArguments> {
  readonly schema: JsonSchema = argumentsOf(
    { artifact_id: ARTIFACT_ID, include_evaluations: { type: 'boolean', default: false } },
    ['artifact_id'],
  );

  constructor(options: ArtifactToolOptions) {
    super(options, 'get_artifact', "Gives an artifact's current version, with its content and provenance.");
  }

  async executeWithContext(_context: ToolExecutionContext, given: GetArguments): Promise<ValueObject> {
    const artifact = await this.registry.getOrThrow(given.artifact_id);
    const evaluations = given.include_evaluations ? await this.registry.getEvaluations(artifact.id) : undefined;
    return snakeOf({ ...artifact, evaluations });
  }
}
