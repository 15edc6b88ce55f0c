import { mkdirSync } from 'node:fs';
import { Database } from '@kn/data';
import { canStart, startServer } from '@kn/test-servers';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { lost, searchServer } from './indexes.fixture.js';

describe.skipIf(!(await canStart('elasticsearch9')))('Elasticsearch 9', () => {
  let server: Awaited<ReturnType<typeof startServer>>;
  beforeAll(async () => {
    server = await startServer('elasticsearch9');
  }, 300_000);
  afterAll(() => server?.stop());

  const mappings = { properties: { n: { type: 'long' }, v: { type: 'dense_vector', dims: 2, similarity: 'l2_norm' } } };
  const WHOLE = { _source: { exclude_vectors: false } };

  test('vectors outlive a move, a modify, an upsert and a step of evolution', async () => {
    const [{ move, ok, read, write, path }, { name, at, index, hits }] = [workspace(), searchServer(server.url)];
    await index(name, { mappings }, { a: { n: 1, v: [0.5, 2.5] } });
    await move(at(name), 'out.jsonl', '--verify');
    expect(read('out.jsonl')).toBe('{"_id":"a","n":1,"v":[0.5,2.5]}\n');
    await move(at(name), at(`${name}-copy`), '--verify');
    expect(await hits(`${name}-copy`, { knn: { field: 'v', query_vector: [0, 0], k: 1 }, ...WHOLE })).toEqual([
      { _id: 'a', n: 1, v: [0.5, 2.5] },
    ]);
    await using db = await Database.open(at(name));
    await db.modify('a', ({ data }) => ({ ...data, n: 2 }));
    write('in.csv', '_id,n\na,3\n');
    await move('in.csv', at(name), '--mode', 'upsert');
    mkdirSync(path('steps'));
    write('steps/1-double.mjs', 'export const up = ({ data }) => ({ ...data, twice: data.n * 2 });');
    await ok('evolve', 'up', at(name), '--dir', 'steps');
    expect(await hits(name, WHOLE)).toEqual([{ _id: 'a', n: 3, twice: 6, v: [0.5, 2.5] }]);
  });

  test('an index with vectors that is replaced keeps every digit', async () => {
    const [{ move, write }, { name, at, index, text }] = [workspace(), searchServer(server.url)];
    await index(name, { mappings });
    const line = '{"n":1,"price":0.12345678901234567890123,"v":[0.1,0.123456789]}';
    write('in.jsonl', line);
    await move('in.jsonl', at(name), '--mode', 'replace', '--verify');
    expect(await text('GET', `/${name}/_search`)).toContain(line.slice(1, -1));
  });

  test('a move of the whole cluster names all that it leaves behind', async () => {
    const [{ move, kn, write, read }, { name, at, index, raw }] = [workspace(), searchServer(server.url)];
    await index(`${name}-closed`, {});
    await raw('POST', `/${name}-closed/_close`);
    await index(`${name}-hidden`, { settings: { hidden: true } });
    await index(`${name}-blind`, { mappings: { _source: { enabled: false } } });
    await raw('PUT', '/_ingest/pipeline/tidy', { processors: [] });
    await raw('PUT', '/_component_template/base', { template: {} });
    await raw('PUT', '/_index_template/events', { index_patterns: ['events*'], data_stream: {} });
    await raw('PUT', '/events/_create/e1?refresh=true', { '@timestamp': '2024-01-01' });
    const { code, stdout } = await kn('move', server.url, 'out/', '--json');
    const report = JSON.parse(stdout);
    expect(code).toBe(3);
    expect(read('out/events.jsonl')).toBe('{"_id":"e1","@timestamp":"2024-01-01"}\n');
    for (const what of [
      '-closed',
      '-hidden',
      '-blind',
      'pipeline "tidy"',
      'template "base"',
      'template "events"',
      'data stream "events"',
    ])
      expect(lost(report)).toContainEqual(expect.stringContaining(what));
    write('in.csv', 'id\n1\n');
    const [backing] = Object.keys(await raw('GET', '/events'));
    for (const target of ['events', backing])
      expect((await kn('move', 'in.csv', at(target), '--mode', 'replace')).stderr).toMatch(/data stream/);
    await move(at('events'), at(`${name}-copy`), '--verify');
    expect((await raw('GET', `/${name}-copy/_doc/e1`)).found).toBe(true);
  });
});
