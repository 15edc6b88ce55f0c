import { mkdirSync } from 'node:fs';
import { Database } from '@kn/data';
import { evolveDown, evolveUp } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { killed } from './kill.fixture.js';
import { STORES } from './watched-stores.fixture.js';

const FIELDS = [
  { name: 'id', type: 'string' },
  { name: 'n', type: 'integer' },
];
const BEFORE = ['a', 'b', 'c'].map((id) => ({ id, n: 1 }));
const renamed = (rows) => rows.map(({ id, n }) => ({ id, m: n }));
const BLOCKED = { name: 'ConcurrencyError', retryable: true, message: expect.stringContaining('kn evolve up again') };

const outcomeOf = (work) =>
  work.then(
    () => ({ message: 'done' }),
    (error) => error,
  );

/** A hook that runs `act` once, ahead of the first request that matches. */
function ahead(pattern, act) {
  let acting: Promise<unknown> | undefined;
  return async (request) => {
    if (!pattern.test(request)) return;
    acting ??= act();
    await acting;
  };
}

async function setUp(kind: string) {
  const [store, space] = [await STORES[kind](), workspace()];
  const dir = space.path('migrations');
  mkdirSync(dir);
  space.write(
    'migrations/1-rename.mjs',
    "import { RenameField } from '@kn/migration';\nexport const up = [new RenameField('n', 'm')];",
  );
  const other = await Database.open(store.address, { fields: FIELDS, key: 'id' });
  onTestFinished(() => other.close());
  await other.createBatch(BEFORE);
  const evolve = async (hook) => outcomeOf(evolveUp(await store.watched(hook), { dir }));
  return { store, space, dir, other, evolve };
}

for (const kind of Object.keys(STORES)) {
  describe.skipIf(!serverUrl(kind))(`a step that swaps a collection in ${kind}`, () => {
    test("refuses kn's writes at every request from the block to the swap, and lets it read", async () => {
      const { store, other, evolve, dir } = await setUp(kind);
      const [refusals, reads] = [[], []];
      let blocked = false;
      const { message } = await evolve(async (request) => {
        const [wasBlocked, swaps] = [blocked, store.swap.test(request)];
        blocked = !swaps && (blocked || (refusals.length === 0 && store.block.test(request)));
        if (!wasBlocked) return;
        reads.push((await other.read('a')).data.n);
        const writes = [
          other.create({ id: 'd', n: 2 }),
          other.upsert({ id: 'a', n: 2 }),
          other.update('b', { id: 'b', n: 2 }),
          other.delete('c'),
          other.clear(),
        ];
        refusals.push(...(await Promise.all(writes.map(outcomeOf))));
      });
      expect(message).toBe('done');
      expect(refusals.length).toBeGreaterThan(15);
      for (const refusal of refusals) expect(refusal).toMatchObject(BLOCKED);
      expect(new Set(reads)).toEqual(new Set([1]));
      expect(await store.rows()).toEqual(renamed(BEFORE));

      await using reopened = await Database.open(store.address);
      await reopened.create({ id: 'd', m: 2 });
      expect((await evolveDown(store.address, { dir })).warnings).toEqual([]);
      expect(await store.rows()).toEqual([...BEFORE, { id: 'd', n: 2 }]);
    });

    test('fails for a write just before the block, and lifts that', async () => {
      const { store, other, evolve } = await setUp(kind);
      const { message } = await evolve(ahead(store.block, () => store.put({ id: 'd', n: 2 })));
      expect(message).toMatch(/wrote to it meanwhile.*changed nothing/);
      await other.create({ id: 'e', n: 3 });
      expect(await store.rows()).toEqual([...BEFORE, { id: 'd', n: 2 }, { id: 'e', n: 3 }]);
    });

    test('leaves a block when it is killed, which the run that its message names lifts', async () => {
      const { store, space, other } = await setUp(kind);
      await killed(space, 'commit:before', 'up', store.address);
      expect(await outcomeOf(other.create({ id: 'd', n: 2 }))).toMatchObject(BLOCKED);
      await space.ok('evolve', 'up', store.address, '--to', '0');
      await other.create({ id: 'd', n: 2 });
      await space.ok('evolve', 'up', store.address);
      expect(await store.rows()).toEqual(renamed([...BEFORE, { id: 'd', n: 2 }]));
    });

    if (kind === 'elasticsearch') return;

    test.each([
      ['change', (store) => store.put({ id: 'a', n: 2 }), [{ id: 'a', n: 2 }, ...BEFORE.slice(1)]],
      ['delete', (store) => store.remove('a'), BEFORE.slice(1)],
    ])("fails for another program's %s after the second reading", async (_, write, rows) => {
      const { store, evolve } = await setUp(kind);
      const { message } = await evolve(ahead(/witnesses/, () => write(store)));
      expect(message).toMatch(/wrote to it meanwhile.*changed nothing/);
      expect(await store.rows()).toEqual(rows);
    });

    test.each(kind === 'redis' ? ['swap', 'late'] : ['swap'])(
      'keeps what another program writes at the moment "%s", and says where',
      async (moment) => {
        const { store, evolve } = await setUp(kind);
        const theirs = (moment === 'swap' ? ['a', 'd'] : ['a']).map((id) => ({ id, n: 2 }));
        const { message } = await evolve(ahead(store[moment], () => Promise.all(theirs.map(store.put))));
        expect(message).toMatch(/wrote records during the swap.*took effect all the same/);
        expect(await store.kept(message)).toEqual(theirs);
        expect(await store.rows()).toEqual(renamed(BEFORE));
      },
    );

    test('says where they are in the next run, if this one could not clean up', async () => {
      const { store, dir } = await setUp(kind);
      const write = ahead(store.swap, () => store.put({ id: 'a', n: 2 }));
      const place = await store.watched(write);
      const connect = async (options) =>
        Object.assign(await place.connect(options), { discard: () => Promise.reject(new Error('died')) });
      await outcomeOf(evolveUp({ ...place, connect }, { dir }));
      const { warnings } = await evolveUp(store.address, { dir });
      expect(await store.kept(warnings.join(' '))).toEqual([{ id: 'a', n: 2 }]);
    });
  });
}

