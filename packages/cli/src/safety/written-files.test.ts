import { existsSync, linkSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { workspace } from '../kn.fixture.js';

const ROWS = '{"id":1}\n{"id":2}\n';
const DAMAGED = '{"id":1}\nnot json\n{"id":2}\n';

function setUp() {
  const space = workspace();
  mkdirSync(space.path('in'));
  space.write('in/a.jsonl', ROWS);
  space.write('in/b.jsonl', ROWS);
  space.write('linked.jsonl', ROWS);
  symlinkSync('../linked.jsonl', space.path('in/c.jsonl'));
  symlinkSync('in', space.path('alias'));
  linkSync(space.path('in/a.jsonl'), space.path('twin.jsonl'));
  space.write('same.mjs', 'export default (record) => record;');
  space.write('shape.json', '{"type":"object"}');
  space.sqlite('shop.db', 'CREATE TABLE shape (id INTEGER PRIMARY KEY); INSERT INTO shape VALUES (1)');
  const everything = () =>
    readdirSync(space.folder, { recursive: true })
      .sort()
      .map((name) => [name, /\.\w+$/.test(name) && space.read(name)]);
  return { ...space, everything };
}

describe('a file in two roles', () => {
  test.each([
    ['in/*.jsonl', 'out.csv', '--rejects', 'in/b.jsonl'],
    ['in/*.jsonl', 'out.csv', '--rejects', 'alias/new.jsonl'],
    ['**/n*.jsonl', 'out.csv', '--rejects', 'in/new.jsonl'],
    ['in/', 'out.csv', '--rejects', 'in/new.jsonl'],
    ['in/', 'out.csv', '--rejects', 'linked.jsonl'],
    ['in/', 'out.csv', '--rejects', 'twin.jsonl', '--dry-run'],
    ['shop.db', 'out.csv', '--rejects', 'shop.db-wal'],
    ['shop.db', 'out.jsonl', '--rejects', './out.jsonl'],
    ['shop.db', 'out.jsonl', '--rejects', '.out.jsonl.kn-state'],
    ['shop.db', 'in/', '--rejects', 'in/shape.jsonl'],
    ['shop.db', 'out.csv', '--transform', 'same.mjs', '--rejects', 'same.mjs'],
    ['shop.db', './', '--schema', 'shape.json', '--mode', 'replace'],
    ['shop.db', 'shop.db-journal', '--format', 'csv'],
    ['in/*.jsonl', 'in/all.jsonl'],
    ['in/**/*.jsonl', 'in/new/deeper/'],
    ['in/', 'in/#b', '--mode', 'replace'],
  ])('is refused: %s %s %s %s', async (...args) => {
    const { kn, write, everything } = setUp();
    write('notes.jsonl', ROWS);
    const before = everything();
    const { code, stderr } = await kn('move', ...args);
    expect(stderr).toMatch(/would become, part of the|would write over its/);
    expect(code).toBe(2);
    expect(everything()).toEqual(before);
  });

  test('is told from a file that only lies nearby', async () => {
    const { move, read } = setUp();
    await move('in/', 'out.db', '--rejects', 'in/rejects.log');
    await move('in/#a', 'in/#copy', '--rejects', 'in/rejects.jsonl');
    expect(read('in/copy.jsonl')).toBe(ROWS);
  });

  test('is refused across the moves of a job', async () => {
    const { kn, write, everything } = setUp();
    const moves = [
      { source: 'shop.db', target: 'out.csv', rejects: 'alias/late.jsonl' },
      { source: 'in/*.jsonl', target: 'job.json', mode: 'replace' },
    ];
    write('job.json', JSON.stringify({ version: 1, moves }));
    const before = everything();
    const { code, stderr } = await kn('run', 'job.json');
    expect(stderr).toContain('The target is also the job file');
    expect(stderr).toContain('The rejects file is also part of the source of "2"');
    expect([code, everything()]).toEqual([2, before]);
  });
});

describe("last night's rejects", () => {
  test.each(['new.db', 'new.duckdb', 'new/', 'new.csv', 'in/a.jsonl'])('outlast a dry run into %s', async (target) => {
    const { kn, write, everything } = setUp();
    write('bad.jsonl', DAMAGED);
    write('rejects.log', 'last night\n');
    const before = everything();
    const flags = ['--on-error', 'skip', '--mode', 'append', '--dry-run', '--rejects', 'rejects.log'];
    const { code, stdout } = await kn('move', 'bad.jsonl', target, ...flags);
    expect(stdout).not.toContain('rejects.log');
    expect([code, everything()]).toEqual([3, before]);
  });

  test('outlast a refused move, and give way to those of one that runs', async () => {
    const { kn, write, read, path } = setUp();
    write('bad.jsonl', DAMAGED);
    write('rejects.log', 'last night\n');
    const args = ['move', 'bad.jsonl', 'shop.db#shape', '--transform', 'same.mjs', '--on-error', 'skip', '--rejects'];
    expect((await kn(...args, 'rejects.log')).stderr).toContain('already holds rows');
    expect((await kn(...args, 'other.log')).code).toBe(1);
    expect([read('rejects.log'), existsSync(path('other.log'))]).toEqual(['last night\n', false]);
    expect((await kn(...args, 'rejects.log', '--mode', 'upsert')).code).toBe(3);
    expect(JSON.parse(read('rejects.log'))).toMatchObject({ text: 'not json' });
    write('bad.jsonl', ROWS);
    expect((await kn(...args, 'rejects.log', '--mode', 'upsert')).code).toBe(0);
    expect(read('rejects.log')).toBe('');
  });
});
