export { Artifact, type ArtifactOptions, type StatusChange } from './artifact/artifact.js';
export {
  createProvenance,
  LLMInvocation,
  type ProvenanceOptions,
  ProvenanceRecord,
  RevisionRecord,
  SourceReference,
  ToolInvocation,
} from './artifact/provenance.js';
export { ArtifactStatus, validateTransition } from './artifact/status.js';
export { ArtifactTypeDefinition, type ContentSchema } from './artifact/type-definition.js';
export { CumulativePerformance } from './assessment/performance.js';
export { AssessmentSession, type AssessmentSessionOptions, StudentResponse } from './assessment/session.js';
export { finalizeAssessment, recordResponse, startAssessmentSession } from './assessment/steps.js';
export { ArtifactBank, type ArtifactBankOptions } from './banks/artifact-bank.js';
export type { BankConfig, BankRecord } from './banks/bank-record.js';
export type { BankChange } from './banks/bank-rules.js';
export { MemoryBank, type MemoryBankOptions } from './banks/memory-bank.js';
export { type BookEntry, type LoadOptions, listBook, loadArtifact, loadFromBook } from './books/loading.js';
export { appendToBook, type SaveOptions, saveArtifact, saveBook } from './books/saving.js';
export { type AddItemOptions, ArtifactCorpus, type CorpusSummary } from './corpus/artifact-corpus.js';
export type { AddedItem } from './corpus/corpus-dedup.js';
export type { CorpusConfig } from './corpus/corpus-record.js';
export { DedupChecker, type DedupCheckerOptions, type DedupResult } from './corpus/dedup-checker.js';
export type { DedupConfig } from './corpus/dedup-config.js';
export { ArtifactError, EvaluationError, InvalidTransitionError } from './errors.js';
export { formatComparison, formatCriterionDetail, formatEvaluationSummary } from './markdown/evaluations.js';
export { formatProvenanceChain } from './markdown/provenance.js';
export { ArtifactRegistry } from './registry/artifact-registry.js';
export type { ArtifactHook } from './registry/hooks.js';
export type {
  ArtifactQuery,
  ArtifactRegistryOptions,
  CreateArtifactOptions,
  ReviseOptions,
} from './registry/options.js';
export type { CriterionOptions, RubricCriterion, RubricLevel, ScoringMethod } from './rubrics/criterion.js';
export type { CriterionResult, RubricEvaluation } from './rubrics/evaluation.js';
export { type EvaluateOptions, RubricExecutor, type RubricExecutorOptions } from './rubrics/executor.js';
export { FunctionRegistry, type ScoringFunction, type ScoringVerdict } from './rubrics/function-registry.js';
export { Rubric, type RubricOptions } from './rubrics/rubric.js';
export { RubricRegistry } from './rubrics/rubric-registry.js';
export type { ArtifactToolOptions } from './tools/artifact-tool.js';
export { GetArtifactTool, QueryArtifactsTool } from './tools/reading-tools.js';
export { CreateArtifactTool, SubmitForReviewTool, UpdateArtifactTool } from './tools/writing-tools.js';
export {
  approveArtifact,
  createArtifact,
  reviseArtifact,
  saveArtifactDraft,
  submitForReview,
} from './wizard/artifact-transforms.js';
export {
  type TransformConfig,
  TransformContext,
  type TransformContextOptions,
  TurnContext,
  type WizardData,
  type WizardTransform,
} from './wizard/context.js';
export { addToCorpus, createCorpus, finalizeCorpus } from './wizard/corpus-transforms.js';
export { artifactTransforms } from './wizard/transforms.js';
