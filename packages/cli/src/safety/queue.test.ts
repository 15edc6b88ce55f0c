import { clusterMove } from '@kn/cluster';
import { move } from '@kn/migration';
import { Queue } from 'bullmq';
import { Redis } from 'ioredis';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { hasServers, testQueue, until } from '../cluster/queue.fixture.js';
import { postgresDatabase } from '../kn.fixture.js';

describe.skipIf(!hasServers)('a move on a queue beside another client', () => {
  const queue = testQueue();
  const spread = (from, to, options = {}) => clusterMove(from, to, { queue: queue.url, partitions: 3, ...options });
  let worker: ReturnType<typeof queue.worker>;

  // One worker takes the partitions in order, so that it is known which rows it has written.
  beforeAll(async () => {
    worker = queue.worker();
    await until(() => worker.log.includes('Waiting for work'));
  });

  /** Runs `meanwhile` once the move is planned, and before the worker has written anything. Gives 'done' or the move's error. */
  async function outcomeAfter(meanwhile, from, to, options = {}) {
    worker.child.kill('SIGSTOP');
    const outcome = spread(from, to, { batchSize: 10, ...options }).then(
      () => 'done',
      ({ message }) => message,
    );
    try {
      await until(async () => (await queue.redis.keys('*:run:*')).length > 0);
      await meanwhile();
    } finally {
      worker.child.kill('SIGCONT');
    }
    return outcome;
  }

  const notes = (rows: number) => `CREATE TABLE t (id int PRIMARY KEY, note text);
    INSERT INTO t SELECT i, 'new' FROM generate_series(1, ${rows}) i;`;

  test("a failed create takes back the workers' rows, and no others", async () => {
    const source = await postgresDatabase(notes(900));
    const target = await postgresDatabase(`${notes(0)} CREATE TABLE child (t_id int REFERENCES t ON DELETE CASCADE);
      CREATE FUNCTION adopt() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO child VALUES (NEW.id); RETURN NEW; END';
      CREATE TRIGGER adopt AFTER INSERT ON t FOR EACH ROW WHEN (NEW.id = 4) EXECUTE FUNCTION adopt()`);
    // Row 895 is the very row that the source has, and the one at which the move fails.
    const theirs = () => target.sql("INSERT INTO t VALUES (895, 'new'), (5000, 'theirs')");
    expect(await outcomeAfter(theirs, source.url, target.url)).toMatch(/895.*Rows remain in "t".*--mode skip/);
    expect((await target.sql('SELECT id FROM t ORDER BY id LIMIT 9')).flat()).toEqual(['4', '895', '5000']);
    expect(await target.sql('TABLE child')).toEqual([['4']]);
    await spread(source.url, target.url, { mode: 'skip' });
    expect(await target.sql('SELECT count(*) FROM t')).toEqual([['901']]);
    expect(await target.tables()).toEqual(['child', 't']);
  });

  test('a failed create leaves a table without a key empty when nobody else wrote', async () => {
    const source = await postgresDatabase(notes(900));
    const target = await postgresDatabase('CREATE TABLE t (id int CHECK (id < 900), note text)');
    await expect(spread(source.url, target.url, { batchSize: 10 })).rejects.toThrow(/^(?!.*remain).*check/);
    expect(await target.sql('SELECT count(*) FROM t')).toEqual([['0']]);
  });

  test("a failed create into Redis keeps the other client's keys", async () => {
    const source = await postgresDatabase(`${notes(900)} CREATE TABLE nothing (LIKE t INCLUDING ALL)`);
    const to = queue.place('redis');
    const name = to.split('#')[1];
    await move(`${source.url}#nothing`, to);
    const client = new Redis(`${queue.url}/1`);
    onTestFinished(() => client.disconnect());
    const row = (id, note) => [`${name}:${id}`, JSON.stringify({ id, note })];
    const theirs = () => client.mset(...row(895, 'theirs'), ...row(5000, 'theirs'));
    expect(await outcomeAfter(theirs, `${source.url}#t`, to)).toMatch(/895.*Rows remain/);
    expect((await client.keys(`${name}:*`)).sort().slice(0, 9)).toEqual([`${name}:5000`, `${name}:895`]);
  });

  test("replace keeps the table's definition, and the report has what was not carried", async () => {
    const source = await postgresDatabase(`CREATE TABLE v (id bigint, name text, price numeric);
      INSERT INTO v SELECT i, 'n' || i, 1.5 FROM generate_series(1, 900) i;
      CREATE UNIQUE INDEX cheap ON v (name) WHERE price < 1; CREATE VIEW names AS SELECT name FROM v`);
    const target = await postgresDatabase(`
      CREATE TABLE v (id int PRIMARY KEY, name text NOT NULL UNIQUE, price numeric(10,2) DEFAULT 0 CHECK (price >= 0));
      CREATE INDEX by_price ON v (price); COMMENT ON TABLE v IS 'ours'; GRANT SELECT ON v TO PUBLIC;
      CREATE TABLE child (v_id int REFERENCES v ON DELETE CASCADE);
      INSERT INTO v VALUES (1, 'old'), (5000, 'gone'); INSERT INTO child VALUES (1)`);
    const definition = () =>
      target.sql(`SELECT concat_ws(' ', column_name, data_type, numeric_scale, is_nullable, column_default)
          FROM information_schema.columns WHERE table_name = 'v'
        UNION ALL SELECT conname || pg_get_constraintdef(oid) FROM pg_constraint WHERE 'v'::regclass IN (conrelid, confrelid)
        UNION ALL SELECT indexdef FROM pg_indexes WHERE tablename = 'v'
        UNION ALL SELECT obj_description(oid) || relacl::text FROM pg_class WHERE oid = 'v'::regclass ORDER BY 1`);
    const before = await definition();
    const { notCarried } = await spread(source.url, target.url, { mode: 'replace' });
    expect(await definition()).toEqual(before);
    expect(await target.sql('SELECT count(*), sum(price), (TABLE child) FROM v')).toEqual([['900', '1350.00', '1']]);
    expect(notCarried).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ kind: 'view' }),
        expect.objectContaining({ what: expect.stringContaining('cheap'), rule: true }),
      ]),
    );

    await source.sql("INSERT INTO v VALUES (901, 'n1', 1), (902, 'n902', -1)");
    await expect(spread(source.url, target.url, { mode: 'replace' })).rejects.toThrow(/n1|name|price/);
    expect(await definition()).toEqual(before);
    expect(await target.sql('SELECT count(*) FROM v')).toEqual([['900']]);
    expect(await target.tables()).toEqual(['child', 'v']);
  });

  const shop = (users: string) => `CREATE TABLE users (id int PRIMARY KEY, email text UNIQUE);
    CREATE TABLE posts (id int PRIMARY KEY, user_id int REFERENCES users);
    INSERT INTO users VALUES ${users}; INSERT INTO posts SELECT id, id FROM users`;
  const IDS = 'SELECT id FROM users UNION ALL SELECT id FROM posts ORDER BY 1';

  test('--delete-missing deletes children first, within --max-deletes, and spares a row that came meanwhile', async () => {
    const source = await postgresDatabase(shop("(1, 'a'), (4, 'd')"));
    const target = await postgresDatabase(shop("(1, 'a'), (2, 'b'), (3, 'c')"));
    const sync = { deleteMissing: true, maxDeletes: 2 };
    await expect(spread(source.url, target.url, { ...sync, maxDeletes: 1 })).rejects.toThrow(/Nothing was changed/);
    expect((await target.sql(IDS)).join()).toBe('1,1,2,2,3,3');
    const theirs = () => target.sql("INSERT INTO users VALUES (9, 'z')");
    expect(await outcomeAfter(theirs, source.url, target.url, sync)).toBe('done');
    expect((await target.sql(IDS)).join()).toBe('1,1,4,4,9');
  });

  test('a unique value that changes hands is refused with advice that works', async () => {
    const source = await postgresDatabase(shop("(1, 'a'), (3, 'b')"));
    const target = await postgresDatabase(shop("(1, 'a'), (2, 'b')"));
    await expect(spread(source.url, target.url, { deleteMissing: true })).rejects.toThrow(/drop --queue/);
    expect((await target.sql(IDS)).join()).toBe('1,1,2,2');
    await move(source.url, target.url, { deleteMissing: true });
    expect((await target.sql(IDS)).join()).toBe('1,1,3,3');
  });

  test("workers read an inheritance parent's own rows, and upsert by a key that has no index", async () => {
    const source = await postgresDatabase(`${notes(900)} CREATE TABLE heir () INHERITS (t);
      INSERT INTO heir VALUES (5000, 'heir')`);
    const target = await postgresDatabase("CREATE TABLE t (id int, note text); INSERT INTO t VALUES (1, 'old')");
    await spread(source.url, target.url, { mode: 'upsert', key: 'id' });
    expect(await target.sql('SELECT count(*), max(id), max(note) FROM t')).toEqual([['900', '900', 'new']]);
    expect(await target.sql("SELECT FROM pg_indexes WHERE tablename = 't'")).toEqual([]);
  });

  test("a failed move removes only its own keys and jobs from the queue's Redis", async () => {
    const source = await postgresDatabase(notes(900));
    const target = await postgresDatabase();
    const [ours, theirs] = ['kn.queue', 'bull'].map(
      (prefix) => new Queue('partitions', { connection: queue.redis, prefix }),
    );
    onTestFinished(() => Promise.all([ours.close(), theirs.close()]).then(() => undefined));
    await ours.pause();
    await ours.add('partition', { format: 1, run: 'another' }, { jobId: 'another-0' });
    await theirs.add('mail', {});
    await queue.redis.mset('kn.queued', 'theirs', 'session:1', 'theirs');
    const before = (await queue.leftovers()).sort();
    const stop = new AbortController();
    const moving = spread(source.url, target.url, { signal: stop.signal }).catch((error) => error);
    await until(async () => (await ours.count()) === 4);
    stop.abort();
    expect(await moving).toBe(stop.signal.reason);
    expect((await queue.leftovers()).sort()).toEqual(before);
    expect(await ours.count()).toBe(1);
  });
});
