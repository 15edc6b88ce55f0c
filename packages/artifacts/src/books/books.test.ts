import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contentOf, RECIPE, recipe } from '../banks/recipe.fixture.js';
import { appendToBook, listBook, loadArtifact, loadFromBook, saveArtifact, saveBook } from '../index.js';
import { inProcess, scratch } from '../places.fixture.js';
import { coded, EXACT } from '../quiz.fixture.js';
import { Splitter } from './splitting.js';

const namesIn = async (path) => (await listBook(path)).map(({ name }) => name);

function fileOf(contents) {
  const path = join(scratch(), 'book.jsonl');
  writeFileSync(path, contents);
  return path;
}

test.each([true, false])('an artifact comes back exactly, with compiled: %s', async (compiled) => {
  const path = join(scratch(), 'new', 'folder', 'recipe.json');
  const original = recipe('Bread', EXACT);
  await saveArtifact(original, path, { compiled });
  const loaded = await loadArtifact(path);
  expect(contentOf(loaded)).toStrictEqual(contentOf(original));
  expect(loaded.section('ingredients').all()[0].sourceStage).toBe(compiled ? 'import' : 'collect');
});

test('a config gives a compiled artifact its rules, and plain JSON from elsewhere loads', async () => {
  const path = fileOf('{"ingredients": [{"name": "rye", "grams": 12345678901234567890}]}');
  expect((await loadArtifact(path, { artifactConfig: RECIPE })).validate()).toHaveLength(2);
  expect(contentOf(await loadArtifact(path)).ingredients).toEqual([{ name: 'rye', grams: 12345678901234567890n }]);
  const invalid = loadArtifact(fileOf('\n{"ingredients": [{}]}'), { artifactConfig: RECIPE });
  await expect(invalid).rejects.toMatchObject(coded('RECORD_VALIDATION', 'book.jsonl, line 2'));
});

test('entries are listed, and found by index or by a name that only one has', async () => {
  const path = join(scratch(), 'book.jsonl');
  await saveBook([recipe('Bread')], path);
  await appendToBook(recipe('Cake'), path, { compiled: false });
  expect(await listBook(path)).toEqual([
    { index: 0, name: 'Bread', format: 'compiled' },
    { index: 1, name: 'Cake', format: 'full' },
  ]);
  expect((await loadFromBook(path, { name: 'Cake' })).field('recipe_name')).toBe('Cake');
  expect((await loadFromBook(path, { index: 0 })).field('recipe_name')).toBe('Bread');
  await expect(loadFromBook(path, { name: 'recipe' })).rejects.toMatchObject(coded('CONFIGURATION', 'lines 1 and 2'));
  await expect(loadFromBook(path, { name: 'Braed' })).rejects.toMatchObject(coded('RECORD_NOT_FOUND', '"Bread"?'));
  await expect(loadFromBook(path, { index: 2 })).rejects.toMatchObject(coded('RECORD_NOT_FOUND', 'it has 2'));
  await expect(loadFromBook(path, {})).rejects.toMatchObject(coded('CONFIGURATION'));
  await expect(loadArtifact(path)).rejects.toMatchObject(coded('SERIALIZATION', 'loadFromBook'));
  await expect(listBook(`${path}.no`)).rejects.toMatchObject(coded('COLLECTION_NOT_FOUND'));
  await expect(listBook(join(path, '..'))).rejects.toMatchObject(coded('OPERATION'));
});

const LINES = '{"name":"Café }"}\r\n\r\n{"name":"B\\""}';

test.each([
  ['a byte-order mark, CRLF and no last line end', `\ufeff${LINES}`],
  ['UTF-16LE', Buffer.from(`\ufeff${LINES}`, 'utf16le')],
  ['UTF-16BE without a mark', Buffer.from(LINES, 'utf16le').swap16()],
  ['an indented list', JSON.stringify([{ name: 'Café }' }, { name: 'B"' }], null, 2)],
])('a book saved with %s is read, and can be added to', async (_, contents) => {
  const path = fileOf(contents);
  await appendToBook(recipe(), path);
  expect(await namesIn(path)).toEqual(['Café }', 'B"', 'Bread']);
  expect(
    readFileSync(path, 'utf8')
      .trimEnd()
      .split('\n')
      .map((line) => typeof JSON.parse(line)),
  ).toHaveLength(3);
});

