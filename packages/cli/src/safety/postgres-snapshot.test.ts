import { postgres } from '@kn/backend-postgres';
import { DEFAULT_SCAN } from '@kn/data/driver';
import { move } from '@kn/migration';
import { canStart, serverUrl, startServer } from '@kn/test-servers';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { connect, database, role, someoneWaitsFor } from './postgres-source.fixture.js';

const TABLES = 'CREATE TABLE a (id int PRIMARY KEY); CREATE TABLE b (id int PRIMARY KEY, note text);';
const FILLED = `${TABLES} INSERT INTO a VALUES (1); INSERT INTO b VALUES (1, 'old'), (2, 'old');`;
const RELOAD = "BEGIN; TRUNCATE b; INSERT INTO b VALUES (3, 'new'); COMMIT";
const OLD = [
  ['1', 'old'],
  ['2', 'old'],
];

async function openStore(url: string) {
  const store = await postgres({ url }).connect({ readOnly: true, mustExist: true });
  onTestFinished(() => store.close());
  return store;
}

async function ownServer(kind: 'postgres' | 'postgres18', options = {}) {
  const server = await startServer(kind, options);
  onTestFinished(() => server.stop());
  return server.url;
}

describe.skipIf(!serverUrl('postgres'))('a PostgreSQL source that is in use', () => {
  test.each([
    ['a reload', RELOAD],
    ['a rewrite', 'ALTER TABLE b ALTER id TYPE bigint'],
    ['a drop', 'DROP TABLE b'],
  ])('%s of a later table waits for the move, which gets the old rows', async (_, change) => {
    const [source, target] = [await database(FILLED), await database(TABLES)];
    const [writer, gate] = [await connect(source.url), await connect(target.url)];
    await gate.sql('BEGIN; LOCK TABLE a IN SHARE MODE');
    const moving = move(source.url, target.url, { mode: 'append', verify: true });
    await someoneWaitsFor(target, 'a');
    const changed = writer.sql(change);
    await someoneWaitsFor(source, 'b');
    await gate.sql('COMMIT');
    expect(await moving).toMatchObject({ written: 3, verification: { equal: true } });
    await changed;
    expect(await target.sql('SELECT * FROM b ORDER BY id')).toEqual(OLD);
  });

  test.each(['', '#b', '#over_b'])(
    'a reload that is under way is waited for, with the address ending in "%s"',
    async (name) => {
      const [source, target] = [await database(`${FILLED} CREATE VIEW over_b AS TABLE b`), await database()];
      const writer = await connect(source.url);
      await writer.sql("BEGIN; TRUNCATE b; INSERT INTO b VALUES (3, 'new')");
      const moving = move(source.url + name, target.url + (name && '#b'));
      await someoneWaitsFor(source, 'b');
      await writer.sql('COMMIT');
      await moving;
      expect(await target.sql('TABLE b')).toEqual([['3', 'new']]);
    },
  );

  test('a table that can only be locked by reading it is not taken for empty', async () => {
    const reader = await role();
    const [source, target] = [
      await database(`${FILLED} GRANT SELECT (id, note) ON b TO ${reader.name}`),
      await database(),
    ];
    const writer = await connect(source.url);
    await writer.sql("BEGIN; TRUNCATE b; INSERT INTO b VALUES (3, 'new')");
    const moving = move(`${reader.at(source.url)}#b`, target.url);
    await someoneWaitsFor(source, 'b');
    await writer.sql('COMMIT');
    await moving;
    expect(await target.sql('TABLE b')).toEqual([['3', 'new']]);
  });

  test('a table that is swapped for another while the move waits is read as the new one', async () => {
    const [source, target] = [await database(FILLED), await database()];
    const writer = await connect(source.url);
    await writer.sql('BEGIN; ALTER TABLE b RENAME TO was_b; CREATE TABLE b AS SELECT 3 AS id');
    const moving = move(source.url, target.url);
    await someoneWaitsFor(source, 'b');
    await writer.sql('COMMIT');
    await moving;
    expect(await target.sql('TABLE b')).toEqual([['3']]);
    expect(await target.sql('TABLE was_b ORDER BY id')).toEqual(OLD);
  });

  test('a session that locks the tables in the other order is not ended for a deadlock', async () => {
    const [source, target] = [await database(FILLED), await database()];
    const writer = await connect(source.url);
    await writer.sql('BEGIN; TRUNCATE b');
    const moving = move(source.url, target.url);
    await someoneWaitsFor(source, 'b');
    await writer.sql('SELECT pg_sleep(1.1); TRUNCATE a; INSERT INTO a VALUES (7); COMMIT');
    await moving;
    expect(await target.sql('TABLE a')).toEqual([['7']]);
  });

  test('a lock that is never freed is named, and only the table that is read is locked', async () => {
    const [source, target] = [await database(FILLED), await database()];
    await source.sql(`ALTER DATABASE "${await source.value('SELECT current_database()')}" SET lock_timeout = 200`);
    await source.sql('BEGIN; LOCK TABLE b');
    const { code, stderr } = await workspace().kn('move', source.url, target.url, '--retries', '0');
    expect([code, stderr]).toEqual([1, expect.stringContaining('table b is locked by another session')]);
    expect((await move(`${source.url}#a`, target.url)).written).toBe(1);
  });

  test.each(['postgres-copy-text', 'postgres-copy-binary'])(
    'behind a waiting TRUNCATE, %s has the same bytes',
    async (encoding) => {
      const source =
        await database(`CREATE TABLE b (id int, copied text, raw bytea, at timestamptz, n numeric, j jsonb);
      INSERT INTO b SELECT n, E'a\\tb\\n\\\\N \\b\\f\\x0b\\r é', '\\x00ff', now(), n / 7.0, '{"a": "\\n"}' FROM generate_series(1, 50) n;
      INSERT INTO b (copied) VALUES (''), (NULL)`);
      const snapshot = await (await openStore(source.url)).snapshot('b');
      const read = async () => {
        const parts = [];
        const collection = snapshot.collection(await snapshot.describe('b'));
        for await (const batch of collection.scanEncoded([encoding], DEFAULT_SCAN))
          parts.push(Buffer.from(batch.bytes));
        return Buffer.concat(parts).toString('latin1');
      };
      const copied = await read();
      const truncated = (await connect(source.url)).sql('TRUNCATE b');
      await someoneWaitsFor(source, 'b');
      expect(await read()).toBe(copied);
      expect(copied.length).toBeGreaterThan(2000);
      await snapshot.close();
      await truncated;
    },
  );

  test('behind a waiting TRUNCATE, a byte that is not UTF-8 is still a rejected row', async () => {
    const source = await database(
      "CREATE TABLE b (note text); INSERT INTO b VALUES ('fine'), (E'caf\\xe9')",
      serverUrl('postgres'),
      "ENCODING 'SQL_ASCII' LOCALE 'C' LOCALE_PROVIDER libc TEMPLATE template0",
    );
    const snapshot = await (await openStore(source.url)).snapshot('b');
    const truncated = (await connect(source.url)).sql('TRUNCATE b');
    await someoneWaitsFor(source, 'b');
    const [rows, errors] = [[], []];
    const options = { ...DEFAULT_SCAN, reject: (error) => errors.push(error.message) };
    for await (const batch of snapshot.collection(await snapshot.describe('b')).scan(options)) rows.push(...batch.rows);
    await snapshot.close();
    await truncated;
    expect([rows, errors]).toEqual([[['fine']], [expect.stringContaining('not UTF-8')]]);
  });

  test('a worker that cannot pass a waiting TRUNCATE fails, and names the table', async () => {
    const source = await database(FILLED);
    const snapshot = await (await openStore(source.url)).snapshot();
    const schema = await snapshot.describe('b');
    const { partitions } = await snapshot.partitioning.split(schema, 2);
    const truncated = (await connect(source.url)).sql('TRUNCATE b');
    await someoneWaitsFor(source, 'b');
    const worker = await openStore(source.url);
    await expect(worker.partitioning.open(schema, partitions[0])).rejects.toThrow(
      /Cannot read "public"."b" .* waits to lock it/,
    );
    await snapshot.close();
    await truncated;
  });

  test('a move within one database does not wait for its own locks', async () => {
    const { url, sql } =
      await database(`${FILLED} CREATE SCHEMA copy; CREATE VIEW loud AS SELECT id, upper(note) AS note FROM b;
      CREATE TABLE child (id int PRIMARY KEY REFERENCES b, note text)`);
    const options = { mode: 'replace', verify: true } as const;
    await move(`${url}#b`, `${url}#child`, options);
    expect(await sql('TABLE child ORDER BY id')).toEqual(OLD);
    for (const _ of [1, 2])
      await move(url, url, { ...options, sourceConfig: { schema: 'public' }, targetConfig: { schema: 'copy' } });
    expect(await sql('TABLE copy.b ORDER BY id')).toEqual(OLD);
    await move(`${url}#loud`, `${url}#b`, { mode: 'replace' });
    expect(await sql('SELECT note FROM b')).toEqual([['OLD'], ['OLD']]);
  });

  test("a parent's rows and its children's each arrive once", async () => {
    const source =
      await database(`CREATE TABLE sale (id int PRIMARY KEY); CREATE TABLE sale_q1 (extra int) INHERITS (sale);
      CREATE TABLE sale_jan () INHERITS (sale_q1); INSERT INTO sale VALUES (1); INSERT INTO sale_q1 VALUES (2); INSERT INTO sale_jan VALUES (3);
      CREATE TABLE parted (id int) PARTITION BY LIST (id); CREATE TABLE part PARTITION OF parted DEFAULT; INSERT INTO parted VALUES (4)`);
    const ids = `SELECT 'sale', id FROM sale UNION ALL SELECT 'q1', id FROM sale_q1
      UNION ALL SELECT 'jan', id FROM sale_jan UNION ALL SELECT 'parted', id FROM parted ORDER BY 2`;
    for (const options of [{}, { where: 'id > 0' }, { limit: 5 }]) {
      const target = await database();
      expect(await move(source.url, target.url, { ...options, verify: true })).toMatchObject({
        written: 4,
        verification: { equal: true },
      });
      expect((await target.sql(ids)).join(' ')).toBe('sale,1 q1,2 jan,3 parted,4');
    }
    expect((await move(`${source.url}#sale`, (await database()).url)).written).toBe(3);

    const store = await openStore(source.url);
    const own = store.collection({ ...(await store.describe('sale')), ownRowsOnly: true });
    expect([
      await own.plan({ sort: [] }).count(),
      (await own.get([[2]])).rows,
      await own.delete([[2]]),
      await own.clear(),
    ]).toEqual([1, [], 0, 1]);
    expect(await source.sql('SELECT id FROM sale ORDER BY id')).toEqual([['2'], ['3']]);
  });

  test('rows that row security hides are warned of, and never deleted as missing', async () => {
    const reader = await role();
    const source = await database(`${FILLED} ALTER TABLE b ENABLE ROW LEVEL SECURITY; CREATE VIEW over_b AS TABLE b;
      GRANT SELECT ON a, b TO ${reader.name}; ALTER VIEW over_b OWNER TO ${reader.name}`);
    const target = await database(FILLED);
    const options = { mode: 'upsert', deleteMissing: true, key: 'id' } as const;
    for (const name of ['b', 'over_b']) {
      const from = `${reader.at(source.url)}#${name}`;
      expect((await move(from, `${target.url}#b`, { mode: 'append' })).warnings.join()).toContain(
        'row security applies',
      );
      await expect(move(from, `${target.url}#b`, options)).rejects.toThrow(/row security applies.*BYPASSRLS/);
    }
    expect(await target.sql('TABLE b ORDER BY id')).toEqual(OLD);
    await source.sql(`ALTER ROLE ${reader.name} BYPASSRLS; DELETE FROM b WHERE id = 2`);
    await move(`${reader.at(source.url)}#b`, target.url, options);
    expect(await target.sql('TABLE b')).toEqual([['1', 'old']]);
  });

  test('what the role may not read is named, and the rest arrives', async () => {
    const reader = await role();
    const source =
      await database(`${FILLED} GRANT SELECT ON a TO ${reader.name}; GRANT SELECT (id) ON b TO ${reader.name};
      CREATE SCHEMA closed; CREATE TABLE closed.c (id int); CREATE MATERIALIZED VIEW later AS TABLE a WITH NO DATA`);
    const target = await database();
    const { written, warnings } = await move(reader.at(source.url), target.url);
    expect([written, await target.sql('TABLE a')]).toEqual([1, [['1']]]);
    for (const words of [/"b" .*may not read it/, /schema "closed"/, /table closed\.c/, /"later"/])
      expect(warnings.join('\n')).toMatch(words);
    expect((await workspace().kn('inspect', reader.at(source.url))).code).toBe(0);
    expect(await (await openStore(source.url)).list()).toContainEqual({
      name: 'later',
      view: true,
      unreadable: 'it is a materialized view that has not been populated',
    });
  });
});

