import { ArtifactCorpus } from '../corpus/artifact-corpus.js';
import { dedupConfig } from '../corpus/dedup-config.js';
import { ArtifactError } from '../errors.js';
import { extras, flag, object, optional, word, words } from '../forms/fields.js';
import type { Shape } from '../forms/shape.js';
import { snakeOf } from '../forms/spelling.js';
import { NAMING, TransformCall } from './call.js';
import type { TransformConfig, TransformContext, WizardData } from './context.js';

const KEY = { corpusKey: optional(word, '_corpus') };

/** The live corpus is not enumerable, so it is never copied or stored with the data. Its id is. */
function hold(data: WizardData, context: TransformContext, key: string, corpus: ArtifactCorpus): ArtifactCorpus {
  Object.defineProperty(data, key, { value: corpus, enumerable: false, writable: true, configurable: true });
  data[`${key}_id`] = corpus.id;
  if (context.turn) context.turn.corpus = corpus;
  return corpus;
}

async function corpusOf(
  call: TransformCall<Shape>,
  data: WizardData,
  context: TransformContext,
  key: string,
): Promise<ArtifactCorpus> {
  const wanted = call.value(`${key}_id`);
  const live = [call.value(key), key === '_corpus' ? context.turn?.corpus : undefined].find(
    (one): one is ArtifactCorpus => one instanceof ArtifactCorpus && (wanted === undefined || one.id === wanted),
  );
  const options = { embedder: context.embedder ?? undefined };
  const corpus = live ?? (await ArtifactCorpus.load(call.registry, call.id(`${key}_id`, 'create_corpus'), options));
  return hold(data, context, key, corpus);
}

/**
 * Starts a corpus, and sets `_corpus_id`, `_corpus` and `_corpus_item_count`. Config: `corpus_type`, `item_type`,
 * `name_template`, `name_field`, `dedup`, `rubric_ids`, `auto_review`, `metadata`, `corpus_key`.
 */
export async function createCorpus(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const shape = {
    ...KEY,
    ...NAMING,
    corpusType: optional(word, 'corpus'),
    itemType: optional(word, 'item'),
    dedup: optional(dedupConfig),
    rubricIds: words,
    autoReview: optional(flag),
    metadata: extras,
  };
  const call = new TransformCall('create_corpus', shape, data, context, config);
  const { corpusKey, nameTemplate, nameField, dedup, ...settings } = call.config;
  const name = call.title({ nameTemplate, nameField }) ?? `Untitled ${settings.corpusType}`;
  const options = { embedder: context.embedder ?? undefined, provenance: call.provenance };
  const corpus = await ArtifactCorpus.create(call.registry, { ...settings, name, dedupConfig: dedup }, options);
  hold(data, context, corpusKey, corpus);
  return Object.assign(data, { _corpus_item_count: 0 });
}

/**
 * Adds `_current_item`, and sets `_last_added_artifact_id`, `_corpus_item_count` and `_dedup_result`. After a restart
 * it loads the corpus by `_corpus_id`. Config: `content_key`, `corpus_key`, `tags`.
 */
export async function addToCorpus(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const shape = { ...KEY, contentKey: optional(word, '_current_item'), tags: words };
  const call = new TransformCall('add_to_corpus', shape, data, context, config);
  const { corpusKey, contentKey, tags } = call.config;
  if (call.value(contentKey) === undefined) {
    throw new ArtifactError(`add_to_corpus finds no "${contentKey}" in the wizard's data. Set it, or "content_key".`);
  }
  const content = object(call.value(contentKey), `"${contentKey}" in the wizard's data`);
  const corpus = await corpusOf(call, data, context, corpusKey);
  const { artifact, dedup } = await corpus.addItem(content, {
    tags,
    provenance: call.provenance,
    signal: context.signal,
  });
  data._last_added_artifact_id = artifact.id;
  data._dedup_result = dedup && snakeOf(dedup);
  data._corpus_item_count = await corpus.count();
  return data;
}

/** Finalizes the corpus, and sets `_corpus_summary`. Config: `corpus_key`. */
export async function finalizeCorpus(
  data: WizardData,
  context: TransformContext,
  config?: TransformConfig,
): Promise<WizardData> {
  const call = new TransformCall('finalize_corpus', KEY, data, context, config);
  const corpus = await corpusOf(call, data, context, call.config.corpusKey);
  await corpus.finalize({ signal: context.signal });
  data._corpus_summary = snakeOf(await corpus.getSummary());
  return data;
}
