import { compareValues, setOwn } from '@kn/data/driver';
import type { Artifact } from '../artifact/artifact.js';
import { optional, text, word, words } from '../forms/fields.js';
import { snakeOf } from '../forms/spelling.js';
import { formatEvaluationSummary } from '../markdown/evaluations.js';
import type { RubricEvaluation } from '../rubrics/evaluation.js';
import { NAMING, TransformCall } from './call.js';
import type { TransformConfig, TransformContext, WizardData } from './context.js';

const ID = { artifactIdField: optional(word, '_artifact_id') };
const CONTENT = { ...ID, contentFields: optional(words) };
const CREATE = { ...CONTENT, ...NAMING, artifactType: optional(word, 'content'), tags: words };
const REVIEW_KEYS = ['_review_passed', '_evaluation_results', '_review_summary', '_review_feedback'];

/** What an earlier review said is taken out, so that no condition mistakes it for a verdict on this version. */
function report(data: WizardData, idField: string, artifact: Artifact, evaluations?: RubricEvaluation[]): WizardData {
  setOwn<unknown>(data, idField, artifact.id);
  data._artifact_version = artifact.version;
  data._artifact_status = artifact.status;
  for (const key of REVIEW_KEYS) delete data[key];
  if (!evaluations) return data;
  // The latest of each rubric.
  const latest = [...new Map(evaluations.map((evaluation) => [evaluation.rubricId, evaluation])).values()];
  const shortfall =
    !artifact.isApproved && latest.every(({ passed }) => passed) ? artifact.statusHistory.slice(-1) : [];
  data._review_passed = artifact.isApproved;
  data._evaluation_results = latest.map(snakeOf);
  data._review_summary = latest.map(formatEvaluationSummary).join('\n\n');
  data._review_feedback = [...latest.map((one) => one.feedbackSummary), ...shortfall.map((one) => one.reason)].join(
    ' ',
  );
  return data;
}

/**
 * Stores the wizard's data as a new artifact, and sets `_artifact_id`.
 * Config: `artifact_type`, `name_template`, `name_field`, `content_fields`, `tags`, `artifact_id_field`.
 */
export async function createArtifact(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const call = new TransformCall('create_artifact', CREATE, data, context, config);
  const { artifactType, tags, contentFields, artifactIdField } = call.config;
  const [name, content] = [call.title(call.config) ?? `Untitled ${artifactType}`, call.content(contentFields)];
  const { provenance, registry } = call;
  const artifact = await registry.create({ artifactType, name, content, tags, provenance, signal: context.signal });
  const evaluations = artifact.status === 'draft' ? undefined : await registry.getEvaluations(artifact.id);
  return report(data, artifactIdField, artifact, evaluations);
}

/**
 * Reviews the artifact, and sets `_review_passed`, `_evaluation_results`, `_review_feedback` and `_review_summary`.
 * One that is already approved is not scored again. Config: `artifact_id_field`.
 */
export async function submitForReview(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const call = new TransformCall('submit_for_review', ID, data, context, config);
  const { artifactIdField } = call.config;
  const { registry } = call;
  const { id, version, isApproved } = await registry.getOrThrow(call.id(artifactIdField, 'create_artifact'));
  const evaluations = isApproved
    ? await registry.getEvaluations(id, { version })
    : await registry.submitForReview(id, { signal: context.signal });
  return report(data, artifactIdField, await registry.getOrThrow(id), evaluations);
}

/**
 * Stores the wizard's data as the artifact's next version.
 * Config: `content_fields`, `reason_field` (`_revision_reason`), `artifact_id_field`.
 */
export async function reviseArtifact(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const shape = { ...CONTENT, reasonField: optional(word, '_revision_reason') };
  const call = new TransformCall('revise_artifact', shape, data, context, config);
  const { artifactIdField, contentFields, reasonField } = call.config;
  const artifact = await call.registry.revise({
    artifactId: call.id(artifactIdField, 'create_artifact'),
    newContent: call.content(contentFields),
    reason: text(call.value(reasonField) ?? 'Revised in a wizard', `"${reasonField}" in the wizard's data`),
    triggeredBy: call.actor,
  });
  return report(data, artifactIdField, artifact);
}

/** Approves the artifact without scoring it, unless its type requires a passed review. Config: `artifact_id_field`. */
export async function approveArtifact(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const call = new TransformCall('approve_artifact', ID, data, context, config);
  const id = call.id(call.config.artifactIdField, 'create_artifact');
  const { version, status } = await call.registry.approve(id, { reason: `Approved by ${call.actor}` });
  return Object.assign(data, { _artifact_version: version, _artifact_status: status });
}

/**
 * Creates the artifact, or revises it if the data has changed, however incomplete that is. It is safe to run on every
 * transition. Config: as for `createArtifact`.
 */
export async function saveArtifactDraft(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const call = new TransformCall('save_artifact_draft', CREATE, data, context, config);
  const { artifactType, tags, contentFields, artifactIdField } = call.config;
  const { provenance, registry, actor: triggeredBy } = call;
  const [title, content] = [call.title(call.config, true), call.content(contentFields, true)];
  if (call.value(artifactIdField) === undefined) {
    const name = title ?? `Untitled ${artifactType}`;
    const created = await registry.create({ artifactType, name, content, tags, provenance, incomplete: true });
    return report(data, artifactIdField, created);
  }
  const current = await registry.getOrThrow(call.id(artifactIdField, 'create_artifact'));
  if (compareValues([current.name, current.content], [title ?? current.name, content]) === 0) return data;
  const revision = { artifactId: current.id, name: title, newContent: content, reason: 'Draft saved', triggeredBy };
  return report(data, artifactIdField, await registry.revise({ ...revision, incomplete: true }));
}
