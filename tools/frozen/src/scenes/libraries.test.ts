import { DynaStore } from '@kn/dyna-store';
import { KVStore, migrateStore } from '@kn/kv';
import { ConversationManager, DatabaseConversationStorage, EchoProvider } from '@kn/llm';
import { KnowledgeBase } from '@kn/rag';
import { expect } from 'vitest';
import { expectRefused, testFrozen, testNewer } from '../frozen.fixture.js';
import { addressOf } from '../sites/site.js';
import { VALUES } from './collections.js';
import {
  conversations,
  converse,
  FAR,
  GUIDE,
  ID_STORES,
  KV_OPTIONS,
  knowledge,
  kv,
  templates,
  VOWELS,
} from './libraries.js';
import { openAt } from './scene.js';

const openKv = (site) => KVStore.open(addressOf(site, 'frozen_kv'), KV_OPTIONS);

testFrozen(kv, 'keeps its values, metadata and expiry', async (site) => {
  await using store = await openKv(site);
  expect(await store.getPattern('**')).toStrictEqual({ 'all.values': VALUES, home: new URL('kn:home'), visits: 41 });
  const metadata = await store.getMetadata('all.values');
  expect(metadata).toMatchObject({ by: 'Ada', expiresAt: FAR });
  await store.set('all.values', 1);
  expect((await store.getMetadata('all.values')).createdAt).toEqual(metadata.createdAt);
  expect(await store.increment('visits')).toBe(42);
});

testNewer(kv, kv.sites, 'entry', /(?<="kv": ?)\d/, async (site) => {
  await using store = await openKv(site);
  await using other = new KVStore();
  await other.set('visits', 1);
  await expectRefused({
    get: () => store.get('visits'),
    set: () => store.set('visits', 1),
    setMany: () => store.setMany({ visits: 1, home: 2 }),
    setMetadata: () => store.setMetadata('visits', { a: 1 }),
    increment: () => store.increment('visits'),
    delete: () => store.delete('visits'),
    clear: () => store.clear(),
    migrateStore: () => migrateStore(other, store),
  });
});

testFrozen(templates, 'its ids are parsed, and made again the same', async (site) => {
  await using database = await openAt(site, 'frozen_templates');
  await using ids = await openAt(site, 'frozen_ids');
  for (const [name, options] of Object.entries(ID_STORES)) {
    const { made } = (await ids.readOrThrow(name)).data;
    const store = new DynaStore({ ...options, database });
    expect(await store.parse(made)).toStrictEqual(VALUES);
    expect(await store.create(VALUES)).toBe(made);
  }
});

testNewer(templates, templates.sites, 'template', /(?<="__dynaStore":)\d/, async (site) => {
  await using database = await openAt(site, 'frozen_templates');
  await using ids = await openAt(site, 'frozen_ids');
  const store = new DynaStore({ ...ID_STORES.payload, database });
  await expectRefused({
    parse: async () => store.parse((await ids.readOrThrow('payload')).data.made),
    create: () => store.create(VALUES),
  });
});

const openStorage = (site) => DatabaseConversationStorage.create(addressOf(site, 'frozen_conversations'));
const resume = (storage) => ConversationManager.resume({ llm: new EchoProvider(), storage, conversationId: 'sum' });
const treeOf = (chat) =>
  chat.listNodes().map(({ nodeId, branchName, message }) => [nodeId, branchName, message.toJSON()]);

testFrozen(conversations, 'keeps its tree, and goes on', async (site) => {
  await using storage = await openStorage(site);
  const [chat, fresh] = [await resume(storage), await converse()];
  expect([treeOf(chat), chat.currentNodeId, chat.getMetadata()]).toEqual([
    treeOf(fresh),
    fresh.currentNodeId,
    { since: new Date(5) },
  ]);
  await chat.addMessage({ role: 'user', content: 'Thanks.' });
  expect((await resume(storage)).getHistory().slice(-2)).toMatchObject([
    { content: 'It is 3.' },
    { content: 'Thanks.' },
  ]);
});

testNewer(conversations, conversations.sites, 'conversation', /(?<="format":)\d/, async (site) => {
  await using storage = await openStorage(site);
  await expectRefused({
    resume: () => resume(storage),
    create: () => converse(storage),
    list: () => storage.listConversations(),
    updateMetadata: () => storage.updateMetadata('sum', {}),
    delete: () => storage.deleteConversation('sum'),
    deleteMany: () => storage.deleteConversations({ createdAfter: new Date(0) }),
  });
});

testNewer(conversations, conversations.sites, 'message', /(?<="kn.message","format":)\d/, async (site) => {
  await using storage = await openStorage(site);
  await expectRefused({ resume: () => resume(storage) });
});

const openKnowledge = (site) => KnowledgeBase.open({ database: addressOf(site, 'frozen_knowledge'), embedder: VOWELS });

testFrozen(knowledge, 'answers, and embeds nothing again', async (site) => {
  await using base = await openKnowledge(site);
  expect(await base.query('iii')).toMatchObject([
    {
      text: 'This kiwi is thin in its skin.',
      source: 'guide.md',
      headingPath: ['Fruit', 'Kiwi'],
      metadata: { year: 2024 },
    },
    { text: 'A banana has a bad tan.' },
  ]);
  expect(await base.ingestText('guide.md', GUIDE, { metadata: { year: 2024 } })).toMatchObject({
    unchanged: 2,
    embedded: 0,
  });
});

async function everyUse(site) {
  await using base = await openKnowledge(site);
  await expectRefused({
    query: () => base.query('iii'),
    ingest: () => base.ingestText('guide.md', 'Nothing is left of it.'),
    remove: () => base.remove('guide.md'),
    clear: () => base.clear(),
  });
}

testNewer(knowledge, knowledge.sites, 'manifest', /\d(?=,"space":"\w+","model")/, everyUse);
testNewer(knowledge, knowledge.sites, 'chunk', /\d(?=,"space":"\w+","digest")/, everyUse);