describe.skipIf(!(await canStart('postgres')))('a PostgreSQL source with limits', () => {
  test('an unlogged table on a standby is named, and the rest arrives', async () => {
    const primary = await ownServer('postgres');
    await (
      await connect(primary)
    ).sql(`${FILLED} CREATE UNLOGGED TABLE cache (id serial); INSERT INTO cache DEFAULT VALUES;
      CREATE TABLE parted (id int) PARTITION BY LIST (id); CREATE UNLOGGED TABLE part PARTITION OF parted DEFAULT`);
    const standby = await ownServer('postgres', { upstream: primary });
    const { ok, path, sqlite } = workspace();
    const { warnings } = await move(standby, path('copy.db'));
    expect(sqlite('copy.db', 'SELECT count(*) FROM b')).toEqual([[2]]);
    for (const name of ['cache', 'parted']) expect(warnings.join('\n')).toMatch(new RegExp(`"${name}" .*unlogged`));
    await ok('inspect', standby);
    await expect(move(`${standby}#cache`, 'memory:')).rejects.toThrow(/"cache" is unlogged.*primary/);
  });

  test('many tables are described in few queries, and too many to lock are refused with the setting', async () => {
    const settings = {
      max_locks_per_transaction: 10,
      max_connections: 25,
      max_worker_processes: 0,
      max_wal_senders: 0,
    };
    const source = await connect(await ownServer('postgres', { settings }));
    const create = (from: number, to: number, columns: string) =>
      source.sql(
        `DO $$ BEGIN FOR n IN ${from}..${to} LOOP EXECUTE format('CREATE TABLE t%s (${columns})', n); COMMIT; END LOOP; END $$`,
      );
    await create(1, 150, 'id serial PRIMARY KEY');
    const snapshot = await (await openStore(source.url)).snapshot();
    const queries = vi.spyOn(pg.Client.prototype, 'query');
    for (const { name } of await snapshot.list()) expect((await snapshot.describe(name)).key).toEqual(['id']);
    expect(queries.mock.calls.length).toBeLessThan(10);
    queries.mockRestore();
    const locks = 'SELECT count(*) FROM pg_locks WHERE relation >= 16384';
    expect(await source.value(locks)).toBe('150');
    await snapshot.close();
    await create(151, 2000, 'id int');
    await expect(move(source.url, 'memory:')).rejects.toThrow(/2000 tables.*max_locks_per_transaction/);
    expect((await move(`${source.url}#t1`, 'memory:')).rejected).toBe(0);
  });
});