describe.skipIf(!serverUrl('elasticsearch'))('the write block of an index', () => {
  test('keeps other programs out, and leaves no trace after a failure or a swap', async () => {
    const { store, evolve } = await setUp('elasticsearch');
    const before = await store.definition();
    await evolve(ahead(store.block, () => store.put({ id: 'a', n: 2 })));
    expect(await store.definition()).toEqual(before);
    let answer: unknown;
    const { message } = await evolve(ahead(store.swap, async () => (answer = await store.put({ id: 'd', n: 2 }))));
    expect([message, answer.error.type]).toEqual(['done', 'cluster_block_exception']);
    const { settings, mappings } = await store.definition();
    expect([settings, mappings._meta]).toEqual([before.settings, {}]);
    expect(await store.indexes()).toHaveLength(1);
  });

  test('stays if its owner set it during the load', async () => {
    const { store, evolve, other } = await setUp('elasticsearch');
    const { message } = await evolve(ahead(/_bulk/, () => store.set({ 'index.blocks.write': true })));
    expect(message).toMatch(/index\.blocks\.write.*changed nothing/);
    expect((await store.definition()).settings['index.blocks.write']).toBe('true');
    expect(await outcomeOf(other.create({ id: 'd', n: 2 }))).toMatchObject({ retryable: false });
  });

  test('fails the step if someone lifts it', async () => {
    const { store, evolve } = await setUp('elasticsearch');
    const lift = () => store.set({ 'index.blocks.write': false }).then(() => store.put({ id: 'd', n: 2 }));
    expect((await evolve(ahead(/witnesses/, lift))).message).toMatch(/wrote to it meanwhile.*changed nothing/);
    expect(await store.rows()).toEqual([...BEFORE, { id: 'd', n: 2 }]);
  });
});

describe.skipIf(!serverUrl('s3'))('a write to S3', () => {
  test('that is under way from before the block until after the swap is not acknowledged', async () => {
    const { store, dir } = await setUp('s3');
    await using slow = await Database.open(
      await store.watched(ahead(/^PUT \S+\/d\.json/, () => evolveUp(store.address, { dir }))),
    );
    expect(await outcomeOf(slow.create({ id: 'd', n: 2 }))).toMatchObject({
      retryable: true,
      message: expect.stringContaining('being swapped'),
    });
    expect(await store.rows()).toEqual(renamed(BEFORE));
  });
});
