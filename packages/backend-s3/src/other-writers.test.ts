import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateMultipartUploadCommand,
  GetObjectAclCommand,
  GetObjectTaggingCommand,
  HeadObjectCommand,
} from '@aws-sdk/client-s3';
import { describe, expect, test, vi } from 'vitest';
import {
  bytesOf,
  client,
  connect,
  failure,
  keysIn,
  open,
  put,
  scratchBucket,
  scripted,
  startLoad,
  table,
  uploadsIn,
  url,
} from './server.fixture.js';

const T = table('t', { id: 'integer', name: 'string' }, ['id']);
const SMALL = [[[1, 'Ada']]];
const LARGE = Array.from({ length: 6 }, (_, id) => [[id, 'x'.repeat(2 ** 20)]]);
const RUN = { id: 'run1', stateName: 'move-1' };

const ENCRYPTED = { ServerSideEncryption: 'aws:kms', SSEKMSKeyId: 'key-1' };
const HEADED = { ...ENCRYPTED, StorageClass: 'STANDARD_IA', CacheControl: 'no-cache', Metadata: { team: 'a' } };
const DRESSED = { ...HEADED, Tagging: 'owner=data%20team&pii=yes', ACL: 'public-read' };

async function expectDressed(Bucket, Key) {
  const [head, { TagSet }, { Grants }] = await Promise.all(
    [HeadObjectCommand, GetObjectTaggingCommand, GetObjectAclCommand].map((Command) =>
      client.send(new Command({ Bucket, Key })),
    ),
  );
  expect(head).toMatchObject(HEADED);
  expect(TagSet.map(({ Key, Value }) => `${Key}: ${Value}`).sort()).toEqual(['owner: data team', 'pii: yes']);
  expect(
    Grants.map(({ Permission, Grantee }) => `${Permission} ${Grantee.URI?.split('/').pop() ?? 'owner'}`).sort(),
  ).toEqual(['FULL_CONTROL owner', 'READ AllUsers']);
}

function notebook() {
  const [warnings, dropped] = [[], []];
  return {
    warnings,
    dropped,
    warn: (_, text) => warnings.push(text),
    notCarried: (_, what, loss) => loss?.dropped && dropped.push(what),
  };
}

describe.skipIf(!url)("an object's attributes", () => {
  test.each([
    ['one request', SMALL],
    ['parts', LARGE],
  ])('outlive a file that is written anew in %s', async (_, rows) => {
    const bucket = await scratchBucket();
    await put(bucket, 't.csv', 'id,name\n9,old\n', DRESSED);
    const notes = notebook();
    const driver = await connect({ bucket, key: 't.csv', partSizeMb: 5 });
    await (await startLoad(driver, T, rows, { action: 'replace', notes })).commit();
    expect([notes.dropped, String(await bytesOf(bucket, 't.csv')).includes('old')]).toEqual([[], false]);
    await expectDressed(bucket, 't.csv');
  });

  test('outlive an upsert and a modify of a record, and a replace keeps the encryption and names the rest', async () => {
    const [bucket, notes] = [await scratchBucket(), notebook()];
    await put(bucket, 't/a.json', '{"n":1}', DRESSED);
    const db = await open(`s3://${bucket}/t/`);
    await db.upsert('a', { n: 2 });
    await db.modify('a', ({ data }) => ({ n: data.n + 1 }));
    expect(String(await bytesOf(bucket, 't/a.json'))).toBe('{"n":3}');
    await expectDressed(bucket, 't/a.json');
    await (await startLoad(await connect({ bucket }), T, SMALL, { action: 'replace', notes })).commit();
    expect(notes.dropped.map((what) => what.split(' of ')[0])).toEqual([
      'the storage class STANDARD_IA',
      'the tags',
      'the ACL',
      'the metadata',
    ]);
    const Key = (await keysIn(bucket)).find((key) => key.endsWith('/1.json'));
    expect(await client.send(new HeadObjectCommand({ Bucket: bucket, Key }))).toMatchObject(ENCRYPTED);
  });

  test('that may not be read are named, and those that a service lacks are not', async () => {
    const [bucket, notes] = [await scratchBucket({ 't.csv': 'id\n1\n' }), notebook()];
    const endpointUrl = await scripted(({ path }) =>
      /[?&]acl/.test(path) ? [403, 'AccessDenied'] : /[?&]tagging/.test(path) ? [501, 'NotImplemented'] : undefined,
    );
    const driver = await connect({ bucket, key: 't.csv', endpointUrl });
    await (await startLoad(driver, T, SMALL, { action: 'replace', notes })).commit();
    expect(notes.dropped).toEqual(['any ACL, which these credentials may not read']);
  });
});

