export type { Chunk, ChunkMetadata, NodeType } from './chunking/chunk.js';
export { type ChunkingOptions, MarkdownChunker, type MarkdownChunkerOptions } from './chunking/markdown-chunker.js';
export { type ChunkLike, type ChunkQualityConfig, ChunkQualityFilter } from './chunking/quality-filter.js';
export { ChunkMerger, type MergedChunk, type MergerConfig } from './context/chunk-merger.js';
export { ContextFormatter, type FormatterConfig, type WrapOptions } from './context/context-formatter.js';
export type { ResultLike, SearchResult } from './context/search-result.js';
export type { Embedder } from './embedding/embedder.js';
export { LocalEmbedder, type LocalEmbedderOptions } from './embedding/local-embedder.js';
export { EmbeddingError, EmbeddingMismatchError } from './errors.js';
export {
  formatHeadingDisplay,
  formatHeadingForDisplay,
  getDynamicHeadingDisplay,
  getRelevantHeadingsForDisplay,
  type HeadingStyleOptions,
  type SeparatorOptions,
  type ThresholdOptions,
} from './headings/display.js';
export {
  buildEnrichedText,
  type EnrichedChunkData,
  enrichChunk,
  extractHeadingMetadata,
  type HeadingMetadata,
  isMultiword,
} from './headings/enrichment.js';
export type { IngestReport } from './knowledge/ingestion.js';
export { type AdapterResult, KnowledgeBase } from './knowledge/knowledge-base.js';
export type { QueryOptions } from './knowledge/nearest.js';
export type {
  FormatContextOptions,
  IngestDocumentsOptions,
  IngestOptions,
  IngestTextOptions,
  KnowledgeBaseOptions,
} from './knowledge/options.js';
export type { KnowledgeDocument } from './knowledge/stored-chunk.js';
