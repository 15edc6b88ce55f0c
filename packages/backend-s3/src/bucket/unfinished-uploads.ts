import { AbortMultipartUploadCommand, ListMultipartUploadsCommand } from '@aws-sdk/client-s3';
import { KnError } from '@kn/data';
import type { Bucket } from './bucket.js';

/** Tidying up is no reason to fail a move, unless the fault is one that another attempt would get past. */
function unlessTransient(error: unknown): undefined {
  if (!KnError.is(error) || error.retryable) throw error;
}

/** The ids of a key's unfinished multipart uploads, whoever began them. None where they may not be listed. */
export async function unfinishedUploads({ requests }: Bucket, key: string): Promise<string[]> {
  const command = new ListMultipartUploadsCommand({ Bucket: requests.bucket, Prefix: key });
  const found = await requests.run(key, (limits) => requests.client.send(command, limits)).catch(unlessTransient);
  return (found?.Uploads ?? []).flatMap(({ Key, UploadId }) => (Key === key && UploadId ? [UploadId] : []));
}

/** False if it has ended meanwhile, or may not be aborted. */
export async function abortUpload({ requests }: Bucket, key: string, UploadId: string): Promise<boolean> {
  const command = new AbortMultipartUploadCommand({ Bucket: requests.bucket, Key: key, UploadId });
  return Boolean(await requests.run(key, (limits) => requests.client.send(command, limits)).catch(unlessTransient));
}
