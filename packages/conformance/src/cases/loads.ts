import type { Value } from '@kn/data';
import { expect } from 'vitest';
import { contentsOf, dataOf, refusal } from '../expectations.js';
import { runLoad, startLoad } from '../loader.js';
import { ADA, BO, CY, crowd, DEE, PEOPLE } from '../people.js';
import type { Sandbox, Suite } from '../sandbox.js';

const OTHER_ADA = { id: 'a', name: 'Other', age: 1, extra: { city: 'Rome' } };

/** For each mode, what becomes of a batch whose second row has a taken key, and which record stays. */
const CONFLICTS = [
  ['insert', [0, '1 DUPLICATE_RECORD'], ADA],
  ['skip', [1], ADA],
  ['upsert', [0], OTHER_ADA],
] as const;

const stored = async (box: Sandbox): Promise<Value[]> => contentsOf(await box.open({ ...box.people, create: false }));

async function listed(box: Sandbox): Promise<string[]> {
  const { driver, name } = await box.connect();
  const names = (await driver.list()).map((entry) => entry.name);
  return names
    .filter((one) => one.includes(name))
    .map((one) => one.replace(name, 'main'))
    .sort();
}

export function loadCases({ test, testIf, can, layout, limits, sizes }: Suite): void {
  test('create takes many batches, and its key then holds', async (box) => {
    const people = crowd(sizes.bulk);
    const batches = [people.slice(0, 1), people.slice(1, -10), people.slice(-10)];
    expect(await runLoad(box, { action: 'create', distinct: true, batches })).toEqual([[0], [0], [0]]);
    expect(await stored(box)).toEqual(people);
    await refusal((await box.open()).create({ id: people[0]?.id ?? '' }), 'DUPLICATE_RECORD');
  });

  test('create with no rows makes an empty collection', async (box) => {
    await runLoad(box, { action: 'create', batches: [] });
    expect(await stored(box)).toEqual([]);
  });

  for (const [mode, outcome, kept] of CONFLICTS) {
    test(`extend in ${mode} mode settles a taken key by position`, async (box) => {
      await box.openWith([ADA]);
      expect(await runLoad(box, { action: 'extend', mode, batches: [[BO, OTHER_ADA, CY]] })).toEqual([outcome]);
      expect(await stored(box)).toEqual([kept, BO, CY]);
    });

    testIf(can.declaredTypes, `create in ${mode} mode settles a key from an earlier batch`, async (box) => {
      const batches = [[ADA], [BO, OTHER_ADA, CY]];
      expect(await runLoad(box, { action: 'create', mode, batches })).toEqual([[0], outcome]);
      expect(await stored(box)).toEqual([kept, BO, CY]);
    });
  }

  testIf(!limits.nulInText, 'a row that cannot be held is rejected, and the rest arrive', async (box) => {
    const batches = [[ADA, { id: 'x', name: 'a\0b' }, BO], [CY]];
    expect(await runLoad(box, { action: 'create', batches })).toEqual([[0, expect.stringMatching(/^1 /)], [0]]);
    expect(await stored(box)).toEqual([ADA, BO, CY]);
  });

  test('an aborted create leaves nothing', async (box) => {
    const before = await listed(box);
    await (await startLoad(box, { action: 'create', batches: [PEOPLE] })).load.abort();
    await refusal(stored(box), 'COLLECTION_NOT_FOUND');
    expect(await listed(box)).toEqual(before);
    await runLoad(box, { action: 'create', batches: [[BO]] });
    expect(await stored(box)).toEqual([BO]);
  });

  test('an aborted extend keeps the old rows, and only those if the load is atomic', async (box) => {
    await box.openWith([ADA]);
    const { load } = await startLoad(box, { action: 'extend', batches: [[BO]] });
    await load.abort();
    expect((await stored(box)).slice(0, load.atomic ? undefined : 1)).toEqual([ADA]);
  });

  testIf(!can.replace, 'replace is refused', async (box) => {
    await box.openWith([ADA]);
    await refusal(runLoad(box, { action: 'replace', batches: [[BO]] }), 'UNSUPPORTED');
    expect(await stored(box)).toEqual([ADA]);
  });

  testIf(can.replace, 'replace swaps the contents at commit, and not at all if aborted', async (box) => {
    await box.openWith([ADA, BO]);
    await (await startLoad(box, { action: 'replace', batches: [[DEE]] })).load.abort();
    expect([await stored(box), await listed(box)]).toEqual([[ADA, BO], ['main']]);
    await runLoad(box, { action: 'replace', batches: [[OTHER_ADA], [CY]] });
    expect([await stored(box), await listed(box)]).toEqual([[OTHER_ADA, CY], ['main']]);
  });

  testIf(can.replace, 'others read the old contents until the commit, and then the new', async (box, context) => {
    const { driver } = await box.connect();
    context.skip(!driver.load || driver.synchronous === true, 'readers wait for the load');
    const db = await box.openWith([ADA, BO]);
    const { load } = await startLoad(box, { action: 'replace', batches: [[CY]] });
    const during = await contentsOf(db).finally(() => load.commit());
    expect([during, await contentsOf(db)]).toEqual([[ADA, BO], [CY]]);
  });

  testIf(can.manyCollections, 'one load writes several collections, and an abort undoes them all', async (box) => {
    const jobs = [
      { action: 'create', batches: [[ADA]] },
      { action: 'create', batches: [[BO, CY]], suffix: '_2' },
    ] as const;
    await (await startLoad(box, ...jobs)).load.abort();
    expect(await listed(box)).toEqual([]);
    await runLoad(box, ...jobs);
    const second = await (await box.store()).collection(`${(await box.connect()).name}_2`, box.people);
    expect([await stored(box), await contentsOf(second)]).toEqual([[ADA], [BO, CY]]);
  });

  if (layout === 'document') return;

  testIf(can.replace, 'replace may change the fields', async (box) => {
    await box.openWith([ADA]);
    const fields = [
      { name: 'id', type: 'string' },
      { name: 'age', type: 'string' },
    ] as const;
    await runLoad(box, { action: 'replace', fields, batches: [[{ id: 'a', age: 'old' }]] });
    expect((await (await box.open({})).all()).map(({ data }) => data)).toEqual([{ id: 'a', age: 'old' }]);
  });

  testIf(can.keyless, 'rows without a key all arrive, equal ones too', async (box) => {
    const job = { fields: [{ name: 'word', type: 'string' }], key: [] } as const;
    const rows = (...words: string[]) => words.map((word) => ({ word }));
    await runLoad(box, { ...job, action: 'create', batches: [rows('b', 'a', 'a'), rows('b')] });
    await runLoad(box, { ...job, action: 'extend', batches: [rows('a')] });
    const db = await box.open({});
    expect((await db.all()).map((record) => dataOf(record)?.word).sort()).toEqual(['a', 'a', 'a', 'b', 'b']);
    expect([await db.count(), await db.clear(), await db.count()]).toEqual([5, 5, 0]);
  });
}
