import { ArtifactRegistry, type ScoringFunction, type WizardTransform } from '@kn/artifacts';
import type {
  ConversationMiddleware,
  ConversationStorage,
  Extractor,
  LLMConfigOptions,
  LLMProvider,
  Tool,
} from '@kn/llm';
import { type Embedder, KnowledgeBase } from '@kn/rag';
import type { WizardConfig } from '../builder/wizard-config.js';
import type { MergeFilter } from '../config/settings.js';
import {
  callable,
  either,
  flag,
  isPlain,
  leaf,
  list,
  map,
  name,
  number,
  oneOf,
  record,
  type Shape,
  size,
  text,
} from '../config/shape.js';
import type { BotLogger } from '../logging.js';
import type { DatabaseTarget } from './opening.js';

export interface ReasoningConfig {
  /** Defaults to `wizard` if there is a `wizardConfig`, and otherwise to `simple`, which allows one round of tools. */
  strategy?: 'simple' | 'react' | 'wizard';
  /** A built wizard, an object as its file spells it, or the file's path. */
  wizardConfig?: WizardConfig | object | string | URL;
  /** The model that extracts fields, or an extractor of your own. Defaults to the bot's model. */
  extractionConfig?: LLMConfigOptions | LLMProvider | Extractor;
  /** With false, a wizard takes values that break its schemas, and goes on when the extractor is confident. */
  strictValidation?: boolean;
  /** Like the next two, a wizard's settings override it. */
  maxIterations?: number;
  storeTrace?: boolean;
  verbose?: boolean;
}

export interface KnowledgeBaseConfig {
  enabled?: boolean;
  /** Defaults to memory. */
  database?: DatabaseTarget;
  /** A folder of Markdown, which is brought up to date at each start. */
  documentsPath?: string;
  /** Defaults to the bot's model. `local` is the `LocalEmbedder` of `@kn/rag`. */
  embedder?: 'local' | LLMConfigOptions | Embedder;
}

export interface RetrievalConfig {
  /** Defaults to 5. */
  k?: number;
  minSimilarity?: number;
  /** With false, the model sees only what it finds with the tool `knowledge_search`. */
  autoContext?: boolean;
}

/** `artifactTypes`, `rubrics` and `schemas` are those of `ArtifactRegistry.fromConfig`. */
export interface ArtifactsConfig {
  database: DatabaseTarget;
  artifactTypes?: object;
  rubrics?: object;
  schemas?: object;
  scoringFunctions?: Readonly<Record<string, ScoringFunction>>;
}

/** Keys may also be snake_case. The bot closes what it opens from a config, and never an object that you opened. */
export interface DynaBotConfig {
  llm: LLMConfigOptions | LLMProvider;
  conversationStorage: DatabaseTarget | ConversationStorage;
  /** A template, rendered when a conversation starts. */
  systemPrompt?: string;
  reasoning?: ReasoningConfig;
  /** Limits how much of a conversation the model sees. All of it is stored. */
  memory?: { type?: 'buffer'; maxMessages: number };
  knowledgeBase?: KnowledgeBaseConfig | KnowledgeBase;
  retrieval?: RetrievalConfig;
  artifacts?: ArtifactsConfig | ArtifactRegistry;
  tools?: readonly Tool[];
  /** Wraps each reply that the model writes. */
  middleware?: readonly ConversationMiddleware[];
  /** By the names that a wizard uses, beside the built-in ones of `@kn/artifacts`. */
  transforms?: Readonly<Record<string, WizardTransform>>;
  mergeFilters?: Readonly<Record<string, MergeFilter>>;
  /** Defaults to standard error. */
  logger?: BotLogger;
}

export const offers = <T>(value: unknown, method: keyof T & string): value is T =>
  typeof (value as Record<string, unknown> | null)?.[method] === 'function';

/** Whatever receives it checks the rest. */
const anObject = leaf('an object', (value) => typeof value === 'object');
const target = leaf('an address or an object', (value) => typeof value === 'string' || typeof value === 'object');

const REASONING = record<ReasoningConfig>({
  strategy: oneOf('simple', 'react', 'wizard'),
  wizardConfig: leaf(
    'a wizard or the path of its file',
    (value) => typeof value === 'string' || typeof value === 'object',
  ),
  extractionConfig: anObject,
  strictValidation: flag,
  maxIterations: size,
  storeTrace: flag,
  verbose: flag,
});

const KNOWLEDGE = record<KnowledgeBaseConfig>({
  enabled: flag,
  database: target,
  documentsPath: name,
  embedder: either((value) => (typeof value === 'string' ? oneOf('local') : anObject)),
});

const ARTIFACTS = record<ArtifactsConfig>(
  { database: target, artifactTypes: anObject, rubrics: anObject, schemas: anObject, scoringFunctions: map(callable) },
  'database',
);

export const BOT: Shape = record<DynaBotConfig>(
  {
    llm: anObject,
    conversationStorage: target,
    systemPrompt: text,
    reasoning: REASONING,
    memory: record({ type: oneOf('buffer'), maxMessages: size }, 'maxMessages'),
    knowledgeBase: either((value) => (value instanceof KnowledgeBase ? anObject : KNOWLEDGE)),
    retrieval: record<RetrievalConfig>({ k: size, minSimilarity: number, autoContext: flag }),
    artifacts: either((value) => (value instanceof ArtifactRegistry ? anObject : ARTIFACTS)),
    tools: list(leaf('a Tool. Make one with defineTool', (value) => !isPlain(value) && offers<Tool>(value, 'run'))),
    middleware: list(anObject),
    transforms: map(callable),
    mergeFilters: map(callable),
    logger: leaf(
      'an object with warn and info',
      (value) => offers<BotLogger>(value, 'warn') && offers<BotLogger>(value, 'info'),
    ),
  },
  'llm',
  'conversationStorage',
);
