import { ConfigurationError } from '@kn/data';
import { checkOptions } from '@kn/data/driver';
import { type Extractor, type LLMProvider, SchemaExtractor } from '@kn/llm';
import { DynaBot, partsOf } from '../bot/dyna-bot.js';
import { offers } from '../chat/bot-config.js';

export interface Injection {
  mainProvider?: LLMProvider;
  /** The model behind a real `SchemaExtractor`. */
  extractionProvider?: LLMProvider;
  /** A whole extractor, such as a `ConfigurableExtractor`. */
  extractor?: Extractor;
}

/** Replaces a bot's models from its next turn on. Its knowledge base and its rubrics keep theirs. */
export function injectProviders(bot: DynaBot, injection: Injection): void {
  if (!(bot instanceof DynaBot)) throw new ConfigurationError('injectProviders takes a DynaBot first.');
  checkOptions(
    injection,
    { mainProvider: 'object', extractionProvider: 'object', extractor: 'object' },
    'injectProviders',
  );
  const { mainProvider, extractionProvider, extractor } = injection;
  if (extractor && extractionProvider)
    throw new ConfigurationError('Give "extractor" or "extractionProvider", not both.');
  if (
    (mainProvider && !offers<LLMProvider>(mainProvider, 'complete')) ||
    (extractor && !offers<Extractor>(extractor, 'extract'))
  ) {
    throw new ConfigurationError('"mainProvider" must be an LLMProvider, and "extractor" must have extract().');
  }
  const parts = partsOf(bot);
  parts.extractor = extractionProvider ? new SchemaExtractor(extractionProvider) : (extractor ?? parts.extractor);
  parts.llm = mainProvider ?? parts.llm;
}
