import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { ENGINES, type EngineName, isAbsent, openEngine } from './engines.fixture.js';

const SHOP = `CREATE TABLE users (id integer PRIMARY KEY, email text NOT NULL UNIQUE CHECK (email LIKE '%@%'));
  CREATE TABLE posts (id integer PRIMARY KEY, user_id integer NOT NULL REFERENCES users (id));
  INSERT INTO users VALUES (1, 'a@x'), (2, 'b@x'), (3, 'c@x'); INSERT INTO posts VALUES (1, 1), (2, 2), (3, 3)`;

/** A SQLite source and a target that start alike. */
async function twins(name: EngineName, schema = SHOP) {
  const space = workspace();
  const engine = await openEngine(name, space, schema);
  space.sqlite('source.db', schema);
  const change = (sql: string) => space.sqlite('source.db', `BEGIN; PRAGMA defer_foreign_keys = 1; ${sql}; COMMIT`);
  const sync = (options = {}) => move(space.path('source.db'), engine.url, { deleteMissing: true, ...options });
  async function expectLevel(...tables: string[]) {
    for (const table of tables) {
      const select = `SELECT * FROM ${table} ORDER BY id`;
      expect(await engine.rows(select)).toEqual(
        space.sqlite('source.db', select).map((row) => row.map(String).join(' ')),
      );
    }
  }
  return { ...space, engine, change, sync, expectLevel };
}

const COLLATED = {
  sqlite: ['k text COLLATE NOCASE', 'ada@x.com', 'Ada@x.com'],
  duckdb: ['k text COLLATE NOCASE', 'ada@x.com', 'Ada@x.com'],
  postgres: ['k char(5)', 'AB', 'AB'],
};

for (const name of ENGINES) {
  describe.skipIf(isAbsent(name))(`deleting missing rows in ${name}`, () => {
    test('matches keys as the target does, and so does the verification', async () => {
      const space = workspace();
      const [column, stored, given] = COLLATED[name];
      const setUp = `CREATE TABLE t (${column} PRIMARY KEY, v integer); INSERT INTO t VALUES ('${stored}', 1), ('gone', 1)`;
      const engine = await openEngine(name, space, setUp);
      space.write('t.csv', `k,v\n${given},2\nnew,3\n`);
      const report = await move(space.path('t.csv'), `${engine.url}#t`, { deleteMissing: true, verify: true });
      expect(await engine.rows('SELECT v FROM t ORDER BY v')).toEqual(['2', '3']);
      expect(report.verification).toMatchObject({ equal: true, same: 2 });
    });

    test.each([
      ['a parent goes with its child', 'DELETE FROM posts WHERE id = 1; DELETE FROM users WHERE id = 1'],
      [
        'a user signs up again',
        'UPDATE users SET id = 4 WHERE id = 1; UPDATE posts SET id = 9, user_id = 4 WHERE id = 1',
      ],
      [
        'a user signs up again, and keeps her posts',
        'UPDATE users SET id = 4 WHERE id = 1; UPDATE posts SET user_id = 4 WHERE id = 1',
      ],
      [
        'three users pass their addresses round',
        "UPDATE users SET email = '-' || email; UPDATE users SET email = substr('bca', id, 1) || '@x'",
      ],
    ])('converges in one run when %s', async (_, sql) => {
      const { change, sync, expectLevel } = await twins(name);
      change(sql);
      expect(await sync({ batchSize: 1, checkpointIntervalMs: 0 })).toMatchObject({
        read: 6 - 2 * +/DELETE/.test(sql),
        rejected: 0,
        skipped: 0,
      });
      await expectLevel('users', 'posts');
    });

    test('converges on any next state', async () => {
      const { change, sync, expectLevel } = await twins(name);
      const some = fc.shuffledSubarray([1, 2, 3, 4, 5, 6], { minLength: 1 });
      const states = fc.tuple(some, fc.shuffledSubarray([...'abcdef'], { minLength: 6 }), some, fc.nat(5));
      for (const [users, letters, posts, shift] of fc.sample(states, { seed: 7, numRuns: 8 })) {
        change(`DELETE FROM posts; DELETE FROM users;
          INSERT INTO users VALUES ${users.map((id, at) => `(${id}, '${letters[at]}@x')`)};
          INSERT INTO posts VALUES ${posts.map((id) => `(${id}, ${users[(id + shift) % users.length]})`)}`);
        await sync();
        await expectLevel('users', 'posts');
      }
    });

    test('rejects a row whose value stays with another, and leaves both as they were', async () => {
      const { engine, write, path } = await twins(name);
      write('users.csv', 'id,email\n1,c@x\n2,d@x\n3,c@x\n');
      const report = await move(path('users.csv'), `${engine.url}#users`, { deleteMissing: true, onError: 'skip' });
      expect(report).toMatchObject({ read: 3, written: 2, rejected: 1, errors: [{ id: '1', line: 2 }] });
      expect(await engine.rows('SELECT * FROM users ORDER BY id')).toEqual(['1 a@x', '2 d@x', '3 c@x']);
    });

    test.runIf(name !== 'duckdb')('swaps the parents of a one-to-one key that is deferred', async () => {
      const schema = `${SHOP}; CREATE TABLE profiles (id integer PRIMARY KEY,
          user_id integer NOT NULL UNIQUE REFERENCES users (id) DEFERRABLE INITIALLY DEFERRED);
        INSERT INTO profiles VALUES (1, 1), (2, 2)`;
      const { change, sync, expectLevel } = await twins(name, schema);
      change('UPDATE profiles SET user_id = -user_id; UPDATE profiles SET user_id = 3 + user_id');
      await sync();
      await expectLevel('profiles');
    });

    test('deletes rows that refer to each other', async () => {
      const schema = `CREATE TABLE staff (id integer PRIMARY KEY, boss integer REFERENCES staff (id));
        INSERT INTO staff VALUES (1, NULL); INSERT INTO staff VALUES (2, 1); INSERT INTO staff VALUES (3, 2); INSERT INTO staff VALUES (4, 1)`;
      const { change, sync, expectLevel } = await twins(name, schema);
      change('DELETE FROM staff WHERE id IN (2, 3)');
      expect((await sync()).collections[0].deleted).toBe(2);
      await expectLevel('staff');
    });

    test('never cascades into a table outside the move, and its advice works', async () => {
      const schema = name === 'duckdb' ? SHOP : SHOP.replace('users (id)', 'users (id) ON DELETE CASCADE');
      const { change, engine, path, sync, expectLevel } = await twins(name, schema);
      change('DELETE FROM posts WHERE id = 1; DELETE FROM users WHERE id = 1');
      await expect(move(`${path('source.db')}#users`, engine.url, { deleteMissing: true })).rejects.toThrow(
        /Nothing was deleted: rows of "posts" still refer to rows of "users".*sync both tables/,
      );
      expect(await engine.rows('SELECT count(*) FROM posts JOIN users ON users.id = user_id')).toEqual(['3']);
      await sync();
      await expectLevel('users', 'posts');
    });
  });
}

