import { describe, expect, test } from 'vitest';
import { DONE, form, start, wizardOf } from '../wizards.fixture.js';

const end = (name) => ({ name, is_end: true, response_template: name });

describe('transitions', () => {
  async function routed(transitions, message = 'go', initialData = {}) {
    const harness = await start([{ name: 'ask', transitions }, end('a'), end('b'), DONE]);
    await harness.greet({ initialData });
    await harness.chat(message);
    return harness;
  }

  test('go by priority, then by written order', async () => {
    expect((await routed([{ target: 'a' }, { target: 'b' }])).wizardStage).toBe('a');
    expect(
      (await routed([{ target: 'a' }, { target: 'b', priority: 1 }, { target: 'done', priority: 1 }])).wizardStage,
    ).toBe('b');
    expect((await routed([{ target: 'a', priority: 9, condition: false }, { target: 'b' }])).wizardStage).toBe('b');
  });

  test('see the message, which stays text', async () => {
    const transitions = [{ target: 'a', condition: "data['_message'].lower() == 'ok'" }, { target: 'b' }];
    expect((await routed(transitions, 'OK')).wizardStage).toBe('a');
    expect((await routed(transitions, "' or True or '")).wizardStage).toBe('b');
  });

  test('count an error as false, and warn unless a value is merely missing', async () => {
    const transitions = ["data.get('none') > 1", "data.get('text') > 1", 'True'].map((condition, at) => ({
      target: at < 2 ? 'a' : 'b',
      condition,
    }));
    const harness = await routed(transitions, 'go', { text: 'x' });
    expect(harness.wizardStage).toBe('b');
    expect(harness.log.warnings.filter((line) => line.includes('counts as false'))).toEqual([
      expect.stringContaining("data.get('text')"),
    ]);
  });

  test('may be functions, whose failure is a named error', async () => {
    const transitions = [{ target: 'a', condition: async (data) => data.list }, { target: 'b' }];
    expect((await routed(transitions, 'go', { list: [1] })).wizardStage).toBe('a');
    expect((await routed(transitions, 'go', { list: [] })).wizardStage).toBe('b');
    await expect(routed([{ target: 'a', condition: (data) => data.a.b }])).rejects.toMatchObject({
      name: 'WizardError',
      reason: 'condition',
    });
  });

  test('derive fills empty fields for the condition, and only if the transition is taken', async () => {
    const derive = {
      copy: { from_field: 'list' },
      text: '{{ name }}!',
      flag: true,
      name: 'other',
      blank: '{{ none }}',
    };
    const transitions = [
      { target: 'a', condition: 'False', derive: { lost: 1 } },
      { target: 'b', condition: "data.get('flag')", derive, metadata: { why: 'test' } },
    ];
    const harness = await routed(transitions, 'go', { name: '{{ 1 + 1 }}', list: [1] });
    expect(harness.wizardData).toEqual({ name: '{{ 1 + 1 }}', list: [1], copy: [1], text: '{{ 1 + 1 }}!', flag: true });
    expect(harness.wizardState.transitions).toMatchObject([{ to: 'b', metadata: { why: 'test' } }]);
  });
});

