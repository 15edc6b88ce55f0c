import { canStart, serverUrl, startServer } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { connect, csv, SLOWLY, targetDatabase, until } from './postgres-target.fixture.js';

const UPSERT = ['--mode', 'upsert'];

describe.skipIf(!serverUrl('postgres'))('writing to a stored PostgreSQL table', () => {
  test.for([
    [
      'a deferrable key',
      "CREATE TABLE t (id int PRIMARY KEY DEFERRABLE INITIALLY DEFERRED, v varchar(9) CHECK (v <> 'bad'))",
    ],
    ['no key', "CREATE TABLE t (id int, v varchar(9) CHECK (v <> 'bad'))"],
    [
      'partitions and no key',
      "CREATE TABLE t (id int, v varchar(9) CHECK (v <> 'bad')) PARTITION BY HASH (id); CREATE TABLE a PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 0); CREATE TABLE b PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 1)",
    ],
    [
      'no TEMP',
      "CREATE TABLE t (id int PRIMARY KEY, v varchar(9) CHECK (v <> 'bad')); REVOKE TEMP ON DATABASE $database FROM PUBLIC",
    ],
    [
      'row security',
      "CREATE TABLE t (id int PRIMARY KEY, v varchar(9)); ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY good ON t USING (v <> 'bad')",
    ],
  ])('upserts, skips and appends with %s', async ([, table]) => {
    const { kn, write } = workspace();
    const { sql, as, definition } = await targetDatabase(
      `${table}; INSERT INTO t VALUES (1, 'old'), (900, 'old'); GRANT ALL ON t TO $other`,
    );
    const before = await definition();
    const counts = async (mode: string, count: number) => {
      write(
        't.csv',
        csv('id,v', count, (n) => `${n},${n === 7 ? 'bad' : mode}`),
      );
      const { stdout, stderr } = await kn(
        'move',
        't.csv',
        as('other'),
        '--mode',
        mode,
        '--key',
        'id',
        '--on-error',
        'skip',
        '--json',
      );
      const { written, skipped, rejected } = JSON.parse(stdout);
      return [written, skipped, rejected].includes(undefined) ? stderr : [written, skipped, rejected];
    };
    expect(await counts('upsert', 300)).toEqual([299, 0, 1]);
    expect(await counts('skip', 310)).toEqual([10, 299, 1]);
    expect(await counts('append', 315)).toEqual([5, 0, 310]);
    expect(await sql('SELECT v, count(*) FROM t GROUP BY v ORDER BY v')).toEqual([
      ['append', '5'],
      ['old', '1'],
      ['skip', '10'],
      ['upsert', '299'],
    ]);
    expect((await definition()).filter((line) => before.includes(line) && line.includes('public.t'))).toEqual(
      before.filter((line) => line.includes('public.t')),
    );
  });

  test.for(['PRIMARY KEY', 'PRIMARY KEY DEFERRABLE', ''])(
    'the later of two keys that the table holds equal wins: %s',
    async (key) => {
      const { move, write } = workspace();
      const { url, sql } =
        await targetDatabase(`CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
      CREATE TABLE t (k text COLLATE caseless ${key}, v int); INSERT INTO t VALUES ('Ada', 0)`);
      write('t.csv', 'k,v\nada,1\nbo,2\nADA,3\nBO,4\n');
      expect(await move('t.csv', url, ...UPSERT, '--key', 'k')).toMatchObject({ written: 4 });
      expect((await sql('SELECT v FROM t ORDER BY v')).flat()).toEqual(['3', '4']);
    },
  );

  test('a killed upsert by an assumed key leaves nothing that binds the table, and resumes', async () => {
    const { start, kn, move, write } = workspace();
    const { url, sql, leftovers } = await targetDatabase(
      "CREATE TABLE t (k text, v text); INSERT INTO t SELECT 'k' || n, 'old' FROM generate_series(1, 70000) n",
    );
    write(
      't.csv',
      csv('k,v', 1500, (n) => `k${n + 69_000},new`),
    );
    const flags = ['t.csv', url, ...UPSERT, '--key', 'k'];
    const { child, done } = start(['move', ...flags, ...SLOWLY]);
    await until(sql, 'SELECT FROM _kn_state');
    child.kill('SIGKILL');
    await done;
    await sql(
      "INSERT INTO t VALUES ('k1', 'twin'), ((SELECT string_agg(md5(n::text), '') FROM generate_series(1, 999) n), 'twin')",
    );
    expect((await kn('move', ...flags, '--resume')).stderr).toContain('already share a value of k');
    await sql("DELETE FROM t WHERE v = 'twin'");
    await move(...flags, '--resume');
    expect(await sql('SELECT v, count(*) FROM t GROUP BY v ORDER BY v')).toEqual([
      ['new', '1500'],
      ['old', '69000'],
    ]);
    expect(await leftovers()).toEqual([]);
  });

  test('sequences go past the new rows, whether shared, unowned, descending or ahead', async () => {
    const { move, write } = workspace();
    const { url, sql } =
      await targetDatabase(`CREATE SEQUENCE shared; CREATE SEQUENCE down INCREMENT -1; CREATE SEQUENCE ahead START 5000;
      CREATE SEQUENCE tens INCREMENT 10 START 3; CREATE TABLE u (id int DEFAULT nextval('shared'));
      CREATE TABLE t (a int DEFAULT nextval('shared'), b int DEFAULT nextval('down'), c int DEFAULT nextval('ahead'),
        d numeric DEFAULT nextval('tens'), e bigint GENERATED BY DEFAULT AS IDENTITY)`);
    write('t.csv', 'a,b,c,d,e\n40,-7,9,35,9000000000\n');
    await move('t.csv', url, '--mode', 'append');
    expect(await sql('INSERT INTO t DEFAULT VALUES RETURNING *')).toEqual([['41', '-8', '5000', '43', '9000000001']]);
  });

  test('a sequence goes past the numbers that the source has handed out, and repeats none while others draw', async () => {
    const { move } = workspace();
    const table = 'CREATE TABLE t (id serial PRIMARY KEY)';
    const source = await targetDatabase(`${table}; INSERT INTO t VALUES (1)`);
    const { url, sql } = await targetDatabase(table);
    const draw = await connect(url);
    let moving = true;
    let last = 0;
    const drawing = (async () => {
      while (moving) {
        const drawn = Number((await draw("SELECT nextval('t_id_seq')"))[0]);
        expect(drawn).toBeGreaterThan(last);
        last = drawn;
      }
    })();
    for (const number of [15_000, 500_000]) {
      await source.sql(`SELECT setval('t_id_seq', ${number})`);
      await move(source.url, url, ...UPSERT);
      expect(Number((await sql("SELECT nextval('t_id_seq')"))[0])).toBeGreaterThan(number);
    }
    moving = false;
    await drawing;
  });

  test('a killed append leaves the sequence past the rows that it has added', async () => {
    const { start, write } = workspace();
    const { url, sql } = await targetDatabase('CREATE TABLE t (id serial PRIMARY KEY)');
    write('t.csv', csv('id', 3000, String));
    const { child, done } = start(['move', 't.csv', url, '--mode', 'append', ...SLOWLY]);
    await until(sql, 'SELECT FROM t');
    child.kill('SIGKILL');
    await done;
    expect(await sql("SELECT nextval('t_id_seq') > (SELECT max(id) FROM t)")).toEqual([['t']]);
  });

  test('a table that someone else creates during a move survives it', async () => {
    const { start, write } = workspace();
    const { url, sql, leftovers } = await targetDatabase('');
    write('t.csv', csv('id', 2000, String));
    const { done } = start(['move', 't.csv', url, ...SLOWLY]);
    await until(sql, 'SELECT FROM _kn_state');
    await sql("CREATE TABLE t AS SELECT 'theirs' AS v");
    expect(await done).toMatchObject({ code: 1, stderr: expect.stringContaining('Someone else has created "t"') });
    expect(await sql('SELECT * FROM t')).toEqual([['theirs']]);
    expect(await leftovers()).toEqual([]);
  });

  test.for(['', 'DEFERRABLE'])(
    'a key to its own table is as it was after a failure and a success: %s',
    async (deferral) => {
      const { kn, write } = workspace();
      const { url, definition } = await targetDatabase(
        `CREATE TABLE t (id int PRIMARY KEY, boss int REFERENCES t ${deferral})`,
      );
      const before = await definition();
      for (const [boss, code] of [
        [9, 1],
        [2, 0],
      ]) {
        write('t.csv', `id,boss\n1,${boss}\n2,\n`);
        expect((await kn('move', 't.csv', url, ...UPSERT, '--batch-size', '1')).code).toBe(code);
        expect(await definition()).toEqual(before);
      }
    },
  );

  test('a new table gets unique indexes and constraints as they were, and what is renamed or weakened is named', async () => {
    const { move } = workspace();
    const source =
      await targetDatabase(`CREATE TABLE t (id int PRIMARY KEY, a int UNIQUE, b int); CREATE UNIQUE INDEX bare ON t (b); CREATE INDEX taken ON t (a, b);
      INSERT INTO t VALUES (1, 1, 9); ALTER TABLE t ADD FOREIGN KEY (b) REFERENCES t NOT VALID`);
    const { url, sql } = await targetDatabase('CREATE TABLE taken (); CREATE TABLE t_pkey ()');
    const { notCarried } = await move(source.url, url);
    expect(
      (await sql("SELECT conname FROM pg_constraint WHERE conrelid = 't'::regclass AND contype = 'u'")).flat(),
    ).toEqual(['t_a_key']);
    expect(await sql("SELECT indisunique FROM pg_index WHERE indexrelid = 'bare'::regclass")).toEqual([['t']]);
    expect(notCarried).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ kind: 'name', what: expect.stringContaining('"taken"') }),
        expect.objectContaining({ kind: 'name', what: expect.stringContaining('"t_pkey"') }),
        expect.objectContaining({ kind: 'foreign key', rule: true, what: expect.stringContaining('NOT VALID') }),
      ]),
    );
  });

  test('a script that drops records does not cascade into another table, and needs no TEMP', async () => {
    const { kn, write } = workspace();
    const { sql, as } =
      await targetDatabase(`REVOKE TEMP ON DATABASE $database FROM PUBLIC; SET ROLE $owner; CREATE TABLE t (id int PRIMARY KEY);
      CREATE TABLE c (t int REFERENCES t ON DELETE CASCADE); INSERT INTO t VALUES (1), (2); INSERT INTO c VALUES (1)`);
    const drop = (id: number) => {
      write('1-drop.mjs', `export const up = (record) => (record.data.id === ${id} ? null : record);`);
      return kn('evolve', 'up', `${as('owner')}#t`, '--dir', '.', '--allow-data-loss');
    };
    expect((await drop(1)).stderr).toContain('would also change rows of c');
    expect(await drop(2)).toMatchObject({ code: 0 });
    expect(await sql('SELECT * FROM t, c')).toEqual([['1', '1']]);
  });
});

