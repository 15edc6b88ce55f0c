import { readFileSync } from 'node:fs';
import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import Sqlite from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { COLUMNS, literal, outcome, row, WAYS } from './encoded.fixture.js';

const ROWS = 600;

/** Stored values with their storage classes, which a reading through kn would smooth over. */
function dump(file) {
  const database = new Sqlite(file);
  const columns = database.prepare("SELECT 'quote(' || name || ')' FROM pragma_table_info('t')").pluck().all();
  const rows = database.prepare(`SELECT ${columns} FROM t ORDER BY id`).raw().all();
  database.close();
  return rows;
}

describe.skipIf(!serverUrl('postgres'))('a move of encoded rows that is stopped twice and resumed', () => {
  test.each(['postgres', 'db', 'csv', 'jsonl'])('ends as one run of decoded rows does, from %s', async (from) => {
    const { path } = workspace();
    const { url, sql } = await postgresDatabase('SELECT 1');
    const rows = fc.sample(row, { seed: 5, numRuns: ROWS }).map((cells, id) => `(${id}, ${cells.map(literal)})`);
    await sql(`CREATE TABLE t (id int PRIMARY KEY, ${Object.keys(COLUMNS).map((type, at) => `c${at} ${type}`)});
      INSERT INTO t VALUES ${rows};
      UPDATE t SET c4 = 1.5 WHERE c4 >= 1e30; UPDATE t SET c3 = 0.25 WHERE c3::text NOT LIKE '%.%';
      UPDATE t SET c6 = NULL WHERE c6 NOT BETWEEN '1000-01-01' AND '9999-01-01' AND id < 400;
      UPDATE t SET c7 = NULL WHERE c7 NOT BETWEEN '1000-01-01' AND '9999-01-01' AND id < 400`);
    const source = from === 'postgres' ? `${url}#t` : path(`t.${from}`);
    const wide = from === 'postgres' ? [] : ['c4', 'c6', 'c7', 'c8', 'c9', 'c10', 'c11', 'c12'];
    if (from !== 'postgres') await move(`${url}#t`, source, { exclude: wide });

    for (const to of ['postgres', 'db', 'duckdb', 'parquet', 'csv']) {
      const results = [];
      for (const [way, where] of WAYS) {
        const target = to === 'postgres' ? `${url}#${way}` : path(`${way}.${to}`);
        const options = { where, key: 'id', onError: 'skip', batchSize: 20, checkpointIntervalMs: 5 };
        // Rows that are there already make bad rows of those that bring their keys again.
        if (to === 'postgres' || to === 'db') {
          await move(source, target, { key: 'id', where: 'id in (3, 21, 22, 250, 599)' });
          options.mode = 'append';
        }
        for (const stop of where ? [] : [100, 330]) {
          const controller = new AbortController();
          const onProgress = ({ read }) => read >= stop && controller.abort();
          const stopping = { signal: controller.signal, onProgress, progressIntervalMs: 0, resume: true };
          await expect(move(source, target, { ...options, ...stopping })).rejects.toThrow();
          expect(controller.signal.aborted).toBe(true);
        }
        const report = await move(source, target, { ...options, resume: true });
        const copy = path(`${way}-${to}.jsonl`);
        await move(target, copy);
        const stored = to === 'db' ? dump(target) : readFileSync(copy, 'utf8').split('\n').sort();
        results.push({ counts: outcome(report).counts, rejected: report.rejected, stored });
      }
      expect(results[0], to).toEqual(results[1]);
      expect(results[0].counts[0]).toBe(ROWS);
      expect(results[0].counts[1]).toBeGreaterThan(ROWS - 30);
    }
  });
});
