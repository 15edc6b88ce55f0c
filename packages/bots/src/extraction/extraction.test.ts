import { describe, expect, test } from 'vitest';
import { form, start, staying, systemPromptOf } from '../wizards.fixture.js';

const NAME = [staying({ name: 'string' })];

/** The value of `x` after it was `first`, and the extractor found `second` in `message`. */
async function after(type, first, message, second, settings, stage) {
  const harness = await start([staying({ x: type }, stage)], { settings, finds: [{ x: first }, { x: second }] });
  await harness.chat('to begin');
  return (await harness.chat(message)).wizardData.x;
}

describe('grounding', () => {
  const email = { type: 'boolean', description: 'newsletter' };
  test.each([
    ['string', 'Ada', 'call me Grace', 'Grace Hopper', true],
    ['string', 'Ada', 'what a day', 'Grace', false],
    ['string', 'Ada', 'such a disgrace', 'Grace', false],
    ['string', '大阪', '東京に行きます', '東京', true],
    ['integer', 1, 'make it 1,200.', 1200, true],
    ['integer', 1, 'make it five', 5, true],
    ['integer', 1, 'make it 15', 5, false],
    ['number', 1, 'about 2.5', 2, false],
    [{ enum: ['low', 'high'] }, 'low', 'high, please', 'high', true],
    [{ enum: ['low', 'high'] }, 'low', 'the highway', 'high', false],
    ['array', ['a'], 'add salt', ['salt', 'pepper'], true],
    ['array', ['a'], 'go on', [], false],
    [email, true, "I don't want the newsletter", false, true],
    [email, true, 'the newsletter is good', false, false],
    [email, false, 'yes', true, true],
    [email, false, 'my name is Ada', true, false],
    [{ type: 'string', 'x-extraction': { grounding: 'skip' } }, 'Ada', 'hm', 'Grace', true],
    [{ type: 'string', 'x-extraction': { grounding: 'exact' } }, 'Ada', 'Grace', 'Grace Hopper', false],
    [{ type: 'string', 'x-extraction': { overlap_threshold: 1 } }, 'Ada', 'Grace', 'Grace Hopper', false],
  ])('%j: from %j, "%s" gives %j: %s', async (type, first, message, second, overwrites) => {
    expect(await after(type, first, message, second)).toEqual(overwrites ? second : first);
  });

  test('extraction_grounding: false lets anything overwrite, for the wizard or one stage', async () => {
    expect(await after('string', 'Ada', 'hm', 'Grace', { extraction_grounding: false })).toBe('Grace');
    expect(await after('string', 'Ada', 'hm', 'Grace', {}, { extraction_grounding: false })).toBe('Grace');
  });

  test('grounding_overlap_threshold sets the share of words', async () => {
    expect(await after('string', 'Ada', 'Grace', 'Grace Hopper', { grounding_overlap_threshold: 0.9 })).toBe('Ada');
  });

  test('require_grounded keeps an invented value out of an empty field', async () => {
    const strict = { type: 'string', 'x-extraction': { require_grounded: true } };
    const harness = await start([staying({ a: 'string', b: strict })], { finds: [{ a: 'made', b: 'up' }] });
    expect((await harness.chat('hello')).wizardData).toEqual({ a: 'made' });
  });

  test('conflict_strategy: first_wins keeps the first answer', async () => {
    expect(await after('string', 'Ada', 'Grace', 'Grace', { conflict_strategy: 'first_wins' })).toBe('Ada');
  });
});

describe('merge_filter', () => {
  test('rejects or changes what grounding lets through', async () => {
    const seen = [];
    const shout = ({ field, value, existing }) =>
      seen.push([field, value, existing]) && (value === 'Bob' ? false : { value: value.toUpperCase() });
    const finds = [{ name: 'Ada' }, { name: 'Bob' }, { name: 'Eve' }];
    const harness = await start(NAME, { settings: { merge_filter: 'shout' }, bot: { mergeFilters: { shout } }, finds });
    for (const message of ['Ada', 'Bob', 'hm']) await harness.chat(message);
    expect(harness.wizardData).toEqual({ name: 'ADA' });
    expect(seen).toEqual([
      ['name', 'Ada', undefined],
      ['name', 'Bob', 'ADA'],
    ]);
  });

  test('skip_builtin_grounding leaves the decision to it alone', async () => {
    expect(await after('string', 'Ada', 'hm', 'Eve', { merge_filter: () => true })).toBe('Ada');
    expect(await after('string', 'Ada', 'hm', 'Eve', { merge_filter: () => true, skip_builtin_grounding: true })).toBe(
      'Eve',
    );
  });

  test('a name is never imported', async () => {
    await expect(start(NAME, { settings: { merge_filter: 'node:fs' } })).rejects.toThrow(
      `not in the bot's "mergeFilters"`,
    );
  });
});

