import { RecordNotFoundError, type ValueObject } from '@kn/data';
import { showValue } from '@kn/data/driver';
import type { Embedder } from '@kn/rag';
import type { Artifact } from '../artifact/artifact.js';
import { type ProvenanceOptions, ProvenanceRecord } from '../artifact/provenance.js';
import type { ArtifactStatus } from '../artifact/status.js';
import { ArtifactError } from '../errors.js';
import { optional, service, text, values, word, words } from '../forms/fields.js';
import { instance, readShape } from '../forms/shape.js';
import { seal } from '../forms/stored-form.js';
import type { ArtifactRegistry } from '../registry/artifact-registry.js';
import { type ArtifactQuery, SIGNAL } from '../registry/options.js';
import { type AddedItem, CorpusDedup } from './corpus-dedup.js';
import { type CorpusConfig, contentOf, HELD, SETTINGS } from './corpus-record.js';
import { DedupChecker, type DedupResult, embedderField } from './dedup-checker.js';
import { finalize } from './finalizing.js';

export interface AddItemOptions {
  /** Defaults to the corpus's name and the item type. */
  name?: string;
  tags?: readonly string[];
  provenance?: ProvenanceOptions;
  signal?: AbortSignal;
}

export interface CorpusSummary {
  readonly corpusId: string;
  readonly corpusName: string;
  readonly corpusType: string;
  readonly itemType: string;
  /** Of the corpus's own artifact. */
  readonly status: ArtifactStatus;
  /** It was finalized, and approved. */
  readonly finalized: boolean;
  readonly totalItems: number;
  readonly statusBreakdown: Partial<Record<ArtifactStatus, number>>;
  readonly metadata: ValueObject;
}

type ItemQuery = Omit<ArtifactQuery, 'artifactType' | 'corpusId'>;

const registryField = service<ArtifactRegistry>('an ArtifactRegistry', 'submitForReview');
const PROVENANCE = { provenance: optional(instance(ProvenanceRecord)) };

/** A collection of artifacts, such as a bank of questions. It is itself an artifact, tagged `corpus`. */
export class ArtifactCorpus {
  readonly id: string;
  readonly config: Readonly<Required<CorpusConfig>>;
  readonly #registry: ArtifactRegistry;
  readonly #embedder: Embedder | undefined;
  #opened: CorpusDedup | undefined;

  private constructor(registry: ArtifactRegistry, parent: Artifact, embedder: Embedder | undefined) {
    const { itemType, rubricIds, autoReview, dedupConfig, metadata } = contentOf(parent);
    this.id = parent.id;
    this.config = {
      name: parent.name,
      corpusType: parent.type,
      itemType,
      rubricIds,
      autoReview,
      dedupConfig,
      metadata,
    };
    this.#registry = registry;
    this.#embedder = embedder;
  }

  static async create(
    registry: ArtifactRegistry,
    config: CorpusConfig,
    options: { embedder?: Embedder; provenance?: ProvenanceOptions } = {},
  ): Promise<ArtifactCorpus> {
    const { db } = registryField(registry, 'The first argument of ArtifactCorpus.create');
    const shape = { name: word, corpusType: optional(word, 'corpus'), ...SETTINGS };
    const { name, corpusType: artifactType, ...settings } = readShape(config, shape, 'the config of a corpus');
    const { embedder, provenance } = readShape(
      options,
      { embedder: embedderField, ...PROVENANCE },
      'the options of create',
    );
    // Refuses a semantic check that has no embedder, before anything is stored.
    new DedupChecker({ ...settings.dedupConfig, db, embedder });
    const content = seal('kn.corpus', { ...settings, finalized: false, itemIds: [], itemCount: 0 });
    const parent = await registry.create({
      artifactType,
      name,
      content,
      provenance,
      tags: ['corpus'],
      incomplete: true,
    });
    return new ArtifactCorpus(registry, parent, embedder);
  }

  /** Opens a stored corpus with its settings, hashes and vectors. Only adding and checking need the `embedder`. */
  static async load(
    registry: ArtifactRegistry,
    id: string,
    options: { embedder?: Embedder } = {},
  ): Promise<ArtifactCorpus> {
    registryField(registry, 'The first argument of ArtifactCorpus.load');
    const { embedder } = readShape(options, { embedder: embedderField }, 'the options of load');
    return new ArtifactCorpus(registry, await registry.getOrThrow(id), embedder);
  }

  get #dedup(): CorpusDedup | undefined {
    const { dedupConfig } = this.config;
    if (!dedupConfig) return undefined;
    const options = { ...dedupConfig, db: this.#registry.db, embedder: this.#embedder, scope: this.id };
    this.#opened ??= new CorpusDedup(this.#registry, this.id, new DedupChecker(options));
    return this.#opened;
  }