describe.skipIf(!(await canStart('postgres18')))('PostgreSQL 18', () => {
  test('transaction_timeout ends neither the snapshot nor the load', async () => {
    const server = await ownServer('postgres18');
    const [source, target] = [await database(FILLED, server), await database(TABLES, server)];
    const gate = await connect(target.url);
    for (const { url, sql } of [source, target])
      await sql(`ALTER DATABASE "${new URL(url).pathname.slice(1)}" SET transaction_timeout = 2000`);
    await gate.sql('BEGIN; LOCK TABLE a IN SHARE MODE');
    const moving = workspace().kn('move', source.url, target.url, '--mode', 'append', '--retries', '0');
    await someoneWaitsFor(target, 'a');
    await gate.sql('SELECT pg_sleep(2.2); COMMIT');
    expect(await moving).toMatchObject({ code: 0 });
    expect(await target.sql('TABLE b ORDER BY id')).toEqual(OLD);
  });

  test('nulls under a NOT NULL that is NOT VALID arrive, and the rule is named', async () => {
    const server = await ownServer('postgres18');
    const target = await database('', server);
    const source = await database(
      'CREATE TABLE t (id int PRIMARY KEY, v text); INSERT INTO t VALUES (1, NULL); ALTER TABLE t ADD CONSTRAINT filled NOT NULL v NOT VALID',
      server,
    );
    expect((await move(source.url, target.url)).notCarried).toMatchObject([
      { what: 'NOT NULL constraint "filled"', rule: true },
    ]);
    expect(await target.sql('TABLE t')).toEqual([['1', null]]);
    expect(await target.sql("SELECT conname FROM pg_constraint WHERE conrelid = 't'::regclass ORDER BY 1")).toEqual([
      ['t_id_not_null'],
      ['t_pkey'],
    ]);
  });
});