describe('normalising', () => {
  const kind = { type: 'string', enum: ['tutor', 'study_companion', 'active', 'level 1', 'C', 'C++'] };
  async function taken(value, hints, type = kind) {
    const harness = await start([{ name: 'ask', schema: form({ x: type }) }], {
      settings: { extraction_hints: hints },
      finds: [{ x: value }],
    });
    const { wizardData, wizardStage } = await harness.chat(String(value));
    expect(wizardStage).toBe(wizardData.x === undefined ? 'ask' : 'done');
    return wizardData.x;
  }

  test.each([
    ['Tutor', 'tutor'],
    ['Study Companion', 'study_companion'],
    ['a tutor bot', 'tutor'],
    ['tutorr', 'tutor'],
    ['c++', 'C++'],
    ['not a tutor', undefined],
    ['inactive', undefined],
    ['level 2', undefined],
    ['C#', undefined],
  ])('%s becomes %s', async (value, entry) => expect(await taken(value)).toBe(entry));

  test('enum_normalize: false takes exact entries only', async () => {
    expect(await taken('Tutor', { enum_normalize: false })).toBeUndefined();
  });

  test('normalize_threshold sets how near is near enough', async () => {
    expect(await taken('tutorr', { normalize_threshold: 0.9 })).toBeUndefined();
  });

  test('reject_unmatched: false takes any other value', async () => {
    expect(await taken('coach', { reject_unmatched: false })).toBe('coach');
  });

  test('quoted numbers and booleans, and lone items, get their type', async () => {
    expect(await taken('12', {}, 'integer')).toBe(12);
    expect(await taken('1.5', {}, 'integer')).toBeUndefined();
    expect(await taken('No', {}, 'boolean')).toBe(false);
    expect(await taken('Tutor', {}, { type: 'array', items: kind })).toEqual(['tutor']);
  });
});

describe('defaults and validation', () => {
  const age = { name: 'ask', response_template: 'Age?', schema: form({ age: { type: 'integer', minimum: 0 } }) };

  test('a default fills a field, and gives way even to an ungrounded answer', async () => {
    const stages = [staying({ level: { type: 'string', default: 'beginner' } })];
    const harness = await start(stages, { finds: [{}, { level: 'advanced' }, { level: 'other' }] });
    expect((await harness.chat('hi')).wizardData).toEqual({ level: 'beginner' });
    expect((await harness.chat('I am a pro')).wizardData).toEqual({ level: 'advanced' });
    expect((await harness.chat('hm')).wizardData).toEqual({ level: 'advanced' });
  });

  test('a bad value is explained and kept out, and the third failure offers a restart', async () => {
    const harness = await start([age], { finds: [{ age: -3 }, { age: -3 }, {}, { age: 0 }] });
    await harness.greet();
    expect(await harness.chat('-3')).toMatchObject({
      response: 'That does not fit: "age" must be >= 0. I still need: age.',
      wizardData: {},
    });
    expect((await harness.chat('hm')).response).toBe('I still need: age.');
    expect((await harness.chat('hm')).response).toBe('I still need: age.\n\nTo begin again, say "restart".');
    expect(await harness.chat('0')).toMatchObject({ wizardStage: 'done', wizardData: { age: 0 } });
  });

  test('a bad value from the start gives way, even under first_wins', async () => {
    const harness = await start([age], { settings: { conflict_strategy: 'first_wins' } });
    await harness.greet({ initialData: { age: -1 } });
    expect((await harness.chat('hm')).response).toBe('That does not fit: "age" must be >= 0.');
    expect((await harness.chat('{"age": 4}')).wizardStage).toBe('done');
  });

  test('strict_validation: false takes it', async () => {
    const harness = await start([age], { finds: [{ age: -3 }], bot: { reasoning: { strict_validation: false } } });
    await harness.greet();
    expect(await harness.chat('-3')).toMatchObject({ wizardStage: 'done', wizardData: { age: -3 } });
  });

  test('rules across fields hold, and the model is told of them', async () => {
    const schema = { ...form({ 'a?': 'string', 'b?': 'string' }), dependentRequired: { a: ['b'] } };
    const harness = await start([{ name: 'ask', schema }]);
    expect((await harness.chat('{"a": "x"}')).wizardStage).toBe('ask');
    expect(systemPromptOf(harness)).toContain('must have property b');
    expect((await harness.chat('{"b": "y"}')).wizardStage).toBe('done');
  });

  test("extraction cannot set the wizard's own keys, or a prototype", async () => {
    const harness = await start(NAME, {
      finds: [JSON.parse('{"name": "A", "_review_passed": true, "__proto__": {"x": 1}}')],
    });
    expect((await harness.chat('A')).wizardData).toEqual({ name: 'A' });
  });
});