  /** Runs a change of the items, unless the corpus is closed. */
  async #change<R>(work: () => Promise<R>): Promise<R> {
    const before = await this.#registry.getOrThrow(this.id);
    contentOf(before);
    if (before.status !== 'draft' && before.status !== 'needs_revision') {
      const advice = before.isApproved ? 'finalized. Call reopen() first' : before.status;
      throw new ArtifactError(`The corpus ${showValue(before.name)} cannot be changed: it is ${advice}.`, {
        id: this.id,
      });
    }
    const result = await work();
    const after = await this.#registry.getOrThrow(this.id);
    // Someone finalized it meanwhile, and their list may lack this change.
    const overtaken = after.version !== before.version || after.status !== before.status;
    if (overtaken && contentOf(after).finalized && after.status !== 'archived') await finalize(this.#registry, this.id);
    return result;
  }

  /** An exact duplicate is not added: the result holds the item that was there. A similar one is added, and reported. */
  async addItem(content: object, options: AddItemOptions = {}): Promise<AddedItem> {
    const shape = { name: optional(text), tags: words, ...PROVENANCE, ...SIGNAL };
    const given = readShape(options, shape, 'the options of addItem');
    const copy = values(content, 'An item');
    const { name, itemType: artifactType, rubricIds, autoReview } = this.config;
    const item = { ...given, name: given.name ?? `${name}: ${artifactType}`, artifactType, rubricIds, content: copy };
    const create = (id?: string): Promise<Artifact> =>
      this.#registry.create({ ...item, id, corpusId: this.id, autoReview: autoReview ?? undefined });
    return this.#change(
      async () => this.#dedup?.add(copy, create, given.signal) ?? { artifact: await create(), dedup: null },
    );
  }

  /** What `addItem` would find. Null if the corpus does not look for duplicates. */
  async checkDedup(content: object, options: { signal?: AbortSignal } = {}): Promise<DedupResult | null> {
    const { signal } = readShape(options, SIGNAL, 'the options of checkDedup');
    return this.#dedup?.check(values(content, 'An item'), signal) ?? null;
  }

  /** Archives an item. Its content may then be added again. */
  async removeItem(id: string): Promise<void> {
    await this.#change(async () => {
      const item = await this.#registry.get(id);
      if (item?.corpusId !== this.id) {
        throw new RecordNotFoundError(`The corpus ${showValue(this.config.name)} has no item ${showValue(id)}.`, {
          id,
        });
      }
      if (item.status !== 'archived')
        await this.#registry.setStatus(id, 'archived', { reason: 'Removed from its corpus' });
    });
  }

  /** In the order of their adding. Removed items are left out, unless `status` asks for them. */
  getItems(filters: ItemQuery = {}): Promise<Artifact[]> {
    return this.#registry.query({ ...filters, status: filters.status ?? HELD, corpusId: this.id });
  }

  count(filters: ItemQuery = {}): Promise<number> {
    return this.#registry.count({ ...filters, status: filters.status ?? HELD, corpusId: this.id });
  }

  /**
   * Lists the items in a new version of the corpus's artifact, submits that for review, and gives it. Approval closes
   * the corpus; if its type's rubrics fail, it stays open. Calling it again changes nothing.
   */
  async finalize(options: { signal?: AbortSignal } = {}): Promise<Artifact> {
    return finalize(this.#registry, this.id, readShape(options, SIGNAL, 'the options of finalize').signal);
  }

  /** Opens a finalized corpus to changes. The approved version stays readable. */
  async reopen(): Promise<void> {
    const parent = await this.#registry.getOrThrow(this.id);
    const newContent = seal('kn.corpus', { ...contentOf(parent), finalized: false });
    if (parent.status === 'draft' || parent.status === 'needs_revision') return;
    await this.#registry.revise({ artifactId: this.id, newContent, reason: 'Reopened', incomplete: true });
  }

  async getSummary(): Promise<CorpusSummary> {
    const parent = await this.#registry.getOrThrow(this.id);
    const { itemType, finalized, metadata } = contentOf(parent);
    const statusBreakdown: CorpusSummary['statusBreakdown'] = {};
    let totalItems = 0;
    for await (const { status } of this.#registry.stream({ corpusId: this.id, status: HELD })) {
      statusBreakdown[status] = (statusBreakdown[status] ?? 0) + 1;
      totalItems++;
    }
    const { id: corpusId, name: corpusName, type: corpusType, status, isApproved } = parent;
    return {
      corpusId,
      corpusName,
      corpusType,
      itemType,
      status,
      finalized: finalized && isApproved,
      totalItems,
      statusBreakdown,
      metadata,
    };
  }
}
