// KN_SCHEMA_SEEDS=500 runs more seeds.
import { copyFileSync } from 'node:fs';
import { MigrationError } from '@kn/data';
import { move } from '@kn/migration';
import { expect, test } from 'vitest';
import { sharedFile, workspace } from '../kn.fixture.js';
import { generate } from './sqlite-generator.fixture.js';
import { factsOf, rowsOf, soundSchema, unmatched } from './sqlite-judge.fixture.js';

const SEEDS = Array.from({ length: Number(process.env.KN_SCHEMA_SEEDS ?? 20) }, (_, seed) => seed);
const NOTHING = { differences: [], entries: [] };

function scene(seed) {
  const { path } = workspace();
  const generated = generate(seed);
  const [from, to] = [path('from.db'), path('to.db')];
  generated.create(from, 11);
  return { ...generated, from, to, facts: (file) => factsOf(file, generated.written) };
}

test.each(SEEDS)('seed %i: the report of a move has one entry for each difference, and no other', async (seed) => {
  const { from, to, tables, facts } = scene(seed);
  const { notCarried } = await move(from, to);
  const [before, after] = [facts(from), facts(to)];
  expect(unmatched(before, after, notCarried)).toEqual(NOTHING);
  for (const { name, columns } of tables) expect(rowsOf(to, name, columns)).toEqual(rowsOf(from, name, columns));
  soundSchema(to);
  for (const left of notCarried) {
    const shorter = notCarried.filter((entry) => entry !== left);
    const partOfAnother = left.kind === 'default' && notCarried.some(({ kind }) => kind === 'type');
    if (!partOfAnother) expect(unmatched(before, after, shorter).differences, left.what).toHaveLength(1);
  }
});

test.each(SEEDS)('seed %i: a replace with the same columns changes nothing but the rows', async (seed) => {
  const { from, to, tables, create, facts } = scene(seed);
  create(to, 1);
  const [schema, before] = [soundSchema(to), facts(to)];
  const { notCarried } = await move(from, to, { mode: 'replace' });
  for (const [key, fact] of facts(from)) if (key.endsWith(': counter')) before.set(key, fact);
  expect(
    unmatched(
      before,
      facts(to),
      notCarried.filter(({ dropped }) => dropped),
    ),
  ).toEqual(NOTHING);
  expect(soundSchema(to)).toEqual(schema);
  for (const { name, columns } of tables) expect(rowsOf(to, name, columns)).toEqual(rowsOf(from, name, columns));
});

test.each(SEEDS)(
  'seed %i: a replace without a column names all that goes with it, or changes nothing',
  async (seed) => {
    const { from, to, tables, facts } = scene(seed);
    const { name, columns } = tables[seed % tables.length];
    const [schema, before] = [soundSchema(from), facts(from)];
    for (const column of columns) {
      copyFileSync(from, to);
      const options = { mode: 'replace', exclude: [column] };
      const report = await move(`${from}#${name}`, to, options).catch((error) => error);
      if (report instanceof Error) {
        expect(report).toBeInstanceOf(MigrationError);
        expect(report.message).toMatch(/would break|is computed from|is a WITHOUT ROWID table/);
        expect(soundSchema(to)).toEqual(schema);
        continue;
      }
      expect(
        unmatched(
          before,
          facts(to),
          report.notCarried.filter(({ dropped }) => dropped),
        ),
        column,
      ).toEqual(NOTHING);
      soundSchema(to);
      const others = columns.filter((other) => other !== column);
      expect(rowsOf(to, name, others)).toEqual(rowsOf(from, name, others));
    }
  },
);

for (const name of ['chinook.sqlite', 'northwind.sqlite']) {
  test.skipIf(!sharedFile(name))(`${name} is replaced by itself with no change to its schema`, async () => {
    const to = workspace().path('to.db');
    copyFileSync(sharedFile(name), to);
    const schema = soundSchema(to);
    const report = await move(sharedFile(name), to, { mode: 'replace', verify: true });
    expect([report.verification.equal, report.notCarried.filter(({ dropped }) => dropped)]).toEqual([true, []]);
    expect(soundSchema(to)).toEqual(schema);
  });
}
