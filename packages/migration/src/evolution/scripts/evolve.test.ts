import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { Database, DataRecord, memory, Store } from '@kn/data';
import { describe, expect, test } from 'vitest';
import { evolutionStatus, evolveDown, evolveUp, newScript } from '../../index.js';
import { dataIn, PLACES, scratchFolder, scriptsOf, seed } from '../evolution.fixture.js';
import { Ledger } from '../history/ledger.js';

const PEOPLE = [
  { id: 1, name: 'Ada Lovelace', age: '36' },
  { id: 2, name: 'Plato', age: null },
];
const SPLIT = `export const up = new kn.Migration([new kn.SplitField('name', ['first', 'last'], { separator: ' ' })]);`;
const CAST = `export default [new kn.RenameField('age', 'years'), new kn.CastField('years', 'integer', { from: 'string' })];`;

const people = () => seed(PLACES.memory(), PEOPLE);
const states = async (place, dir) =>
  (await evolutionStatus(place, { dir })).map(({ name, state }) => `${name} ${state}`);

test('scripts go by number, up to and down to a given one', async () => {
  const [place, { dir }] = [await people(), scriptsOf({ '10-cast': CAST, '9-split': SPLIT, _shared: '' })];
  await evolveUp(place, { dir, to: '9' });
  expect(await states(place, dir)).toEqual(['9-split applied', '10-cast pending']);
  expect((await evolveUp(place, { dir })).steps).toMatchObject([{ name: '10-cast', read: 2, changed: 2 }]);
  expect((await dataIn(place))[0]).toEqual({ id: 1, first: 'Ada', last: 'Lovelace', years: 36 });
  expect((await evolveUp(place, { dir })).steps).toEqual([]);
  expect((await evolveDown(place, { dir, to: 'split' })).steps).toHaveLength(1);
  await expect(evolveDown(place, { dir, to: 'splat' })).rejects.toThrow('There is no script "splat"');
  await evolveDown(place, { dir, to: '0' });
  expect(await dataIn(place)).toEqual(PEOPLE);
});

test('a dry run feeds each script with the results of the one before, and writes nothing', async () => {
  const place = join(scratchFolder(), 'people.csv');
  writeFileSync(place, 'id,name\n1,Ada Lovelace\n');
  const { dir } = scriptsOf({ '1-split': SPLIT, '2-drop': `export const up = [new kn.RemoveField('last')];` });
  const { steps } = await evolveUp(place, { dir, dryRun: true });
  expect(steps[1]).toMatchObject({
    columns: ['drop "last"'],
    losses: ['remove "last" destroys values in 1 record'],
    samples: [{ before: { id: 1, first: 'Ada', last: 'Lovelace' }, after: [{ id: 1, first: 'Ada' }] }],
  });
  expect(readFileSync(place, 'utf8')).toBe('id,name\n1,Ada Lovelace\n');
  expect(await states(place, dir)).toEqual(['1-split pending', '2-drop pending']);
});

test('a CSV file keeps its dialect, and its opening lines are not lost in silence', async () => {
  const [place, { dir }] = [join(scratchFolder(), 'people.csv'), scriptsOf({ '1-split': SPLIT })];
  writeFileSync(place, 'Export of May\n\nid,name,zip\n1,A B,007\n2,C D,008\n');
  await expect(evolveUp(place, { dir })).rejects.toThrow('the lines above the header cannot be kept');
  writeFileSync(place, '\ufeffid;name;zip;price\r\n1;Åsa Berg;007;1,50\r\n');
  await evolveUp(place, { dir });
  expect(readFileSync(place, 'utf8')).toBe('\ufeffid;first;last;zip;price\r\n1;Åsa;Berg;007;1,50\r\n');
});

test('edited, renamed and removed scripts are noticed, and can be accepted without running again', async () => {
  const [place, { dir, write }] = [await people(), scriptsOf({ '1-split': SPLIT, '2-cast': CAST })];
  await evolveUp(place, { dir });
  const path = join(dir, '1-split.mjs');
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll('\n', '\r\n'));
  expect(await states(place, dir)).toEqual(['1-split applied', '2-cast applied']);
  write('1-split', `${SPLIT} // more`);
  renameSync(join(dir, '2-cast.mjs'), join(dir, '3-cast.mjs'));
  expect(await states(place, dir)).toEqual(['1-split edited', '2-cast missing', '3-cast pending']);
  await expect(evolveUp(place, { dir })).rejects.toThrow(/1-split was applied.*has been edited/);
  await expect(evolveDown(place, { dir })).rejects.toThrow('--accept-edits');
  expect((await evolveUp(place, { dir, acceptEdits: true })).steps).toEqual([]);
  expect(await states(place, dir)).toEqual(['1-split applied', '3-cast applied']);
  rmSync(path);
  await expect(evolveUp(place, { dir })).rejects.toThrow('no longer in the folder');
});

