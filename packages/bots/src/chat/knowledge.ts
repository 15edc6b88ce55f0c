import { createLLMProvider, defineTool, LLMConfig, type LLMProvider, type Tool } from '@kn/llm';
import { type Embedder, KnowledgeBase, LocalEmbedder } from '@kn/rag';
import { type DynaBotConfig, type KnowledgeBaseConfig, offers, type RetrievalConfig } from './bot-config.js';

import { type Own, openDatabase } from './opening.js';

/** A knowledge base, and how the bot searches it. */
export class Knowledge {
  constructor(
    readonly base: KnowledgeBase,
    readonly retrieval: RetrievalConfig,
    /** Unknown for a knowledge base that the application opened. */
    readonly embedder?: Embedder,
  ) {}

  /** The best passages inside a tag, or nothing. */
  async context(query: string, signal: AbortSignal | undefined): Promise<string> {
    if (query.trim() === '') return '';
    const { k, minSimilarity } = this.retrieval;
    const results = await this.base.query(query, { k, minSimilarity, mergeAdjacent: true, signal });
    return results.length > 0 ? this.base.formatContext(results) : '';
  }

  get tool(): Tool {
    return defineTool<{ query: string }>({
      name: 'knowledge_search',
      description: 'Searches the knowledge base, and gives the passages that match best.',
      schema: { type: 'object', properties: { query: { type: 'string' } }, required: ['query'] },
      execute: async ({ query }, { signal }) => (await this.context(query, signal)) || 'Nothing was found.',
    });
  }
}

function embedderOf({ embedder }: KnowledgeBaseConfig, llm: LLMProvider, own: Own): Embedder {
  if (embedder === undefined) return llm;
  if (embedder === 'local') return own(new LocalEmbedder());
  return offers<Embedder>(embedder, 'embed') ? embedder : own(createLLMProvider(LLMConfig.fromJSON(embedder)));
}

export async function openKnowledge(config: DynaBotConfig, llm: LLMProvider, own: Own): Promise<Knowledge | undefined> {
  const { knowledgeBase: given, retrieval = {} } = config;
  if (given instanceof KnowledgeBase) return new Knowledge(given, retrieval);
  if (!given || given.enabled === false) return undefined;
  const embedder = embedderOf(given, llm, own);
  const database = await openDatabase(given.database ?? 'memory:', own);
  const base = await KnowledgeBase.open({ database, embedder });
  if (given.documentsPath !== undefined) await base.ingest(given.documentsPath);
  return new Knowledge(base, retrieval, embedder);
}
