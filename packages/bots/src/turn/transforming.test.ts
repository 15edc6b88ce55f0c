import { toolCallResponse } from '@kn/llm/testing';
import { describe, expect, test } from 'vitest';
import { DONE, form, start, storedText, toolOf } from '../wizards.fixture.js';

const ADA = '{"name": "Ada"}';
const ask = (transform, rest) => ({
  name: 'ask',
  schema: form({ name: 'string' }),
  transitions: [{ target: 'done', transform, ...rest }],
});
const ARTIFACTS = { artifacts: { database: 'memory:' } };

describe('transforms', () => {
  test('run in order, with the turn, the metadata and their own config', async () => {
    const note = (data, { turn, config, sessionId, fsmContext }, own) => {
      data.seen = [turn.message, config.why, own.n, sessionId, fsmContext.stateName];
      delete data.name;
    };
    const steps = [(data) => ({ loud: data.name.toUpperCase() }), { name: 'note', config: { n: 1 } }];
    const harness = await start([ask(steps, { metadata: { why: 'test' } })], {
      bot: { transforms: { note } },
      conversationId: 'c',
    });
    expect((await harness.chat(ADA)).wizardData).toEqual({ loud: 'ADA', seen: [ADA, 'test', 1, 'c', 'ask'] });
  });

  test('that are unknown, or lack a registry, are refused at the start', async () => {
    await expect(start([ask('constructor')])).rejects.toThrow("Stage 'ask' uses the transform 'constructor'");
    await expect(start([ask('create_artifact')])).rejects.toThrow('the bot needs "artifacts"');
  });

  test('that give what cannot be stored fail by field', async () => {
    const harness = await start([ask(() => ({ set: new Set() }))]);
    await expect(harness.chat(ADA)).rejects.toThrow('Field "set" is a Set');
  });

  test('build a corpus over several turns', async () => {
    const stages = [
      {
        name: 'open',
        transitions: [
          { target: 'add', transform: { name: 'create_corpus', config: { dedup: { hash_fields: ['stem'] } } } },
        ],
      },
      {
        name: 'add',
        transitions: [
          { target: 'done', condition: "data['_message'] == 'end'", transform: 'finalize_corpus' },
          { target: 'add', transform: [(_, { turn }) => ({ _current_item: { stem: turn.message } }), 'add_to_corpus'] },
        ],
      },
    ];
    const harness = await start(stages, { bot: ARTIFACTS, settings: { ephemeral_keys: ['_current_item'] } });
    for (const message of ['begin', 'a', 'b', 'a', 'end']) await harness.chat(message);
    expect(harness.wizardData._corpus_item_count).toBe(2);
    expect((await harness.bot.artifacts.get(harness.wizardData._corpus_id)).status).toBe('approved');
  });
});