test.each([
  ['{"a":1}\n{"a":', 'line 2: the artifact is cut short'],
  ['{"a":"x\n{"a":1}', 'line 1: a string is not closed'],
  ['{"a":1}\n\n{a:1}', 'line 3'],
  ['{"a":1}\n42', 'line 2: "4" starts no artifact'],
  ['[{"a":1}', 'the list is not closed'],
  [`{"a":${'['.repeat(10_000)}`, 'nests deeper'],
  [Buffer.from('{"a":"café"}', 'latin1'), 'Save it as UTF-8'],
])('a damaged book is named, and never added to: %#', async (contents, message) => {
  const path = fileOf(contents);
  await expect(listBook(path)).rejects.toMatchObject(coded('SERIALIZATION', message));
  await expect(appendToBook(recipe(), path)).rejects.toMatchObject(coded('SERIALIZATION', message));
  expect(readFileSync(path)).toEqual(Buffer.from(contents));
  await saveBook([recipe()], path);
  expect(await namesIn(path)).toEqual(['Bread']);
});

test('objects are found wherever the text is cut', () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })), { maxLength: 4 });
  const property = fc.property(objects, fc.integer({ min: 1, max: 9 }), (list, step) => {
    const texts = list.map((object) => JSON.stringify(object, null, step % 3));
    const splitter = new Splitter('file');
    const parts = texts.join('\n').match(new RegExp(`[^]{1,${step}}`, 'g')) ?? [];
    expect(parts.flatMap((part) => [...splitter.push(part)]).map(({ text }) => text)).toEqual(texts);
  });
  fc.assert(property, { seed: 11, numRuns: 100 });
});

test('a save that fails halfway leaves the old book, and nothing else', async () => {
  const path = fileOf('{"name":"Old"}\n');
  await expect(saveBook([recipe('x'.repeat(100_000)), 'no bank'], path)).rejects.toMatchObject(coded('CONFIGURATION'));
  expect([await namesIn(path), readdirSync(join(path, '..'))]).toEqual([['Old'], ['book.jsonl']]);
});

test('a write goes through a link, and keeps the permissions', async () => {
  const path = fileOf('');
  const link = join(path, '..', 'links', 'link.jsonl');
  mkdirSync(join(link, '..'));
  symlinkSync('../book.jsonl', link);
  chmodSync(path, 0o600);
  await appendToBook(recipe(), link);
  expect([await namesIn(path), lstatSync(link).isSymbolicLink(), statSync(path).mode & 0o777]).toEqual([
    ['Bread'],
    true,
    0o600,
  ]);
});

const BANK = `const bank = (name) => kn.ArtifactBank.fromConfig({ name });`;

test('appends from several processes all arrive, each in its order', async () => {
  const path = join(scratch(), 'book.jsonl');
  const script = `${BANK} await Promise.all([0, 1, 2, 3, 4, 5, 6, 7].map((n) => kn.appendToBook(bank(given.who + n), given.path)));`;
  await Promise.all(['a', 'b', 'c'].map((who) => inProcess(script, { path, who })));
  const names = await namesIn(path);
  for (const who of 'abc') expect(names.filter((name) => name[0] === who)).toEqual([...'01234567'].map((n) => who + n));
});

test('a writer that is killed leaves the old book, and the next one clears up', async () => {
  const path = fileOf('{"name":"Old"}\n');
  const script = `${BANK} function* dying() { yield bank('x'.repeat(100000)); process.kill(process.pid, 'SIGKILL'); }
    await kn.saveBook(dying(), given);`;
  await expect(inProcess(script, path)).rejects.toMatchObject({ signal: 'SIGKILL' });
  const folder = join(path, '..');
  for (const name of readdirSync(folder, { recursive: true })) utimesSync(join(folder, name), 1, 1);
  await appendToBook(recipe(), path);
  expect([await namesIn(path), readdirSync(folder)]).toEqual([['Old', 'Bread'], ['book.jsonl']]);
});
