import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { connect, csv, SLOWLY, targetDatabase, until } from './postgres-target.fixture.js';

const REPLACE = ['--mode', 'replace'];
const SYNC = ['--mode', 'upsert', '--delete-missing'];

const droppedBy = (report) => report.notCarried.filter(({ dropped }) => dropped).map(({ what }) => what);

const FURNISHED = `
  SET ROLE $owner;
  CREATE DOMAIN label AS varchar(20) CHECK (VALUE <> 'bad');
  CREATE TABLE v (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name label COLLATE "C" NOT NULL UNIQUE,
    price numeric(10,2) DEFAULT 0 CONSTRAINT cheap CHECK (price < 100)) WITH (fillfactor = 70);
  CREATE INDEX by_price ON v (price DESC) WHERE price > 0; CREATE UNIQUE INDEX by_lower ON v (lower(name));
  CREATE INDEX noted ON v (name, price); COMMENT ON INDEX noted IS 'n'; ALTER TABLE v CLUSTER ON noted;
  CREATE STATISTICS spread ON name, price FROM v; ALTER TABLE v ALTER price SET STATISTICS 50;
  CREATE TABLE child (v int CONSTRAINT to_v REFERENCES v ON DELETE CASCADE); COMMENT ON CONSTRAINT to_v ON child IS 'k';
  CREATE TABLE log (what text);
  CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO log VALUES (TG_OP); RETURN NULL; END';
  INSERT INTO v (name) VALUES ('old'), ('older'); INSERT INTO child VALUES (1);
  CREATE TRIGGER plain AFTER INSERT OR DELETE ON v FOR EACH ROW EXECUTE FUNCTION note();
  CREATE TRIGGER always AFTER TRUNCATE OR INSERT ON v EXECUTE FUNCTION note(); ALTER TABLE v ENABLE ALWAYS TRIGGER always;
  CREATE TRIGGER off AFTER INSERT ON v EXECUTE FUNCTION note(); ALTER TABLE v DISABLE TRIGGER off;
  CREATE RULE echo AS ON INSERT TO v DO ALSO INSERT INTO log VALUES ('rule');
  CREATE VIEW names AS SELECT id, name FROM v; CREATE MATERIALIZED VIEW prices AS SELECT price FROM v;
  COMMENT ON TABLE v IS 'goods'; COMMENT ON COLUMN v.name IS 'short';
  GRANT SELECT (name) ON v TO $other; ALTER TABLE v REPLICA IDENTITY USING INDEX v_name_key;
  ALTER TABLE v ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY few ON v USING (id = 1);
  ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC; RESET ROLE; ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC`;

