import { s3TestEnv } from '@kn/test-servers';
import { NEW, type Row } from '../tables.js';
import { CSV, textOf } from './files.js';
import type { Client, Target, TargetKind } from './target.js';

interface Bucket extends Pick<Target, 'server' | 'states' | 'deleteState' | 'close'> {
  /** Those of the state records are left out. */
  keys(): Promise<string[]>;
  /** Undefined if there is no such object. */
  get(key: string, range?: string): Promise<{ text: string; etag: string | undefined } | undefined>;
  /** With `etag`, gives false if the object is no longer that one. */
  put(key: string, text: string, etag?: string): Promise<boolean>;
  delete(key: string): Promise<unknown>;
  /** Those that have parts. An upload whose id never reached kn has none, and kn cannot know it for its own. */
  uploads(): Promise<string[]>;
}

async function newBucket(Bucket: string): Promise<Bucket> {
  const { S3 } = await import('@aws-sdk/client-s3');
  const { AWS_ENDPOINT_URL: endpoint, AWS_ACCESS_KEY_ID = '', AWS_SECRET_ACCESS_KEY = '' } = s3TestEnv();
  const credentials = { accessKeyId: AWS_ACCESS_KEY_ID, secretAccessKey: AWS_SECRET_ACCESS_KEY };
  const client = new S3({ endpoint, credentials, region: 'us-east-1', forcePathStyle: true, defaultsMode: 'standard' });
  await client.createBucket({ Bucket });
  const all = async (): Promise<string[]> =>
    (await client.listObjectsV2({ Bucket })).Contents?.map(({ Key = '' }) => Key) ?? [];
  const orElse =
    <T>(expected: string, value: T) =>
    (error: Error): T => {
      if (error.name === expected) return value;
      throw error;
    };
  const get: Bucket['get'] = (Key, Range) =>
    client
      .getObject({ Bucket, Key, Range })
      .then(async ({ Body, ETag }) => ({ text: (await Body?.transformToString()) ?? '', etag: ETag }))
      .catch(orElse('NoSuchKey', undefined));
  const isState = (key: string): boolean => key.startsWith('_kn/state/');
  return {
    server: endpoint,
    get,
    put: (Key, Body, IfMatch) =>
      client.putObject({ Bucket, Key, Body, IfMatch }).then(() => true, orElse('PreconditionFailed', false)),
    delete: (Key) => client.deleteObject({ Bucket, Key }),
    keys: async () => (await all()).filter((key) => !isState(key)),
    async uploads() {
      const found: string[] = [];
      for (const { Key, UploadId } of (await client.listMultipartUploads({ Bucket })).Uploads ?? [])
        if ((await client.listParts({ Bucket, Key, UploadId })).Parts?.length) found.push(`an upload of ${Key}`);
      return found;
    },
    states: async () =>
      Promise.all(
        (await all()).filter(isState).map(async (key) => JSON.parse((await get(key))?.text ?? '{}').state ?? '{}'),
      ),
    async deleteState(address) {
      await client.deleteObject({ Bucket, Key: address.slice(`s3://${Bucket}/`.length) });
      // The id of the killed move's upload goes with the record, so kn would only name that upload.
      for (const { Key, UploadId } of (await client.listMultipartUploads({ Bucket })).Uploads ?? [])
        await client.abortMultipartUpload({ Bucket, Key, UploadId });
    },
    async close() {
      const Objects = (await all()).map((Key) => ({ Key }));
      if (Objects.length > 0) await client.deleteObjects({ Bucket, Delete: { Objects } });
      await client.deleteBucket({ Bucket });
      client.destroy();
    },
  };
}

export const s3Records: TargetKind = {
  needs: 's3',
  rows: 24,
  commits: /^(?:PUT|DELETE) \S*\/_kn\/|^POST \S*delete/,
  async open(_, stem) {
    const bucket = await newBucket(stem);
    const manifestOf = (name: string): string => `${name}/_kn/manifest.json`;
    /** Where the records are: in the subfolder that the manifest names, if there is one. */
    async function folderOf(name: string): Promise<string> {
      const manifest = await bucket.get(manifestOf(name));
      return `${name}/${manifest ? JSON.parse(manifest.text).records : ''}`;
    }
    async function keysOf(name: string): Promise<string[]> {
      const [folder, keys] = [await folderOf(name), await bucket.keys()];
      return keys.filter((key) => key.startsWith(folder) && !key.includes('/', folder.length));
    }
    const rowAt = async (key: string): Promise<Row | undefined> => JSON.parse((await bucket.get(key))?.text ?? 'null');
    /** A write counts only if the manifest still names its folder afterwards. */
    async function write(name: string, id: number, row?: Row): Promise<boolean> {
      const folder = await folderOf(name);
      const key = `${folder}${id}.json`;
      await (row ? bucket.put(key, JSON.stringify(row)) : bucket.delete(key));
      if (folder === (await folderOf(name))) return true;
      await bucket.delete(key);
      return false;
    }
    const client: Client = {
      put: (name, row) => write(name, row.id, row),
      remove: write,
      async loaded(name) {
        const keys = await keysOf(name);
        // Without a key, no object is named for its id.
        const key = keys.find((one) => one.endsWith('/2.json')) ?? keys.find((one) => !/\/-?\d{1,7}\.json$/.test(one));
        return key !== undefined && ((await rowAt(key))?.note.startsWith(NEW) ?? false);
      },
    };
    return {
      ...bucket,
      address: () => `s3://${stem}/`,
      connect: () => client,
      async read(name) {
        const keys = await keysOf(name);
        if (keys.length === 0) return (await bucket.get(manifestOf(name))) && [];
        return (await Promise.all(keys.map(rowAt))) as Row[];
      },
      async leftovers(names) {
        const used = [...names.map(manifestOf), ...(await Promise.all(names.map(keysOf))).flat()];
        return (await bucket.keys()).filter((key) => !used.includes(key));
      },
    };
  },
};

/** Large enough for an upload in two parts. */
export const s3File: TargetKind = {
  needs: 's3',
  rows: 3000,
  width: 3000,
  single: true,
  rewrites: true,
  commits: /^(?:PUT|DELETE) \S*\/_kn\/|^POST /,
  async open(_, stem) {
    const bucket = await newBucket(stem);
    const keyOf = (name: string): string => name + CSV.ending;
    async function write(name: string, id: number, row?: Row): Promise<boolean> {
      const stored = await bucket.get(keyOf(name));
      const others = CSV.parse(stored?.text ?? '').filter((other) => other.id !== id);
      return bucket.put(keyOf(name), textOf(CSV, row ? [...others, row] : others), stored?.etag);
    }
    const client: Client = {
      put: (name, row) => write(name, row.id, row),
      remove: write,
      loaded: async (name) => (await bucket.get(keyOf(name), 'bytes=0-99999'))?.text.includes(NEW) ?? false,
    };
    return {
      ...bucket,
      address: () => `s3://${stem}/${keyOf(`${stem}0`)}`,
      connect: () => client,
      async read(name) {
        const stored = await bucket.get(keyOf(name));
        return stored && CSV.parse(stored.text);
      },
      leftovers: async (names) => [
        ...(await bucket.keys()).filter((key) => !names.map(keyOf).includes(key)),
        ...(await bucket.uploads()),
      ],
    };
  },
};
