import {
  type Backend,
  type BackendConfig,
  ConcurrencyError,
  ConfigurationError,
  Database,
  type ReadOptions,
  RetryPolicy,
  type ValueObject,
} from '@kn/data';
import { checkOptions, type OptionRules } from '@kn/data/driver';
import { copyObject } from '../json/values.js';
import type { ConversationState } from '../tree/state.js';
import { countMatches, findIds } from './finding.js';
import { loadState } from './reading.js';
import {
  ConversationStorage,
  conversationNotFound,
  type FilterOptions,
  type ListOptions,
  type SearchOptions,
} from './storage.js';
import { deleteStored, finishDeletes, saveState } from './writing.js';

const FILTER_RULES: OptionRules<FilterOptions> = {
  filterMetadata: 'object',
  contentContains: 'string',
  createdAfter: 'object',
  createdBefore: 'object',
  signal: 'object',
};

const SEARCH_RULES: OptionRules<SearchOptions> = {
  ...FILTER_RULES,
  limit: 'count',
  offset: 'count',
  sortBy: 'string',
  sortOrder: ['asc', 'desc'],
};

const AFTER_LOST_RACE = new RetryPolicy({
  maxRetries: 5,
  initialDelayMs: 10,
  backoff: 'decorrelated',
  retryOn: [ConcurrencyError],
});

/**
 * Conversations in any `Database`, with or without transactions. A save writes only what is new.
 *
 * @example
 * await using storage = await DatabaseConversationStorage.create('chats.db#conversations');
 */
export class DatabaseConversationStorage extends ConversationStorage {
  readonly backend: Database;
  /** The revision that each state last had here, which tells a deleted conversation from one that is being copied in. */
  readonly #revisions = new WeakMap<ConversationState, string>();

  constructor(backend: Database) {
    super();
    if (typeof backend?.streamRead !== 'function') {
      throw new ConfigurationError(
        'DatabaseConversationStorage takes an open Database. For an address, use its create().',
      );
    }
    if (backend.info.layout !== 'document') {
      throw new ConfigurationError(
        `"${backend.info.name}" has the native layout, but conversations need the document layout.`,
      );
    }
    this.backend = backend;
  }

  /** Opens an address, a backend, or a config such as `{ backend: 'sqlite', path: 'chats.db' }`. */
  static async create(
    target: string | Backend | (BackendConfig & { backend: string }),
  ): Promise<DatabaseConversationStorage> {
    const backend = await (typeof target === 'object' && 'backend' in target
      ? Database.fromConfig(target)
      : Database.open(target));
    try {
      return new DatabaseConversationStorage(backend);
    } catch (error) {
      await backend.close();
      throw error;
    }
  }

  /** A state from another storage is copied in, unless its id is taken here. */
  async saveConversation(state: ConversationState): Promise<void> {
    state.revision = await saveState(this.backend, state, this.#revisions.get(state));
    this.#revisions.set(state, state.revision);
  }

  async loadConversation(conversationId: string, options: ReadOptions = {}): Promise<ConversationState | null> {
    checkOptions(options, { signal: 'object' }, 'loadConversation');
    const state = await loadState(this.backend, conversationId, options.signal);
    if (state?.revision) this.#revisions.set(state, state.revision);
    return state;
  }

  deleteConversation(conversationId: string): Promise<boolean> {
    return deleteStored(this.backend, conversationId);
  }

  listConversations(options?: ListOptions): Promise<ConversationState[]> {
    return this.searchConversations(options);
  }

  async searchConversations(options: SearchOptions = {}): Promise<ConversationState[]> {
    checkOptions(options, SEARCH_RULES, 'a search of conversations');
    const states: ConversationState[] = [];
    for (const id of await findIds(this.backend, { ...options, limit: options.limit ?? 100 })) {
      const state = await this.loadConversation(id, { signal: options.signal });
      if (state) states.push(state);
    }
    return states;
  }

  override async countConversations(options: FilterOptions = {}): Promise<number> {
    checkOptions(options, FILTER_RULES, 'countConversations');
    return countMatches(this.backend, options);
  }

  /** Deletes the matches and returns their ids. It needs a filter, and also finishes deletes that were interrupted. */
  async deleteConversations(options: FilterOptions = {}): Promise<string[]> {
    checkOptions(options, FILTER_RULES, 'deleteConversations');
    const { contentContains, createdAfter, createdBefore, filterMetadata = {}, signal } = options;
    if (!contentContains && !createdAfter && !createdBefore && Object.keys(filterMetadata).length === 0) {
      throw new ConfigurationError(
        'deleteConversations needs a filter, so that it cannot delete everything by accident.',
      );
    }
    const deleted: string[] = [];
    for (const id of await findIds(this.backend, options)) {
      signal?.throwIfAborted();
      if (await deleteStored(this.backend, id)) deleted.push(id);
    }
    await finishDeletes(this.backend, signal);
    return deleted;
  }

  /** Replaces a conversation's metadata. It counts as a write, so a manager that has it open must `reload`. */
  async updateMetadata(conversationId: string, metadata: ValueObject): Promise<void> {
    const copy = copyObject(metadata, "A conversation's metadata");
    await AFTER_LOST_RACE.run(async () => {
      const state = await this.loadConversation(conversationId);
      if (!state) throw conversationNotFound(conversationId);
      await this.saveConversation(Object.assign(state, { metadata: copy, updatedAt: new Date() }));
    });
  }

  /** Closes the database. */
  override close(): Promise<void> {
    return this.backend.close();
  }
}
