import { startServer } from '@kn/test-servers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rowsOf, scratch, stage, url } from './server.fixture.js';

describe.skipIf(!url)("another program's keys", () => {
  test('under the prefix of a collection that kn made outlive clear, replace and drop', async () => {
    const { name, client, connect, open } = scratch();
    const driver = await connect();
    await (await stage(driver, name, 'create', rowsOf(1500))).commit();
    const theirs = { [`${name}:count`]: '5', [`${name}:options`]: '{"dark":true}' };
    await client.mset(theirs);
    await (await stage(driver, name, 'replace', rowsOf(1, 'new'))).commit();
    expect((await client.keys(`${name}:*`)).sort()).toEqual([`${name}:count`, `${name}:new0`, `${name}:options`]);
    await client.rpush(`${name}:queue`, 'job');
    await expect(stage(driver, name, 'replace', [])).rejects.toThrow(/would delete the list/);
    const db = await open();
    await expect(db.upsert({ id: 'queue', n: 1 })).rejects.toThrow(/is not a string/);
    expect([await db.delete('queue'), await db.clear()]).toEqual([false, 1]);
    await driver.drop(name);
    expect(await client.mget(Object.keys(theirs))).toEqual(Object.values(theirs));
    expect(await client.lrange(`${name}:queue`, 0, -1)).toEqual(['job']);
  });

  test('that appear during a create fail it, before its commit and after', async () => {
    const { name, client, connect, open } = scratch();
    const early = await stage(await connect(), name, 'create', rowsOf(3));
    await client.set(`${name}:r1`, 'theirs');
    await expect(early.commit()).rejects.toThrow(/Someone else created/);
    await early.abort();
    expect(await client.getdel(`${name}:r1`)).toBe('theirs');

    const late = await stage(await connect({ url: undefined, client }), name, 'create', rowsOf(3));
    const send = client.callBuffer.bind(client);
    client.callBuffer = async (...args) => {
      if (await client.hexists('kn.catalog', name)) await client.setnx(`${name}:r1`, 'theirs');
      return send(...args);
    };
    await expect(late.commit()).rejects.toThrow(`Someone else has made the key "${name}:r1"`);
    await late.abort();
    expect(await client.getdel(`${name}:r1`)).toBe('theirs');
    expect(await (await open()).count()).toBe(3);
  });

  test('are passed over when rows are numbered', async () => {
    const { name, client, connect } = scratch();
    const driver = await connect();
    await (await stage(driver, name, 'create', rowsOf(1), [])).commit();
    await client.set(`${name}:2`, 'theirs');
    await (await stage(driver, name, 'extend', rowsOf(2, 'x'), [])).commit();
    expect(await client.mget([2, 3, 4].map((n) => `${name}:${n}`))).toEqual([
      'theirs',
      '{"id":"x0","n":0}',
      '{"id":"x1","n":1}',
    ]);
  });
});

describe.skipIf(!url)('a user with no password', () => {
  test('acts as that user, and one who needs a password is refused', async () => {
    const server = await startServer('redis');
    onTestFinished(server.stop);
    const { name, client, connect, open } = scratch(server.url);
    await (await stage(await connect(), name, 'create', rowsOf(1))).commit();
    await client.acl('SETUSER', 'ro', 'on', 'nopass', '~*', '+@read', '+@connection', '+@scripting');
    await client.acl('SETUSER', 'app', 'on', '>secret', '~*', '+@all');
    const as = (user) => ({ url: server.url.replace('//', `//${user}@`) });
    const db = await open({}, as('ro'));
    expect(await db.count()).toBe(1);
    await expect(db.upsert({ id: 'x', n: 1 })).rejects.toThrow(/does not allow|can't run this command/);
    await expect(connect(as('app'))).rejects.toThrow(/refused the user or password/);
    expect(await client.keys(`${name}:*`)).toEqual([`${name}:r0`]);
  });
});
