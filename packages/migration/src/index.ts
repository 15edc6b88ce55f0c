export { MigrationError, RetryPolicy } from '@kn/data';
export { type DiffOptions, diff } from './diff/diff.js';
export type { CollectionDiff, Difference, DiffReport } from './diff/report.js';
export type { HistoryEntry } from './evolution/history/format.js';
export {
  type EvolveOptions,
  evolutionStatus,
  evolveDown,
  evolveUp,
  type ScriptStatus,
  type StatusOptions,
} from './evolution/scripts/evolve.js';
export { newScript } from './evolution/scripts/folder.js';
export type { EvolutionOptions, EvolutionReport, StepReport, StepTransform } from './evolution/step.js';
export { SchemaEvolution, type VersionHints } from './evolution/versions/schema-evolution.js';
export type { MetricsCollector } from './migrator/metrics.js';
export { type MigrateOptions, Migrator, Migrator as DataMigrator } from './migrator/migrator.js';
export { MigrationMonitor, type MigrationStatistics, type MonitorOptions } from './migrator/monitor.js';
export { move } from './move/move.js';
export { checkMoveOptions, type MoveMode, type MoveOptions } from './move/options.js';
export {
  type CollectionReport,
  MoveError,
  type MoveProgress,
  type MoveReport,
  type RejectedRecord,
} from './move/report.js';
export { loadSchema, loadTransform } from './scripts/load-module.js';
export type { Place } from './source/endpoint.js';
export { type CollectionDescription, type Inspection, type InspectOptions, inspect } from './source/inspect.js';
export type { NotCarried } from './source/notebook.js';
export { type ReadTableOptions, readTable, type Table } from './source/read.js';
export { type InvalidRecord, type ValidateOptions, type ValidationReport, validate } from './source/validate.js';
export { DataTransformer, type DataTransformerOptions } from './transform/data-transformer.js';
export {
  AddField,
  type AddFieldOptions,
  type Filler,
  RemoveField,
  type RemoveFieldOptions,
  RenameField,
} from './transform/field-operations.js';
export { type GenerateOptions, generateMigration } from './transform/generate.js';
export { CompositeOperation, Migration, type MigrationOptions } from './transform/migration.js';
export { type ColumnType, type DataFunction, type FieldChange, Operation } from './transform/operation.js';
export { TransformationPipeline } from './transform/pipeline.js';
export { SchemaValidator, type SchemaValidatorOptions } from './transform/schema-validator.js';
export { MergeFields, SplitField, type SplitOptions } from './transform/split-merge.js';
export type { RecordFunction, RecordTransform, Step } from './transform/step.js';
export type { Transform, TransformResult } from './transform/transform.js';
export {
  type CastTarget,
  defaultValueTransformer,
  lowercaseTransformer,
  regexReplaceTransformer,
  trimTransformer,
  typeCastTransformer,
  uppercaseTransformer,
  type ValueTransformer,
} from './transform/transformers.js';
export type { ValueFunction } from './transform/value-function.js';
export { CastField, TransformField, type TransformFieldOptions } from './transform/value-operations.js';
