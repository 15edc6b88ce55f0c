import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseConversationStorage } from '@kn/llm';
import { ConfigurableExtractor, EchoProvider, toolCallResponse } from '@kn/llm/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DynaBot, DynaBotConfigBuilder, WizardConfigBuilder } from '../index.js';
import { BotTestHarness, injectProviders } from '../testing.js';
import { form, recorder, scratchFolder, toolOf, wizardOf } from '../wizards.fixture.js';

const ID = { conversationId: 'c' };
const WIZARD = wizardOf([{ name: 'ask', schema: form({ name: 'string' }) }]);

async function botOf(config, replies = []) {
  const llm = new EchoProvider().setResponses(replies);
  const bot = await DynaBot.fromConfig({ llm, conversationStorage: 'memory:', ...config });
  onTestFinished(() => bot.close());
  return { bot, llm, sent: () => llm.lastCall.messages.map(({ content }) => content) };
}

describe('a bot without a wizard', () => {
  test('greets, remembers, and takes overlapping turns in order', async () => {
    const { bot, sent } = await botOf({ systemPrompt: 'Be brief.' }, ['Hi.']);
    expect(await bot.greet(ID)).toBe('Hi.');
    await Promise.all(['a', '{{ b }}'].map((message) => bot.chat(message, ID)));
    expect(sent()).toEqual(['Be brief.', 'Hi.', 'a', 'Echo: a', '{{ b }}']);
    expect(await bot.getWizardState('c')).toBeNull();
  });

  test('sends only what its memory holds, through its middleware', async () => {
    const middleware = [{ processResponse: (response) => ({ ...response, content: response.content.toUpperCase() }) }];
    const { bot, sent } = await botOf({ memory: { type: 'buffer', max_messages: 3 }, middleware });
    for (const message of ['a', 'b', 'c']) await bot.chat(message, ID);
    expect(sent().slice(1)).toEqual(['b', 'ECHO: B', 'c']);
    expect((await bot.storage.loadConversation('c')).nodes).toHaveLength(7);
  });

  test('reasons with tools, which learn who is calling', async () => {
    const tools = [toolOf('who', (_, { userId, clientId }) => `${userId}@${clientId}`)];
    const call = () => toolCallResponse('who', {});
    const reasoning = { strategy: 'react', maxIterations: 2, storeTrace: true };
    const { bot, sent } = await botOf({ tools, reasoning }, [call, new Error('down'), call, 'Done']);
    const context = { ...ID, userId: 'ada', clientId: 'web' };
    await expect(bot.chat('who', context)).rejects.toThrow('down');
    expect(await bot.chat('who', context)).toBe('Done');
    expect(sent().slice(1)).toEqual(['who', '', 'ada@web', '', 'ada@web']);
    expect((await bot.storage.loadConversation('c')).getCurrentNode().metadata.trace).toMatchObject([{ tool: 'who' }]);
    await expect(bot.chat('who', { ...ID, userId: 'eve' })).rejects.toMatchObject({ reason: 'mismatch' });
  });

  test('stops when it is aborted, and stores nothing', async () => {
    const controller = new AbortController();
    const { bot } = await botOf({}, [() => new Promise(() => controller.abort(new Error('enough')))]);
    await expect(bot.chat('hi', { ...ID, signal: controller.signal })).rejects.toThrow('enough');
    expect(await bot.storage.loadConversation('c')).toBeNull();
  });
});

describe('a knowledge base', () => {
  function documentsPath() {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'tea.md'), '# Tea\n\nGreen tea steeps two minutes.');
    writeFileSync(join(folder, 'rice.md'), '# Rice\n\nBrown rice boils for long.');
    return folder;
  }

  test('adds the best passages to what the model sees, and not to the conversation', async () => {
    const { bot, sent } = await botOf(
      { knowledge_base: { enabled: true, documents_path: documentsPath() }, retrieval: { k: 1 } },
      ['Two.'],
    );
    await bot.chat('green tea minutes', ID);
    expect(sent()[0]).toMatch(/<knowledge_base>.*steeps two minutes/s);
    expect(sent()[0]).not.toContain('rice');
    expect(JSON.stringify(await bot.storage.loadConversation('c'))).not.toContain('steeps');
  });

  test("is a tool for a wizard's stages", async () => {
    const wizardConfig = WizardConfigBuilder.conversationStart('w', 'Help.', { tools: ['knowledge_search'] }).build();
    const config = {
      knowledgeBase: { documentsPath: documentsPath() },
      retrieval: { autoContext: false, minSimilarity: 0.4 },
      reasoning: { wizardConfig },
    };
    const { bot, sent } = await botOf(config, [toolCallResponse('knowledge_search', { query: 'brown rice' })]);
    await bot.chat('green tea', ID);
    expect(sent().at(-1)).toContain('boils for long');
    expect(sent().join()).not.toContain('steeps');
    await expect(botOf({ ...config, knowledgeBase: { enabled: false } })).rejects.toThrow(
      "uses the tool 'knowledge_search'",
    );
  });
});

