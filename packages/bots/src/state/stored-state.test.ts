import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decimal } from '@kn/data';
import { scratchPostgres, serverUrl, uniqueName } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { DynaBot } from '../index.js';
import { form, recorder, scratchFolder, start, wizardOf } from '../wizards.fixture.js';

const ID = { conversationId: 'c' };
const asking = (name) => ({ name, response_template: `${name}?`, schema: form({ [name]: 'string' }) });
const STAGES = [asking('name'), asking('city')];

async function botOn(conversationStorage, wizardConfig = wizardOf(STAGES), rest = {}) {
  const config = { llm: { provider: 'echo' }, conversationStorage, logger: recorder(), ...rest };
  const bot = await DynaBot.fromConfig({ ...config, reasoning: { wizardConfig, ...rest.reasoning } });
  onTestFinished(() => bot.close());
  return bot;
}

const sqlite = () => join(scratchFolder(), 'chats.db');
const CURRENT = { settings: { extraction_scope: 'current_message' } };

async function postgres() {
  const { url, drop } = await scratchPostgres();
  onTestFinished(drop);
  return `${url}#chats`;
}

function redis() {
  const address = `${serverUrl('redis')}#${uniqueName('bots')}`;
  onTestFinished(async () => {
    await using bot = await DynaBot.fromConfig({ llm: { provider: 'echo' }, conversationStorage: address });
    await bot.storage.deleteConversation('c');
  });
  return address;
}

describe.each([
  ['SQLite', sqlite, true],
  ['PostgreSQL', postgres, serverUrl('postgres')],
  ['Redis', redis, serverUrl('redis')],
])('on %s', (_, address, available) => {
  test.skipIf(!available)(
    'two bots take turns, values keep their types, and the loser of a race is refused',
    async () => {
      const place = await address();
      const wizard = wizardOf(STAGES, CURRENT);
      const first = await botOn(place, wizard);
      const initialData = { big: 2n ** 70n, price: new Decimal('1.50'), at: new Date(5), bytes: new Uint8Array([1]) };
      await first.greet({ ...ID, initialData });

      const overtaken = async () => {
        await first.chat('{"name": "Ada"}', ID);
        return { data: { name: 'Eve' } };
      };
      const slow = await botOn(place, wizard, { reasoning: { extractionConfig: { extract: overtaken } } });
      await expect(slow.chat('Eve', ID)).rejects.toMatchObject({ code: 'CONCURRENCY' });

      expect(await (await botOn(place, wizard)).chat('{"city": "Oslo"}', ID)).toBe('Done.');
      expect((await first.getWizardState('c')).data).toEqual({ ...initialData, name: 'Ada', city: 'Oslo' });
    },
  );
});

describe('state that does not fit', () => {
  test.each([
    ['a newer format', (state) => ({ ...state, format: 2 }), { name: 'NewerFormatError', code: 'NEWER_FORMAT' }],
    ['no format', () => ({ fsm_state: {} }), { code: 'SERIALIZATION' }],
    ['damage', (state) => ({ ...state, frames: [null] }), { code: 'SERIALIZATION' }],
    ["another wizard's name", (state) => ({ ...state, name: 'other' }), { reason: 'mismatch' }],
  ])('with %s is refused, and never overwritten', async (_, change, error) => {
    const bot = await botOn('memory:');
    await bot.greet(ID);
    const { metadata } = await bot.storage.loadConversation('c');
    await bot.storage.updateMetadata('c', { wizard: change(metadata.wizard) });
    const { revision } = await bot.storage.loadConversation('c');
    for (const call of [
      () => bot.chat('hi', ID),
      () => bot.chat('restart', ID),
      () => bot.greet(ID),
      () => bot.getWizardState('c'),
    ]) {
      await expect(call()).rejects.toMatchObject(error);
    }
    expect((await bot.storage.loadConversation('c')).revision).toBe(revision);
  });

  test('at a stage that is gone can still be read, and restarted', async () => {
    const old = await start(STAGES, { conversationId: 'c' });
    await old.greet();
    await old.chat('{"name": "Ada"}');
    const bot = await botOn(old.bot.storage, wizardOf([asking('name')]));
    await expect(bot.chat('Oslo', ID)).rejects.toThrow("the stage 'city', which the wizard no longer has");
    expect((await bot.getWizardState('c')).data).toEqual({ name: 'Ada' });
    expect(await bot.chat('restart', ID)).toBe('name?');
  });
});

describe('the fixture of format 1', () => {
  const fixture = (name) => new URL(`../../fixtures/v1/${name}`, import.meta.url);

  async function opened() {
    const path = join(scratchFolder(), 'conversations.jsonl');
    copyFileSync(fixture('conversations.jsonl'), path);
    const ran = [];
    const transforms = { reserve: () => void ran.push('reserve'), charge: () => void ran.push('charge') };
    return { ran, bot: await botOn(path, fixture('wizard.yaml'), { transforms }) };
  }

  test('opens whole, and goes on inside a subflow', async () => {
    const { bot } = await opened();
    expect(await bot.getWizardState('in-subflow')).toMatchObject({
      currentStage: 'street',
      subflows: ['address'],
      data: { who: 'Ada' },
      banks: { items: [{ data: { item: 'tea', count: 2 }, sourceStage: 'items' }] },
      tasks: [{ id: 'fill', completed: true }],
      transitions: [
        { to: 'items', at: expect.any(Date) },
        { to: 'street', subflow: 'address' },
      ],
    });
    expect(await bot.chat('1 Main St', { conversationId: 'in-subflow', userId: 'ada' })).toBe(
      'Pay for 1 item, to 1 Main St?',
    );
    expect((await bot.getWizardState('in-subflow')).data).toMatchObject({
      name: 'Ada',
      account: 2n ** 70n,
      plan: 'basic',
    });
  });

  test('finishes an interrupted transition', async () => {
    const { bot, ran } = await opened();
    expect((await bot.getWizardState('interrupted')).interrupted).toBe(true);
    expect(await bot.chat('pay', { conversationId: 'interrupted' })).toBe('Thanks, Ada.');
    expect(ran).toEqual(['charge']);
  });
});
