import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect } from 'vitest';

/** Moves a CSV file to SQLite, and tries what a copy of the command could lack: native code, loaders and backends. */
export async function expectWorkingCommand({ folder, write, run }, kn: string) {
  write('orders.csv', 'id,customer,postcode\n1,"Café, Lumière",0150\n9007199254740993,Ada,7501\n');
  expect(JSON.parse(await run(kn, 'move', 'orders.csv', 'shop.db', '--json'))).toMatchObject({ read: 2, written: 2 });
  const database = new Sqlite(join(folder, 'shop.db'), { readonly: true });
  const rows = database.prepare('select * from orders order by id').safeIntegers().raw().all();
  database.close();
  expect(rows).toEqual([
    [1n, 'Café, Lumière', '0150'],
    [9007199254740993n, 'Ada', '7501'],
  ]);

  write(
    'mark.ts',
    `import { DataRecord } from '@kn/data';
     export default (record: DataRecord) => ({ ...record.data, same: record instanceof DataRecord });`,
  );
  await run(kn, 'move', 'shop.db#orders', 'orders.parquet', '--transform', 'mark.ts');
  await run(kn, 'move', 'orders.parquet', 'orders.xlsx');
  write('job.yaml', 'version: 1\nmoves:\n  - source: orders.xlsx\n    target: shop.duckdb\n');
  await run(kn, 'run', 'job.yaml');
  expect(await run(kn, 'query', 'shop.duckdb#orders', '--where', 'same = true', '--count')).toBe('2\n');
}
