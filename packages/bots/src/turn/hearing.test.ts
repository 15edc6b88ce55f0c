import { describe, expect, test } from 'vitest';
import { DONE, form, start } from '../wizards.fixture.js';

describe('confirmation', () => {
  const ask = (rest) => [
    { name: 'ask', response_template: 'Name: {{ name }}', schema: form({ name: 'string' }), ...rest },
  ];

  test('confirm_first_render pauses on data that comes before the template was shown', async () => {
    const harness = await start(ask());
    expect(await harness.chat('{"name": "Ada"}')).toMatchObject({ response: 'Name: Ada', wizardStage: 'ask' });
    expect((await harness.chat('no')).response).toBe('What would you like to change?');
    expect((await harness.chat('yes')).wizardStage).toBe('done');
    expect((await (await start(ask({ confirm_first_render: false }))).chat('{"name": "Ada"}')).wizardStage).toBe(
      'done',
    );
  });

  test('confirm_on_new_data pauses on each change, with confirmation_template', async () => {
    const harness = await start(ask({ confirm_on_new_data: true, confirmation_template: '{{ name }}, right?' }));
    await harness.greet();
    expect((await harness.chat('{"name": "Ada"}')).response).toBe('Ada, right?');
    expect((await harness.chat('{"name": "Eve"}')).response).toBe('Eve, right?');
    expect((await harness.greet()).response).toBe('Eve, right?');
    expect((await harness.chat('{"name": "Eve"}')).wizardStage).toBe('done');
  });
});

describe('intents', () => {
  const intents = [{ id: 'quiz', keywords: ['quiz', 'test me'], description: 'Wants a quiz' }];
  const transitions = [{ target: 'done', condition: "data.get('_intent') == 'quiz'" }];
  const talk = (detection, rest) => [
    { name: 'talk', mode: 'conversation', intent_detection: { intents, ...detection }, transitions, ...rest },
  ];

  test.each([
    ['A QUIZ, please', 'done'],
    ['no more talk, test me', 'done'],
    ['you look quizzical', 'talk'],
    ["I don't want a quiz", 'talk'],
  ])('by keyword, "%s" leads to %s', async (message, stage) => {
    const harness = await start(talk(), { finds: [] });
    expect((await harness.chat(message)).wizardStage).toBe(stage);
    expect([harness.wizardData, harness.extractor.extractCalls]).toEqual([{}, []]);
  });

  test('method: llm asks the model, and takes only a known id', async () => {
    const harness = await start(talk({ method: 'llm' }), { replies: ['not quiz', 'Sure.', '"Quiz".'] });
    expect(await harness.chat('what is a quiz')).toMatchObject({ response: 'Sure.', wizardStage: 'talk' });
    expect(harness.provider.calls[0].messages[0].content).toContain('Wants a quiz');
    expect((await harness.chat('ask me things')).wizardStage).toBe('done');
  });

  test('llm_fallback asks the model when no keyword matches', async () => {
    const harness = await start(talk({ llm_fallback: true }), { replies: ['quiz'] });
    expect((await harness.chat('ask me things')).wizardStage).toBe('done');
  });

  test('a conversation opens with its template, and goes on with the model', async () => {
    const harness = await start(talk({}, { response_template: 'Welcome.' }));
    expect((await harness.greet()).response).toBe('Welcome.');
    expect((await harness.chat('hi')).response).toBe('Echo: hi');
  });

  test('an intent leads out of a stage whose fields are missing, but does not outlast its turn', async () => {
    const next = { name: 'next', auto_advance: true, transitions };
    const ways = [{ target: 'done' }, { ...transitions[0], target: 'next' }];
    const harness = await start([
      ...talk({}, { mode: undefined, schema: form({ x: 'string' }), transitions: ways }),
      next,
    ]);
    expect((await harness.chat('quiz')).wizardStage).toBe('next');
    expect((await harness.chat('hm')).wizardStage).toBe('next');
  });
});

describe('intent_confirm', () => {
  const end = (name) => ({ name, is_end: true, response_template: `${name} {{ day }}` });
  async function answered(message, { onNoMatch = { clarification_template: 'Yes or no?' }, ...options } = {}) {
    const intents = {
      accept: { target: 'booked' },
      decline: { target: 'dropped' },
      other: { target: 'moved', extract: 'day', llm_fallback: true },
    };
    const propose = {
      name: 'propose',
      transitions: [],
      intent_confirm: { proposal_template: 'Monday?', intents, on_no_match: onNoMatch },
    };
    const harness = await start([propose, end('booked'), end('dropped'), end('moved'), DONE], options);
    expect((await harness.chat('yes')).response).toBe('Monday?');
    return harness.chat(message);
  }

  test('routes each answer', async () => {
    expect(await answered('Sounds good')).toMatchObject({ response: 'booked', wizardData: { accept: true } });
    expect((await answered('that is not ok')).response).toBe('dropped');
    expect((await answered('make it Friday', { replies: ['other'], finds: [{ day: 'Friday' }] })).response).toBe(
      'moved Friday',
    );
    expect((await answered('hm')).response).toBe('Yes or no?');
    expect((await answered('hm', { onNoMatch: { target: 'done' } })).response).toBe('Done.');
  });
});

describe('tasks', () => {
  test('complete by a field or by leaving a stage, once their dependencies have, and anew after a restart', async () => {
    const global_tasks = [
      { id: 'city', completed_by: 'field', field_name: 'city', depends_on: ['leave'] },
      { id: 'extra', required: false, completed_by: 'field_extraction', field_name: 'extra' },
    ];
    const stages = [
      { name: 'a', schema: form({ city: 'string', name: 'string' }), tasks: [{ id: 'leave' }] },
      { name: 'b' },
    ];
    const harness = await start(stages, { extra: { global_tasks } });
    const doneAfter = async (message) => {
      const { tasks, taskProgress } = (await harness.chat(message)).wizardState;
      return [tasks.filter(({ completed }) => completed).map(({ id }) => id), taskProgress];
    };
    expect(await doneAfter('{"city": "Oslo"}')).toEqual([[], 0]);
    expect(await doneAfter('{"name": "Ada"}')).toEqual([['city', 'leave'], 1]);
    expect(await doneAfter('restart')).toEqual([[], 0]);
  });
});
