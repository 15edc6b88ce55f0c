import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { ConfigurationError } from '@kn/data';
import { checkOptions, messageOf, type OptionRules } from '@kn/data/driver';
import { EmbeddingError } from '../errors.js';
import type { Embedder } from './embedder.js';

export interface LocalEmbedderOptions {
  /** A model's name on the Hugging Face hub, or its folder. Defaults to `Xenova/all-MiniLM-L6-v2`. */
  model?: string;
  /** The precision of the weights, such as `fp32`. Defaults to `q8`. */
  dtype?: string;
  /** What the model was trained with. Defaults to `mean`. */
  pooling?: 'mean' | 'cls';
  /** Where downloads are kept. Defaults to `kn/models` in the user's cache folder. */
  cacheDir?: string;
}

const OPTIONS: OptionRules<LocalEmbedderOptions> = {
  model: 'string',
  dtype: 'string',
  pooling: ['mean', 'cls'],
  cacheDir: 'string',
};

const PEER: string = '@huggingface/transformers';

/** The part of the peer that is used, so that this package builds without it. */
interface Transformers {
  pipeline(
    task: 'feature-extraction',
    model: string,
    options: { dtype: string; cache_dir: string },
  ): Promise<Extractor>;
}

interface Extractor {
  (text: string, options: { pooling: string; normalize: boolean }): Promise<{ data: ArrayLike<number> }>;
  dispose(): Promise<void>;
}

/** Runs a model in this process, through `@huggingface/transformers`. The first call downloads and loads it. */
export class LocalEmbedder implements Embedder {
  readonly embeddingModel: string;
  readonly #settings: Required<LocalEmbedderOptions>;
  #extractor: Extractor | undefined;
  #running: Promise<unknown> = Promise.resolve();

  constructor(options: LocalEmbedderOptions = {}) {
    checkOptions(options, OPTIONS, 'LocalEmbedder');
    const { model = 'Xenova/all-MiniLM-L6-v2', dtype = 'q8', pooling = 'mean' } = options;
    const cacheDir = options.cacheDir ?? join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kn', 'models');
    this.#settings = { model, dtype, pooling, cacheDir };
    this.embeddingModel = `${model} (${dtype}, ${pooling})`;
  }

  async embed(texts: readonly string[], options: { signal?: AbortSignal } = {}): Promise<number[][]> {
    checkOptions(options, { signal: 'object' }, 'embed');
    if (!Array.isArray(texts) || !texts.every((text) => typeof text === 'string')) {
      throw new ConfigurationError('embed() takes a list of texts.');
    }
    const vectors: number[][] = [];
    // One at a time: in a quantised model, a text's vector depends on the others in its batch.
    for (const text of texts) {
      options.signal?.throwIfAborted();
      vectors.push(await this.#inTurn(() => this.#embedOne(text)));
    }
    return vectors;
  }

  /** Frees the model's memory. A later `embed` loads it again. */
  close(): Promise<void> {
    return this.#inTurn(async () => {
      const extractor = this.#extractor;
      this.#extractor = undefined;
      await extractor?.dispose();
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Keeps `close` from freeing a model that is at work. */
  #inTurn<R>(work: () => Promise<R>): Promise<R> {
    const result = this.#running.then(work);
    this.#running = result.catch(() => undefined);
    return result;
  }

  async #embedOne(text: string): Promise<number[]> {
    this.#extractor ??= await this.#load();
    const { data } = await this.#extractor(text, { pooling: this.#settings.pooling, normalize: true });
    return Array.from(data);
  }

  async #load(): Promise<Extractor> {
    const { model, dtype, cacheDir } = this.#settings;
    const transformers: Transformers = await import(PEER).catch((cause: unknown) => {
      const advice = `Install it with: npm install ${PEER}`;
      throw new EmbeddingError(`LocalEmbedder could not load ${PEER} (${messageOf(cause)}). ${advice}`, { cause });
    });
    const load = (name: string): Promise<Extractor> =>
      transformers.pipeline('feature-extraction', name, { dtype, cache_dir: cacheDir });
    // Given a name, the peer asks its hub even about a model that is cached, and fails offline.
    const cached = resolve(cacheDir, model);
    const isCached = ['config.json', 'tokenizer.json', 'tokenizer_config.json'].every((file) =>
      existsSync(join(cached, file)),
    );
    return (isCached ? load(cached).catch(() => load(model)) : load(model)).catch((cause: unknown) => {
      const advice = 'Check its name, and the network: the first use downloads it.';
      throw new EmbeddingError(`The model "${model}" could not be loaded (${messageOf(cause)}). ${advice}`, {
        cause,
      });
    });
  }
}
