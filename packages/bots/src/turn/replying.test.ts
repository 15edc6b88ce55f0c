import { toolCallResponse } from '@kn/llm/testing';
import { describe, expect, test } from 'vitest';
import { DONE, form, start, staying, systemPromptOf, toolOf } from '../wizards.fixture.js';

describe('replies', () => {
  test('without a template, the model gets the prompt, the data and what is still open', async () => {
    const stage = staying(
      { name: 'string', city: 'string' },
      { prompt: 'Be kind to {{ name }}.', label: 'About you', tasks: [{ id: 't', description: 'Learn the city' }] },
    );
    const harness = await start([stage], {
      replies: ['Hello!', 'And your city?'],
      bot: { systemPrompt: 'You are Kay.' },
    });
    expect((await harness.greet()).response).toBe('Hello!');
    expect(harness.provider.lastCall.messages.map(({ role }) => role)).toEqual(['system', 'user']);
    expect((await harness.chat('{"name": "Ada"}')).response).toBe('And your city?');
    expect(systemPromptOf(harness)).toMatch(
      /^You are Kay.*About you.*Be kind to Ada.*"name":"Ada".*ask for: \{"city".*Learn the city/s,
    );
  });

  test("a user's text is never a template", async () => {
    const attack = '{{ secret }} {% for x in range(9999999) %}';
    const stages = [
      { name: 'a', capture_mode: 'verbatim', schema: form({ text: 'string' }) },
      { name: 'b', auto_advance: true, response_template: 'You said {{ text }}' },
      { name: 'done', is_end: true, prompt: 'Thank for {{ text }}', suggestions: ['{{ text }}'] },
    ];
    const harness = await start(stages, { replies: ['Hi', 'Thanks'] });
    await harness.greet({ initialData: { secret: 'hidden' } });
    expect((await harness.chat(attack)).response).toBe(`You said ${attack}\n\nThanks`);
    expect(systemPromptOf(harness)).toContain(`Thank for ${attack}`);
    expect(harness.wizardState.suggestions).toEqual([attack]);
  });

  test('label, suggestions and metadata reach the state', async () => {
    const harness = await start([
      { name: 'a', label: 'Start', suggestions: ['Hi {{ name }}', 5], metadata: { icon: 'star' } },
    ]);
    const { wizardState } = await harness.greet({ initialData: { name: 'Ada' } });
    expect(wizardState).toMatchObject({
      label: 'Start',
      suggestions: ['Hi Ada', '5'],
      stageMetadata: { icon: 'star' },
    });
  });
});

test('a suggestion that cannot be rendered does not hide the state', async () => {
  const harness = await start([{ name: 'a', response_template: 'Hi', suggestions: ['{{ none() }}', 'Yes'] }]);
  expect((await harness.greet()).wizardState.suggestions).toEqual(['Yes']);
  expect(harness.log.warnings).toEqual([expect.stringContaining("A suggestion is left out. Stage 'a'")]);
});

describe('context_generation', () => {
  const generating = (context_generation, replies) =>
    start([{ name: 'a', context_generation, response_template: '{{ joke }}|{{ more }}' }, DONE], { replies });

  test('has the model write variables, which are not templates and not data', async () => {
    const harness = await generating(
      { variables: { joke: 'On {{ topic }}', more: 'After {{ joke }}' }, model: 'small' },
      ['{{ topic }}', 'B'],
    );
    expect((await harness.greet({ initialData: { topic: 'cats' } })).response).toBe('{{ topic }}|B');
    expect(harness.wizardData).toEqual({ topic: 'cats' });
    expect(harness.provider.calls.map(({ messages, settings }) => [messages[0].content, settings.model])).toEqual([
      ['On cats', 'small'],
      ['After {{ topic }}', 'small'],
    ]);
  });

  test('uses its fallback when the model fails, and without one fails too', async () => {
    const harness = await generating({ variable: 'joke', prompt: 'Joke', fallback: 'Old one' }, [new Error('down')]);
    expect((await harness.greet()).response).toBe('Old one|');
    expect(harness.log.warnings).toEqual([`Stage 'a' uses its fallback for "joke": down`]);
    await expect((await generating({ variable: 'joke', prompt: 'Joke' }, [new Error('down')])).greet()).rejects.toThrow(
      'down',
    );
  });
});

describe('tools', () => {
  /** The model calls a tool whenever it is asked, so the limits alone end the turn. */
  async function eager(settings, stage, bot) {
    let calls = 0;
    const tools = [toolOf('count', () => ++calls), toolOf('other', () => 0)];
    const talk = {
      name: 'talk',
      mode: 'conversation',
      tools: ['count'],
      transitions: [{ target: 'done', condition: 'False' }],
      ...stage,
    };
    const harness = await start([talk], { settings, bot: { tools, ...bot } });
    harness.provider.setResponses([() => ({ ...toolCallResponse('count', { by: 1 }), content: 'Enough.' })], {
      cycle: true,
    });
    await harness.chat('go');
    return Object.assign(harness, { calls });
  }

  test.each([
    [{}, {}, 1],
    [{ tool_reasoning: 'react' }, {}, 3],
    [{ tool_reasoning: 'react', max_tool_iterations: 2 }, {}, 2],
    [{ tool_reasoning: 'react' }, { reasoning: 'single' }, 1],
    [{ max_tool_iterations: 2 }, { reasoning: 'react', max_iterations: 4 }, 4],
  ])('with the settings %j and the stage %j, they run %i times', async (settings, stage, calls) => {
    const harness = await eager(settings, stage);
    expect([harness.calls, harness.lastResponse, harness.provider.lastCall.toolChoice]).toEqual([
      calls,
      'Enough.',
      'none',
    ]);
    expect(harness.provider.lastCall.tools.map(({ name }) => name)).toEqual(['count']);
    const { nodes } = await harness.bot.storage.loadConversation(harness.conversationId);
    expect(nodes.at(-1).message.toolCalls).toBeUndefined();
  });

  test('store_trace keeps the calls, unless the stage says otherwise', async () => {
    const step = { iteration: 1, tool: 'count', parameters: { by: 1 }, result: '1', isError: false };
    expect((await eager({ store_trace: true })).wizardState.trace).toEqual([step]);
    expect((await eager({}, {}, { reasoning: { store_trace: true } })).wizardState.trace).toEqual([step]);
    expect((await eager({ store_trace: true }, { store_trace: false })).wizardState.trace).toEqual([]);
  });

  test('verbose logs the calls, unless the stage says otherwise', async () => {
    expect((await eager({ verbose: true })).log.infos).toEqual(['Round 1: count({"by":1}) succeeded.']);
    expect((await eager({ verbose: true }, { verbose: false })).log.infos).toEqual([]);
  });

  test("a tool can change the data and complete a task, and another stage's tool does not run", async () => {
    const mark = toolOf('mark', (_, { extra }) => {
      extra.wizard.data.marked = extra.wizard.stage;
    });
    const tasks = ['mark', 'drop'].map((id) => ({ id, completed_by: 'tool', tool_name: id }));
    const talk = {
      name: 'talk',
      tools: ['mark'],
      reasoning: 'react',
      tasks,
      transitions: [{ target: 'done', condition: "has('marked')" }],
    };
    const replies = [toolCallResponse('drop', {}), toolCallResponse('mark', {}), 'Marked.'];
    const harness = await start([talk], { replies, bot: { tools: [mark, toolOf('drop', () => 'ran')] } });
    const { wizardData, wizardState } = await harness.chat('go');
    expect(wizardData).toEqual({ marked: 'talk' });
    expect(wizardState.tasks.map(({ completed }) => completed)).toEqual([true, false]);
    expect((await harness.chat('on')).wizardStage).toBe('done');
  });

  test('one that the bot lacks is refused at the start', async () => {
    await expect(eager({}, { tools: ['cuont'] })).rejects.toThrow(
      `Stage 'talk' uses the tool 'cuont', which is not in the bot's "tools". Did you mean "count"?`,
    );
  });
});
