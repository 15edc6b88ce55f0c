import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { redis } from '@kn/backend-redis';
import { s3 } from '@kn/backend-s3';
import { s3TestEnv, serverUrl, uniqueName } from '@kn/test-servers';
import { Redis } from 'ioredis';
import { onTestFinished, vi } from 'vitest';
import { searchServer } from '../safety/indexes.fixture.js';

/** The address of a proxy that holds each request until `before` has dealt with its text. */
async function httpProxy(url: string, before) {
  const address = new URL(url);
  const { port } = address;
  const server = createServer(async (request, response) => {
    const { method, url: path } = request;
    const { expect: _, ...headers } = request.headers;
    const body = Buffer.concat(await request.toArray());
    await before(`${method} ${path} ${body}`);
    httpRequest({ host: '127.0.0.1', port, method, path, headers }, (real) =>
      real.pipe(response.writeHead(real.statusCode, real.headers)),
    ).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  address.port = server.address().port;
  return address.href.replace(/\/$/, '');
}

const byId = (rows) => rows.sort((a, b) => a.id.localeCompare(b.id));

/**
 * For each store: a collection's `address`, the same `watched` by a hook ahead of each request, the requests that
 * `block` and `swap` it, and ways to `put`, `remove` and read its `rows` without kn.
 */
export const STORES = {
  async redis() {
    const [url, name] = [serverUrl('redis'), uniqueName('swap')];
    const [client, hooked] = [new Redis(url), new Redis(url)];
    onTestFinished(async () => {
      for (const key of await client.keys(`${name}:*`)) await client.del(key);
      await client.hdel('kn.catalog', name);
      for (const one of [client, hooked]) one.disconnect();
    });
    return {
      address: `${url}#${name}`,
      watched(before) {
        const send = hooked.callBuffer.bind(hooked);
        hooked.callBuffer = async (command, args) => {
          await before(args.join(' '));
          return send(command, args);
        };
        return redis({ client: hooked, collection: name });
      },
      block: /blockedBy/,
      swap: /"hashed":true/,
      /** The old keys are gone, and the new are about to be made. */
      late: / replace$/,
      put: (row) => client.set(`${name}:${row.id}`, JSON.stringify(row)),
      remove: (id) => client.del(`${name}:${id}`),
      rows: async () => byId((await client.mget(await client.keys(`${name}:*`))).map((text) => JSON.parse(text))),
      async kept(message) {
        const [key] = /kn\.kept\.\w+/.exec(message);
        const values = await client.hvals(key);
        await client.del(key);
        return byId(values.map((text) => JSON.parse(text)));
      },
    };
  },

  async elasticsearch() {
    const url = serverUrl('elasticsearch');
    const { name, at, raw, text, hits, definition, indexes } = searchServer(url);
    return {
      address: at(name),
      watched: async (before) => `${await httpProxy(url, before)}#${name}`,
      block: /_block\/write/,
      swap: /_aliases/,
      put: async (row) => JSON.parse(await text('PUT', `/${name}/_doc/${row.id}`, row)),
      async rows() {
        await raw('POST', `/${name}/_refresh`);
        return (await hits(name)).map(({ _id, ...row }) => row);
      },
      set: (settings) => raw('PUT', `/${name}/_settings`, settings),
      definition: () => definition(name),
      indexes: async () => (await indexes()).filter((index) => index.startsWith(name)),
    };
  },

  async s3() {
    for (const [name, value] of Object.entries(s3TestEnv())) vi.stubEnv(name, value);
    const [url, bucket] = [serverUrl('s3'), uniqueName('swap')];
    const headers = {
      authorization: 'AWS4-HMAC-SHA256 Credential=kn-test/20240101/us-east-1/s3/aws4_request',
      'content-type': 'application/json',
    };
    const send = async (method, path, body?) =>
      (await fetch(`${url}/${bucket}${path}`, { method, headers, body })).text();
    const current = async () => `t/${JSON.parse(await send('GET', '/t/_kn/manifest.json')).records}`;
    async function rowsIn(folder) {
      const keys = [...(await send('GET', `?delimiter=/&prefix=${folder}`)).matchAll(/<Key>(.*?)</g)];
      return byId(await Promise.all(keys.map(async ([, key]) => JSON.parse(await send('GET', `/${key}`)))));
    }
    await send('PUT', '');
    return {
      address: `s3://${bucket}#t`,
      watched: async (before) => s3({ bucket, collection: 't', endpointUrl: await httpProxy(url, before) }),
      block: /blockedBy/,
      swap: /replacedAsOf/,
      put: async (row) => send('PUT', `/${await current()}${row.id}.json`, JSON.stringify(row)),
      remove: async (id) => send('DELETE', `/${await current()}${id}.json`),
      rows: async () => rowsIn(await current()),
      kept: (message) => rowsIn(/in s3:\/\/\w+\/(\S+)\. Write/.exec(message)[1]),
    };
  },
};
