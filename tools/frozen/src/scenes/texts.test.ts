import { readFileSync } from 'node:fs';
import { Database, DataRecord, Decimal, memory, Query } from '@kn/data';
import { ConversationState } from '@kn/llm';
import { Schema } from '@kn/validation';
import { expect } from 'vitest';
import { expectRefused, testFrozen, testNewer } from '../frozen.fixture.js';
import { addressOf } from '../sites/site.js';
import { DOCUMENTS } from './collections.js';
import { converse } from './libraries.js';
import { sourceOf } from './moves.js';
import { BY_TIME, QUERY, rejectInto, SCHEMA, texts } from './texts.js';

const stored = (site, name) => JSON.parse(readFileSync(addressOf(site, name), 'utf8'));

testFrozen(texts, 'a query and a page cursor find the same records', async (site) => {
  await using orders = await Database.open(await sourceOf(5));
  const query = Query.fromJSON(stored(site, 'query.json'));
  expect(query.toJSON()).toEqual(QUERY.toJSON());
  await using documents = await Database.open(memory());
  await documents.createBatch(await orders.all());
  expect((await documents.search(query)).map(({ data }) => data)).toEqual([{ item: 'item 3' }]);
  const { records } = await orders.page(BY_TIME, { size: 2, after: stored(site, 'cursor.json') });
  expect(records.map(({ id }) => id)).toEqual(['3', '2']);
});

testFrozen(texts, 'a record, a schema and a conversation come back whole', async (site) => {
  expect(DataRecord.fromJSON(stored(site, 'record.json'))).toStrictEqual(DOCUMENTS[0]);
  const schema = Schema.fromJSONSchema(stored(site, 'schema.json'));
  expect(schema.toFields()).toEqual(SCHEMA.toFields());
  const results = schema.validateMany([
    { id: 1, price: new Decimal('1.50') },
    { id: 1 },
    { id: 2, price: -1 },
    { id: 3, other: 1 },
  ]);
  expect(results.map(({ valid }) => valid)).toEqual([true, false, false, false]);
  const [state, fresh] = [ConversationState.fromJSON(stored(site, 'conversation.json')), (await converse()).state];
  const partsOf = ({ nodes, metadata, currentNodeId }) => [
    nodes.map(({ message }) => message),
    metadata,
    currentNodeId,
  ];
  expect(partsOf(state)).toEqual(partsOf(fresh));
});

testFrozen(texts, 'a rejected record is still written with these members', async (site) => {
  const { reason: _, ...members } = stored(site, 'rejects.jsonl');
  await rejectInto(addressOf(site, 'rejects.jsonl'));
  expect(stored(site, 'rejects.jsonl')).toMatchObject({ ...members, reason: expect.any(String) });
});

testNewer(texts, texts.sites, 'text', /(?<="(?:format|x-kn-version)": ?)\d/, async (site) => {
  await using orders = await Database.open(await sourceOf(5));
  const cursor = { ...JSON.parse(Buffer.from(stored(site, 'cursor.json'), 'base64url').toString()), format: 9 };
  await expectRefused({
    query: () => Query.fromJSON({ ...stored(site, 'query.json'), novelty: 1 }),
    cursor: () => orders.page(BY_TIME, { after: Buffer.from(JSON.stringify(cursor)).toString('base64url') }),
    record: () => DataRecord.fromJSON(stored(site, 'record.json')),
    schema: () => Schema.fromJSONSchema(stored(site, 'schema.json')),
    conversation: () => ConversationState.fromJSON(stored(site, 'conversation.json')),
    rejects: () => rejectInto(addressOf(site, 'rejects.jsonl')),
  });
});
