import { ArtifactRegistry, FunctionRegistry, RubricExecutor } from '@kn/artifacts';
import {
  ConversationManager,
  type ConversationStorage,
  createLLMProvider,
  DatabaseConversationStorage,
  type Extractor,
  LLMConfig,
  type LLMProvider,
  PromptTemplate,
  SchemaExtractor,
  ToolRegistry,
} from '@kn/llm';
import type { BotLogger } from '../logging.js';
import { type DynaBotConfig, offers } from './bot-config.js';
import { type Knowledge, openKnowledge } from './knowledge.js';
import { type Own, openDatabase } from './opening.js';

/** What a bot runs on. Tests replace the first two. */
export interface Parts {
  llm: LLMProvider;
  /** Without one, `llm` extracts. */
  extractor: Extractor | undefined;
  readonly config: DynaBotConfig;
  readonly storage: ConversationStorage;
  readonly tools: ToolRegistry;
  readonly knowledge: Knowledge | undefined;
  readonly artifacts: ArtifactRegistry | undefined;
  readonly logger: BotLogger;
}

const providerOf = (given: object, own: Own): LLMProvider =>
  offers<LLMProvider>(given, 'complete')
    ? given
    : own(createLLMProvider(given instanceof LLMConfig ? given : LLMConfig.fromJSON(given)));

function extractorOf(given: object | undefined, own: Own): Extractor | undefined {
  return given === undefined || offers<Extractor>(given, 'extract')
    ? given
    : new SchemaExtractor(providerOf(given, own));
}

async function openArtifacts(
  { artifacts }: DynaBotConfig,
  llm: LLMProvider,
  own: Own,
): Promise<ArtifactRegistry | undefined> {
  if (artifacts === undefined || artifacts instanceof ArtifactRegistry) return artifacts;
  const { database, scoringFunctions, ...definitions } = artifacts;
  const rubricExecutor = new RubricExecutor({ llm, functionRegistry: new FunctionRegistry(scoringFunctions) });
  return ArtifactRegistry.fromConfig(definitions, { db: await openDatabase(database, own), rubricExecutor });
}

export async function openParts(config: DynaBotConfig, logger: BotLogger, own: Own): Promise<Parts> {
  const llm = providerOf(config.llm, own);
  const extractor = extractorOf(config.reasoning?.extractionConfig, own);
  const tools = new ToolRegistry(config.tools);
  // These two only check, so that a fault shows at the start and not in somebody's conversation.
  new PromptTemplate(config.systemPrompt ?? '', 'The system prompt');
  await ConversationManager.create({ llm, middleware: config.middleware });

  const given = config.conversationStorage;
  const storage = offers<ConversationStorage>(given, 'saveConversation')
    ? given
    : new DatabaseConversationStorage(await openDatabase(given, own));
  const artifacts = await openArtifacts(config, llm, own);
  const knowledge = await openKnowledge(config, llm, own);
  if (knowledge && !tools.hasTool(knowledge.tool.name)) tools.register(knowledge.tool);
  return { llm, extractor, config, storage, tools, knowledge, artifacts, logger };
}
