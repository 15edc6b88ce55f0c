import { readFileSync, writeFileSync } from 'node:fs';
import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { postgresDatabase, workspace } from '../kn.fixture.js';
import { COLUMNS, literal, outcome, row, text, WAYS } from './encoded.fixture.js';

describe.skipIf(!serverUrl('postgres'))('rows of text files that stay encoded', () => {
  test('are written byte for byte as decoded ones', async () => {
    const { path } = workspace();
    const { url, sql } = await postgresDatabase(
      `DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET TimeZone = ''Asia/Kolkata''', current_database()); END $$`,
    );
    const rows = fc.sample(row, { seed: 2, numRuns: 1500 }).map((cells, id) => `(${id}, ${cells.map(literal)})`);
    await sql(`CREATE TABLE t (id int, ${Object.keys(COLUMNS).map((type, at) => `c${at} ${type}`)});
      INSERT INTO t VALUES ${rows}; INSERT INTO t (id) VALUES (NULL)`);
    await move(`${url}#t`, path('t.db'), { exclude: ['c4'], onError: 'skip' });
    await move(`${url}#t`, path('t.jsonl'), { exclude: ['c12'] });
    for (const [at, source] of [`${url}#t`, `${path('t.db')}#t`, path('t.jsonl'), path('0-decoded.csv')].entries()) {
      for (const extension of ['csv', 'tsv']) {
        const results = [];
        for (const [way, where] of WAYS) {
          const file = path(`${at}-${way}.${extension}`);
          const report = await move(source, file, { where, onError: 'skip', batchSize: 20 });
          results.push({ ...outcome(report), lines: readFileSync(file, 'utf8').split('\n') });
        }
        expect(results[0]).toEqual(results[1]);
        expect(results[0].counts[1]).toBeGreaterThan(1450);
      }
    }
  });

  test.each(['csv', 'jsonl'])('give the tables, counts and errors of decoded ones from %s', async (extension) => {
    const { path } = workspace();
    const { url, sql } = await postgresDatabase('SELECT 1');
    const records = fc.sample(fc.tuple(text, fc.double({ noNaN: true, min: 1e-9, max: 1e9 }), fc.boolean()), {
      seed: 1,
      numRuns: 600,
    });
    const lines = records.map(([words, ratio, flag], id) => {
      const note = id % 250 === 9 ? 'a\0b' : words;
      const at = `2024-02-29 03:04:05.${id}+02`;
      if (extension === 'csv') return [id, `"${note.replaceAll('"', '""')}"`, ratio, flag, `${id}.50`, at].join();
      return JSON.stringify({ id, note, ratio, flag, price: id + 0.5, at: flag ? { at, list: [ratio] } : undefined });
    });
    const header = extension === 'csv' ? ['id,note,ratio,flag,price,at'] : [];
    const files = { sound: lines, repeated: [...lines, lines[3]], damaged: lines.toSpliced(300, 0, '{1,2') };
    for (const [name, body] of Object.entries(files)) {
      writeFileSync(path(`${name}.${extension}`), [...header, ...body].join('\n'));
      for (const mode of ['create', 'append', 'upsert']) {
        const results = [];
        for (const [way, where] of WAYS) {
          const table = `${name}_${way}`;
          if (mode === 'append')
            await sql(`DELETE FROM ${table} WHERE id > 5; ALTER TABLE ${table} ADD CHECK (id <> 77)`);
          const options = { mode, where, key: 'id', onError: 'skip', batchSize: 40 };
          const report = await move(path(`${name}.${extension}`), `${url}#${table}`, options);
          results.push({ ...outcome(report), rows: await sql(`SELECT t::text FROM ${table} t ORDER BY id`) });
        }
        expect(results[0]).toEqual(results[1]);
        expect([results[0].errors.length >= 3, results[0].rows.length >= 596]).toEqual([true, true]);
      }
    }
  });

  test('have their key checked again after a transform', async () => {
    const { path } = workspace();
    writeFileSync(path('t.csv'), 'id,name\n1,a\n2,b\n3,c\n');
    const transform = (record) => ({ ...record.data, id: record.data.id === 2 ? null : record.data.id });
    const { written, rejected } = await move(path('t.csv'), path('o.csv'), { key: 'id', transform, onError: 'skip' });
    expect([written, rejected]).toEqual([2, 1]);
  });
});
