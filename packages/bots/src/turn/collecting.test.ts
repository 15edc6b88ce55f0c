import { toolCallResponse } from '@kn/llm/testing';
import { expect, test } from 'vitest';
import { DONE, form, start } from '../wizards.fixture.js';

const COLLECT = {
  name: 'collect',
  response_template: 'Item?',
  collection_mode: 'collection',
  collection_config: {
    bank_name: 'items',
    done_keywords: ["that's all"],
    done_prompt: "{{ bank('items').count() }} so far.",
  },
  schema: form({ name: 'string', amount: 'integer' }),
  transitions: [{ target: 'done', condition: "bank('items').count() > 0" }],
};
const SUMMARY = {
  ...DONE,
  response_template: "{% for r in bank('items').all() %}{{ r.data.name }}@{{ r.source_stage }} {% endfor %}",
};

const item = (name, amount = 1) => JSON.stringify({ name, amount });
const itemsOf = ({ wizardState }) => wizardState.banks.items.map(({ data }) => data);

async function collecting(bank, options) {
  const harness = await start([COLLECT, SUMMARY], { settings: { banks: { items: bank } }, ...options });
  await harness.greet();
  return harness;
}

test('banks gather a record a turn until a done keyword', async () => {
  const harness = await collecting({});
  expect((await harness.chat('That’s all')).response).toBe('That is not enough to go on yet.\n\nItem?');
  expect((await harness.chat(item('salt'))).response).toBe('1 so far.');
  expect((await harness.chat('{"name": "oil"}')).response).toBe('I still need: amount.');
  expect((await harness.chat('{"amount": 2}')).response).toBe('2 so far.');
  expect(itemsOf(harness)).toEqual([
    { name: 'salt', amount: 1 },
    { name: 'oil', amount: 2 },
  ]);
  await harness.chat('{"name": "half"}');
  expect((await harness.chat("that's all")).response).toBe(
    'The last entry was left out, since it was not complete.\n\nsalt@collect oil@collect',
  );
  expect(harness.wizardData).toEqual({});
  expect(itemsOf(await harness.chat('restart'))).toEqual([]);
});

test('a record is extracted from its own message', async () => {
  const harness = await collecting({}, { finds: [{ name: 'salt', amount: 1 }] });
  for (const message of ['salt', 'oil']) await harness.chat(message);
  expect(harness.extractor.extractCalls.map(({ text }) => text)).toEqual(['salt', 'oil']);
});

test.each([
  [{}, '2 so far.', [1, 5]],
  [{ duplicate_strategy: 'reject', match_fields: ['name'] }, 'That is on the list already, so it was not added.', [1]],
  [{ duplicate_strategy: 'merge', match_fields: ['name'], max_records: 1 }, '1 so far.', [5]],
  [{ max_records: 1 }, `That was not added, since the list is full at 1. Say "that's all" to go on.`, [1]],
  [
    { schema: { properties: { amount: { type: 'integer', maximum: 2 } } } },
    expect.stringContaining('That does not fit'),
    [1],
  ],
])('the bank %j answers a second record', async (bank, response, amounts) => {
  const harness = await collecting(bank);
  await harness.chat(item('salt'));
  expect((await harness.chat(item('salt', 5))).response).toEqual(response);
  expect(itemsOf(harness).map(({ amount }) => amount)).toEqual(amounts);
});

test('artifact joins fields and sections', async () => {
  const artifact = { name: 'recipe', fields: { title: { required: true } }, sections: { items: {} } };
  const title = {
    name: 'title',
    schema: form({ title: 'string' }),
    transitions: [{ target: 'collect', condition: "artifact.field('title')" }],
  };
  const harness = await start([title, COLLECT], { settings: { artifact } });
  expect((await harness.greet()).wizardState.artifact.problems).toHaveLength(2);
  await harness.chat('{"title": "Soup"}');
  expect((await harness.chat(item('salt'))).wizardState.artifact).toMatchObject({
    content: { title: 'Soup', items: [{ name: 'salt', amount: 1 }] },
    problems: [],
  });
});

test('the model edits a bank with the built-in tools', async () => {
  const tools = ['list_bank_records', 'add_bank_record', 'update_bank_record', 'remove_bank_record'];
  const ids = [];
  const call = (name, more) => toolCallResponse(name, { bank_name: 'items', ...more });
  const replies = [
    call('add_bank_record', { data: { name: 'salt', amount: 1 } }),
    call('add_bank_record', { data: { name: 'oil' } }),
    call('list_bank_records'),
    ({ messages }) => {
      ids.push(...JSON.parse(messages.at(-1).content).map((record) => record.record_id));
      return call('update_bank_record', { record_id: ids[0], data: { amount: 2 } });
    },
    () => call('remove_bank_record', { record_id: ids[1] }),
    'Changed.',
  ];
  const review = {
    name: 'review',
    mode: 'conversation',
    tools,
    reasoning: 'react',
    max_iterations: 9,
    transitions: [],
  };
  const harness = await start([review], { settings: { banks: { items: {} } }, replies });
  expect(itemsOf(await harness.chat('edit'))).toEqual([{ name: 'salt', amount: 2 }]);
});
