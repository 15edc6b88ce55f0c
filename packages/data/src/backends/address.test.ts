import { expect, test } from 'vitest';
import { DatabaseConnectionError } from '../errors/errors.js';
import { redact, redactAddress } from '../errors/redact.js';
import { Database } from '../index.js';
import { parseAddress } from './address.js';

test.each([
  ['shop.db#orders', 'sqlite', 'shop.db', 'orders'],
  ['SHOP.SQLITE3#a#b.csv', 'sqlite', 'SHOP.SQLITE3', 'a#b.csv'],
  ['sqlite:any.name', 'sqlite', 'sqlite:any.name', undefined],
  ['no#1.csv.gz', 'file', 'no#1.csv.gz', undefined],
  ['out/#orders', 'file', 'out/', 'orders'],
  ['C:\\data\\x.duckdb', 'duckdb', 'C:\\data\\x.duckdb', undefined],
  ['postgresql://u:p#w@h/d#sales.orders', 'postgres', 'postgresql://u:p#w@h/d', 'sales.orders'],
  ['elasticsearch+http://h:1#i', 'elasticsearch', 'elasticsearch+http://h:1', 'i'],
  ['s3://bucket/x.db', 's3', 's3://bucket/x.db', undefined],
])('%s is for %s', (address, backend, location, collection) => {
  expect(parseAddress(address)).toEqual({ backend, location, collection });
});

test('an unknown scheme, backend or option suggests the nearest', async () => {
  expect(() => parseAddress('postgress://h/d')).toThrow('Did you mean "postgres"');
  await expect(Database.create('sqllite')).rejects.toMatchObject({
    code: 'BACKEND_NOT_FOUND',
    message: expect.stringContaining('"sqlite"'),
  });
  await expect(Database.open('memory:', { readonly: true })).rejects.toThrow('Did you mean "readOnly"');
});

test('no error shows a password', () => {
  expect(new DatabaseConnectionError('at redis://:p@ss/w@h:1 and pg://h/d?password=x&a=1').message).toBe(
    'at redis://:***@h:1 and pg://h/d?password=***&a=1',
  );
});

test.each([
  ['shop.db?mode=ro', 'mode'],
  ['shop.db?mode=ro#orders', 'mode'],
  ['file:shop.db?immutable=1', 'immutable'],
  ['sqlite://shop?readonly', 'readonly'],
  ['duckdb:x?access_mode=read_only', 'access_mode'],
  ['memory:?cache=shared', 'cache'],
  ['a.csv?delimiter=;', 'delimiter'],
  ['a.csv?next=b.csv', 'next'],
  ['out/?format=csv', 'format'],
])('the parameter of %s is refused by name', (address, name) => {
  expect(() => parseAddress(address)).toThrow(`"${name}" cannot be used`);
});

test.each([
  'data?.csv',
  'logs/?a=1/*.csv',
  'y?ar=2020/*.csv',
  'host=a/part.parquet',
  'host=a.csv',
  'token=7/part.csv',
  '12:30@home.csv',
  './host=a password=b',
  '/mnt/sftp:host=a,user=b@c/x.csv',
  'C:\\Users\\a@b.test\\x.csv',
  'sqlite:what?.db',
  'sqlite::memory:',
  'sqlite:///srv/a:b@c/x',
  's3://bucket/a:b@c/d/',
  'postgres://db:1/my@db',
  'postgres://db:1/x?user=a@b&sslrootcert=/c/d',
])('%s is no mistake', (address) => {
  expect(parseAddress(address).location).toBe(address);
});

const MISTAKES = [
  'postgres:/u:hunter@db/x',
  'postgres:u:hunter@db/x',
  'postgres:\\\\u:hunter@db\\x',
  'postgres//u:hunter@db/x',
  'postgress:/u:hunter@db/x.csv',
  'postgres;//u:hunter@db/x',
  ' postgres://u:hunter@db/x',
  '"postgres://u:hunter@db/x"',
  'DATABASE_URL=postgres://u:hunter@db/x',
  'jdbc:postgresql://db/x?user=u&password=hunter',
  'my-sql://u:hunter@db/x',
  '//u:hunter@db/x',
  'u:hunter@db',
  'u:hun/ter@db:1/x',
  'redis:/:hunter@db',
  'redis://:12/hunter@db:1',
  'sqlite://u:hunter@db/x',
  'postgres://u:12/hun#ter@db/x',
  'postgres://db/x#t?password=hunter',
  'host=db password=hunter',
  'password=hunter',
  "dbname=x.db password = 'hun ter'",
  'Server=db;User Id=u;Password=hunter;',
];

test.each(MISTAKES)('%s is refused, and can be shown without its password', (address) => {
  expect(() => parseAddress(address)).toThrow(
    expect.objectContaining({ message: expect.not.stringMatching(/hun|ter@/) }),
  );
  expect(redactAddress(address)).not.toMatch(/hun|ter/);
});

test('text that is no address is left as it is', () => {
  const text = 'At 12:30 mail a@b.test, or mailto:a@b.test; see postgres://user@host:port/database and sslkey=/k';
  expect(redact(text)).toBe(text);
});