describe('config', () => {
  test('the builder takes a built wizard or its file, and the main model extracts', async () => {
    const [wizard, path] = [WizardConfigBuilder.fromJSON(WIZARD).build(), join(scratchFolder(), 'w.yaml')];
    wizard.toFile(path);
    for (const given of [wizard, path]) {
      const config = new DynaBotConfigBuilder()
        .setLlm('echo', { model: 'm' })
        .setConversationStorage('memory')
        .setReasoningWizard(given)
        .build();
      await using bot = await DynaBot.fromConfig(config);
      expect(await bot.chat('{"name": "Ada"}', ID)).toBe('Done.');
    }
  });

  test('the builder holds every part', () => {
    const [tool, middleware, step] = [toolOf('t', () => 0), { onError() {} }, () => true];
    const builder = new DynaBotConfigBuilder()
      .setLlm('echo')
      .setSystemPrompt('Hi')
      .setMemory('buffer', { maxMessages: 2 });
    expect(() => builder.build()).toThrow('needs "conversation_storage"');
    builder
      .setConversationStorage('sqlite', { path: 'a.db' })
      .setReasoning('react', { verbose: true })
      .setKnowledgeBase({}, { k: 2 });
    builder
      .setArtifacts({ database: 'memory:' })
      .addTool(tool)
      .addMiddleware(middleware)
      .addTransform('a', step)
      .addMergeFilter('b', step);
    expect(builder.build()).toEqual({
      llm: { provider: 'echo' },
      systemPrompt: 'Hi',
      memory: { type: 'buffer', maxMessages: 2 },
      conversationStorage: { backend: 'sqlite', path: 'a.db' },
      reasoning: { strategy: 'react', verbose: true },
      knowledgeBase: {},
      retrieval: { k: 2 },
      artifacts: { database: 'memory:' },
      tools: [tool],
      middleware: [middleware],
      transforms: { a: step },
      mergeFilters: { b: step },
    });
  });

  test('an unknown key is a warning, safe to print', async () => {
    const logger = recorder();
    await botOf({ logger, 'system_promt\u009b': 'x' });
    expect(logger.warnings).toEqual([
      `The bot's config: Unknown key "system_promt\\u009b". Did you mean "system_prompt"?`,
    ]);
  });

  test.each([
    [{ reasoning: { strategy: 'wizard' } }, /go together/],
    [{ tools: [{ class: 'my.Tool' }] }, /Make one with defineTool/],
    [{ systemPrompt: '{% if %}' }, /system prompt is not valid Jinja/],
    [{ middleware: [{}] }, /would do nothing/],
    [{ llm: { provider: 'ehco' } }, /must be one of/],
  ])('%j is refused at the start', (config, message) => expect(botOf(config)).rejects.toThrow(message));

  test('bad calls are refused', async () => {
    const { bot } = await botOf({});
    await expect(bot.chat(' ', ID)).rejects.toThrow('not blank');
    await expect(bot.chat('x'.repeat(100_001), ID)).rejects.toMatchObject({ reason: 'limit' });
    await expect(bot.chat('\ud800', ID)).rejects.toThrow('toWellFormed');
    await expect(bot.chat('hi', {})).rejects.toThrow('"conversationId" is needed');
    await expect(bot.chat('hi', { conversationID: 'c' })).rejects.toThrow('Did you mean "conversationId"');
  });

  test('close waits for a turn, and leaves open what the bot did not open', async () => {
    await using conversationStorage = await DatabaseConversationStorage.create('memory:');
    const { bot } = await botOf({ conversationStorage, artifacts: { database: conversationStorage.backend } });
    const turn = bot.chat('hi', ID);
    await bot.close();
    expect((await conversationStorage.loadConversation('c')).nodes).toHaveLength(3);
    expect(await turn).toBe('Echo: hi');
    await expect(bot.chat('hi', ID)).rejects.toThrow('closed');
  });
});

describe('testing', () => {
  test('the harness records each turn, and replaces the models that a config names', async () => {
    const remote = { provider: 'openai-compatible', base_url: 'http://127.0.0.1:1', model: 'm' };
    const botConfig = {
      llm: remote,
      conversation_storage: { backend: 'memory' },
      reasoning: { strategy: 'wizard', wizard_config: WIZARD, extraction_config: remote },
    };
    await using harness = await BotTestHarness.create({
      botConfig,
      mainResponses: ['Who?'],
      extractionResults: [[{}], [{ name: 'Ada' }]],
    });
    expect([harness.wizardStage, harness.wizardData, harness.turnCount]).toEqual([null, {}, 0]);
    expect(await harness.chat('hi')).toMatchObject({ response: 'Who?', wizardStage: 'ask', turnIndex: 1 });
    expect(await harness.chat('Ada')).toMatchObject({ wizardData: { name: 'Ada' }, turnIndex: 2 });
    expect([harness.lastResponse, harness.provider.callCount, harness.extractor.extractCalls.length]).toEqual([
      'Done.',
      1,
      2,
    ]);
    await expect(BotTestHarness.create({ botConfig, extractionResults: [{}] })).rejects.toThrow('a list for each turn');
  });

  test('injectProviders replaces the model, the extraction model or the extractor', async () => {
    const { bot, llm } = await botOf({ reasoning: { wizardConfig: WIZARD } });
    const extractionProvider = new EchoProvider().setResponses(['{}', '{"name": "Ada"}']);
    const extractor = new ConfigurableExtractor({ results: [{ data: { name: 'Eve' } }] });
    injectProviders(bot, { mainProvider: new EchoProvider().setResponses(['Who?']), extractionProvider });
    expect([await bot.chat('hi', ID), await bot.chat('me', ID), llm.callCount]).toEqual(['Who?', 'Done.', 0]);
    injectProviders(bot, { extractor });
    await bot.chat('me', { conversationId: 'd' });
    expect((await bot.getWizardState('d')).data).toEqual({ name: 'Eve' });
    expect(() => injectProviders(bot, { extractor, extractionProvider })).toThrow('not both');
  });
});