describe('the number of deletes', () => {
  function scene(rows: string) {
    const space = workspace();
    space.sqlite(
      't.db',
      "CREATE TABLE t (id integer PRIMARY KEY, v text); INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd')",
    );
    space.write('t.csv', `id,v\n${rows}`);
    const sync = (...flags: string[]) => space.kn('move', 't.csv', 't.db', '--delete-missing', ...flags);
    return { sync, stored: () => space.sqlite('t.db', 'SELECT v FROM t').join('') };
  }

  test('is counted by a dry run', async () => {
    const { sync, stored } = scene('');
    expect((await sync('--dry-run')).stdout).toMatch(/4 would be deleted/);
    expect(stored()).toBe('abcd');
  });

  test.each([
    ['1', '2'],
    ['49%', '50%'],
  ])('past a limit of %s refuses the move before any write', async (low, enough) => {
    const { sync, stored } = scene('1,x\n2,y\n');
    expect(await sync('--max-deletes', low)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/2 of the 4 records of "t"/),
    });
    expect(stored()).toBe('abcd');
    expect((await sync('--max-deletes', enough)).code).toBe(0);
    expect(stored()).toBe('xy');
  });

  test('that a trigger cancels is told', async () => {
    const { sqlite, write, path } = workspace();
    sqlite(
      't.db',
      `CREATE TABLE t (id integer PRIMARY KEY); INSERT INTO t VALUES (1), (2);
      CREATE TRIGGER soft BEFORE DELETE ON t BEGIN SELECT RAISE(IGNORE); END`,
    );
    write('t.csv', 'id\n1\n');
    const { warnings } = await move(path('t.csv'), path('t.db'), { deleteMissing: true });
    expect(warnings).toEqual([expect.stringMatching(/1 of the records .* not deleted/)]);
  });

  test('has no limit without deletes, or one that is no number', async () => {
    const { path } = workspace();
    for (const options of [
      { maxDeletes: 1 },
      { deleteMissing: true, maxDeletes: '101%' },
      { deleteMissing: true, maxDeletes: -1 },
    ])
      await expect(move(path('a.csv'), path('b.db'), options)).rejects.toThrow(/limit on deletes/);
  });
});

test.skipIf(!serverUrl('postgres'))(
  'a row that another client adds during the move is not taken for missing',
  async () => {
    const { url, sql } = await postgresDatabase('CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2)');
    const { write, path } = workspace();
    write('t.csv', 'id\n1\n3\n');
    let added: Promise<unknown> | undefined;
    const onProgress = () => {
      added ??= sql('INSERT INTO t VALUES (9)');
    };
    await move(path('t.csv'), url, { deleteMissing: true, onProgress });
    await added;
    expect((await sql('SELECT id FROM t ORDER BY id')).flat()).toEqual(['1', '3', '9']);
  },
);
