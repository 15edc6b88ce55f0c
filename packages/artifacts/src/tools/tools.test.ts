import { ConversationManager, ToolExecutionContext, ToolRegistry } from '@kn/llm';
import { EchoProvider, toolCallResponse } from '@kn/llm/testing';
import { expect, test } from 'vitest';
import {
  CreateArtifactTool,
  GetArtifactTool,
  QueryArtifactsTool,
  SubmitForReviewTool,
  UpdateArtifactTool,
} from '../index.js';
import { coded, NOTE, quizRegistry } from '../quiz.fixture.js';

async function setUp() {
  const artifactRegistry = await quizRegistry();
  const classes = [CreateArtifactTool, UpdateArtifactTool, QueryArtifactsTool, SubmitForReviewTool, GetArtifactTool];
  return { registry: artifactRegistry, tools: new ToolRegistry(classes.map((Tool) => new Tool({ artifactRegistry }))) };
}

test('a model creates, submits, revises and reads an artifact in a conversation', async () => {
  const { tools } = await setUp();
  const llm = new EchoProvider();
  const chat = await ConversationManager.create({ llm, conversationId: 'c1', metadata: { userId: 'jane' } });
  await chat.addMessage({ role: 'user', content: 'Write a quiz' });
  const call = async (name, parameters) => {
    llm.addResponse(toolCallResponse(name, parameters));
    await chat.complete({ tools });
    return JSON.parse((await chat.runToolCalls(tools))[0].message.content);
  };
  const draft = { name: 'Cells', artifact_type: 'quiz' };
  expect((await call('create_artifact', { ...draft, content: {} })).error).toContain('questions');
  const { artifact_id } = await call('create_artifact', { ...draft, content: { questions: ['a'] } });
  expect(await call('submit_for_review', { artifact_id })).toMatchObject({
    status: 'needs_revision',
    evaluations: [{ rubric_id: 'length' }],
  });
  const content = { questions: ['a', 'b'], camelKey: 1 };
  expect(await call('update_artifact', { artifact_id, content, reason: 'longer' })).toMatchObject({
    version: '1.0.1',
    status: 'draft',
  });
  expect((await call('submit_for_review', { artifact_id })).status).toBe('approved');
  expect(await call('get_artifact', { artifact_id, include_evaluations: true })).toMatchObject({
    content,
    evaluations: [{ passed: false }, { passed: true }],
    provenance: {
      created_by: 'user:jane',
      creation_context: { conversation_id: 'c1' },
      revision_history: [{ reason: 'longer', triggered_by: 'user:jane' }],
    },
  });
  expect(await call('get_artifact', { artifact_id })).not.toHaveProperty('evaluations');
  expect((await call('get_artifact', { artifact_id: 'art_no' })).error).toContain('There is no artifact');
});

test('a query comes in pages, and without content unless that is asked for', async () => {
  const { registry, tools } = await setUp();
  for (let n = 0; n < 52; n++) await registry.create({ ...NOTE, content: { n } });
  const first = await tools.executeTool('query_artifacts', { artifact_type: 'note' });
  expect(first).toMatchObject({ count: 50, total: 52, filters: { artifact_type: 'note' } });
  expect(first.artifacts[0]).not.toHaveProperty('content');
  const rest = await tools.executeTool('query_artifacts', { status: 'draft', offset: 50, include_content: true });
  expect(rest.artifacts.map(({ content }) => content.n)).toEqual([50, 51]);
});

test('a model cannot set more than the schema offers, even when the check is skipped', async () => {
  const { registry } = await setUp();
  const tool = new CreateArtifactTool({ artifactRegistry: registry, name: 'save' });
  const sly = { name: 'x', content: {}, artifact_type: 'quiz', incomplete: true };
  await expect(tool.run(sly)).rejects.toMatchObject(coded('TOOL_ARGUMENTS'));
  await expect(tool.executeWithContext(ToolExecutionContext.empty(), sly)).rejects.toMatchObject(
    coded('RECORD_VALIDATION'),
  );
  const { artifact_id } = await tool.run({ name: 'x', content: {} });
  expect((await registry.get(artifact_id)).provenance.createdBy).toBe('tool:save');
  expect(tool.schema.properties.artifact_type.description).toContain('quiz');
});
