import { expect, test } from 'vitest';
import { form, start, staying } from '../wizards.fixture.js';

const PAIR = { name: 'string', topic: 'string' };

async function seenAtLast(settings, stage) {
  const harness = await start([staying(PAIR, { help_text: 'Help.', ...stage })], { settings, finds: [] });
  for (const message of ['one', 'two', 'three', 'help', 'four']) await harness.chat(message);
  return harness.extractor.extractCalls.at(-1).text.match(/one|two|three|four|help/g);
}

test('extraction_scope sets what the extractor sees, and commands are no part of it', async () => {
  expect(await seenAtLast()).toEqual(['one', 'two', 'three', 'four']);
  expect(await seenAtLast({ extraction_scope: 'recent_messages' })).toEqual(['two', 'three', 'four']);
  expect(await seenAtLast({ extraction_scope: 'current_message' })).toEqual(['four']);
  expect(await seenAtLast({}, { extraction_scope: 'current_message' })).toEqual(['four']);
});

test('escalation_scope and recent_messages_count set how far an escalation looks', async () => {
  const escalating = (more) =>
    seenAtLast({ extraction_scope: 'current_message', scope_escalation: { enabled: true, ...more } });
  expect(await escalating()).toEqual(['one', 'two', 'three', 'four']);
  expect(await escalating({ escalation_scope: 'recent_messages', recent_messages_count: 2 })).toEqual([
    'three',
    'four',
  ]);
});

test('scope_escalation needs missing fields and earlier messages, and overwrites nothing', async () => {
  const settings = { extraction_scope: 'current_message', scope_escalation: { enabled: true } };
  const finds = [{}, { topic: 'chess' }, { name: 'Ada', topic: 'go' }, {}];
  const harness = await start([staying(PAIR)], { settings, finds });
  const calls = [];
  for (const message of ['I am Ada and I play go', 'chess', 'thanks']) {
    await harness.chat(message);
    calls.push(harness.extractor.extractCalls.length);
  }
  expect(calls).toEqual([1, 3, 4]);
  expect(harness.wizardData).toEqual({ name: 'Ada', topic: 'chess' });
});

test('focused_retry asks again for the missing fields alone', async () => {
  const settings = { recovery: { pipeline: ['focused_retry'] } };
  const harness = await start([staying(PAIR)], { settings, finds: [{ name: 'Ada' }, { topic: 'go' }] });
  expect((await harness.chat('Ada, go')).wizardData).toEqual({ name: 'Ada', topic: 'go' });
  expect(Object.keys(harness.extractor.extractCalls[1].schema.properties)).toEqual(['topic']);
});

const RECOVERS = { recovery: { pipeline: ['boolean_recovery'] } };

test.each([
  [RECOVERS, 'Yes, please', true],
  [RECOVERS, 'nope', false],
  [RECOVERS, 'that is not correct', false],
  [RECOVERS, "I don't want to subscribe", false],
  [RECOVERS, 'not sure', undefined],
  [RECOVERS, 'yes and no', undefined],
  [RECOVERS, 'what does subscribe mean', undefined],
  [{}, 'yes', undefined],
  [{ ...RECOVERS, extraction_hints: { boolean_recovery: false } }, 'yes', undefined],
])('boolean recovery with %j reads "%s" as %s', async (settings, message, value) => {
  const harness = await start([staying({ subscribe: 'boolean' })], { settings, finds: [] });
  expect((await harness.chat(message)).wizardData.subscribe).toBe(value);
});

test('with several booleans, recovery fills the one that is named, by its own signals', async () => {
  const sms = { type: 'boolean', 'x-extraction': { affirmative_signals: ['ja'], negative_signals: ['nein'] } };
  const harness = await start([staying({ email: 'boolean', sms })], { settings: RECOVERS, finds: [] });
  expect((await harness.chat('yes')).wizardData).toEqual({});
  expect((await harness.chat('sms nein')).wizardData).toEqual({ sms: false });
});

test('derivations fill fields from others, follow their source, and leave answers alone', async () => {
  const derivations = [
    { source: 'title', target: 'slug', transform: 'lower_hyphen' },
    { source: 'slug', target: 'url', template: '/{{ slug }}' },
    { source: 'title', target: 'loud', transform: 'uppercase', when: 'always' },
  ];
  const harness = await start([staying({ title: 'string', slug: 'string', loud: 'string' })], {
    settings: { derivations },
  });
  expect((await harness.chat('{"title": "Ada\'s Café"}')).wizardData).toMatchObject({
    slug: 'adas-café',
    url: '/adas-café',
  });
  expect((await harness.chat('{"title": "Bar"}')).wizardData.slug).toBe('bar');
  await harness.chat('{"slug": "mine", "loud": "quiet"}');
  expect((await harness.chat('{"title": "Inn"}')).wizardData).toEqual({
    title: 'Inn',
    slug: 'mine',
    url: '/mine',
    loud: 'INN',
  });
});

test.each([
  ['verbatim', { x: 'string', 'y?': 'string' }, 'my words'],
  ['auto', { x: 'string' }, 'my words'],
  ['auto', { x: { type: 'string', pattern: '.' } }, 'found'],
  ['extract', { x: 'string' }, 'found'],
  [undefined, { x: 'string' }, 'found'],
])('capture_mode %s on %j', async (mode, fields, value) => {
  const harness = await start([staying(fields, { capture_mode: mode })], { finds: [{ x: 'found' }] });
  expect((await harness.chat('my words')).wizardData).toEqual({ x: value });
});

test('skip_extraction moves on without extracting', async () => {
  const harness = await start([{ name: 'ask', schema: form(PAIR), skip_extraction: true }], {
    finds: [{ name: 'Ada' }],
  });
  expect(await harness.chat('Ada')).toMatchObject({ wizardStage: 'done', wizardData: {} });
  expect(harness.extractor.extractCalls).toEqual([]);
});

test('the extractor gets extraction_model, and the question that was asked', async () => {
  const harness = await start([staying(PAIR, { extraction_model: 'small', response_template: 'Who?' })], { finds: [] });
  await harness.greet();
  await harness.chat('me');
  expect(harness.extractor.extractCalls[0]).toMatchObject({
    model: 'small',
    context: { stage: 'ask', question: 'Who?' },
  });
});
