import type { ValueObject } from '@kn/data';
import { type Batch, type CollectionSchema, DEFAULT_SCAN, NO_NOTES, objectOfRow } from '@kn/data/driver';
import { internalsOf } from '@kn/data/internal';
import { expect } from 'vitest';
import { collect, contentsOf } from '../expectations.js';
import { ADA, BO, crowd, PEOPLE } from '../people.js';
import type { Sandbox, Suite } from '../sandbox.js';

const objectsOf = (batches: readonly Batch[]): ValueObject[] =>
  batches.flatMap(({ fields, rows }) => rows.map((row) => objectOfRow(fields, row)));

async function filled(box: Sandbox, records: readonly ValueObject[]) {
  const db = await box.openWith(records);
  const schema = internalsOf(db)?.schema as CollectionSchema;
  const { driver } = await box.connect();
  return { db, schema, driver, collection: driver.collection(schema) };
}

/** What a move relies on, but `Database` does not show. */
export function driverCases({ test, testIf, can, layout }: Suite): void {
  test('a scan gives every row once, in batches no larger than asked', async (box) => {
    const people = crowd(20);
    const { collection } = await filled(box, people);
    const batches = await collect(collection.scan({ ...DEFAULT_SCAN, batchRows: 3, fields: ['id'] }));
    expect(Math.max(...batches.map(({ rows }) => rows.length))).toBeLessThanOrEqual(3);
    expect(
      objectsOf(batches)
        .map(({ id }) => id)
        .sort(),
    ).toEqual(people.map(({ id }) => id));
  });

  testIf(layout === 'native', 'a batch may have only some fields, in any order', async (box) => {
    const { db, schema, collection } = await filled(box, [ADA]);
    const fields = schema.fields.filter(({ name }) => name === 'id' || name === 'age').reverse();
    expect(await collection.write({ fields, rows: [[5, 'b']] }, 'insert')).toMatchObject({ skipped: 0, rejected: [] });
    expect(await contentsOf(db)).toEqual([ADA, { id: 'b', age: 5 }]);
  });

  test('a survey gives a closed schema under which every row is read', async (box, context) => {
    const { driver, schema } = await filled(box, PEOPLE);
    const stored = (await driver.describe(schema.name)) as CollectionSchema;
    const surveyed = await driver.survey?.(stored, NO_NOTES);
    if (!surveyed) return context.skip('the driver has no survey');
    expect([Boolean(surveyed.open), surveyed.layout]).toEqual([false, layout]);
    const rows = objectsOf(await collect(driver.collection(surveyed).scan(DEFAULT_SCAN)));
    expect(rows.map(({ id }) => id).sort()).toEqual(PEOPLE.map(({ id }) => id));
  });

  test('a collection has one identity on every connection', async (box, context) => {
    const { driver, schema } = await filled(box, [ADA]);
    if (!driver.identify) return context.skip('the driver has no identify');
    const identity = await driver.identify(schema.name);
    expect(await (await box.connect()).driver.identify?.(schema.name)).toBe(identity);
    if (can.manyCollections) expect(await driver.identify(`${schema.name}_2`)).not.toBe(identity);
  });

  test('a snapshot reads what was there, and closing it leaves the connection open', async (box, context) => {
    const { driver, schema, collection } = await filled(box, [ADA, BO]);
    const snapshot = await driver.snapshot?.();
    if (!snapshot) return context.skip('the driver has no snapshot');
    try {
      expect(objectsOf(await collect(snapshot.collection(schema).scan(DEFAULT_SCAN)))).toHaveLength(2);
    } finally {
      await snapshot.close();
    }
    expect(await collection.delete([['a']])).toBe(1);
  });
}
