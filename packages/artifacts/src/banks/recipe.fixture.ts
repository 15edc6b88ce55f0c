import { ArtifactBank } from '../index.js';

export const RECIPE = {
  name: 'recipe',
  fields: { recipe_name: { required: true }, notes: null },
  sections: { ingredients: { schema: { required: ['name'] } }, steps: null },
};

export function recipe(name = 'Bread', notes: unknown = null) {
  const bank = ArtifactBank.fromConfig(RECIPE);
  bank.setField('recipe_name', name);
  bank.setField('notes', notes);
  bank.section('ingredients').add({ name: 'flour' }, { sourceStage: 'collect' });
  bank.section('steps').add({ text: 'Bake' });
  return bank;
}

export const contentOf = (bank: ArtifactBank) => ({ ...bank.compile(), _compiled_at: 0 });
