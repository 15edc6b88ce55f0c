import { expect, test } from 'vitest';
import { ArtifactBank, MemoryBank } from '../index.js';
import { coded, EXACT, thrown } from '../quiz.fixture.js';
import { contentOf, RECIPE, recipe } from './recipe.fixture.js';

test('it compiles its fields and sections', () => {
  expect(recipe().compile()).toEqual({
    _artifact_name: 'recipe',
    _compiled_at: expect.closeTo(Date.now() / 1000, -3),
    recipe_name: 'Bread',
    notes: null,
    ingredients: [{ name: 'flour' }],
    steps: [{ text: 'Bake' }],
  });
});

test('it is finalized only when it is complete', () => {
  const bank = recipe();
  bank.clearFields();
  bank.section('steps').clear();
  expect(bank.validate()).toEqual(["Required field 'recipe_name' is not set.", "Section 'steps' has no records."]);
  expect(thrown(() => bank.finalize())).toMatchObject(coded('RECORD_VALIDATION', 'recipe_name'));
  expect([bank.isFinalized, recipe(0).validate(), recipe('').validate().length]).toEqual([false, [], 1]);
});

test('finalizing locks fields and sections, also after a trip through JSON text', () => {
  const original = recipe('Bread', EXACT);
  original.section('steps').add(EXACT);
  original.finalize();
  const bank = ArtifactBank.fromJSON(JSON.parse(JSON.stringify(original)));
  expect(contentOf(bank)).toStrictEqual(contentOf(original));
  const changes = [
    () => bank.setField('notes', 1),
    () => bank.section('steps').add({}),
    () => bank.replaceFromCompiled({}),
  ];
  for (const change of changes) expect(thrown(change)).toMatchObject(coded('ARTIFACT', 'unfinalize()'));
  bank.unfinalize();
  for (const change of changes) change();
  expect(bank.fields).toEqual({ recipe_name: null, notes: null });
});

test('unknown names read as empty, and refuse writes', () => {
  const bank = recipe();
  expect([bank.field('constructor'), bank.section('toString').count()]).toEqual([null, 0]);
  expect(thrown(() => bank.setField('note', 1))).toMatchObject(coded('CONFIGURATION', 'Did you mean "notes"?'));
  expect(thrown(() => bank.section('stpes').add({}))).toMatchObject(coded('ARTIFACT', 'no such bank'));
});

test('populating adds, and replacing starts over', () => {
  const bank = recipe('Bread', 'kept');
  bank.populateFromCompiled(recipe('Cake').compile(), { sourceStage: 'import' });
  expect(bank.fields).toEqual({ recipe_name: 'Cake', notes: 'kept' });
  expect(bank.sections.ingredients.all().map(({ sourceStage }) => sourceStage)).toEqual(['collect', 'import']);
  bank.replaceFromCompiled(recipe('Pie').compile());
  expect(contentOf(bank)).toEqual(contentOf(recipe('Pie')));
});

test.each([
  [{ recipe_name: 'Cake', ingredients: [{ name: 'egg' }], steps: ['not a record'] }, 'CONFIGURATION'],
  [{ recipe_name: 'Cake', ingredients: [{ name: 'egg' }, {}] }, 'RECORD_VALIDATION'],
  [{ recipe_name: 'Cake', ingredient: [] }, 'CONFIGURATION'],
])('a replacement that is refused changes nothing: %j', (compiled, code) => {
  const bank = recipe();
  const before = bank.toJSON();
  expect(thrown(() => bank.replaceFromCompiled(compiled))).toMatchObject({ code });
  expect(bank.toJSON()).toEqual(before);
});

test('names that would collide when compiled are refused', () => {
  const sections = { a: new MemoryBank('a') };
  expect(thrown(() => new ArtifactBank({ name: 'x', fieldDefs: { a: {} }, sections }))).toMatchObject(
    coded('CONFIGURATION', 'both'),
  );
  expect(thrown(() => ArtifactBank.fromConfig({ ...RECIPE, fields: { _format: {} } }))).toMatchObject(
    coded('CONFIGURATION', 'reserved'),
  );
});