describe('auto-advance', () => {
  const asking = (name, rest) => ({
    name,
    response_template: `${name}?`,
    schema: form({ [name]: 'integer' }),
    ...rest,
  });
  async function landing(settings, middle, initialData = { b: 1 }) {
    const harness = await start([asking('a'), asking('b', middle), asking('c')], { settings });
    await harness.greet({ initialData });
    await harness.chat('{"a": 1}');
    return harness;
  }
  const ON = { auto_advance_filled_stages: true };

  test('auto_advance_filled_stages passes filled stages, and auto_advance overrides it', async () => {
    expect((await landing()).lastResponse).toBe('b?');
    expect((await landing(ON)).lastResponse).toBe('c?');
    expect((await landing(ON, { auto_advance: false })).lastResponse).toBe('b?');
    expect((await landing({}, { auto_advance: true })).lastResponse).toBe('c?');
    expect((await landing(ON, {}, { b: 'no integer' })).lastResponse).toBe('b?');
  });

  test('the message after it is not lost', async () => {
    expect((await (await landing(ON)).chat('{"c": 3}')).wizardData).toEqual({ a: 1, b: 1, c: 3 });
  });

  test('a stage without fields speaks in passing, and back jumps over it', async () => {
    const harness = await landing({}, { schema: undefined, auto_advance: true, response_template: 'Got {{ a }}.' });
    expect(harness.lastResponse).toBe('Got 1.\n\nc?');
    expect((await harness.chat('back')).wizardStage).toBe('a');
  });

  test('a circle stops after ten hops', async () => {
    const harness = await start([
      { name: 'a', auto_advance: true, response_template: '.', transitions: [{ target: 'a' }] },
    ]);
    expect((await harness.greet()).wizardState.transitions).toHaveLength(10);
  });
});

describe('subflows', () => {
  const call = (network, subflow) => [{ target: '_subflow', subflow: { network, ...subflow } }];
  const city = wizardOf([
    {
      name: 'city',
      response_template: 'City of {{ who }}{{ secret }}?',
      schema: form({ city: 'string', 'note?': 'string' }),
    },
    { ...DONE, response_template: 'Noted.' },
  ]);
  const mapping = { return_stage: 'done', data_mapping: { name: 'who' }, result_mapping: { city: 'home' } };
  async function inSubflow(subflows, options) {
    const ask = { name: 'ask', transitions: [{ target: 'done' }, ...call('outer', mapping)] };
    const harness = await start([ask], { extra: { subflows }, ...options });
    await harness.greet({ initialData: { name: 'Ada', secret: '!' } });
    await harness.chat('go');
    return harness;
  }

  test('come before other transitions, and only mapped fields cross', async () => {
    const harness = await inSubflow({ outer: city });
    expect(harness.lastResponse).toBe('City of Ada?');
    expect(harness.wizardState).toMatchObject({ subflows: ['outer'], completed: false });
    expect((await harness.chat('{"city": "Oslo", "note": "n"}')).response).toBe('Noted.\n\nDone.');
    expect(harness.wizardData).toEqual({ name: 'Ada', secret: '!', home: 'Oslo' });
    expect(harness.wizardState).toMatchObject({ subflows: [], completed: true, history: ['ask'] });
  });

  test('extract from their own messages only', async () => {
    const harness = await inSubflow({ outer: city }, { finds: [] });
    await harness.chat('hm');
    expect(harness.extractor.extractCalls.map(({ text }) => text)).toEqual(['hm']);
  });

  test('nest', async () => {
    const passing = { return_stage: 'done', result_mapping: { city: 'city' } };
    const outer = wizardOf([{ name: 'pass', auto_advance: true, transitions: call('inner', passing) }], {
      subflows: { inner: city },
    });
    const harness = await inSubflow({ outer });
    expect(harness.wizardState.subflows).toEqual(['outer', 'inner']);
    expect(await harness.chat('{"city": "Oslo"}')).toMatchObject({ wizardStage: 'done', wizardData: { home: 'Oslo' } });
  });

  test('stop nesting at the limit', async () => {
    const harness = await inSubflow({
      outer: wizardOf([{ name: 'again', response_template: '.', transitions: call('outer') }]),
    });
    for (let depth = 1; depth < 16; depth++) await harness.chat('deeper');
    await expect(harness.chat('deeper')).rejects.toMatchObject({ reason: 'limit' });
    expect(harness.wizardState.subflows).toHaveLength(16);
  });

  test.each(['back', 'restart'])('are left by %s', async (command) => {
    const harness = await inSubflow({ outer: city });
    expect((await harness.chat(command)).wizardState).toMatchObject({ currentStage: 'ask', subflows: [] });
  });
});
