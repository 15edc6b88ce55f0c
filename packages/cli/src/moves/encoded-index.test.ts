import { readFileSync } from 'node:fs';
import { move } from '@kn/migration';
import { serverUrl } from '@kn/test-servers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { outcome, text } from './encoded.fixture.js';

const NUMBERS = ['-0.0', '1.50', '1e21', '9007199254740993', '0.12345678901234567890', '1.2345678901234567891e19'];

const value = fc.oneof(
  text.map((words) => JSON.stringify(words)),
  fc.constantFrom(...NUMBERS, '"\\ud800"', '"\u2028"', '{"b": 1, "2": [1e-7]}'),
  fc.json({ maxDepth: 2 }).map((json) => `[${json}]`),
);

async function foreignIndex(sources) {
  const { username, password, host } = new URL(serverUrl('elasticsearch'));
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}`, 'content-type': 'application/json' };
  const name = `encoded${process.pid}${Date.now()}`;
  await fetch(`http://${host}/${name}`, { method: 'PUT', headers, body: '{"mappings":{"enabled":false}}' });
  const body = sources.map((source, id) => `{"index":{"_id":"d${id}"}}\n${source}\n`).join('');
  const answer = await fetch(`http://${host}/${name}/_bulk?refresh`, { method: 'POST', headers, body });
  expect((await answer.json()).errors).toBe(false);
  return `${serverUrl('elasticsearch')}#${name}`;
}

describe.skipIf(!serverUrl('elasticsearch'))("documents of another tool's index that stay encoded", () => {
  test('are written byte for byte as decoded ones, with the same rejections', async () => {
    const { path } = workspace();
    const sources = fc
      .sample(fc.tuple(value, value), { seed: 3, numRuns: 600 })
      .map(([first, second], n) => `{"f${n >> 7}":${first}, "n":${n}, "__proto__":${second}}`);
    const source = await foreignIndex(sources.toSpliced(300, 0, `{"long":"${'x'.repeat(5000)}"}`));
    const variants = [
      ['jsonl', {}, 601],
      ['json', {}, 601],
      ['jsonl', { encoding: 'utf-8-sig' }, 601],
      ['jsonl', { maxRecordBytes: 4000 }, 600],
    ];
    for (const [at, [extension, targetConfig, written]] of variants.entries()) {
      const results = [];
      // A filter has the documents fetched again.
      for (const where of [undefined, 'n is not null or n is null']) {
        const file = path(`${at}-${results.length}.${extension}`);
        const report = await move(source, file, { where, onError: 'skip', batchSize: 20, targetConfig });
        results.push({ ...outcome(report), lines: readFileSync(file, 'utf8').split('\n') });
      }
      expect(results[0]).toEqual(results[1]);
      expect(results[0].counts[1]).toBe(written);
    }
  });
});
