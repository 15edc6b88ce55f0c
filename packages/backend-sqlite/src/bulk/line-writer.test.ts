import { COPY_TEXT, NO_NOTES } from '@kn/data/driver';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { sqlite } from '../index.js';

const fields = [
  { name: 'id', type: 'integer' },
  { name: 'note', type: 'string' },
  { name: 'at', type: 'localDatetime' },
];

test('a batch of lines is taken whole, or leaves nothing', async () => {
  const database = new Sqlite(':memory:');
  const driver = await sqlite({ client: database }).connect({ readOnly: false, mustExist: false });
  const [schema] = driver.adapt([{ name: 't', layout: 'native', fields, key: ['id'] }], NO_NOTES);
  const request = { schema, action: 'create', mode: 'insert', distinct: false };
  const load = driver.load([request], NO_NOTES);
  const sink = load.open(request);
  const write = (...lines) =>
    sink.writeEncoded({
      encoding: COPY_TEXT,
      fields,
      count: lines.length,
      bytes: Buffer.from(`${lines.join('\n')}\n`),
    });
  const many = Array.from({ length: 700 }, (_, n) => `${10 + n}\t\\N\t\\N`);

  expect(write('1\ta\\tb\\\\N\t2024-01-02T03:04:05', '2\t\t\\N')).toMatchObject({ skipped: 0, rejected: [] });
  for (const odd of ['1\ttaken\t\\N', '\\N\tno key\t\\N', '3\tendless\tinfinity'])
    expect(write(...many, odd)).toBeUndefined();
  load.commit();
  expect(database.prepare('SELECT * FROM t').raw().all()).toEqual([
    [1, 'a\tb\\N', '2024-01-02 03:04:05'],
    [2, '', null],
  ]);
});
