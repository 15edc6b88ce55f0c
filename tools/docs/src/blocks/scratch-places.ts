import {
  CreateBucketCommand,
  DeleteBucketCommand,
  DeleteObjectCommand,
  ListObjectsV2Command,
  S3Client,
} from '@aws-sdk/client-s3';
import { s3TestEnv, uniqueName } from '@kn/test-servers';

export interface Scratch {
  readonly name: string;
  drop(): Promise<void>;
}

export async function scratchBucket(endpoint: string): Promise<Scratch> {
  const { AWS_ACCESS_KEY_ID: accessKeyId = '', AWS_SECRET_ACCESS_KEY: secretAccessKey = '', AWS_REGION } = s3TestEnv();
  const credentials = { accessKeyId, secretAccessKey };
  const client = new S3Client({ endpoint, region: AWS_REGION, forcePathStyle: true, credentials });
  const Bucket = uniqueName('docs');
  await client.send(new CreateBucketCommand({ Bucket }));
  async function drop(): Promise<void> {
    const { Contents = [] } = await client.send(new ListObjectsV2Command({ Bucket }));
    for (const { Key } of Contents) await client.send(new DeleteObjectCommand({ Bucket, Key }));
    await client.send(new DeleteBucketCommand({ Bucket }));
    client.destroy();
  }
  return { name: Bucket, drop };
}

/** Only a name: the program creates the index. */
export function scratchIndex(server: string): Scratch {
  const { username, password, origin } = new URL(
    server.replace(/^elasticsearch(\+http)?/, (_, plain) => (plain ? 'http' : 'https')),
  );
  const headers = { authorization: `Basic ${btoa(decodeURIComponent(`${username}:${password}`))}` };
  const name = uniqueName('docs');
  async function drop(): Promise<void> {
    const { ok, status } = await fetch(`${origin}/${name}?ignore_unavailable=true`, { method: 'DELETE', headers });
    if (!ok) throw new Error(`Deleting the index ${name} was answered ${status}.`);
  }
  return { name, drop };
}
