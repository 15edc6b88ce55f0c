import { createServer, request as httpRequest } from 'node:http';
import {
  CreateBucketCommand,
  GetObjectCommand,
  ListMultipartUploadsCommand,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
} from '@aws-sdk/client-s3';
import { Database, Store } from '@kn/data';
import { NO_NOTES } from '@kn/data/driver';
import { s3TestEnv, serverUrl, uniqueName } from '@kn/test-servers';
import { onTestFinished } from 'vitest';
import { s3 } from './index.js';

Object.assign(process.env, s3TestEnv(), { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' });
delete process.env.AWS_ENDPOINT_URL_S3;
delete process.env.AWS_PROFILE;

export const url = serverUrl('s3');
export const client = new S3Client({ endpoint: s3TestEnv().AWS_ENDPOINT_URL, forcePathStyle: true });

/** A new bucket, with objects as another tool would put them. */
export async function scratchBucket(objects = {}) {
  const Bucket = uniqueName('s3');
  await client.send(new CreateBucketCommand({ Bucket }));
  for (const entries = Object.entries(objects); entries.length > 0; ) {
    await Promise.all(entries.splice(0, 40).map(([key, body]) => put(Bucket, key, body)));
  }
  return Bucket;
}

export const put = (Bucket, Key, Body, more = {}) => client.send(new PutObjectCommand({ Bucket, Key, Body, ...more }));

export const bytesOf = async (Bucket, Key) =>
  Buffer.from(await (await client.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToByteArray());

export async function keysIn(Bucket) {
  const keys = [];
  for await (const page of paginateListObjectsV2({ client }, { Bucket }))
    keys.push(...(page.Contents ?? []).map(({ Key }) => Key));
  return keys;
}

export const uploadsIn = async (Bucket) =>
  (await client.send(new ListMultipartUploadsCommand({ Bucket }))).Uploads ?? [];

function closing(handle) {
  onTestFinished(() => handle.close());
  return handle;
}

export const open = async (address, options = {}) => closing(await Database.open(address, options));
export const openStore = async (address) => closing(await Store.open(address));
export const connect = async (config) => closing(await s3(config).connect({ readOnly: false, mustExist: false }));

export const dataOf = (records) => records.map(({ data }) => data);
export const failure = (promise) =>
  promise.then(
    () => ({ message: 'it succeeded' }),
    (error) => error,
  );

export const table = (name, types, key = []) => ({
  name,
  layout: 'native',
  key,
  fields: Object.entries(types).map(([field, type]) => ({ name: field, type })),
});

/** Loads batches of rows as a move does, up to the commit. */
export async function startLoad(
  driver,
  wanted,
  batches,
  { action = 'create', mode = 'insert', notes = NO_NOTES, run = undefined } = {},
) {
  const [schema] = action === 'extend' ? [wanted] : await driver.adapt([wanted], notes);
  const request = { schema, action, mode, distinct: false };
  await driver.checkLoad([request], notes);
  const load = await driver.load([request], notes, run);
  const sink = await load.open(request);
  for (const rows of batches) await sink.write({ fields: schema.fields, rows });
  await sink.finish?.();
  return load;
}

/**
 * A scripted endpoint. `script` gets each request and gives `[status, code]`, `'hang'`, `'lose'` (the real server
 * applies it, but its answer is cut off), or nothing to have the real server answer.
 */
export async function scripted(script) {
  const http = createServer(async (request, response) => {
    const { method, url: path, headers } = request;
    const body = Buffer.concat(await request.toArray());
    const answer = await script({ method, path, headers, body });
    if (Array.isArray(answer)) {
      response
        .writeHead(answer[0])
        .end(answer[2] ?? `<Error><Code>${answer[1]}</Code><Message>Scripted</Message></Error>`);
    } else if (answer !== 'hang') {
      const { expect: _, ...forwarded } = headers;
      httpRequest(url + path, { method, headers: forwarded }, (real) => {
        if (answer === 'lose') real.resume().on('end', () => request.socket.destroy());
        else real.pipe(response.writeHead(real.statusCode, real.headers));
      }).end(body);
    }
  });
  await new Promise((resolve) => http.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => {
    http.closeAllConnections();
    http.close();
  });
  return `http://127.0.0.1:${http.address().port}`;
}
