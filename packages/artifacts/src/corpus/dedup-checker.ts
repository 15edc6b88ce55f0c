import { ConfigurationError, type Database, type ValueObject } from '@kn/data';
import { compareText, showValue } from '@kn/data/driver';
import { type Embedder, EmbeddingMismatchError } from '@kn/rag';
import { abortSignal, type Field, optional, service, values, word } from '../forms/fields.js';
import { digestOf } from '../forms/ids.js';
import { readShape } from '../forms/shape.js';
import { database } from '../storage/shelf.js';
import { DEDUP, type DedupConfig, type DedupSettings, embeddedText, hashOf } from './dedup-config.js';
import { DedupIndex, type IndexEntry } from './dedup-index.js';
import { cosine, embedAll, type Vector } from './vectors.js';

export interface DedupCheckerOptions extends DedupConfig {
  db: Database;
  /** For `semanticCheck`: a provider of `@kn/llm`, or a `LocalEmbedder` of `@kn/rag`. */
  embedder?: Embedder;
  /** Keeps checkers that share a database apart. */
  scope?: string;
}

export interface DedupResult {
  readonly recommendation: 'exact_duplicate' | 'possible_duplicate' | 'unique';
  readonly isExactDuplicate: boolean;
  readonly exactMatchId: string | null;
  /** Most similar first. Empty for an exact duplicate. */
  readonly similarItems: readonly { readonly recordId: string; readonly score: number }[];
  readonly contentHash: string;
}

export const embedderField: Field<Embedder | undefined> = optional(service<Embedder>('an embedder', 'embed'));

const SIGNAL = { signal: optional(abortSignal) };
const BATCH = 100;

export function resultOf(
  contentHash: string,
  exactMatchId: string | null,
  similarItems: DedupResult['similarItems'] = [],
): DedupResult {
  const inexact = similarItems.length > 0 ? 'possible_duplicate' : 'unique';
  const isExactDuplicate = exactMatchId !== null;
  return {
    recommendation: isExactDuplicate ? 'exact_duplicate' : inexact,
    isExactDuplicate,
    exactMatchId,
    similarItems,
    contentHash,
  };
}

/** Tells whether content has been seen before, exactly or nearly. Hashes and vectors are kept in the database. */
export class DedupChecker {
  readonly #settings: DedupSettings;
  readonly #embedder: Embedder | undefined;
  readonly #index: DedupIndex;
  /** What `check` embedded last, which is usually registered next. */
  #last: [text: string, vector: Vector] | undefined;

  constructor(options: DedupCheckerOptions) {
    const shape = { ...DEDUP, db: database, embedder: embedderField, scope: optional(word, 'default') };
    const { db, embedder, scope, ...settings } = readShape(options, shape, 'the options of DedupChecker');
    if (settings.semanticCheck && !embedder) {
      throw new ConfigurationError('The semantic check for duplicates needs an "embedder". Give one.');
    }
    this.#settings = settings;
    this.#embedder = settings.semanticCheck ? embedder : undefined;
    this.#index = new DedupIndex(db, scope);
  }

  computeHash(content: object): string {
    return hashOf(values(content, 'The content'), this.#settings);
  }

  /** Stores nothing. The semantic check reads every stored vector, in bounded memory. */
  async check(content: object, options: { signal?: AbortSignal } = {}): Promise<DedupResult> {
    const { signal } = readShape(options, SIGNAL, 'the options of check');
    const copy = values(content, 'The content');
    const hash = hashOf(copy, this.#settings);
    const exact = await this.#index.find(hash);
    const text = embeddedText(copy, this.#settings);
    if (exact !== null || !this.#embedder || text === '') return resultOf(hash, exact);
    const [vector] = (await embedAll(this.#embedder, [text], signal)) as [Vector];
    this.#last = [text, vector];
    return resultOf(hash, null, await this.#similarTo(vector, signal));
  }

  async #similarTo(vector: Vector, signal: AbortSignal | undefined): Promise<DedupResult['similarItems']> {
    const { similarityThreshold, maxSimilarResults } = this.#settings;
    const best: { recordId: string; score: number }[] = [];
    for await (const { recordId, model, vector: stored } of this.#index.stream(signal)) {
      if (!stored) continue;
      if (model !== (this.#embedder?.embeddingModel ?? null) || stored.length !== vector.length) {
        throw new EmbeddingMismatchError(
          `The vector of ${showValue(recordId)} comes from another model (${model ?? 'unnamed'}). Use that one, or register the items again with an embedder whose embeddingModel has a new name.`,
        );
      }
      const score = cosine(vector, stored);
      if (score < similarityThreshold) continue;
      best.push({ recordId, score });
      best.sort((a, b) => b.score - a.score || compareText(a.recordId, b.recordId)).splice(maxSimilarResults);
    }
    return best;
  }

  /** Remembers content under an id, in place of what that id had. */
  register(content: object, recordId: string, options: { signal?: AbortSignal } = {}): Promise<void> {
    return this.registerAll([[content, recordId]], options);
  }

  /** Embeds in batches. What is already registered as it is, is neither embedded nor written again. */
  async registerAll(
    items: Iterable<readonly [content: object, recordId: string]> | AsyncIterable<readonly [object, string]>,
    options: { signal?: AbortSignal } = {},
  ): Promise<void> {
    const { signal } = readShape(options, SIGNAL, 'the options of register');
    const batch = new Map<string, ValueObject>();
    for await (const [content, recordId] of items) {
      batch.set(word(recordId, 'The id of the content'), values(content, 'The content'));
      if (batch.size < BATCH) continue;
      await this.#store(batch, signal);
      batch.clear();
    }
    await this.#store(batch, signal);
  }

  async #store(batch: ReadonlyMap<string, ValueObject>, signal: AbortSignal | undefined): Promise<void> {
    signal?.throwIfAborted();
    const stored = await this.#index.entriesOf([...batch.keys()]);
    const model = this.#embedder?.embeddingModel ?? null;
    const changed = [...batch].flatMap(([recordId, content], at) => {
      const text = this.#embedder ? embeddedText(content, this.#settings) : '';
      const embedded = text === '' ? null : digestOf(model ?? '', text);
      const entry: IndexEntry = {
        recordId,
        hash: hashOf(content, this.#settings),
        embedded,
        model: embedded && model,
        vector: null,
      };
      return stored[at]?.hash === entry.hash && stored[at]?.embedded === embedded ? [] : [{ entry, text }];
    });
    const vectors = new Map(this.#last && [this.#last]);
    const texts = [...new Set(changed.map(({ text }) => text))].filter((text) => text !== '' && !vectors.has(text));
    const made = this.#embedder ? await embedAll(this.#embedder, texts, signal) : [];
    for (const [at, vector] of made.entries()) vectors.set(texts[at] as string, vector);
    for (const { entry, text } of changed)
      await this.#index.set(entry.recordId, { ...entry, vector: vectors.get(text) ?? null });
  }

  /** Forgets an id, and gives whether it was known. */
  async remove(recordId: string): Promise<boolean> {
    return this.#index.set(word(recordId, 'The id of the content'), null);
  }
}
