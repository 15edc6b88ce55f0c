import { type Backend, ConfigurationError, Database, memory, type ReadOptions } from '@kn/data';
import { checkOptions } from '@kn/data/driver';
import { internalsOf } from '@kn/data/internal';
import { CHUNKING_OPTIONS, MarkdownChunker } from '../chunking/markdown-chunker.js';
import { ChunkMerger, type MergedChunk } from '../context/chunk-merger.js';
import { ContextFormatter } from '../context/context-formatter.js';
import type { ResultLike, SearchResult } from '../context/search-result.js';
import { documentsIn, resolveFolder } from './folder.js';
import { type Documents, deleteChunks, Ingestion, type IngestionParts, type IngestReport } from './ingestion.js';
import { nearest, type QueryOptions } from './nearest.js';
import {
  DOCUMENTS_OPTIONS,
  FOLDER_OPTIONS,
  type FormatContextOptions,
  type IngestDocumentsOptions,
  type IngestOptions,
  type IngestTextOptions,
  KNOWLEDGE_BASE_OPTIONS,
  type KnowledgeBaseOptions,
  TEXT_OPTIONS,
} from './options.js';
import { chunksOf, refuseNewer, type StoredChunk } from './stored-chunk.js';
import { MANIFEST_ID, type Manifest, VectorSpace } from './vector-space.js';

/** A `SearchResult` with the names that a prompt's RAG placeholder reads. */
export interface AdapterResult extends SearchResult {
  content: string;
  score: number;
}

function checkOrigin(origin: unknown): string {
  if (typeof origin === 'string' && origin !== '') return origin;
  throw new ConfigurationError('An origin is the name of a set of documents: text, and not empty.');
}

/**
 * Markdown documents, chunked, embedded and searchable, in any `Database`.
 *
 * @example
 * await using kb = await KnowledgeBase.open({ database: 'app.db#knowledge', embedder: new LocalEmbedder() });
 * await kb.ingest('docs');
 * const context = kb.formatContext(await kb.query('How do I sign in?', { k: 10, mergeAdjacent: true }));
 */
export class KnowledgeBase {
  readonly #parts: IngestionParts;
  readonly #merger: ChunkMerger;
  readonly #formatter: ContextFormatter;
  readonly #ownsDatabase: boolean;

  private constructor(database: Database<object>, options: KnowledgeBaseOptions) {
    const { embedder, chunking = {}, enrichHeadings = true, batchSize = 64 } = options;
    if (!internalsOf(database)) throw new ConfigurationError('Use await KnowledgeBase.open({ embedder, database }).');
    if (database.info.layout !== 'document') {
      throw new ConfigurationError(
        `"${database.info.name}" has fixed columns, but a knowledge base needs the document layout. Name a collection of its own.`,
      );
    }
    const chunker = new MarkdownChunker({
      ...chunking,
      maxBlockSize: chunking.maxBlockSize ?? Math.max(4000, chunking.maxChunkSize ?? 0),
      headingInclusion: 'metadata',
      generateEmbeddings: enrichHeadings,
    });
    const space = new VectorSpace(database as Database<Manifest>, embedder);
    this.#parts = { database: database as Database<StoredChunk>, space, chunker, batchSize };
    this.#merger = new ChunkMerger(options.merger);
    this.#formatter = new ContextFormatter(options.formatter);
    this.#ownsDatabase = database !== options.database;
  }

  static async open(options: KnowledgeBaseOptions): Promise<KnowledgeBase> {
    checkOptions(options, KNOWLEDGE_BASE_OPTIONS, 'KnowledgeBase');
    checkOptions(options.chunking ?? {}, CHUNKING_OPTIONS, "KnowledgeBase's chunking");
    if (typeof options.embedder?.embed !== 'function') {
      throw new ConfigurationError('A KnowledgeBase needs an embedder: a LocalEmbedder, or a provider of @kn/llm.');
    }
    const { database: target = memory() } = options;
    if (internalsOf(target)?.schema) return new KnowledgeBase(target as Database<object>, options);
    const database = await Database.open<object>(target as string | Backend);
    try {
      return new KnowledgeBase(database, options);
    } catch (error) {
      await database.close();
      throw error;
    }
  }

