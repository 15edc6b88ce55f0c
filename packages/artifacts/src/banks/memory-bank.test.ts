import { join } from 'node:path';
import { SyncDatabase } from '@kn/data';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MemoryBank } from '../index.js';
import { open, scratch } from '../places.fixture.js';
import { coded, EXACT, thrown } from '../quiz.fixture.js';

function sqlite(path = join(scratch(), 'banks.db')) {
  const db = SyncDatabase.open(path);
  onTestFinished(() => db.close());
  return db;
}

const dataOf = (bank) => bank.all().map(({ data }) => data);

describe.each([
  ['in itself', (config = {}) => new MemoryBank('items', config)],
  ['in SQLite', (config = {}) => new MemoryBank('items', { ...config, db: sqlite() })],
])('a bank that keeps its records %s', (_, make) => {
  test('adds, finds, updates and removes copies, and tells its hooks', () => {
    const bank = make();
    const heard = [];
    const stop = bank.onChange(({ type, record }) => heard.push(`${type} ${record.data.n}`));
    const [a, b] = [1, 2, 3].map((n) => bank.add({ n, odd: n % 2 === 1 }, { sourceStage: 'collect' }));
    expect(a).toMatch(/^[0-9a-f]{12}$/);
    bank.get(a).data.n = 99;
    expect(bank.find({ odd: true }).map(({ data }) => data.n)).toEqual([1, 3]);
    expect([bank.update(a, { n: 4 }, { modifiedInStage: 'review' }), bank.update('no', {})]).toEqual([true, false]);
    expect(bank.all()[0]).toMatchObject({ recordId: a, sourceStage: 'collect', modifiedInStage: 'review' });
    expect([bank.remove(b), bank.remove(b), bank.get(b), bank.count()]).toEqual([true, false, null, 2]);
    stop();
    expect([bank.clear(), bank.count()]).toEqual([2, 0]);
    expect(heard).toEqual(['add 1', 'add 2', 'add 3', 'update 4', 'remove 2']);
  });

  test('checks the whole schema', () => {
    const bank = make({ schema: { required: ['name'], properties: { cups: { type: 'number', 'x-extraction': {} } } } });
    const id = bank.add({ name: 'flour', cups: null });
    for (const data of [{}, { name: null }, { name: 'salt', cups: 'two' }]) {
      expect(thrown(() => bank.add(data))).toMatchObject(coded('RECORD_VALIDATION', 'the bank "items"'));
      expect(thrown(() => bank.update(id, data))).toMatchObject(coded('RECORD_VALIDATION'));
    }
    expect(dataOf(bank)).toEqual([{ name: 'flour', cups: null }]);
  });

  test.each([
    ['reject', { name: 'a', n: 1 }],
    ['merge', { name: 'a', n: 2, more: true }],
  ])('with %s, takes a duplicate even when it is full', (duplicate_strategy, kept) => {
    const bank = make({ duplicate_strategy, match_fields: ['name'], max_records: 1 });
    const id = bank.add({ name: 'a', n: 1 });
    expect(bank.add({ name: 'a', n: 2, more: true })).toBe(id);
    expect(thrown(() => bank.add({ name: 'b' }))).toMatchObject(coded('ARTIFACT', 'no room'));
    expect(dataOf(bank)).toEqual([kept]);
  });

  test('does not take records that lack the match fields for duplicates, or let an update make one', () => {
    const bank = make({ duplicateStrategy: 'reject', matchFields: ['name'] });
    const ids = [{ n: 1 }, { n: 2 }, { n: 2 }, { name: 'a' }].map((data) => bank.add(data));
    expect(dataOf(bank)).toEqual([{ n: 1 }, { n: 2 }, { name: 'a' }]);
    expect(thrown(() => bank.update(ids[0], { name: 'a' }))).toMatchObject({ code: 'ARTIFACT', id: ids[3] });
  });

  test('undoes what was added after a node, or beside it', () => {
    const bank = make();
    for (const node of ['', '0', '0.1', '0.10', '0.10.0', '0.2']) bank.add({ node }, { sourceNodeId: node });
    expect(bank.undoToCheckpoint('0.10')).toBe(3);
    expect(dataOf(bank).map(({ node }) => node)).toEqual(['', '0', '0.10']);
  });

  test('survives JSON text with its settings', () => {
    const bank = make({ maxRecords: 1 });
    bank.add(EXACT);
    const copy = MemoryBank.fromJSON(JSON.parse(JSON.stringify(bank)));
    expect(copy.all()).toEqual(bank.all());
    expect([dataOf(copy), copy.config.maxRecords]).toStrictEqual([[EXACT], 1]);
  });
});

test('banks in one file are kept apart by name, and seen by another connection', () => {
  const path = join(scratch(), 'banks.db');
  new MemoryBank('a', { db: sqlite(path) }).add({ n: 1 });
  expect(['a', 'b'].map((name) => new MemoryBank(name, { db: sqlite(path) }).count())).toEqual([1, 0]);
});

test('an asynchronous database is refused', async () => {
  const db = await open();
  expect(thrown(() => new MemoryBank('a', { db }))).toMatchObject(coded('CONFIGURATION', 'SyncDatabase'));
});

test('a hook that throws is a warning, and the record stays', async () => {
  const bank = new MemoryBank('a');
  bank.onChange(() => {
    throw new Error('boom');
  });
  const warned = new Promise((resolve) => process.once('warning', resolve));
  bank.add({});
  expect([bank.count(), (await warned).message]).toEqual([1, 'A hook of the bank "a" failed: boom']);
});