describe.skipIf(!serverUrl('postgres'))('replacing a PostgreSQL table', () => {
  test.for([
    ['a superuser', 3, ''],
    ['its owner', 30_000, ''],
    ['its owner', 3, 'CREATE PUBLICATION feed FOR TABLE v'],
  ] as const)('by %s with %i rows keeps its whole definition %s', async ([who, count, more]) => {
    const { move, write } = workspace();
    const { url, sql, as, definition } = await targetDatabase(`${FURNISHED}; ${more}`);
    const before = await definition();
    write(
      'v.csv',
      csv('price,name,id', count, (n) => `1.5,name ${n},${n}`),
    );
    const report = await move('v.csv', who === 'its owner' ? as('owner') : url, ...REPLACE);
    expect(droppedBy(report)).toEqual([]);
    expect(await definition()).toEqual(before);
    expect(
      await sql('SELECT count(*), min(name), (SELECT count(*) FROM child), (SELECT count(*) FROM log) FROM v'),
    ).toEqual([[`${count}`, 'name 1', '1', '0']]);
    expect(await sql("SELECT nextval('v_id_seq')")).toEqual([[`${count + 1}`]]);
  });

  test('rejects the rows that break a rule which it keeps', async () => {
    const { kn, write, read } = workspace();
    const { url, sql } =
      await targetDatabase(`${FURNISHED}; CREATE TABLE maker (id int PRIMARY KEY); INSERT INTO maker VALUES (7);
      ALTER TABLE v ADD maker int REFERENCES maker, ADD twice numeric GENERATED ALWAYS AS (price * 2) STORED CHECK (twice <> 26)`);
    const rows = ['1,a,1,7', '1,b,1,', '2,A,1,', '3,,1,', '4,bad,1,', '5,c,100,', '6,d,1,8', '7,e,13,', '8,f,2,'];
    write('v.csv', `id,name,price,maker,twice\n${rows.join(',0\n')},0\n`);
    expect((await kn('move', 'v.csv', url, ...REPLACE)).code).toBe(1);
    expect(await sql('SELECT name FROM v ORDER BY id')).toEqual([['old'], ['older']]);
    const { code, stderr } = await kn('move', 'v.csv', url, ...REPLACE, '--on-error', 'skip', '--rejects', 'bad.jsonl');
    expect(code, stderr).toBe(3);
    expect(await sql('SELECT name, twice FROM v ORDER BY id')).toEqual([
      ['a', '2.00'],
      ['f', '4.00'],
    ]);
    expect(read('bad.jsonl').trim().split('\n')).toHaveLength(7);
  });

  test('names what goes with a dropped or retyped column, in a dry run too, and keeps the rest', async () => {
    const { move, write } = workspace();
    const { url, sql } = await targetDatabase(`
      CREATE TABLE p (id int PRIMARY KEY);
      CREATE TABLE t (id serial PRIMARY KEY, code int DEFAULT 1 + 1 UNIQUE CONSTRAINT positive CHECK (code > 0) CONSTRAINT given CHECK (code IS NOT NULL),
        gone serial REFERENCES p, short varchar(2) CONSTRAINT filled CHECK (short <> ''), CONSTRAINT pair UNIQUE (id, gone));
      CREATE INDEX by_abs ON t (abs(code)); CREATE INDEX partial ON t (id) WHERE gone > 0; CREATE STATISTICS stats ON id, gone FROM t;
      CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
      CREATE TRIGGER on_gone AFTER UPDATE OF gone ON t EXECUTE FUNCTION nothing();
      CREATE TRIGGER on_short BEFORE INSERT OR UPDATE OF short ON t FOR EACH ROW EXECUTE FUNCTION nothing(); ALTER TABLE t ENABLE ALWAYS TRIGGER on_short;
      GRANT SELECT (gone) ON t TO $other`);
    write('t.csv', 'id,code,short,extra\n5000000000,x1,long,true\n');
    const planned = droppedBy(await move('t.csv', url, ...REPLACE, '--dry-run'));
    for (const name of [
      '"positive"',
      '"pair"',
      '"by_abs"',
      '"partial"',
      '"stats"',
      '"on_gone"',
      '"t_gone_fkey"',
      '"t_gone_seq"',
      'grants',
      '1 + 1',
    ])
      expect(planned.join()).toContain(name);
    expect(planned.join()).not.toMatch(/"given"|"filled"|"on_short"|t_code_key|t_pkey/);
    expect(droppedBy(await move('t.csv', url, ...REPLACE))).toEqual(planned);
    expect(await sql('SELECT * FROM t')).toEqual([['5000000000', 'x1', 'long', 't']]);
    expect(
      (
        await sql("SELECT conname FROM pg_constraint WHERE conrelid = 't'::regclass AND contype <> 'n' ORDER BY 1")
      ).flat(),
    ).toEqual(['filled', 'given', 't_code_key', 't_pkey']);
    expect(await sql("SELECT tgname, tgenabled FROM pg_trigger WHERE tgrelid = 't'::regclass")).toEqual([
      ['on_short', 'A'],
    ]);
  });

  test.for([
    ['CREATE VIEW w AS SELECT b FROM t', /drop column "b", which view w needs/],
    ['CREATE MATERIALIZED VIEW w AS SELECT b FROM t', /materialized view w/],
    ['ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY mine ON t AS RESTRICTIVE USING (b = 1)', /policy mine/],
    ['CREATE TABLE c (b int REFERENCES t (b))', /foreign key "c_b_fkey" of c/],
    ["CREATE TABLE c (n int DEFAULT nextval('t_b_seq'))", /default value for column n of table c/],
    ['CREATE TABLE c () INHERITS (t)', /the table c has its columns too/],
    ['CREATE TABLE c (whole t)', /the table c has its columns too/],
    ['CREATE TABLE p (b int); ALTER TABLE t INHERIT p', /from its parent table/],
  ] as const)('is refused before the load where a column is needed by: %s', async ([dependent, message]) => {
    const { kn, move, write } = workspace();
    const { url, sql, definition } = await targetDatabase(
      `CREATE TABLE t (a int PRIMARY KEY, b serial UNIQUE); INSERT INTO t VALUES (1); ${dependent}`,
    );
    const before = await definition();
    write('t.csv', 'a\n2\n');
    const { stderr } = await kn('move', 't.csv', url, ...REPLACE, '--dry-run');
    expect(stderr).toMatch(message);
    expect(stderr).toContain(SYNC.join(' '));
    await move('t.csv', url, ...SYNC);
    expect(await sql('SELECT a FROM t')).toEqual([['2']]);
    expect(await definition()).toEqual(before);
  });

  test('takes no parent from the rows of a key that is NOT VALID', async () => {
    const { kn, move, write } = workspace();
    const { url, sql } =
      await targetDatabase(`CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1); CREATE TABLE c (t int);
      INSERT INTO c VALUES (1), (9); ALTER TABLE c ADD FOREIGN KEY (t) REFERENCES t ON DELETE CASCADE NOT VALID`);
    write('t.csv', 'id\n2\n');
    expect((await kn('move', 't.csv', url, ...REPLACE)).stderr).toContain('would break foreign key "c_t_fkey"');
    write('t.csv', 'id\n1\n2\n');
    await move('t.csv', url, ...REPLACE);
    expect(await sql('SELECT count(*) FROM t, c')).toEqual([['4']]);
  });

  test('leaves partitions and inheritance as they are', async () => {
    const { kn, move, write } = workspace();
    const { url, sql, definition } = await targetDatabase(`
      CREATE TABLE sale (id int PRIMARY KEY, v text) PARTITION BY RANGE (id); CREATE INDEX ON sale (v);
      CREATE TABLE low PARTITION OF sale FOR VALUES FROM (0) TO (10); CREATE TABLE high PARTITION OF sale FOR VALUES FROM (10) TO (20);
      CREATE UNIQUE INDEX ON high (v); CREATE TABLE line (sale int REFERENCES sale ON DELETE CASCADE);
      INSERT INTO sale VALUES (1, 'old'), (11, 'old'); INSERT INTO line VALUES (1);
      CREATE FUNCTION nothing() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
      CREATE TRIGGER block BEFORE INSERT ON sale FOR EACH ROW EXECUTE FUNCTION nothing(); ALTER TABLE low DISABLE TRIGGER block;
      CREATE TABLE base (id int, v text); CREATE TABLE heir () INHERITS (base); INSERT INTO base VALUES (0, 'old'); INSERT INTO heir VALUES (5, 'old')`);
    const before = await definition();
    const rowsOf = async (table) =>
      (await sql(`SELECT concat_ws(' ', tableoid::regclass, id, v) FROM ${table} ORDER BY id`)).flat();
    write('x.csv', 'id,v\n1,a\n12,b\n13,b\n25,c\n');
    expect((await kn('move', 'x.csv', `${url}#low`, ...REPLACE, '--on-error', 'skip')).code).toBe(3);
    expect(await rowsOf('sale')).toEqual(['low 1 a', 'high 11 old']);
    expect((await kn('move', 'x.csv', `${url}#sale`, ...REPLACE, '--on-error', 'skip')).code).toBe(3);
    expect(await rowsOf('sale')).toEqual(['low 1 a', 'high 12 b']);
    expect(await sql('SELECT * FROM line')).toEqual([['1']]);
    write('y.csv', 'id,v,more\n1,new,x\n');
    expect((await kn('move', 'y.csv', `${url}#low`, ...REPLACE)).stderr).toContain('--exclude more');
    for (const table of ['low', 'base']) await move('y.csv', `${url}#${table}`, ...REPLACE, '--exclude', 'more');
    expect(await rowsOf('base')).toEqual(['base 1 new', 'heir 5 old']);
    write('z.csv', 'id,v\n6,new\n');
    await move('z.csv', `${url}#heir`, ...REPLACE);
    expect(await rowsOf('base')).toEqual(['base 1 new', 'heir 6 new']);
    expect(await definition()).toEqual(before);
  });

  test('works for a role that may write but does not own it, or says what only the owner can do', async () => {
    const { kn, move, write } = workspace();
    const { sql, as } =
      await targetDatabase(`CREATE TABLE t (id int PRIMARY KEY, v text); CREATE TABLE c (t int REFERENCES t);
      INSERT INTO t VALUES (1, 'old'), (2, 'old'); INSERT INTO c VALUES (1); GRANT SELECT, INSERT, UPDATE, DELETE ON t TO $other`);
    write('t.csv', 'id,v\n1,new\n');
    await move('t.csv', as('other'), ...REPLACE);
    expect(await sql('SELECT * FROM t')).toEqual([['1', 'new']]);
    write('t.csv', 'id,v\n3,orphaning\n');
    expect((await kn('move', 't.csv', as('other'), ...REPLACE)).stderr).toMatch(/would break foreign key/);
    write('t.csv', 'id\n1\n4\n');
    expect((await kn('move', 't.csv', as('other'), ...REPLACE)).stderr).toMatch(
      /only its owner can change its columns/,
    );
    await move('t.csv', as('other'), ...SYNC);
    expect(await sql('SELECT * FROM t ORDER BY id')).toEqual([
      ['1', 'new'],
      ['4', null],
    ]);
  });

  test('takes its rows from a view of itself, or from its own child', async () => {
    const { kn, move } = workspace();
    const { url, sql } =
      await targetDatabase(`CREATE TABLE t (id int PRIMARY KEY, v text); CREATE TABLE c (id int REFERENCES t, v text);
      INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c'); INSERT INTO c VALUES (1, 'child'); CREATE VIEW odd AS SELECT id, upper(v) AS v FROM t WHERE id <> 2`);
    await move(`${url}#odd`, `${url}#t`, ...REPLACE, '--verify');
    expect(await sql('SELECT v FROM t ORDER BY id')).toEqual([['A'], ['C']]);
    await move(`${url}#c`, `${url}#t`, ...REPLACE);
    expect(await sql('SELECT v FROM t')).toEqual([['child']]);
    await sql('DROP VIEW odd');
    expect((await kn('move', `${url}#c`, `${url}#t`, ...REPLACE, '--select', 'id')).stderr).toMatch(
      /the source reads c/,
    );
  });

  test('shows its staged rows to nobody, binds no parent by them, and goes on after a kill', async () => {
    const { start, move, write } = workspace();
    const { url, sql, leftovers } =
      await targetDatabase(`CREATE TABLE p (id int PRIMARY KEY); INSERT INTO p VALUES (1), (2);
      CREATE TABLE t (id int PRIMARY KEY, p int REFERENCES p); ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO $other, PUBLIC`);
    write(
      't.csv',
      csv('id,p', 3000, (n) => `${n},1`),
    );
    const { child, done } = start(['move', 't.csv', url, ...REPLACE, ...SLOWLY]);
    await until(sql, 'SELECT FROM _kn_state');
    child.kill('SIGKILL');
    await done;
    const staged = "FROM pg_class WHERE relname ~ '^_kn_stage' AND relkind = 'r'";
    expect(await sql(`SELECT (SELECT count(*) FROM aclexplode(relacl) WHERE grantee <> relowner) ${staged}`)).toEqual([
      ['0'],
    ]);
    expect(await sql("SELECT count(*) FROM pg_constraint WHERE confrelid = 'p'::regclass")).toEqual([['1']]);
    // Release 0.1.0 staged the source's types, and none of the table's rules.
    const [[name]] = await sql(`SELECT relname ${staged}`);
    await sql(`ALTER TABLE ${name} ALTER id TYPE bigint, ALTER p TYPE bigint; COMMENT ON TABLE ${name} IS NULL`);
    expect((await move('t.csv', url, ...REPLACE, '--resume')).resumed).toBeGreaterThan(0);
    expect(await sql('SELECT count(*), sum(p) FROM t')).toEqual([['3000', '3000']]);
    expect(await leftovers()).toEqual([]);
  });

  test('lets a writer that takes the tables in another order finish, and keeps a column that was added meanwhile', async () => {
    const { start, write } = workspace();
    const { url, sql } = await targetDatabase(
      'CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE c (t int REFERENCES t); INSERT INTO t VALUES (1)',
    );
    const writer = await connect(url);
    const waiting =
      "SELECT FROM pg_locks WHERE NOT granted AND relation IN ('t'::regclass, 'c'::regclass) AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
    write('t.csv', 'id\n1\n2\n');
    for (const [statement, code] of [
      ['INSERT INTO t VALUES (9)', 0],
      ['ALTER TABLE t ADD late int DEFAULT 4', 1],
    ] as const) {
      await writer('BEGIN; LOCK c IN ROW EXCLUSIVE MODE');
      const { done } = start(['move', 't.csv', url, ...REPLACE]);
      await until(sql, waiting);
      await writer(`${statement}; COMMIT`);
      expect((await done).code).toBe(code);
    }
    expect(await sql('SELECT * FROM t ORDER BY id')).toEqual([
      ['1', '4'],
      ['2', '4'],
    ]);
  });
});
