import { ConfigurationError, type RetryOptions, RetryPolicy, type ValueObject } from '@kn/data';
import { checkOptions, type OptionRules } from '@kn/data/driver';
import { camelKeys, withoutUndefined } from '../json/values.js';

/** What a single call may override. A setting that is left out is not sent, so the server's default holds. */
export interface ModelSettings {
  model?: string;
  temperature?: number;
  maxTokens?: number;
  topP?: number;
  stopSequences?: readonly string[];
  seed?: number;
  /** Further fields for the request's body, in the vendor's own spelling. */
  extraBody?: ValueObject;
}

export const SETTING_RULES: OptionRules<ModelSettings> = {
  model: 'string',
  temperature: 'any',
  maxTokens: 'size',
  topP: 'any',
  stopSequences: 'strings',
  seed: 'count',
  extraBody: 'object',
};

const PROVIDERS = ['openai', 'anthropic', 'ollama', 'openai-compatible', 'echo'] as const;

export type ProviderName = (typeof PROVIDERS)[number];

export interface LLMConfigOptions extends ModelSettings {
  /** Only `createLLMProvider` needs it. */
  provider?: ProviderName;
  apiKey?: string;
  baseUrl?: string;
  headers?: Readonly<Record<string, string>>;
  /** The longest wait for a reply, or for the next piece of a stream. Defaults to ten minutes. */
  timeoutMs?: number;
  /** Defaults to two retries of rate limits, server faults and lost connections. */
  retry?: RetryPolicy | RetryOptions;
  embeddingModel?: string;
}

const RULES: OptionRules<LLMConfigOptions> = {
  ...SETTING_RULES,
  provider: PROVIDERS,
  apiKey: 'string',
  baseUrl: 'string',
  headers: 'object',
  timeoutMs: 'size',
  retry: 'object',
  embeddingModel: 'string',
};

const CEILINGS = { temperature: 2, topP: 1, timeoutMs: 2 ** 31 - 1 } as const;

function checkRanges(options: LLMConfigOptions, owner: string): void {
  for (const [name, most] of Object.entries(CEILINGS)) {
    const value = options[name as keyof typeof CEILINGS];
    if (value === undefined || (typeof value === 'number' && value >= 0 && value <= most)) continue;
    throw new ConfigurationError(`The option "${name}" of ${owner} must be a number from 0 to ${most}.`);
  }
}

/** Later layers win. */
export function mergeSettings(owner: string, ...layers: (ModelSettings | undefined)[]): ModelSettings {
  const merged: ModelSettings = {};
  for (const layer of layers) {
    checkOptions(layer ?? {}, SETTING_RULES, owner);
    Object.assign(merged, withoutUndefined(layer ?? {}));
  }
  checkRanges(merged, owner);
  return merged;
}

function checkBaseUrl(baseUrl: string | undefined): void {
  if (baseUrl === undefined || (/^https?:\/\//i.test(baseUrl) && URL.canParse(baseUrl))) return;
  throw new ConfigurationError('The option "baseUrl" of LLMConfig must be an http:// or https:// address.');
}

const DEFAULT_RETRY: RetryOptions = { maxRetries: 2, initialDelayMs: 500, backoff: 'jitter' };

/** Immutable settings of a provider. Printing or serializing them shows neither the key nor the headers. */
export class LLMConfig {
  declare readonly provider?: ProviderName;
  declare readonly model?: string;
  declare readonly temperature?: number;
  declare readonly maxTokens?: number;
  declare readonly topP?: number;
  declare readonly stopSequences?: readonly string[];
  declare readonly seed?: number;
  declare readonly extraBody?: ValueObject;
  declare readonly baseUrl?: string;
  declare readonly timeoutMs?: number;
  declare readonly embeddingModel?: string;
  readonly #hidden: Pick<LLMConfigOptions, 'apiKey' | 'headers'> & { retry: RetryPolicy };

  constructor(options: LLMConfigOptions = {}) {
    checkOptions(options, RULES, 'LLMConfig');
    checkRanges(options, 'LLMConfig');
    checkBaseUrl(options.baseUrl);
    const { apiKey, headers, retry, ...shown } = options;
    const policy = retry instanceof RetryPolicy ? retry : new RetryPolicy({ ...DEFAULT_RETRY, ...retry });
    this.#hidden = { apiKey, headers: { ...headers }, retry: policy };
    Object.freeze(Object.assign(this, structuredClone(withoutUndefined(shown))));
  }

  get apiKey(): string | undefined {
    return this.#hidden.apiKey;
  }

  get headers(): Readonly<Record<string, string>> {
    return this.#hidden.headers ?? {};
  }

  get retry(): RetryPolicy {
    return this.#hidden.retry;
  }

  /** A copy with some options changed. `undefined` unsets one. */
  clone(overrides: LLMConfigOptions = {}): LLMConfig {
    return new LLMConfig({ ...this, ...this.#hidden, ...overrides });
  }

  /** The settings without the key, the headers and the retry policy. */
  toJSON(): ValueObject {
    return structuredClone({ ...this }) as unknown as ValueObject;
  }

  /** Reads a config file's object, with keys in camelCase or snake_case. `api_base` is `baseUrl`. */
  static fromJSON(json: object): LLMConfig {
    const { apiBase, ...options } = camelKeys(json);
    return new LLMConfig({ baseUrl: apiBase, ...options } as LLMConfigOptions);
  }
}

export function settingsOf(config: LLMConfig): ModelSettings {
  return Object.fromEntries(Object.entries(config).filter(([key]) => Object.hasOwn(SETTING_RULES, key)));
}