  /** Brings the stored chunks of a folder up to date: embeds what is new or changed, and drops what is gone. */
  async ingest(folder: string, options: IngestOptions = {}): Promise<IngestReport> {
    checkOptions(options, FOLDER_OPTIONS, 'ingest');
    const { extensions, exclude, origin, ...rest } = options;
    const root = await resolveFolder(folder);
    return this.ingestDocuments(documentsIn(root, { extensions, exclude }), { ...rest, origin: origin ?? root });
  }

  /** Like `ingest`, for documents from anywhere. They are all that the origin holds from then on. */
  async ingestDocuments(documents: Documents, options: IngestDocumentsOptions): Promise<IngestReport> {
    checkOptions(options, DOCUMENTS_OPTIONS, 'ingestDocuments');
    if (
      typeof documents !== 'object' ||
      !(Symbol.iterator in Object(documents) || Symbol.asyncIterator in Object(documents))
    ) {
      throw new ConfigurationError('ingestDocuments() takes a list or a stream of { source, text }.');
    }
    checkOrigin(options.origin);
    return new Ingestion(this.#parts, options).run(documents);
  }

  /** Adds or replaces one document. Its source is also its origin. */
  async ingestText(source: string, text: string, options: IngestTextOptions = {}): Promise<IngestReport> {
    checkOptions(options, TEXT_OPTIONS, 'ingestText');
    return this.ingestDocuments([{ source, text }], { ...options, origin: source });
  }

  /** The chunks nearest in meaning to `text`, best first. */
  async query(text: string, options: QueryOptions = {}): Promise<SearchResult[]> {
    const results = await nearest(this.#parts.database, this.#parts.space, text, options);
    return options.mergeAdjacent ? this.#merger.toResultList(this.merge(results)) : results;
  }

  /** `query` as a RAG adapter, for the prompts of `@kn/llm`. */
  async search(text: string, options?: QueryOptions): Promise<AdapterResult[]> {
    const results = await this.query(text, options);
    return results.map((result) => ({ ...result, content: result.text, score: result.similarity }));
  }

  merge(results: readonly ResultLike[]): MergedChunk[] {
    return this.#merger.merge(results);
  }

  /** Results or merged chunks as text for a prompt. */
  formatContext(results: readonly (ResultLike | MergedChunk)[], options: FormatContextOptions = {}): string {
    checkOptions(options, { wrap: 'boolean', tag: 'string' }, 'formatContext');
    const { wrap = true, tag } = options;
    const merged = Array.isArray(results) && results[0]?.avgSimilarity !== undefined;
    const context = merged ? this.#formatter.formatMerged(results) : this.#formatter.format(results);
    return wrap ? this.#formatter.wrapForPrompt(context, { tag }) : context;
  }

  /** How many chunks are stored. */
  count(options?: ReadOptions): Promise<number> {
    return this.#parts.database.count(chunksOf(), options);
  }

  /** The origins that have chunks. */
  async origins(): Promise<string[]> {
    const groups = await this.#parts.database.aggregate({
      query: chunksOf(),
      groupBy: ['metadata.origin'],
      values: {},
    });
    return groups.map((group) => String(Object.values(group)[0]));
  }

  /** Drops the chunks of one origin, and returns how many there were. */
  async remove(origin: string, options: ReadOptions = {}): Promise<number> {
    return this.#drop(checkOrigin(origin), options);
  }

  /** Drops every chunk, which frees the knowledge base for another model. Other records in the collection stay. */
  async clear(options: ReadOptions = {}): Promise<number> {
    const removed = await this.#drop(undefined, options);
    await this.#parts.database.delete(MANIFEST_ID);
    return removed;
  }

  async #drop(origin: string | undefined, options: ReadOptions): Promise<number> {
    checkOptions(options, { signal: 'object' }, origin === undefined ? 'clear' : 'remove');
    const { database } = this.#parts;
    const ids: string[] = [];
    refuseNewer(await database.read(MANIFEST_ID));
    for await (const chunk of database.streamRead(chunksOf(origin), { ...options, ordered: false })) {
      refuseNewer(chunk);
      ids.push(chunk.id);
    }
    return deleteChunks(database, ids, options.signal);
  }

  /** Closes the database if this opened it. The embedder stays yours. */
  async close(): Promise<void> {
    if (this.#ownsDatabase) await this.#parts.database.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
