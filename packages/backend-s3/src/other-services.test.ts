import { describe, expect, test } from 'vitest';
import { MB, partBytes } from './bucket/part-sizes.js';
import { backend, s3 } from './index.js';
import {
  bytesOf,
  connect,
  failure,
  keysIn,
  open,
  put,
  scratchBucket,
  scripted,
  startLoad,
  table,
  url,
} from './server.fixture.js';

const T = table('t', { id: 'integer', name: 'string' }, ['id']);

test('parts grow only on AWS, and a file that needs too many is refused', () => {
  const options = { partSizeMb: undefined, onAws: false, replacedBytes: 0, address: 's3://b/x.csv' };
  const sizes = (more) =>
    new Set(Array.from({ length: 10_000 }, (_, sent) => partBytes(sent, { ...options, ...more }) / MB));
  expect([sizes({}), sizes({ partSizeMb: 64 }), sizes({ replacedBytes: 100_000 * MB })]).toEqual(
    [8, 64, 20].map((size) => new Set([size])),
  );
  expect(sizes({ onAws: true }).size).toBe(10);
  expect(() => partBytes(10_000, options)).toThrow(/10,000 parts of 8 MB.*S3_PART_SIZE_MB/);
});

test('what an address or config gives is used or refused, and no secret is shown', async () => {
  const refusals = [
    [() => backend.fromAddress('s3://bucket/x.csv?versionId=secret', undefined, {}), /has "versionId"/],
    [() => backend.fromAddress('s3://bucket?region=secret', undefined, {}), /has "region"/],
    [() => backend.fromAddress('s3://id:se/secret@bucket/', undefined, {}), /Credentials go in/],
    [() => backend.fromAddress('s3://bucket/a/', undefined, { prefix: 'b/' }), /different "prefix"/],
    [() => s3({ bucket: 'bucket', awsSessionToken: 'secret' }), /awsSessionToken only with/],
    [() => backend.fromConfig({ bucket: 'bucket' }, { S3_PART_SIZE_MB: '1' }), /S3_PART_SIZE_MB must be/],
    [() => connect({ bucket: 'bucket', endpointUrl: 'http://id:secret@127.0.0.1:1' }), /takes no user/],
  ];
  for (const [work, expected] of refusals) {
    const { message } = await failure((async () => work())());
    expect(message).toMatch(expected);
    expect(message).not.toContain('secret');
  }
});

describe.skipIf(!url)('a service other than AWS', () => {
  test('gets equal parts, of the size in S3_PART_SIZE_MB, and no checksums', async () => {
    const [bucket, sizes] = [await scratchBucket(), []];
    const endpointUrl = await scripted(({ path, headers, body }) => {
      if (Object.keys(headers).some((name) => name.includes('checksum'))) return [400, 'InvalidArgument'];
      if (path.includes('partNumber')) sizes[Number(/partNumber=(\d+)/.exec(path)[1]) - 1] = body.length / MB;
    });
    const driver = await backend
      .fromConfig({ bucket, key: 't.csv', endpointUrl }, { ...process.env, S3_PART_SIZE_MB: '5' })
      .connect({ readOnly: false, mustExist: false });
    const rows = Array.from({ length: 4 }, (_, id) => [[id, 'x'.repeat(3 * MB)]]);
    await (await startLoad(driver, T, rows)).commit();
    await driver.close();
    expect(sizes).toEqual([5, 5, expect.closeTo(2)]);
    const db = await open(`s3://${bucket}/t/`, { config: { endpointUrl } });
    await db.upsert('a', {});
    expect([await db.clear(), await keysIn(bucket)]).toEqual([1, ['t.csv', 't/_kn/manifest.json']]);
  });

  test('that ignores conditions gets a warning, and what others wrote is still not overwritten', async () => {
    const [bucket, warnings] = [await scratchBucket({ 't.csv': 'id\n1\n' }), []];
    const endpointUrl = await scripted(({ method, headers }) => {
      if (method !== 'GET') for (const name of ['if-match', 'if-none-match']) delete headers[name];
    });
    const notes = { warn: (_, text) => warnings.push(text) };
    const driver = await connect({ bucket, key: 't.csv', endpointUrl });
    const load = await startLoad(driver, T, [[[1, 'Ada']]], { action: 'replace', notes });
    await put(bucket, 't.csv', 'theirs');
    expect(await failure(load.commit())).toMatchObject({ code: 'CONCURRENCY' });
    await load.abort();
    expect([String(await bytesOf(bucket, 't.csv')), await keysIn(bucket)]).toEqual(['theirs', ['t.csv']]);
    expect(warnings).toEqual([expect.stringContaining('ignores conditions')]);
    const db = await open(`s3://${bucket}/t/`, { config: { endpointUrl } });
    await db.create({ id: 'a' });
    expect(await failure(db.create({ id: 'a' }))).toMatchObject({ code: 'DUPLICATE_RECORD' });
  });
});
