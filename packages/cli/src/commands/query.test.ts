import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';
import { progressLine } from '../terminal/progress-bar.js';

const ORDERS = fileURLToPath(new URL('../../../../docs/examples/orders.csv', import.meta.url));

describe('kn query', () => {
  test('gives one answer from a file and from a table', async () => {
    const { move, query, ok } = workspace();
    await move(ORDERS, 'shop.db');
    const flags = [
      '--where',
      "amount > 40 and (status in ('paid', 'sent') or note like 'Said%')",
      '--sort',
      'customer:desc',
      '--select',
      'id,postcode',
    ];
    for (const source of [ORDERS, 'shop.db', 'shop.db#orders']) {
      expect(await query(source, ...flags, '--offset', '1', '--limit', '3')).toEqual([
        { id: 3, postcode: '02134' },
        { id: 1, postcode: '0150' },
        { id: 4, postcode: '0150' },
      ]);
      expect(await ok('query', source, '--where', "ordered_at >= '2026-01-09'", '--count')).toBe('3\n');
      expect(await ok('query', source, '--select', 'id,amount', '--limit', '1', '--format', 'csv')).toBe(
        'id,amount\n1,129.90\n',
      );
    }
  });

  test('shows control characters as escapes in a table', async () => {
    const { write, ok } = workspace();
    write('x.jsonl', '{"n":1,"t":"a\\u001b[2Jb\\nc"}\n{"n":20,"t":null}\n');
    expect((await ok('query', 'x.jsonl')).split('\n')).toEqual([
      ' n  t',
      `──  ${'─'.repeat(14)}`,
      ' 1  a\\u001b[2Jb\\nc',
      '20  NULL',
      '',
    ]);
  });

  test('reads standard input, and shows documents with their ids', async () => {
    const { start, move, query, write } = workspace();
    const piped = await start(['query', '-', '--input-format', 'csv', '--format', 'jsonl'], {
      input: 'a\n9007199254740993\n',
    }).done;
    expect(piped.stdout).toBe('{"a":9007199254740993}\n');
    write('x.jsonl', '{"k":"a","o":{"p":1}}\n');
    await move('x.jsonl', 'd.db', '--layout', 'document', '--key', 'k');
    expect(await query('d.db')).toEqual([{ id: 'a', k: 'a', o: { p: 1 } }]);
    expect(await query('d.db', '--select', 'id,o.p', '--where', 'o.p = 1')).toEqual([{ id: 'a', 'o.p': 1 }]);
  });

  test('asks which collection is meant, and suggests a field', async () => {
    const { kn, sqlite } = workspace();
    sqlite('s.db', 'CREATE TABLE a (name TEXT); CREATE TABLE b (v INT)');
    expect(await kn('query', 's.db')).toMatchObject({ code: 2, stderr: expect.stringContaining('(a, b)') });
    expect(await kn('query', 's.db#a', '--sort', 'nmae')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Did you mean "name"'),
    });
  });
});

describe('kn inspect', () => {
  test('lists collections, fields, types, keys and counts', async () => {
    const { move, ok } = workspace();
    await move(ORDERS, 'shop.db', '--key', 'id');
    expect(await ok('inspect', 'shop.db')).toMatch(/^orders: 8 records\n[\s\S]*id +integer +key[\s\S]*amount +decimal/);
    const [orders] = JSON.parse(await ok('inspect', ORDERS, '--json')).collections;
    expect(orders).toMatchObject({ name: 'orders', count: 8, key: [], detected: { delimiter: expect.any(String) } });
    expect(orders.fields.map(({ type }) => type).join()).toBe(
      'integer,string,string,string,decimal,integer,boolean,datetime,string',
    );
  });
});

describe('kn move', () => {
  test('keeps standard output for the rows when they go there', async () => {
    const { start } = workspace();
    const { stdout, stderr } = await start(['move', '-', '-'], { input: '{"a":1}\n{"b":null}\n' }).done;
    expect([stdout, stderr]).toEqual(['{"a":1}\n{"b":null}\n', expect.stringMatching(/^Moved 2 rows/)]);
  });

  test('has a progress line with rate and time left, which fits the terminal', () => {
    const progress = {
      collection: 'orders',
      read: 500_000,
      rejected: 0,
      percentage: 50,
      recordsPerSecond: 250_000,
      remainingMs: 2000,
    };
    expect(progressLine(progress as never, 120)).toBe(
      `${'█'.repeat(12)}${'░'.repeat(12)}  50%  500,000 rows  250,000/s  2.0 s left  orders`,
    );
    expect(progressLine({ ...progress, percentage: 1, elapsedMs: 500 } as never, 120)).not.toMatch(/left|\/s/);
    expect(progressLine(progress as never, 40)).toHaveLength(39);
  });
});

describe('a folder', () => {
  test('is one collection for each file, or their union where one is wanted', async () => {
    const { path, write, move, query } = workspace();
    mkdirSync(path('sales'));
    write('sales/jan.csv', 'id,n\n1,5\n');
    write('sales/feb.jsonl', '{"id":2,"n":1.5,"note":"new"}\n');
    expect((await move('sales/', 'x.db')).collections.map(({ target }) => target)).toEqual(['feb', 'jan']);
    await move('sales/', 'x.db#all');
    for (const source of ['sales', 'x.db#all']) {
      expect(await query(source, '--sort', 'id', '--select', 'n')).toEqual([{ n: 5 }, { n: 1.5 }]);
    }
  });
});