describe('data loss', () => {
  test.each([
    [`export const up = [new kn.RemoveField('age')];`, 'remove "age" destroys values in 1 record, such as "1"'],
    [`export const up = [new kn.TransformField('name', (name) => name[0])];`, 'transform "name" destroys values in 2'],
    ['export const up = ({ data }) => (data.age ? data : null);', 'it drops 1 record, such as "2"'],
    ['export const up = ({ data: { age, ...rest } }) => rest;', 'removing or overwriting "age"'],
    [
      `export const up = ({ data }) => ({ ...data, name: data.name.toLowerCase() });
       export const down = ({ data }) => ({ ...data, name: data.name.toUpperCase() });`,
      'removing or overwriting "name"',
    ],
  ])('needs leave: %s', async (script, loss) => {
    const [place, { dir }] = [await people(), scriptsOf({ '1-lossy': script })];
    await expect(evolveUp(place, { dir })).rejects.toThrow(loss);
    expect(await dataIn(place)).toEqual(PEOPLE);
    expect(await states(place, dir)).toEqual(['1-lossy pending']);
    expect((await evolveUp(place, { dir, allowDataLoss: true })).steps[0].losses[0]).toContain(loss);
    expect(await dataIn(place)).not.toEqual(PEOPLE);
  });

  test('a cast that drops leading zeros needs leave', async () => {
    const { dir } = scriptsOf({ '1-cast': CAST });
    const place = await seed(await people(), [{ id: 3, age: '007' }]);
    await expect(evolveUp(place, { dir })).rejects.toThrow('to integer destroys values in 1 record, such as "3"');
  });

  test('reverting an added field needs leave only once it holds more than its default', async () => {
    const [place, { dir }] = [
      await people(),
      scriptsOf({ '1-plan': `export const up = [new kn.AddField('plan', { default: 'free' })];` }),
    ];
    await evolveUp(place, { dir });
    await evolveDown(place, { dir });
    await evolveUp(place, { dir });
    await seed(place, [{ id: 3, plan: 'paid' }]);
    await expect(evolveDown(place, { dir })).rejects.toThrow('destroys values in 1 record, such as "3"');
  });

  test('a script with no way back stops a down before anything is reverted', async () => {
    const [place, { dir }] = [
      await people(),
      scriptsOf({ '1-one-way': 'export const up = ({ data }) => ({ ...data, n: 1 });', '2-split': SPLIT }),
    ];
    await evolveUp(place, { dir });
    await expect(evolveDown(place, { dir, to: '0' })).rejects.toThrow('1-one-way cannot be reverted');
    expect(await states(place, dir)).toEqual(['1-one-way applied', '2-split applied']);
  });
});

test.each(['memory', 'sqlite', 'file'])(
  'documents keep metadata, and can change ids or multiply: %s',
  async (backend) => {
    const place = PLACES[backend]();
    await using database = await Database.open(place);
    await database.createBatch(
      ['a', 'b', 'c', 'd'].map((id) => new DataRecord({ was: id }, { id, metadata: { by: id } })),
    );
    const { version } = await database.read('d');
    const { dir } = scriptsOf({
      '1-ids': `export const up = (record) => {
      if (record.id === 'c') return [record, { id: 'e', was: 'c' }];
      record.id = { a: 'b', b: 'a' }[record.id] ?? record.id;
      return record;
    };`,
    });
    expect((await evolveUp(database, { dir })).steps).toMatchObject([{ read: 4, changed: 2, added: 1 }]);
    const all = (await database.search()).map(({ id, data, metadata }) => [id, data.was, metadata.by].join()).sort();
    expect(all).toEqual(['a,b,b', 'b,a,a', 'c,c,c', 'd,d,d', 'e,c,']);
    expect((await database.read('d')).version).toBe(version);
  },
);

test('scripts name their collections, each with a history that is no collection', async () => {
  const store = join(scratchFolder(), 'shop.db');
  for (const name of ['users', 'staff']) await seed(`${store}#${name}`, PEOPLE);
  const { dir, write } = scriptsOf({
    '1-a': `export const collection = 'users'; ${SPLIT}`,
    '2-b': `export const collection = 'STAFF'; ${CAST}`,
  });
  expect((await evolveUp(`${store}#staff`, { dir })).warnings).toEqual(['1-a is for "users", so it is left out.']);
  expect((await evolveUp(store, { dir })).steps).toMatchObject([{ name: '1-a', collection: 'users' }]);
  expect((await evolveDown(store, { dir })).steps).toMatchObject([{ name: '1-a' }]);
  await using opened = await Store.open(store);
  expect(await opened.list()).toEqual(['staff', 'users']);
  write('3-c', SPLIT);
  await expect(evolveUp(store, { dir })).rejects.toThrow('Pick one by ending the address in #name');
});

describe('the state records', () => {
  const withState = async (suffix, record) => {
    const place = await people();
    const driver = await place.connect({ readOnly: false, mustExist: false });
    driver.changeState(new Ledger(driver, 'items').stateName + suffix, () => JSON.stringify(record));
    return evolveUp(place, { dir: scriptsOf({ '1-split': SPLIT }).dir });
  };
  const elsewhere = { kn: 1, runner: 'other', host: `not-${hostname()}`, pid: 1 };

  test('a runner on another machine holds the lock until it falls silent', async () => {
    await expect(withState('-lock', { ...elsewhere, renewed: Date.now() })).rejects.toMatchObject({
      code: 'CONCURRENCY',
    });
    expect((await withState('-lock', { ...elsewhere, renewed: Date.now() - 61_000 })).steps).toHaveLength(1);
  });

  test('a history of a later format is refused', async () => {
    await expect(withState('', { kn: 2 })).rejects.toThrow('Upgrade kn');
  });
});

test('a new script is numbered after the others, and runs', async () => {
  const { dir } = scriptsOf({ '7-split': SPLIT });
  expect(newScript('add plan', { dir })).toBe(join(dir, '0008-add-plan.ts'));
  expect(() => newScript('../out', { dir })).toThrow('letters, digits');
  expect((await evolveUp(await people(), { dir })).warnings).toEqual(['items: 0008-add-plan (up) changes nothing.']);
});

test.each([
  [{ unnumbered: SPLIT }, 'Start its name with a number'],
  [{ '1-empty': '' }, 'must export "up"'],
  [{ '1-odd': 'export const up = 5;' }, 'The export "up" must be a function'],
  [{ '1-broken': 'export const up = ;' }, 'Cannot load'],
])('a faulty folder is refused: %j', async (scripts, message) => {
  await expect(evolveUp(memory(), { dir: scriptsOf(scripts).dir })).rejects.toThrow(message);
});