describe.skipIf(!url)("another program's", () => {
  test("upload is left alone, while a killed move's is removed", async () => {
    const [bucket, notes] = [await scratchBucket(), notebook()];
    const { UploadId } = await client.send(new CreateMultipartUploadCommand({ Bucket: bucket, Key: 't.csv' }));
    const driver = await connect({ bucket, key: 't.csv', partSizeMb: 5 });
    await startLoad(driver, T, LARGE, { run: RUN });
    await vi.waitFor(async () => expect(await keysIn(bucket)).toHaveLength(1), 30_000);
    await (await startLoad(driver, T, LARGE, { run: { ...RUN, id: 'run2' }, notes })).commit();
    expect([await uploadsIn(bucket), await keysIn(bucket)]).toMatchObject([[{ UploadId }], ['t.csv']]);
    expect(notes.warnings).toEqual([expect.stringContaining(UploadId), expect.stringContaining('is removed')]);
  });

  test('write during an upload in parts fails the move', async () => {
    const bucket = await scratchBucket({ 't.csv': 'id\n1\n' });
    const driver = await connect({ bucket, key: 't.csv', partSizeMb: 5 });
    const load = await startLoad(driver, T, LARGE, { action: 'replace', run: RUN });
    await put(bucket, 't.csv', 'theirs');
    expect(await failure(load.commit())).toMatchObject({ code: 'CONCURRENCY' });
    await load.abort();
    expect([String(await bytesOf(bucket, 't.csv')), await uploadsIn(bucket), await keysIn(bucket)]).toEqual([
      'theirs',
      [],
      ['t.csv'],
    ]);
  });

  test('objects in a folder outlive clear, replace and drop', async () => {
    const bucket = await scratchBucket();
    const db = await open(`s3://${bucket}/t/`);
    const theirs = ['t/export.json', 't/notes.txt', 't/options.json'];
    await Promise.all(['[1]', 'text', '{"dark":true}'].map((body, at) => put(bucket, theirs[at], body)));
    await db.upsert('a', {});
    expect(await db.clear()).toBe(1);
    await db.upsert('b', {});
    const driver = await connect({ bucket });
    await (await startLoad(driver, T, SMALL, { action: 'replace' })).commit();
    await driver.drop('t');
    expect(await keysIn(bucket)).toEqual(theirs);
  });

  test('objects that appear during a create fail it', async () => {
    const bucket = await scratchBucket();
    const load = await startLoad(await connect({ bucket }), T, SMALL);
    await put(bucket, 't/a.json', '{}');
    expect(await failure(load.commit())).toMatchObject({ code: 'CONCURRENCY' });
    await load.abort();
    expect(await keysIn(bucket)).toEqual(['t/a.json']);
  });

  test('objects that appear after the commit of a replace outlive its late clean-up', async () => {
    const bucket = await scratchBucket({ 't/old.json': '{}' });
    const endpointUrl = await scripted(({ path }) => (path.includes('delete') ? [403, 'AccessDenied'] : undefined));
    await (await startLoad(await connect({ bucket, endpointUrl }), T, SMALL, { action: 'replace', run: RUN })).commit();
    await sleep(1100);
    await put(bucket, 't/late.json', '{}');
    await (await connect({ bucket })).discard(RUN.id, ['t']);
    expect((await keysIn(bucket)).filter((key) => !key.includes('kn'))).toEqual(['t/late.json']);
  });

  test('record in a collection whose commit lost its answer outlives the abort', async () => {
    const bucket = await scratchBucket();
    let cut = true;
    const endpointUrl = await scripted(({ method, path }) =>
      cut && method === 'PUT' && path.includes('manifest') ? 'lose' : undefined,
    );
    const load = await startLoad(await connect({ bucket, endpointUrl }), T, SMALL);
    expect(await failure(load.commit())).toMatchObject({ code: 'CONNECTION' });
    cut = false;
    await (await open(`s3://${bucket}/t/`)).create({ id: 2, name: 'theirs' });
    await load.abort();
    expect((await keysIn(bucket)).map((key) => key.split('/').pop())).toEqual(['manifest.json', '1.json', '2.json']);
  });
});
