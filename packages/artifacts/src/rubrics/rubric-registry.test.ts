import { expect, test } from 'vitest';
import { Rubric, RubricRegistry } from '../index.js';
import { open } from '../places.fixture.js';
import { CONFIG, coded, thrown } from '../quiz.fixture.js';

const LENGTH = { id: 'length', ...CONFIG.rubrics.length };

test('registering again changes nothing, and a changed rubric needs a new version', async () => {
  const db = await open();
  await RubricRegistry.fromConfig({ rubrics: [LENGTH] }, { db });
  const before = await db.all();
  const registry = await RubricRegistry.fromConfig({ rubrics: CONFIG.rubrics }, { db });
  await expect(registry.register({ ...LENGTH, pass_threshold: 1 })).rejects.toMatchObject(
    coded('CONFIGURATION', 'new "version"'),
  );
  expect(await db.all()).toEqual(before);
  await registry.register({ ...LENGTH, pass_threshold: 1, version: '2', target_type: 'quiz' });
  expect(await registry.getForTarget('quiz')).toMatchObject([{ version: '2', passThreshold: 1 }]);
  expect(await registry.getForTarget('note')).toEqual([]);
  expect([await registry.delete('length'), await registry.delete('length')]).toEqual([true, false]);
  expect([await registry.get('length'), await registry.list()]).toEqual([null, []]);
  expect((await registry.getVersion('length', '1.0.0')).passThreshold).toBe(0.7);
});

test('a rubric survives JSON text, with the keys of its schemas as they were', () => {
  const schema = { properties: { snake_key: { minLength: 1 }, camelKey: { default: null } } };
  const rubric = new Rubric({
    id: 'r',
    passThreshold: 1,
    criteria: [{ id: 'c', scoringMethod: { type: 'schema', schema } }],
  });
  const copy = Rubric.fromJSON(JSON.parse(JSON.stringify(rubric)));
  expect(copy).toStrictEqual(rubric);
  expect(copy.criteria[0].scoringMethod.schema).toEqual(schema);
});

const [criterion] = LENGTH.criteria;
const changed = (changes) => ({ criteria: [{ ...criterion, ...changes }] });

test.each([
  [{ pass_threshold: undefined }, '"pass_threshold" of the rubric "length" is missing'],
  [{ criteria: [] }, 'at least one'],
  [{ criteria: [criterion, criterion] }, 'Two criteria of the rubric "length" have the id "enough"'],
  [changed({ wieght: 1 }), 'the criterion "enough" of the rubric "length". Did you mean "weight"?'],
  [changed({ weight: -1 }), '0 or more'],
  [changed({ levels: [{ id: 'only', score: 1 }] }), 'all have one score'],
  [
    changed({
      levels: [
        { id: 'error', score: 0 },
        { id: 'ok', score: 1 },
      ],
    }),
    'Rename it',
  ],
  [
    changed({
      levels: [
        { id: 'a', score: 0 },
        { id: 'b', score: 5 },
      ],
    }),
    'item 2 must be a number from 0 to 1',
  ],
  [changed({ scoring_method: { type: 'llm' } }), 'llm_decode'],
  [changed({ scoring_method: { type: 'deterministic' } }), '"functionRef"'],
  [changed({ scoring_method: { type: 'schema', schema: { minItem: 2 } } }), 'minItems'],
  [changed({ scoring_method: { type: 'llm_decode', decode_prompt: '{{ open' } }), 'not valid Jinja'],
])('a faulty rubric is refused when it is written: %#', (changes, message) => {
  expect(thrown(() => Rubric.fromConfig({ ...LENGTH, ...changes })).message).toContain(message);
});
