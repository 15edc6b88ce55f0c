import { Database } from '@kn/data';
import { scratchPostgres, serverUrl } from '@kn/test-servers';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { postgres } from '../index.js';

test.skipIf(!serverUrl('postgres'))('calls go on when the server has lost their prepared statements', async () => {
  const { url, drop } = await scratchPostgres();
  const pool = new pg.Pool({ connectionString: url, max: 3 }).on('error', () => undefined);
  onTestFinished(() => pool.end().then(drop));
  const db = await Database.open(postgres({ pool }));
  const prepared = async () => (await pool.query('SELECT FROM pg_prepared_statements')).rowCount;
  await db.create({ id: 'a' });
  await db.read('a');
  expect(await prepared()).toBe(3);
  await pool.query('DEALLOCATE ALL');
  await db.create({ id: 'b' });
  expect([(await db.read('b')).id, await db.count(), await prepared()]).toEqual(['b', 2, 0]);
});