describe('a turn that fails', () => {
  test('before it has done anything leaves no trace', async () => {
    const harness = await start([ask(), { name: 'done', is_end: true }], { replies: ['Hi', new Error('down'), 'Bye'] });
    await harness.greet();
    const before = await storedText(harness);
    await expect(harness.chat(ADA)).rejects.toThrow('down');
    expect(await storedText(harness)).toBe(before);
    expect((await harness.chat(ADA)).response).toBe('Bye');
  });

  test.each([ADA, 'try again'])(
    'in a transform keeps the answers, and "%s" goes on from that transform',
    async (retry) => {
      const errors = [];
      const flaky = (data, { turn }) => {
        data.tries = errors.push(turn.transformError);
        turn.bankFn('log').add({ n: errors.length });
        if (errors.length === 1) throw new Error('busy');
      };
      const harness = await start([ask(['create_artifact', flaky])], {
        bot: ARTIFACTS,
        settings: { banks: { log: {} } },
      });
      await expect(harness.chat(ADA)).rejects.toMatchObject({
        reason: 'transform',
        message: expect.stringContaining("'flaky' of stage 'ask' failed: busy."),
      });
      expect(harness.wizardState).toMatchObject({
        currentStage: 'ask',
        interrupted: true,
        data: { name: 'Ada' },
        banks: { log: [] },
      });
      expect(harness.wizardData).not.toHaveProperty('tries');
      expect((await harness.chat(retry)).wizardState).toMatchObject({
        completed: true,
        interrupted: false,
        banks: { log: [{ data: { n: 2 } }] },
      });
      expect(errors).toEqual([null, 'busy']);
      expect(await harness.bot.artifacts.count()).toBe(1);
    },
  );

  test('goes on with the transition that it began, and not with one that looks alike', async () => {
    let tries = 0;
    const label = (_, __, config) => {
      if (++tries === 1) throw new Error('busy');
      return config;
    };
    const way = (condition, side) => ({ target: 'done', condition, transform: { name: 'label', config: { side } } });
    const harness = await start([{ name: 'a', transitions: [way(false, 'left'), way(true, 'right')] }], {
      bot: { transforms: { label } },
    });
    await expect(harness.chat('go')).rejects.toThrow('busy');
    expect((await harness.chat('go')).wizardData).toEqual({ side: 'right' });
  });

  test('after its transforms is only answered the next time', async () => {
    const harness = await start([ask('create_artifact'), { name: 'done', is_end: true }], {
      bot: ARTIFACTS,
      replies: [new Error('down'), 'Saved'],
    });
    await expect(harness.chat(ADA)).rejects.toThrow('down');
    expect(await harness.chat(ADA)).toMatchObject({ response: 'Saved', wizardData: { name: 'Ada' } });
    expect(await harness.bot.artifacts.count()).toBe(1);
    expect(harness.provider.lastCall.messages.map(({ role }) => role)).toEqual(['system', 'user']);
  });

  test('after a tool goes on from its result', async () => {
    let calls = 0;
    const replies = [toolCallResponse('pay', {}), new Error('down'), 'Paid'];
    const harness = await start([{ name: 'talk', tools: ['pay'], transitions: [] }], {
      replies,
      bot: { tools: [toolOf('pay', () => ++calls)] },
    });
    await expect(harness.chat('pay')).rejects.toThrow('down');
    expect([(await harness.chat('pay')).response, calls]).toEqual(['Paid', 1]);
    expect(harness.provider.lastCall.messages.map(({ role }) => role)).toEqual(['system', 'user', 'assistant', 'tool']);
  });
});

describe('timeout_seconds', () => {
  const TIMEOUT = { name: 'WizardError', reason: 'timeout', retryable: true };

  test('ends a turn whose model never answers', async () => {
    const replies = [() => new Promise(() => {})];
    const harness = await start([{ name: 'a' }], { settings: { timeout_seconds: 0.02 }, replies });
    await expect(harness.greet()).rejects.toMatchObject(TIMEOUT);
    expect(harness.wizardState).toBeNull();
  });

  test('ends one whose transform hangs, and what that does later is not stored', async () => {
    let late = () => {};
    const hang = (data) => new Promise((resolve) => (late = () => resolve(Object.assign(data, { late: true }))));
    const stages = [{ name: 'a', transitions: [{ target: 'done', transform: hang }] }];
    const harness = await start(stages, { settings: { timeout_seconds: 0.05 } });
    await expect(harness.chat('go')).rejects.toMatchObject(TIMEOUT);
    late();
    await new Promise(setImmediate);
    const { currentStage, data } = await harness.bot.getWizardState(harness.conversationId);
    expect([currentStage, data]).toEqual(['a', {}]);
  });
});

describe('ephemeral_keys', () => {
  test('hold for their turn, and are in no write', async () => {
    const steps = [
      () => ({ token: 'SECRET', live: new Map([[1, 2]]) }),
      (data) => ({ size: data.token.length + data.live.size }),
    ];
    const stages = [ask(steps), { ...DONE, response_template: '{{ token | length }}' }];
    const harness = await start(stages, { settings: { ephemeral_keys: ['token', 'live'] } });
    const { storage } = harness.bot;
    const [writes, save] = [[], storage.saveConversation.bind(storage)];
    storage.saveConversation = (state) => writes.push(JSON.stringify(state)) && save(state);
    expect((await harness.chat(ADA)).response).toBe('6');
    expect(harness.wizardData).toEqual({ name: 'Ada', size: 7 });
    expect(writes.length).toBeGreaterThan(1);
    expect(writes.join()).not.toMatch(/SECRET|token|_message/);
  });

  test('that are fields are read from the message again when it is repeated', async () => {
    const seen = [];
    const flaky = ({ name }) => {
      if (seen.push(name) === 1) throw new Error('busy');
    };
    const harness = await start([ask(flaky)], { settings: { ephemeral_keys: ['name'] } });
    await expect(harness.chat(ADA)).rejects.toThrow('busy');
    expect((await harness.chat(ADA)).wizardData).toEqual({});
    expect(seen).toEqual(['Ada', 'Ada']);
  });
});
