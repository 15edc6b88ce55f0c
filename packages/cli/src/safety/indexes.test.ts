import { mkdirSync } from 'node:fs';
import { Database } from '@kn/data';
import { serverUrl } from '@kn/test-servers';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { lost, searchServer } from './indexes.fixture.js';

const url = serverUrl('elasticsearch');

const shop = (name) => ({
  settings: {
    number_of_shards: 2,
    number_of_replicas: 0,
    refresh_interval: '5s',
    max_result_window: 500,
    analysis: { analyzer: { words: { type: 'custom', tokenizer: 'standard' } } },
  },
  mappings: {
    _meta: { owner: 'shop' },
    dynamic_templates: [{ codes: { match: '*_code', mapping: { type: 'keyword' } } }],
    properties: {
      id: { type: 'integer' },
      title: { type: 'text', analyzer: 'words', copy_to: 'all', fields: { raw: { type: 'keyword' } } },
      all: { type: 'text' },
      heading: { type: 'alias', path: 'title' },
      tenant: { type: 'keyword', normalizer: 'lowercase' },
      stock: { type: 'short' },
      place: { type: 'geo_point' },
    },
  },
  aliases: { [`${name}-a`]: { filter: { term: { tenant: 'a' } }, index_routing: '1' } },
});
const DOCUMENTS = {
  1: { id: 1, title: 'Big-Fish', tenant: 'A', stock: 3, place: '59.9,10.7' },
  'x:y': { id: 2, _note: null },
};

describe.skipIf(!url)('replacing an index', () => {
  test('keeps its definition for the fields that remain, and names the rest, in a dry run too', async () => {
    const [{ move, write }, { name, at, index, definition, hits, indexes, raw }] = [workspace(), searchServer(url)];
    await index(name, shop(name), DOCUMENTS);
    const before = await definition(name);
    write('in.csv', 'id,title,tenant,stock,zip_code\n7,Red-Fox,A,many,150\n8,Owl,b,few,151\n');
    const command = ['in.csv', at(name), '--mode', 'replace', '--key', 'id'];
    const dropped = ['the mapping of "place"', 'the mapping of "stock"'];
    expect(lost(await move(...command, '--dry-run'), true)).toEqual(dropped);
    expect(lost(await move(...command, '--verify'), true)).toEqual(dropped);
    expect(lost(await move(...command, '--verify'), true)).toEqual([]);
    const { place, ...remaining } = before.mappings.properties;
    const properties = {
      ...remaining,
      stock: expect.objectContaining({ type: expect.stringMatching(/keyword|text/) }),
      zip_code: { type: 'keyword' },
    };
    expect(await definition(name)).toEqual({ ...before, mappings: { ...before.mappings, properties } });
    expect(await hits(`${name}-a`, { query: { term: { heading: 'Red' } } })).toMatchObject([{ _id: '7' }]);
    expect(await indexes()).toHaveLength(1);
    await raw('PUT', `/${name}/_doc/9`, { id: 9, fresh: true });
  });

  test('is refused if an alias would show more, or the index is blocked or needs routing', async () => {
    const [{ kn, write }, { name, at, index, hits, indexes }] = [workspace(), searchServer(url)];
    write('in.csv', 'id\n1\n');
    const aliases = {
      [`${name}-open`]: { filter: { bool: { must_not: { term: { secret: true } } } } },
      [`${name}-all`]: {},
    };
    await index(`${name}-1`, { aliases }, { a: { id: 5, secret: true } });
    await index(`${name}-2`, { settings: { 'blocks.write': true }, aliases: { [`${name}-all`]: {} } });
    await index(`${name}-3`, { mappings: { _routing: { required: true } } });
    const refusals = {
      1: /alias .* tests "secret"/,
      2: /index.blocks.write/,
      3: /routing/,
      all: /other indexes|several indexes/,
    };
    for (const [ending, message] of Object.entries(refusals))
      expect(await kn('move', 'in.csv', at(`${name}-${ending}`), '--mode', 'replace')).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(message),
      });
    expect([await hits(`${name}-1`), (await indexes()).length]).toEqual([[{ _id: 'a', id: 5, secret: true }], 3]);
  });

  test('that ignores unknown fields leaves them readable, and safe from later writes', async () => {
    const [{ move, write, read }, { name, at, index, hits, raw }] = [workspace(), searchServer(url)];
    await index(name, { mappings: { dynamic: false } });
    write('in.csv', 'id,n\n1,1\n');
    await move('in.csv', at(name), '--mode', 'replace', '--key', 'id');
    await raw('PUT', `/${name}/_doc/1?refresh=true`, { id: 1, n: 0, theirs: 'x' });
    await move('in.csv', at(name), '--mode', 'upsert');
    expect(await hits(name)).toEqual([{ _id: '1', id: 1, n: 1, theirs: 'x' }]);
    await move(at(name), 'out.jsonl');
    expect(read('out.jsonl')).toBe('{"id":1,"n":1,"theirs":"x"}\n');
  });

  test('by a step of evolution keeps its definition, with no loss to allow', async () => {
    const [{ ok, write, path }, { name, at, index, definition, hits }] = [workspace(), searchServer(url)];
    await index(name, shop(name), DOCUMENTS);
    const before = await definition(name);
    mkdirSync(path('steps'));
    write(
      'steps/1-stock.mjs',
      'export const up = ({ data }) => (data.stock ? { ...data, spare: data.stock * 2 } : data);',
    );
    await ok('evolve', 'up', at(name), '--dir', 'steps');
    expect([await definition(name), await hits(name)]).toMatchObject([
      before,
      [{ _id: '1', spare: 6 }, { _id: 'x:y' }],
    ]);
  });
});

