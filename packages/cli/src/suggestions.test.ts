import { describe, expect, test } from 'vitest';
import { workspace } from './kn.fixture.js';

function shop() {
  const space = workspace();
  space.sqlite(
    'shop.db',
    'CREATE TABLE orders (id INTEGER PRIMARY KEY, amount REAL); INSERT INTO orders VALUES (1, 5)',
  );
  return space;
}

describe('a slip suggests what was meant', () => {
  test.each([
    ['mvoe a b', 'Did you mean move?'],
    ['help qeury', 'Did you mean query?'],
    ['evolve stauts', 'Did you mean status?'],
    ['teleport', '--help'],
    ['move a b --mdoe upsert', 'Did you mean --mode?'],
    ['move a b -mode upsert', '--mode'],
    ['move a b --mode upsrt', 'Did you mean "upsert"?'],
    ['query a --format jsn', 'Did you mean "json"?'],
    ['query shop.db --sort amount:dsc', 'Did you mean ":desc"?'],
    ['move shop.db x.db --cast amount=flaot', 'Did you mean "float"?'],
    ...['--where amont>1', '--select amont', '--exclude amont', '--key amont'].flatMap((flag) => [
      [`move shop.db x.db ${flag}`, 'Did you mean "amount"?'],
      [`diff shop.db shop.db ${flag}`, 'Did you mean "amount"?'],
    ]),
    ['move shop.db x.db --rename amont=total', 'Did you mean "amount"?'],
    ['move shop.db x.db --cast amont=string', 'Did you mean "amount"?'],
    ['move shop.db x.db --cursor amont', 'Did you mean "amount"?'],
  ])('kn %s', async (line, advice) => {
    expect(await shop().kn(...line.split(' '))).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
  });

  test('in the name of a collection or a file', async () => {
    const { kn } = shop();
    expect((await kn('query', 'shop.db#order')).stderr).toContain('Did you mean "orders"?');
    expect((await kn('inspect', 'shpo.db')).stderr).toContain('Did you mean "shop.db"?');
    expect((await kn('inspect', 'crop.csv')).stderr).toMatch(/Check the path\.\n$/);
  });

  test('in a field of documents, where it can only be a warning', async () => {
    const { kn, move } = shop();
    await move('shop.db', 'docs.db', '--layout', 'document');
    const warning = 'warning: orders: No record has a field "amont". Did you mean "amount"?\n';
    for (const line of [
      'query docs.db --sort amont',
      'diff docs.db docs.db --select amont',
      'move docs.db x.db --where amont>1',
    ])
      expect(await kn(...line.split(' '))).toMatchObject({ code: 0, stderr: warning });
    expect((await kn('move', 'docs.db', 'y.db', '--rename', 'amount=n', '--cast', 'n=string')).stderr).toBe('');
  });
});

test('a usage error shows neither a password nor a control character', async () => {
  const { stderr } = await workspace().kn('postgres://app:s3cret@db/\x1b[2J');
  expect(stderr).toContain("'postgres://app:***@db/\\u001b[2J'");
});
