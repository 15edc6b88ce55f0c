import type { Database } from '@kn/data';
import { Artifact } from '../artifact/artifact.js';
import { type ArtifactStatus, status, stepsToReview } from '../artifact/status.js';
import type { ArtifactTypeDefinition } from '../artifact/type-definition.js';
import { object, optional, word } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import type { RubricEvaluation } from '../rubrics/evaluation.js';
import { RubricExecutor } from '../rubrics/executor.js';
import { RubricRegistry, rubricList } from '../rubrics/rubric-registry.js';
import { collect, database } from '../storage/shelf.js';
import { ArtifactStore, missingArtifact } from './artifact-store.js';
import { type ArtifactHook, Hooks } from './hooks.js';
import { moveByHand, type Parts, revise } from './lifecycle.js';
import {
  type ArtifactQuery,
  type ArtifactRegistryOptions,
  CREATE,
  type CreateArtifactOptions,
  QUERY,
  REASON,
  REGISTRY,
  REVISE,
  type ReviseOptions,
  SIGNAL,
  typeList,
} from './options.js';
import { Reviewer } from './reviewer.js';
import { TypeRules } from './type-rules.js';

/**
 * Stores artifacts with every version, and enforces their lifecycle. Any number of processes may share the database.
 *
 * @example
 * const registry = new ArtifactRegistry(await Database.open('app.db#artifacts'));
 * const quiz = await registry.create({ artifactType: 'quiz', name: 'Cells', content: { questions: [] } });
 */
export class ArtifactRegistry {
  readonly db: Database;
  readonly rubricRegistry: RubricRegistry;
  readonly rubricExecutor: RubricExecutor;
  readonly typeDefinitions: ReadonlyMap<string, ArtifactTypeDefinition>;
  readonly #parts: Parts;
  readonly #reviewer: Reviewer;

  constructor(given: Database | ArtifactRegistryOptions) {
    const all = typeof given === 'object' && given !== null && !('modify' in given) ? given : { db: given };
    const read = readShape(all, REGISTRY, 'the options of ArtifactRegistry');
    this.db = read.db;
    this.rubricRegistry = read.rubricRegistry ?? new RubricRegistry(read.db);
    this.rubricExecutor = read.rubricExecutor ?? new RubricExecutor();
    const rules = new TypeRules(read.typeDefinitions, read.schemas);
    this.typeDefinitions = rules.definitions;
    this.#parts = { store: new ArtifactStore(read.db), rules, hooks: new Hooks(read.onHookError) };
    this.#reviewer = new Reviewer(this.#parts, this.rubricRegistry, this.rubricExecutor);
  }

  /**
   * From config as a file holds it: `artifact_types` by type, `schemas` by id, and `rubrics` as a list or by id,
   * which it registers. Keys may be snake_case. It is safe to call at every start.
   */
  static async fromConfig(
    config: object,
    given: Omit<ArtifactRegistryOptions, 'typeDefinitions'>,
  ): Promise<ArtifactRegistry> {
    const shape = { artifactTypes: typeList, schemas: optional(object), rubrics: rubricList };
    const { artifactTypes, schemas, rubrics } = readShape(config, shape, 'the config of ArtifactRegistry');
    database(given?.db, 'The "db" in fromConfig(config, { db })');
    const allSchemas = { ...schemas, ...given.schemas } as ArtifactRegistryOptions['schemas'];
    const registry = new ArtifactRegistry({ ...given, typeDefinitions: artifactTypes, schemas: allSchemas });
    for (const rubric of rubrics) await registry.rubricRegistry.register(rubric);
    return registry;
  }