async function serverWith(settings: Record<string, string | number>) {
  const server = await startServer('postgres', { settings });
  onTestFinished(() => server.stop());
  return server;
}

describe.skipIf(!(await canStart('postgres')))('a PostgreSQL target with settings of its own', () => {
  test('subscribers to all tables end with the new rows, and never hear of a table of kn', async () => {
    const { move, kn, write } = workspace();
    const server = await serverWith({ wal_level: 'logical' });
    const tables =
      'CREATE TABLE t (id int PRIMARY KEY, v text); CREATE TABLE c (t int REFERENCES t); CREATE TABLE bare (v text)';
    const { url, sql } = await targetDatabase(
      `${tables}; INSERT INTO t VALUES (1, 'old'), (999, 'old'); INSERT INTO bare VALUES ('old')`,
      server.url,
    );
    await sql('CREATE PUBLICATION everything FOR ALL TABLES');
    await sql("SELECT pg_create_logical_replication_slot('copy', 'pgoutput')");
    const copy = await targetDatabase(tables, server.url);
    await copy.sql(`CREATE SUBSCRIPTION copy CONNECTION '${url}' PUBLICATION everything WITH (create_slot = false)`);
    await until(copy.sql, "SELECT FROM pg_subscription_rel HAVING bool_and(srsubstate = 'r')");
    write(
      't.csv',
      csv('id,v', 40, (n) => `${n},new`),
    );
    await move('t.csv', url, '--mode', 'replace', ...SLOWLY);
    await move('t.csv', `${url}#fresh`, ...SLOWLY);
    await move('t.csv', `${url}#bare`, '--mode', 'replace', '--select', 'v', '--limit', '2');
    await move('t.csv', `${url}#bare`, '--mode', 'append', '--select', 'v', '--limit', '1');
    await sql('INSERT INTO c VALUES (40)');
    await until(copy.sql, 'SELECT FROM c');
    expect(await copy.sql("SELECT v, count(*), (SELECT string_agg(v, ' ') FROM bare) FROM t GROUP BY v")).toEqual([
      ['new', '40', 'new new new'],
    ]);
    expect(await sql("SELECT relpersistence FROM pg_class WHERE relname = 'fresh'")).toEqual([['p']]);
    await sql("ALTER PUBLICATION everything SET (publish = 'insert')");
    expect((await kn('move', 't.csv', url, '--mode', 'replace')).stderr).toContain(
      'subscribers to publication "everything"',
    );
    await copy.sql('DROP SUBSCRIPTION copy');
  });

  test('staged rows that a crash took from a publishing server are not passed over', async () => {
    const { start, kn, move, write } = workspace();
    const server = await serverWith({ synchronous_commit: 'on' });
    const before = await connect(server.url);
    await before('CREATE TABLE t (id int); CREATE PUBLICATION everything FOR ALL TABLES');
    write('t.csv', csv('id', 3000, String));
    const flags = ['t.csv', server.url, '--mode', 'replace'];
    const { child, done } = start(['move', ...flags, ...SLOWLY]);
    await until(before, 'SELECT FROM _kn_state');
    child.kill('SIGKILL');
    await done;
    await server.restart();
    expect((await kn('move', ...flags, '--resume')).stderr).toContain('--restart');
    await move(...flags, '--restart');
    const after = await connect(server.url);
    expect(await after("SELECT count(*), (SELECT count(*) FROM pg_class WHERE relname ~ '^_kn') FROM t")).toEqual([
      ['3000', '0'],
    ]);
  });

  test('more tables than the lock table has room for are refused, and the setting that is named lets them through', async () => {
    const { kn, move, sqlite } = workspace();
    const tables = Array.from(
      { length: 60 },
      (_, n) =>
        `CREATE TABLE t${n} (id INTEGER PRIMARY KEY, v TEXT, p INTEGER REFERENCES t${n >> 1}); INSERT INTO t${n} VALUES (1, 'a', 1)`,
    );
    sqlite('s.db', tables.join(';'));
    const small = { max_connections: 10, max_wal_senders: 0 };
    const tight = await serverWith({ ...small, max_locks_per_transaction: 15 });
    await move('s.db', tight.url);
    const { stderr } = await kn('move', 's.db', tight.url, '--mode', 'replace', '--dry-run');
    const advised = Number(/max_locks_per_transaction from 15 to (\d+)/.exec(stderr)?.[1]);
    const roomy = await serverWith({ ...small, max_locks_per_transaction: advised });
    await move('s.db', roomy.url);
    expect(await move('s.db', roomy.url, '--mode', 'replace')).toMatchObject({ written: 60 });
  });
});

describe.skipIf(!serverUrl('postgres') || !(await canStart('pgbouncer')))('a PostgreSQL target behind a pooler', () => {
  test('takes an upsert whose transactions run on different connections', async () => {
    const { move, write } = workspace();
    const { url, sql } = await targetDatabase(
      "CREATE TABLE t (id int PRIMARY KEY, v bytea); INSERT INTO t VALUES (1, 'old')",
    );
    const settings = { server_round_robin: 1, server_reset_query: 'DISCARD ALL', server_reset_query_always: 1 };
    const pooler = await startServer('pgbouncer', { upstream: url, settings });
    onTestFinished(() => pooler.stop());
    write(
      't.csv',
      csv('id,v', 2000, (n) => `${n},AAE=`),
    );
    await move('t.csv', pooler.url, ...UPSERT, '--batch-size', '250', '--checkpoint-every', '1ms');
    expect(await sql("SELECT encode(v, 'hex'), count(*) FROM t GROUP BY 1")).toEqual([['0001', '2000']]);
  });
});
