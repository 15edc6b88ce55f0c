import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { differences, pgDump, unaccounted, unneeded } from './pg-dump.fixture.js';
import { SchemaGenerator } from './postgres-schemas.fixture.js';
import { type Connection, database, role, rowsByTable } from './postgres-source.fixture.js';

/** `KN_SCHEMA_SEEDS=200` runs seeds 1 to 200, and `KN_SCHEMA_SEEDS=41-50` those ten. */
const [LAST, FIRST = 1] = (process.env.KN_SCHEMA_SEEDS ?? '3').split('-').map(Number).reverse();
const SEEDS = Array.from({ length: LAST - FIRST + 1 }, (_, at) => FIRST + at);

const TABLES = 6;

/** Entries for what a dump of the schema leaves out, or shows as part of something else. */
const SHOWN_ELSEWHERE = /^its inheritance by |^the position of |^check constraint .+ on /;

async function generated(seed: number) {
  const other = await role();
  const source = await database();
  const generator = new SchemaGenerator(seed, other.name, source.sql);
  await generator.generate(TABLES);
  expect(generator.tables).toHaveLength(TABLES);
  return { source, generator, user: await source.value('SELECT quote_ident(current_user)') };
}

async function expectSameRows(source: Connection, target: Connection) {
  expect(await rowsByTable(target)).toEqual(await rowsByTable(source));
}

/** A replace that a publication's subscribers could not follow is refused. That changes nothing, and its advice works. */
async function replaceUnpublishing(source: Connection, target: Connection) {
  const before = await pgDump(target.url);
  try {
    return { before, ...(await move(source.url, target.url, { mode: 'replace' })) };
  } catch (error) {
    const publication = /^Cannot replace .* publication ("[^"]+")/.exec(error.message)?.[1];
    if (publication === undefined) throw error;
    expect(await pgDump(target.url)).toBe(before);
    for (const { sql } of [source, target]) await sql(`DROP PUBLICATION ${publication}`);
    return replaceUnpublishing(source, target);
  }
}

describe.skipIf(!serverUrl('postgres')).each(SEEDS)('a generated PostgreSQL schema, seed %i', (seed) => {
  test('arrives in a new database but for what the report names, and a replace then changes nothing', async () => {
    const { source, user } = await generated(seed);
    const target = await database();
    const { notCarried } = await move(source.url, target.url);
    const [original, copy] = [await pgDump(source.url), await pgDump(target.url)];
    const found = differences(original, copy, user);
    expect(found.length).toBeGreaterThan(20);
    expect(unaccounted(found, notCarried)).toEqual([]);
    // So the check is strict: without any one of the other entries, it fails.
    const children = await source.sql(
      'SELECT c.relname FROM pg_inherits JOIN pg_class c ON c.oid = inhrelid WHERE NOT relispartition',
    );
    const spare = unneeded(found, notCarried).filter(
      ({ collection, what }) => !SHOWN_ELSEWHERE.test(what) && !children.some(([name]) => collection?.endsWith(name)),
    );
    expect(spare).toEqual([]);
    await expectSameRows(source, target);

    const again = await move(source.url, target.url, { mode: 'replace' });
    expect(await pgDump(target.url)).toBe(copy);
    expect(unaccounted(found, again.notCarried)).toEqual([]);
    await expectSameRows(source, target);
  });

  test('replaces its twin, which keeps all but what the report says is dropped', async () => {
    const { source, generator, user } = await generated(seed);
    const target = await database();
    for (const statement of generator.script) await target.sql(statement);
    const lone = `SELECT oid::regclass AS name FROM pg_class WHERE relkind = 'r' AND relnamespace <> ALL ('{pg_catalog,information_schema}'::regnamespace[])
      AND reloftype = 0 AND NOT EXISTS (SELECT FROM pg_inherits WHERE oid IN (inhrelid, inhparent)) ORDER BY oid`;
    for (const [at, [table]] of (await target.sql(lone)).entries()) {
      if (at % 2 === 1) continue;
      await target.sql(`ALTER TABLE ${table} ADD spare${at} int DEFAULT 1 CONSTRAINT spare_check${at} CHECK (spare${at} > 0);
        CREATE INDEX spare_index${at} ON ${table} (spare${at})`);
    }
    const { before, notCarried } = await replaceUnpublishing(source, target);
    const after = await pgDump(target.url);
    const dropped = notCarried.filter((entry) => entry.dropped);
    const changes = differences(before, after, user);
    expect(unaccounted(changes, dropped)).toEqual([]);
    expect(unneeded(changes, dropped).filter(({ kind }) => kind !== 'default')).toEqual([]);
    expect(unaccounted(differences(await pgDump(source.url), after, user), notCarried)).toEqual([]);
    await expectSameRows(source, target);
  });
});
