import { Redis } from 'ioredis';
import { expect, test } from 'vitest';
import { locationOf, settingsOf } from './config.js';
import { backend, redis } from './index.js';

test('an address gives every part, and other keys override it', () => {
  const url = 'rediss://app:p%2Fa#s?s@x@[::1]:7000/3#users';
  const settings = settingsOf({ url }, {});
  const login = { user: 'app', password: 'p/a#s?s@x' };
  expect(settings).toMatchObject({ host: '::1', port: 7000, db: 3, tls: true, collection: 'users', ...login });
  expect(locationOf(settings)).toBe('rediss://[::1]:7000/3');
  expect(settingsOf({ url, db: 0, prefix: 'app:orders:' }, {})).toMatchObject({ db: 0, collection: 'app:orders' });
  expect(backend.fromAddress('redis://cache', 'users', {}).collection).toBe('users');
});

test('the environment fills in what the config leaves out', () => {
  const parts = { REDIS_HOST: 'a', REDIS_PORT: '7000', REDIS_DB: '2', REDIS_USERNAME: 'u', REDIS_PASSWORD: 'p' };
  expect(settingsOf({}, parts)).toMatchObject({ host: 'a', port: 7000, db: 2, user: 'u', password: 'p' });
  expect(settingsOf({}, { ...parts, REDIS_URL: 'redis://b' })).toMatchObject({ host: 'b', db: 0, password: 'p' });
  expect(() => settingsOf({}, { REDIS_PORT: 'tcp://a:1' })).toThrow(/REDIS_PORT must be a whole number/);
});

test('the password in REDIS_URL never goes to another host', () => {
  expect(settingsOf({ host: 'other' }, { REDIS_URL: 'redis://:secret@cache/4' })).not.toHaveProperty('password');
});

test('a wrong config is refused without showing a password', () => {
  expect(() => redis({ pasword: 'x' } as never)).toThrow(/Did you mean "password"/);
  expect(() => redis({ host: 'a', port: 70_000 })).toThrow(/1 to 65535/);
  expect(() => redis({ prefix: 'a', collection: 'b' })).toThrow(/not both/);
  for (const url of ['redis://:se/cret@a', 'redis://a/users', 'http://:secret@a']) {
    expect(() => redis({ url })).toThrow(/^A Redis address is(?!.*cret)/);
  }
  for (const url of ['redis://a?password=secret', 'redis://a:6379?password=se@cret', 'redis://a/1?password=se/cret'])
    expect(() => redis({ url })).toThrow(/^(?!.*cret).*has "password"/);
  expect(() => redis({ url: 'redis://:p?w=d@a?db=2' })).toThrow(/has "db"/);
  expect(() => backend.fromAddress('redis://a', undefined, { url: 'redis://b' })).toThrow(/different "url"/);
  const unconnected = { lazyConnect: true, host: '127.0.0.1', port: 1 };
  expect(() => redis({ client: new Redis(unconnected), db: 1 })).toThrow(/a client or "db"/);
  expect(() => redis({ client: new Redis({ ...unconnected, keyPrefix: 'a:' }) })).toThrow(/keyPrefix/);
});
