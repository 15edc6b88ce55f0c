import type { Database } from '@kn/data';
import { messageOf } from '@kn/data/driver';
import type { Artifact } from '../artifact/artifact.js';
import { type ProvenanceOptions, ProvenanceRecord } from '../artifact/provenance.js';
import { type ArtifactStatus, status } from '../artifact/status.js';
import { ArtifactTypeDefinition, type ContentSchema } from '../artifact/type-definition.js';
import {
  abortSignal,
  anything,
  callback,
  count,
  type Field,
  flag,
  listOf,
  mapOf,
  optional,
  service,
  text,
  values,
  word,
  words,
} from '../forms/fields.js';
import { compileSchema, isStandardSchema } from '../forms/schemas.js';
import { type Given, instance } from '../forms/shape.js';
import type { RubricExecutor } from '../rubrics/executor.js';
import type { RubricRegistry } from '../rubrics/rubric-registry.js';
import { database } from '../storage/shelf.js';

export interface ArtifactRegistryOptions {
  /** In the document layout. The caller closes it. */
  db: Database;
  /** Defaults to one on `db`. */
  rubricRegistry?: RubricRegistry;
  /** Defaults to one with no functions and no model. */
  rubricExecutor?: RubricExecutor;
  /** A list, or an object by type. A type that has no definition has no rules. */
  typeDefinitions?: readonly Given<ArtifactTypeDefinition, 'id'>[] | Record<string, Given<ArtifactTypeDefinition>>;
  /** By the ids that `contentSchema` names. */
  schemas?: Readonly<Record<string, ContentSchema>>;
  /** Hears of a hook that threw, after the change was stored. By default that is a process warning. */
  onHookError?(error: unknown, artifact: Artifact): void;
}

export interface CreateArtifactOptions {
  artifactType: string;
  name: string;
  content: object;
  provenance?: ProvenanceOptions;
  /** Added to the type's. */
  tags?: readonly string[];
  /** Added to the type's. */
  rubricIds?: readonly string[];
  /** Your own id, which makes a repeated call a `DuplicateRecordError` instead of a second artifact. */
  id?: string;
  /** Set by `ArtifactCorpus`. */
  corpusId?: string;
  /** Overrides the type's. */
  autoReview?: boolean;
  /** For work in progress: there is no auto review, and the content schema waits until the artifact is submitted. */
  incomplete?: boolean;
  signal?: AbortSignal;
}

export interface ReviseOptions {
  artifactId: string;
  /** Replaces the content whole. */
  newContent: object;
  reason?: string;
  triggeredBy?: string;
  /** By default, the top-level fields that were added, changed or removed. */
  changesSummary?: string;
  /** A new name. */
  name?: string;
  /** Throws `ConcurrencyError` if the artifact is at another version. */
  expectedVersion?: string;
  /** As for `create`. */
  incomplete?: boolean;
}

export interface ArtifactQuery {
  artifactType?: string;
  /** One status, or any of several. */
  status?: ArtifactStatus | readonly ArtifactStatus[];
  /** It must have them all. */
  tags?: readonly string[];
  corpusId?: string;
  limit?: number;
  offset?: number;
  signal?: AbortSignal;
}

export const typeList: Field<ArtifactTypeDefinition[]> = (value, where) => {
  if (Array.isArray(value)) return listOf(instance(ArtifactTypeDefinition))(value, where);
  return [...mapOf((config, _, id) => ArtifactTypeDefinition.fromConfig(id, config as object))(value, where).values()];
};

function warn(error: unknown, { id }: Artifact): void {
  process.emitWarning(`A hook failed for the artifact "${id}": ${messageOf(error)}`, 'ArtifactHookWarning');
}

export const REGISTRY = {
  db: database,
  rubricRegistry: optional(service<RubricRegistry>('a RubricRegistry', 'register')),
  rubricExecutor: optional(service<RubricExecutor>('a RubricExecutor', 'evaluate')),
  typeDefinitions: typeList,
  schemas: mapOf((schema, where) => (isStandardSchema(schema) ? schema : compileSchema(schema, where))),
  onHookError: optional(callback<typeof warn>(), () => warn),
};

export const SIGNAL = { signal: optional(abortSignal) };

export const REASON = { reason: optional(text, '') };

export const CREATE = {
  artifactType: word,
  name: text,
  content: values,
  provenance: optional(instance(ProvenanceRecord)),
  tags: words,
  rubricIds: words,
  id: anything as Field<string | undefined>,
  corpusId: optional(word),
  autoReview: optional(flag),
  incomplete: optional(flag, false),
  ...SIGNAL,
};

export const REVISE = {
  artifactId: word,
  newContent: values,
  ...REASON,
  triggeredBy: optional(text, ''),
  changesSummary: optional(text),
  name: optional(text),
  expectedVersion: optional(word),
  incomplete: optional(flag, false),
};

export const QUERY = {
  artifactType: optional(word),
  status: optional((value, where) => (Array.isArray(value) ? listOf(status)(value, where) : [status(value, where)])),
  tags: words,
  corpusId: optional(word),
  limit: optional(count),
  offset: optional(count),
  ...SIGNAL,
};
