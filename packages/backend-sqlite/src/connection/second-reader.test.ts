import { mkdtempSync, renameSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { COPY_TEXT, DEFAULT_SCAN } from '@kn/data/driver';
import Sqlite from 'better-sqlite3';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { sqlite } from '../index.js';
import { SecondReader } from './second-reader.js';

function largeFile(change) {
  const folder = mkdtempSync(join(tmpdir(), 'kn-second-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, 't.db');
  new Sqlite(path)
    .exec(`CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER, note TEXT);
      WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 10000)
      INSERT INTO t SELECT 3 * i - 100, i, printf('%.900c', 'x') FROM c; ${change}`)
    .close();
  return path;
}

/** Surveys and reads the table in a snapshot, and counts the answers that came from the thread. */
async function read(path, afterOpening = () => undefined) {
  let answers = 0;
  const { ask } = SecondReader.prototype;
  const spy = vi.spyOn(SecondReader.prototype, 'ask').mockImplementation(function (...question) {
    const wait = ask.apply(this, question);
    return () => {
      const answer = wait();
      answers += Number(answer !== undefined);
      return answer;
    };
  });
  const driver = await sqlite({ path }).connect({ readOnly: true, mustExist: true });
  afterOpening();
  const snapshot = driver.snapshot();
  const warnings = [];
  const schema = snapshot.survey(snapshot.describe('t'), { warn: (_, text) => warnings.push(text) });
  const batches = [...snapshot.collection(schema).scanEncoded([COPY_TEXT], DEFAULT_SCAN)];
  const text = Buffer.concat(batches.map(({ bytes }) => bytes)).toString();
  snapshot.close();
  driver.close();
  spy.mockRestore();
  return { answers, found: { types: schema.fields.map(({ type }) => type), warnings, text } };
}

describe.skipIf(availableParallelism() < 2)('a second reader', () => {
  test.each([
    ['', 'integer'],
    ['UPDATE t SET n = 0.5 WHERE n = 1', 'float'],
    ['UPDATE t SET n = 0.5 WHERE n = 10000', 'float'],
  ])('finds what one alone does, which a write-ahead log calls for: %s', async (change, type) => {
    const [shared, alone] = [
      await read(largeFile(change)),
      await read(largeFile(`${change}; PRAGMA journal_mode = wal`)),
    ];
    expect([shared.answers > 2, alone.answers, shared.found.types[1]]).toEqual([true, 0, type]);
    expect(shared.found).toEqual(alone.found);
    expect(shared.found.text.split('\n')).toHaveLength(10_001);
  });

  test('does not read another file that has taken the path', async () => {
    const [path, other] = [largeFile(''), largeFile('UPDATE t SET n = -n')];
    const { answers, found } = await read(path, () => renameSync(other, path));
    expect([answers, found.text.slice(0, 7)]).toEqual([0, '-97\t1\tx']);
  });
});
