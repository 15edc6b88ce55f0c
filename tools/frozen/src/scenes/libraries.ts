import type { ValueObject } from '@kn/data';
import { DynaStore, type DynaStoreOptions } from '@kn/dyna-store';
import { KVStore, type KVStoreOptions } from '@kn/kv';
import { ConversationManager, DatabaseConversationStorage, EchoProvider } from '@kn/llm';
import { type Embedder, KnowledgeBase } from '@kn/rag';
import { addressOf } from '../sites/site.js';
import { VALUES } from './collections.js';
import { openAt, type Scene } from './scene.js';

export const KV_OPTIONS: KVStoreOptions = {
  namespace: 'shop/1%',
  serializers: [
    {
      name: 'url',
      test: (value) => value instanceof URL,
      serialize: String,
      deserialize: (href) => new URL(String(href)),
    },
  ],
};

export const FAR: Date = new Date('9000-01-01T00:00Z');

/** Also on the stores that replace an entry in the server, without reading it. */
export const kv: Scene = {
  name: 'kv',
  sites: ['jsonl', 'postgres', 'redis'],
  collections: ['frozen_kv'],
  async write(location) {
    await using store = await KVStore.open(addressOf(location, 'frozen_kv'), KV_OPTIONS);
    await store.set('all.values', VALUES, { metadata: { by: 'Ada', expiresAt: FAR } });
    await store.set('home', new URL('kn:home'));
    await store.increment('visits', 41);
  },
};

/** Each kind of value travels once in a payload and once in a template. */
export const ID_STORES: Readonly<Record<string, DynaStoreOptions<ValueObject>>> = {
  payload: { hcf: Object.keys(VALUES) },
  template: { hcf: ['small'] },
  signed: { hcf: ['small', 'at'], key: 'the key that signs the frozen ids' },
};

export const templates: Scene = {
  name: 'templates',
  sites: ['jsonl'],
  collections: ['frozen_templates', 'frozen_ids'],
  async write(location) {
    await using database = await openAt(location, 'frozen_templates');
    await using ids = await openAt(location, 'frozen_ids');
    for (const [name, options] of Object.entries(ID_STORES)) {
      await ids.upsert(name, { made: await new DynaStore({ ...options, database }).create(VALUES) });
    }
  },
};

/** A conversation with a tool call and two branches. */
export async function converse(storage?: DatabaseConversationStorage): Promise<ConversationManager> {
  const toolCalls = [{ id: 'call-1', name: 'add', parameters: { a: 1, b: 2 } }];
  const llm = new EchoProvider().setResponses([{ toolCalls }, 'Three.', 'It is 3.']);
  const metadata = { since: new Date(5) };
  const chat = await ConversationManager.create({
    llm,
    storage,
    conversationId: 'sum',
    systemPrompt: 'Be brief.',
    metadata,
  });
  await chat.addMessage({ role: 'user', content: 'Add 1 and 2.' });
  await chat.complete();
  const result = await chat.addMessage({ role: 'tool', toolCallId: 'call-1', name: 'add', content: '3' });
  await chat.complete();
  await chat.switchToNode(result);
  await chat.complete({ branchName: 'digits' });
  return chat;
}

export const conversations: Scene = {
  name: 'conversations',
  sites: ['jsonl'],
  collections: ['frozen_conversations'],
  async write(location) {
    await using storage = new DatabaseConversationStorage(await openAt(location, 'frozen_conversations'));
    await converse(storage);
  },
};

/** Embeds a text as how often it has each vowel. */
export const VOWELS: Embedder = {
  embeddingModel: 'vowels',
  embed: async (texts) => texts.map((text) => [...'aeiou'].map((vowel) => text.split(vowel).length - 1)),
};

export const GUIDE = '# Fruit\n\n## Banana\n\nA banana has a bad tan.\n\n## Kiwi\n\nThis kiwi is thin in its skin.\n';

export const knowledge: Scene = {
  name: 'knowledge',
  sites: ['jsonl'],
  collections: ['frozen_knowledge'],
  async write(location) {
    await using base = await KnowledgeBase.open({
      database: addressOf(location, 'frozen_knowledge'),
      embedder: VOWELS,
    });
    await base.ingestText('guide.md', GUIDE, { metadata: { year: 2024 } });
  },
};
