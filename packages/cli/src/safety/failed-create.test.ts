import { Database } from '@kn/data';
import { move } from '@kn/migration';
import { s3TestEnv, serverUrl } from '@kn/test-servers';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { csvOf, moveUntil, rowsOf, TARGETS } from '../commands/resume.fixture.js';
import { workspace } from '../kn.fixture.js';
import { ENGINES, type EngineName, isAbsent, openEngine } from './engines.fixture.js';

const PACE = { batchSize: 10, checkpointIntervalMs: 0, progressIntervalMs: 0 };

/** A move into an empty table, killed at row 50 of 100, whose last row will break a check. */
async function killedMove(name: EngineName, table: string) {
  const space = workspace();
  const engine = await openEngine(name, space, table);
  space.write('t.csv', csvOf([...rowsOf(99), { id: 100, note: 'bad' }]));
  const [from, to] = [space.path('t.csv'), `${engine.url}#t`];
  await moveUntil(from, to, {}, 50);
  const failure = () => move(from, to, { ...PACE, resume: true }).then(String, ({ message }) => message);
  return { ...space, engine, from, to, failure };
}

for (const name of ENGINES) {
  describe.skipIf(isAbsent(name))(`a failed move into an empty table of ${name}`, () => {
    const cascade = name === 'duckdb' ? '' : 'ON DELETE CASCADE';
    const keyed = `CREATE TABLE t (id integer PRIMARY KEY, note text CHECK (note <> 'bad'), state text DEFAULT 'open');
      CREATE TABLE child (id integer, t_id integer REFERENCES t (id) ${cascade})`;

    test('leaves it empty when nobody else wrote', async () => {
      const { engine, failure } = await killedMove(name, keyed);
      expect(await failure()).not.toMatch(/remain/);
      expect(await engine.rows('SELECT count(*) FROM t')).toEqual(['0']);
    });

    test('keeps the rows that another client added, changed or refers to, and its advice works', async () => {
      const { engine, failure, write, from, to } = await killedMove(name, keyed);
      await engine.run(`INSERT INTO t VALUES (500, 'theirs', 'open'); UPDATE t SET note = 'edited' WHERE id = 2;
        UPDATE t SET state = 'done' WHERE id = 3; INSERT INTO child VALUES (1, 4), (2, 500)`);
      expect(await failure()).toMatch(/Rows remain in "t".*--mode skip/);
      const left = ['2 edited open', '3 new done', '4 new open', '500 theirs open'];
      expect(await engine.rows('SELECT * FROM t ORDER BY id')).toEqual(left);
      expect(await engine.rows('SELECT * FROM child ORDER BY id')).toEqual(['1 4', '2 500']);
      write('t.csv', csvOf(rowsOf(100)));
      await move(from, to, { mode: 'skip' });
      expect(await engine.rows("SELECT count(*), max(note) FROM t WHERE note <> 'edited'")).toEqual(['100 theirs']);
    });

    test("keeps another client's row that the source has too", async () => {
      const { engine, failure } = await killedMove(name, keyed);
      await engine.run("INSERT INTO t (id, note) VALUES (85, 'new')");
      expect(await failure()).toMatch(/Record "?85/);
      expect(await engine.rows('SELECT id FROM t')).toEqual(['85']);
    });

    test.runIf(name !== 'duckdb')('fires no delete trigger', async () => {
      const trigger =
        name === 'sqlite'
          ? 'CREATE TRIGGER tidy AFTER DELETE ON t BEGIN DELETE FROM child; END'
          : `CREATE FUNCTION tidy() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM child; RETURN NULL; END';
            CREATE TRIGGER tidy AFTER DELETE ON t FOR EACH ROW EXECUTE FUNCTION tidy()`;
      const { engine, failure } = await killedMove(name, `${keyed}; ${trigger}; INSERT INTO child VALUES (1, NULL)`);
      expect(await failure()).toMatch(/Rows remain in "t".*trigger/);
      expect(await engine.rows('SELECT id FROM child')).toEqual(['1']);
    });

    test('with no key, removes its rows only if there are no others', async () => {
      const keyless = "CREATE TABLE t (id integer, note text CHECK (note <> 'bad'))";
      const alone = await killedMove(name, keyless);
      await alone.failure();
      expect(await alone.engine.rows('SELECT count(*) FROM t')).toEqual(['0']);
      const shared = await killedMove(name, keyless);
      await shared.engine.run("INSERT INTO t VALUES (1, 'new'), (500, 'theirs')");
      expect(await shared.failure()).toMatch(/Rows remain in "t"/);
      expect(await shared.engine.rows('SELECT * FROM t WHERE id IN (1, 500) ORDER BY id')).toEqual([
        '1 new',
        '1 new',
        '500 theirs',
      ]);
    });
  });
}

for (const kind of ['redis', 'elasticsearch', 's3'] as const) {
  describe.skipIf(!serverUrl(kind))(`a failed move into ${kind}`, () => {
    /** Another client writes once the move has stored 20 rows. The move fails at its 31st. */
    async function failedBeside(stored: object[], options: object) {
      if (kind === 's3') for (const [name, value] of Object.entries(s3TestEnv())) vi.stubEnv(name, value);
      onTestFinished(() => void vi.unstubAllEnvs());
      const space = workspace();
      const to = await TARGETS[kind][1]();
      const other = await Database.open(to, { fields: { id: 'integer', note: 'string' } });
      onTestFinished(() => other.close());
      for (const record of stored) await other.create(record);
      space.write('t.csv', `${csvOf(rowsOf(30))}x,bad\n`);
      const { connection, schema } = (await import('@kn/data/internal')).internalsOf(other);
      const load = connection.driver.load.bind(connection.driver);
      connection.driver.load = async (...args) => {
        const own = await load(...args);
        const open = own.open.bind(own);
        own.open = async (request) => {
          const sink = await open(request);
          const write = sink.write.bind(sink);
          sink.write = async (batch) => {
            const result = await write(batch);
            const rows = [
              [2, 'edited'],
              [500, 'theirs'],
            ];
            if (batch.rows[0][0] === 11) await connection.driver.collection(schema).write({ ...batch, rows }, 'upsert');
            return result;
          };
          return sink;
        };
        return own;
      };
      await expect(move(space.path('t.csv'), other, { ...PACE, ...options })).rejects.toThrow(/line 32/);
      return space.query(to, '--select', 'id,note', '--sort', 'id');
    }

    test('that found it empty removes its own rows, and no others', async () => {
      expect(await failedBeside([], {})).toEqual([
        { id: 2, note: 'edited' },
        { id: 500, note: 'theirs' },
      ]);
    });

    test("with --rollback does not undo another client's change", async () => {
      expect(await failedBeside(rowsOf(3, 'old'), { mode: 'upsert', rollback: true })).toEqual([
        { id: 1, note: 'old' },
        { id: 2, note: 'edited' },
        { id: 3, note: 'old' },
        { id: 500, note: 'theirs' },
      ]);
    });
  });
}