  /** Stores version 1.0.0 as a draft. With auto review, it gives the artifact as the review left it. */
  async create(given: CreateArtifactOptions): Promise<Artifact> {
    const read = readShape(given, CREATE, 'the options of create');
    const { artifactType: type, autoReview, incomplete, signal, ...fields } = read;
    const { store, rules, hooks } = this.#parts;
    const definition = rules.of(type);
    const createdAt = new Date().toISOString();
    const artifact = new Artifact({
      ...fields,
      type,
      contentSchema: rules.schemaIdOf(type),
      tags: [...definition.tags, ...fields.tags],
      rubricIds: [...definition.rubrics, ...fields.rubricIds],
      createdAt,
      updatedAt: createdAt,
    });
    const reviews = !incomplete && (autoReview ?? definition.autoReview);
    if (!incomplete) await rules.checkContent(artifact);
    if (reviews) await this.#reviewer.prepare(artifact);
    signal?.throwIfAborted();
    await store.create(artifact);
    await hooks.fire('create', artifact);
    return reviews ? (await this.#reviewer.review(artifact.id, signal)).artifact : artifact;
  }

  /** The current version, or null. */
  get(id: string): Promise<Artifact | null> {
    return this.#parts.store.get(id);
  }

  /** `get`, but a missing artifact is a `RecordNotFoundError`. */
  getOrThrow(id: string): Promise<Artifact> {
    return this.#parts.store.require(id);
  }

  async getVersion(id: string, version: string): Promise<Artifact | null> {
    word(version, "An artifact's version");
    const current = await this.get(id);
    if (!current || current.version === version) return current;
    return (await this.#parts.store.earlier(current, version))[0] ?? null;
  }

  /** Every version, oldest first. */
  async getVersions(id: string): Promise<Artifact[]> {
    const current = await this.getOrThrow(id);
    return [...(await this.#parts.store.earlier(current)), current];
  }

  /** The current version of each match, in the order of their creation. */
  query(filters: ArtifactQuery = {}): Promise<Artifact[]> {
    return collect(this.stream(filters));
  }

  /** What `query` would return, in bounded memory. */
  async *stream(filters: ArtifactQuery = {}): AsyncGenerator<Artifact> {
    yield* this.#parts.store.stream(readShape(filters, QUERY, 'the filters of a query'));
  }

  async count(filters: ArtifactQuery = {}): Promise<number> {
    return this.#parts.store.count(readShape(filters, QUERY, 'the filters of a query'));
  }

  /** Stores the next version as a draft, and supersedes the current one. Concurrent calls each get their own. */
  async revise(given: ReviseOptions): Promise<Artifact> {
    return revise(this.#parts, readShape(given, REVISE, 'the options of revise'));
  }

  /** Takes one step of the lifecycle, or throws `InvalidTransitionError`. */
  async setStatus(id: string, to: ArtifactStatus, given: { reason?: string } = {}): Promise<Artifact> {
    const { reason } = readShape(given, REASON, 'the options of setStatus');
    status(to, 'The status');
    return moveByHand(this.#parts, id, () => [to], reason);
  }

  /** Takes every step to `approved` without scoring. An approved artifact stays as it is. */
  async approve(id: string, given: { reason?: string } = {}): Promise<Artifact> {
    const { reason } = readShape(given, REASON, 'the options of approve');
    return moveByHand(
      this.#parts,
      id,
      (from) => (from === 'approved' ? [] : [...stepsToReview(from), 'approved']),
      reason,
    );
  }

  /** Runs the artifact's rubrics, and leaves it `approved` or `needs_revision`. With no rubrics, it is approved. */
  async submitForReview(id: string, given: { signal?: AbortSignal } = {}): Promise<RubricEvaluation[]> {
    const { signal } = readShape(given, SIGNAL, 'the options of submitForReview');
    return (await this.#reviewer.review(id, signal)).evaluations;
  }

  /** Oldest first: those of every version, or of one. */
  async getEvaluations(id: string, given: { version?: string } = {}): Promise<RubricEvaluation[]> {
    const { version } = readShape(given, { version: optional(word) }, 'the options of getEvaluations');
    const versions = version === undefined ? await this.getVersions(id) : [await this.#versionOrThrow(id, version)];
    return this.#parts.store.evaluationsOf(
      id,
      versions.flatMap(({ evaluationIds }) => evaluationIds),
    );
  }

  async #versionOrThrow(id: string, version: string): Promise<Artifact> {
    const found = await this.getVersion(id, version);
    if (!found) throw missingArtifact(id, version);
    return found;
  }

  /** Like the other `on…` methods, it returns a function that removes the hook. */
  onCreate(hook: ArtifactHook): () => void {
    return this.#parts.hooks.add('create', hook);
  }

  /** The hook receives the new version. */
  onRevise(hook: ArtifactHook): () => void {
    return this.#parts.hooks.add('revise', hook);
  }

  /** The hook hears of every step, also those that a review or a revision takes. */
  onStatusChange(hook: ArtifactHook): () => void {
    return this.#parts.hooks.add('statusChange', hook);
  }

  onReviewComplete(hook: ArtifactHook): () => void {
    return this.#parts.hooks.add('reviewComplete', hook);
  }
}