describe.skipIf(!url)('copying an index', () => {
  test('keeps its ids, documents, mapping and settings, and lists the rest', async () => {
    const [{ move }, { name, at, index, definition, hits, raw }] = [workspace(), searchServer(url)];
    await index(name, shop(name), DOCUMENTS);
    await raw('PUT', `/${name}/_settings`, { 'blocks.write': true });
    const report = await move(at(name), at(`${name}-copy`), '--verify');
    expect(lost(report).filter((what) => !what.includes('default'))).toEqual([
      'the setting "index.blocks.write"',
      `the alias "${name}-a"`,
    ]);
    const { mappings, settings } = await definition(name);
    expect(await definition(`${name}-copy`)).toEqual({
      aliases: {},
      mappings,
      settings: { ...settings, 'index.blocks.write': undefined },
    });
    expect(await hits(`${name}-copy`)).toEqual(await hits(name));
    expect(lost(await move(at(name), 'out.db'))).toEqual(
      expect.arrayContaining([
        'the mapping of "title"',
        `the mapping's "_meta"`,
        'the setting "index.number_of_shards"',
      ]),
    );
  });

  test.each([1, 3])('keeps the routing of its documents, with %i shards', async (shards) => {
    const [{ move, kn, write }, { name, at, index, hits, raw }] = [workspace(), searchServer(url)];
    const documents = { 'a?routing=x': { n: 1 }, 'b?routing=y': { n: 2 }, c: { n: 3 } };
    await index(name, { settings: { number_of_shards: shards } }, documents);
    expect(lost(await move(at(name), at(`${name}-copy`), '--verify'))).toEqual([]);
    expect(await hits(`${name}-copy`)).toEqual(await hits(name));
    expect((await raw('GET', `/${name}-copy/_doc/b?routing=y`))._source).toEqual({ n: 2 });
    write('in.csv', '_id,n\na,9\n');
    const { stderr } = await kn('move', 'in.csv', at(name), '--mode', 'upsert');
    expect(/custom routing/.test(stderr)).toBe(shards > 1);
    expect((await hits(name))[0]).toEqual({ _id: 'a', _routing: 'x', n: shards > 1 ? 1 : 9 });
  });

  test('names the fields that _source leaves out, and no change erases them', async () => {
    const [{ move, kn, write }, { name, at, index, hits }] = [workspace(), searchServer(url)];
    const mappings = { _source: { excludes: ['bo*'] }, properties: { body: { type: 'text' }, n: { type: 'long' } } };
    await index(name, { mappings }, { a: { n: 1, body: 'hidden words' } });
    for (const target of ['out.jsonl', at(`${name}-copy`)])
      expect((await move(at(name), target, '--verify')).warnings.join()).toMatch(/values of "body"/);
    write('in.csv', '_id,n\na,2\n');
    expect((await kn('move', 'in.csv', at(name), '--mode', 'upsert')).stderr).toMatch(/would erase its field "body"/);
    await using db = await Database.open(at(name));
    await expect(db.modify('a', ({ data }) => ({ ...data, n: 3 }))).rejects.toThrow(/would erase its field "body"/);
    expect(await hits(name, { query: { match: { body: 'hidden' } } })).toEqual([{ _id: 'a', n: 1 }]);
    await db.modify('a', ({ data }) => ({ ...data, n: 3, body: 'new words' }));
    expect(await hits(name, { query: { match: { body: 'new' } } })).toEqual([{ _id: 'a', n: 3 }]);
  });
});

describe.skipIf(!url)('an index template', () => {
  const template = (name) => ({
    settings: { number_of_shards: 2, refresh_interval: '7s' },
    mappings: { properties: { title: { type: 'text' }, later: { type: 'ip' } } },
    aliases: { [`${name}-all`]: { is_write_index: true }, '{index}-own': { filter: { term: { id: 1 } } } },
  });

  test.each([
    ['_index_template', '*'],
    ['_index_template', ''],
    ['_template', '*'],
  ])('(%s, NAME%s) is applied to the real index, and nothing else is left', async (kind, wildcard) => {
    const [{ move, write }, { name, at, raw, definition, indexes, hits }] = [workspace(), searchServer(url)];
    const body = kind === '_template' ? template(name) : { template: template(name) };
    await raw('PUT', `/${kind}/${name}`, { index_patterns: [name + wildcard], ...body });
    write('in.csv', 'id,title\n1,Big fish\n2,Owl\n');
    for (const mode of ['create', 'replace']) {
      await move('in.csv', at(name), '--key', 'id', '--mode', mode, '--verify');
      const { aliases, mappings, settings } = await definition(name);
      expect(Object.keys(aliases).sort()).toEqual([`${name}-all`, `${name}-own`]);
      expect(mappings.properties).toMatchObject(
        mode === 'create' ? template(name).mappings.properties : { title: { type: 'text' } },
      );
      expect(settings).toMatchObject({ 'index.number_of_shards': '2', 'index.refresh_interval': '7s' });
      expect([
        (await indexes()).length,
        (await hits(`${name}-all`)).length,
        (await hits(`${name}-own`)).length,
      ]).toEqual([1, 2, 1]);
    }
  });

  test('for data streams is refused if it matches the name, and passed by if it matches only the hidden index', async () => {
    const [{ kn, move, write }, { name, at, raw, indexes }] = [workspace(), searchServer(url)];
    await raw('PUT', `/_index_template/${name}`, { index_patterns: [`${name}-logs*`, `${name}.*`], data_stream: {} });
    write('in.csv', 'id\n1\n');
    for (const flags of [[], ['--dry-run']])
      expect(await kn('move', 'in.csv', at(`${name}-logs`), ...flags)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('a data stream'),
      });
    await move('in.csv', at(name), '--verify');
    expect(await indexes()).toEqual([name]);
  });
});
