import { expect, test } from 'vitest';
import { form, start, systemPromptOf } from '../wizards.fixture.js';

const asking = (name, rest) => ({ name, response_template: `${name}?`, schema: form({ [name]: 'string' }), ...rest });

async function atCity(city, options) {
  const harness = await start([asking('name'), asking('city', city)], options);
  await harness.greet();
  await harness.chat('{"name": "Ada"}');
  return harness;
}

test('back returns with the data, which a new answer replaces', async () => {
  const harness = await atCity();
  expect(harness.wizardState).toMatchObject({ history: ['name'], canGoBack: true, stageIndex: 1, totalStages: 3 });
  expect(await harness.chat(' Go back! ')).toMatchObject({ response: 'name?', wizardData: { name: 'Ada' } });
  expect((await harness.chat('back')).response).toBe('There is no going back from this step.');
  expect(await harness.chat('{"name": "Eve"}')).toMatchObject({ wizardStage: 'city', wizardData: { name: 'Eve' } });
  expect((await harness.chat('I go back to Oslo')).wizardStage).toBe('city');
});

test('can_go_back: false forbids it', async () => {
  const harness = await atCity({ can_go_back: false });
  expect((await harness.chat('back')).wizardState).toMatchObject({ currentStage: 'city', canGoBack: false });
});

test('skip needs can_skip', async () => {
  expect(await (await atCity()).chat('skip')).toMatchObject({
    response: 'This step cannot be skipped.',
    wizardStage: 'city',
  });
});

test.each([
  ['Oslo', { city: 'Oslo' }],
  [{ city: 'Oslo', name: 'Nobody' }, { city: 'Oslo' }],
  [undefined, {}],
])('skip with skip_default %j fills what the user has not given', async (skipDefault, added) => {
  const transitions = [{ target: 'done', condition: "has('city')" }];
  const harness = await atCity({ can_skip: true, skip_default: skipDefault, transitions });
  expect(harness.wizardState.canSkip).toBe(true);
  expect((await harness.chat('use defaults')).wizardStage).toBe('done');
  expect(harness.wizardData).toEqual({ name: 'Ada', _skipped_city: true, ...added });
});

test('a skip that no transition allows changes nothing', async () => {
  const transitions = ['Oslo', 'Rome'].map((city) => ({ target: 'done', condition: `data.get('city') == '${city}'` }));
  const harness = await atCity({ can_skip: true, skip_default: 'Bern', transitions });
  expect((await harness.chat('skip')).response).toContain('depends on your answer');
  expect(harness.wizardData).toEqual({ name: 'Ada' });
});

test('restart clears the data and what extraction sees, and keeps the trail and a copy', async () => {
  const harness = await atCity({}, { finds: [{ name: 'Ada' }] });
  const { response, wizardState } = await harness.chat('start over');
  expect(response).toBe('name?');
  expect([wizardState.data, wizardState.history]).toEqual([{}, []]);
  expect(wizardState.transitions.map(({ from, to, trigger }) => [from, to, trigger])).toEqual([
    ['name', 'city', 'message'],
    ['city', 'name', 'restart'],
  ]);
  await harness.chat('hello');
  expect(harness.extractor.extractCalls.at(-1).text).toBe('hello');
  const { nodes } = await harness.bot.storage.loadConversation(harness.conversationId);
  expect(nodes.flatMap(({ metadata }) => metadata.wizardBeforeRestart?.frames[0].data ?? [])).toEqual([
    { name: 'Ada' },
  ]);
});

test('navigation changes the keywords or turns a command off, for the wizard or one stage', async () => {
  const settings = { navigation: { back: { keywords: ['zurück'] } } };
  const harness = await atCity({ navigation: { restart: { enabled: false } } }, { settings });
  for (const message of ['back', 'restart']) expect((await harness.chat(message)).wizardStage).toBe('city');
  expect((await harness.chat('Zurück')).wizardStage).toBe('name');
});

test('help gives help_text', async () => {
  const harness = await atCity({ help_text: 'Where {{ name }} lives.' });
  expect(await harness.chat('help')).toMatchObject({ response: 'Where Ada lives.', wizardStage: 'city' });
});

test('llm_assist has the model answer a question, by llm_assist_prompt', async () => {
  const stage = { llm_assist: true, llm_assist_prompt: 'Reassure {{ name }}.', capture_mode: 'verbatim' };
  const harness = await atCity(stage, { replies: ['For the post.'] });
  expect(await harness.chat('Why do you ask?')).toMatchObject({ response: 'For the post.', wizardStage: 'city' });
  expect(systemPromptOf(harness)).toContain('Reassure Ada.');
  expect((await (await atCity()).chat('Why do you ask?')).response).toBe('I still need: city.');
});

test('a message to a completed wizard starts it again', async () => {
  const harness = await atCity();
  expect((await harness.chat('{"city": "Oslo"}')).wizardState.completed).toBe(true);
  expect((await harness.chat('back')).wizardState.completed).toBe(true);
  expect((await harness.chat('change my name')).response).toBe('name?');
  expect(harness.wizardData).toEqual({});
});

test('a parting word is not captured as the first answer of the next round', async () => {
  const harness = await start([{ name: 'a', capture_mode: 'verbatim', schema: form({ x: 'string' }) }]);
  expect((await harness.chat('mine')).wizardData).toEqual({ x: 'mine' });
  expect((await harness.chat('thanks')).wizardStage).toBe('a');
  expect(harness.wizardData).toEqual({});
});

test('allow_post_completion_edits reopens the stage that a message names, or section_to_stage_mapping does', async () => {
  const settings = { allow_post_completion_edits: true, section_to_stage_mapping: { address: 'city' } };
  const harness = await atCity({}, { settings });
  await harness.chat('{"city": "Oslo"}');
  expect(await harness.chat('thanks')).toMatchObject({ wizardStage: 'done', wizardData: { name: 'Ada' } });
  expect((await harness.chat('my address is wrong')).response).toBe('city?');
  expect((await harness.chat('{"city": "Rome"}')).wizardStage).toBe('done');
  expect(await harness.chat('no, {"city": "Bern"}')).toMatchObject({
    wizardStage: 'done',
    wizardData: { name: 'Ada', city: 'Bern' },
  });
});
