import type { Database, ValueObject } from '@kn/data';
import { type Batch, type CollectionDriver, type CollectionSchema, DOCUMENT_FIELDS, newVersion } from '@kn/data/driver';
import { internalsOf, mapperFor } from '@kn/data/internal';
import { expect } from 'vitest';
import { idsOf } from '../expectations.js';
import type { Sandbox, Suite } from '../sandbox.js';

const HOUR = 3_600_000;

async function opened(box: Sandbox): Promise<{ db: Database; schema: CollectionSchema; collection: CollectionDriver }> {
  const db = await box.open();
  const schema = internalsOf(db)?.schema as CollectionSchema;
  return { db, schema, collection: (await box.connect()).driver.collection(schema) };
}

/** One row for each id, which expires at its time or, given undefined, says nothing about that. */
function expiring(schema: CollectionSchema, ids: readonly string[], expires?: Batch['expires']): Batch {
  const rows = ids.map((id) => mapperFor(schema).toRow({ id, data: { id, name: id }, metadata: {} }));
  return { fields: rows[0]?.fields ?? [], rows: rows.map(({ row }) => row), expires };
}

/** Its data looks like the end of a document, to mislead a driver that works on the text. */
const DECOY = { list: 1, metadata: { created: 7, updated: 7, expires: 7 }, big: 1n };

const stamped = (lifetimes: Readonly<Record<string, ValueObject>>): Batch => ({
  fields: DOCUMENT_FIELDS,
  rows: Object.entries(lifetimes).map(([id, lifetime]) => [id, DECOY, lifetime, newVersion()]),
});

/** What `@kn/kv` asks of a driver beyond reads and writes. */
export function lifetimeCases({ test, testIf, can, layout }: Suite): void {
  test('a row stays until it expires', async (box) => {
    const { db, schema, collection } = await opened(box);
    await collection.write(expiring(schema, ['a', 'b'], [Date.now() + HOUR, null]), 'upsert');
    expect(await db.count()).toBe(2);
  });

  testIf(can.expiry, 'the latest expiry that a row was given removes it', async (box) => {
    const { db, schema, collection } = await opened(box);
    const soon = Date.now() + 500;
    await collection.write(expiring(schema, ['kept', 'lifted', 'moved', 'new'], [soon, soon, soon, soon]), 'insert');
    await collection.write(expiring(schema, ['kept']), 'upsert');
    await collection.write(expiring(schema, ['lifted', 'moved'], [null, soon + HOUR]), 'upsert');
    await collection.write(expiring(schema, ['lifted'], [soon]), 'skip');
    await collection.modify?.(['modified'], () => expiring(schema, ['modified'], [soon]));
    await expect.poll(async () => idsOf(await db.all()), { timeout: 10_000 }).toEqual(['lifted', 'moved']);
  });

  testIf(
    layout === 'document',
    'a renewed document keeps its creation, unless it had expired',
    async (box, context) => {
      const { db, collection } = await opened(box);
      if (!collection.renew) return context.skip('the driver has no renew');
      const old = { updated: 20, created: 10 };
      const stored = { endless: old, live: { expires: 101, ...old }, over: { ...old, expires: 100 }, plain: {} };
      await collection.write(stamped(stored), 'insert');
      const next = { created: 100, updated: 100, other: 5 };
      const batch = stamped({ endless: next, live: next, new: next, over: next, plain: next });
      expect(await collection.renew(batch)).toMatchObject({ skipped: 0, rejected: [] });
      expect((await db.all()).map(({ data, metadata, version }) => [data, metadata, version])).toEqual(
        [10, 10, 100, 100, 100].map((created, at) => [DECOY, { ...next, created }, batch.rows[at]?.[3]]),
      );
    },
  );

  testIf(layout === 'document', 'a document of a higher kv format is not renewed', async (box, context) => {
    const { db, collection } = await opened(box);
    if (!collection.renew) return context.skip('the driver has no renew');
    const times = { created: 10, updated: 20 };
    await collection.write(stamped({ newer: { kv: 10, ...times }, same: { kv: 2, ...times } }), 'insert');
    const next = { kv: 2, created: 10, updated: 100 };
    expect(await collection.renew(stamped({ newer: next, same: next }))).toMatchObject({ skipped: 1, rejected: [] });
    expect((await db.all()).map(({ metadata }) => metadata)).toEqual([{ kv: 10, ...times }, next]);
  });
}
