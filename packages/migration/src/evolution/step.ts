import type { RecordSchema, ValueObject } from '@kn/data';
import type { OptionRules } from '@kn/data/driver';
import { Migration } from '../transform/migration.js';
import type { Operation } from '../transform/operation.js';
import { checkTransform } from '../transform/pipeline.js';
import type { Transform } from '../transform/transform.js';

/** Which step it is, as the history records it. */
export interface StepLabel {
  /** A script's name, or that of a `SchemaEvolution`. */
  readonly name: string;
  readonly direction: 'up' | 'down';
  /** Of a script's text. */
  readonly checksum?: string;
  /** Only a `SchemaEvolution` has these. */
  readonly fromVersion?: string;
  readonly toVersion?: string;
}

/** One change to all the records of one collection. */
export interface Step {
  readonly label: StepLabel;
  readonly collection: string;
  readonly transform: Transform;
  /** What undoes it, where that is known. A value that this brings back is not lost. */
  readonly opposite?: Transform;
  /** What every result must satisfy. */
  readonly schema?: RecordSchema;
}

export interface StepCounts {
  /** Records, each counted once. Those that are neither changed nor dropped stay as they are. */
  read: number;
  changed: number;
  dropped: number;
  /** Further records that the step made. */
  added: number;
}

export interface StepReport extends StepLabel, StepCounts {
  collection: string;
  /** For a native table: what becomes of its columns. */
  columns: string[];
  /** What is lost for good. */
  losses: string[];
  /** In a dry run: the first records that change. */
  samples: { id: string; before: ValueObject; after: ValueObject[] }[];
}

export interface EvolutionReport {
  steps: StepReport[];
  warnings: string[];
  /** Nothing was written; the steps say what would happen. */
  dryRun: boolean;
  durationMs: number;
}

export interface EvolutionOptions {
  /** Works every step out, each on the results of the one before, and writes nothing. */
  dryRun?: boolean;
  /** Without it, a step that would lose a value or a record fails before it writes anything. */
  allowDataLoss?: boolean;
  /** Whether an interrupted step, or an interrupted move into the collection, took effect, where that cannot be told. */
  assume?: 'applied' | 'unapplied';
  onStep?: (step: StepReport) => void;
  onWarning?: (warning: string) => void;
  signal?: AbortSignal;
}

export const EVOLUTION_OPTIONS: OptionRules<EvolutionOptions> = {
  dryRun: 'boolean',
  allowDataLoss: 'boolean',
  assume: ['applied', 'unapplied'],
  onStep: 'function',
  onWarning: 'function',
  signal: 'object',
};

export function describeStep({ name, direction, fromVersion, toVersion }: StepLabel): string {
  return toVersion === undefined ? `${name} (${direction})` : `${name} ${fromVersion} to ${toVersion}`;
}

/** A transform, or a list of operations. */
export type StepTransform = Transform | readonly Operation[];

export function transformOf(given: unknown, subject: string): Transform {
  if (Array.isArray(given)) return new Migration(given);
  checkTransform(given, subject);
  return given as Transform;
}

/** By shape, since a script may have loaded its own copy of this package. */
export function isOperation(transform: Transform): transform is Operation {
  return typeof (transform as Partial<Operation>).inverse === 'function';
}

export function inverseOf(transform: Transform): Transform | undefined {
  return isOperation(transform) && transform.reversible ? transform.inverse() : undefined;
}
