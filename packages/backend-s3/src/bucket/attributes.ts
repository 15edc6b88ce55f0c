import {
  GetObjectAclCommand,
  type GetObjectAclCommandOutput,
  GetObjectTaggingCommand,
  type Grantee,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  type PutObjectCommandInput,
} from '@aws-sdk/client-s3';
import type { Extra } from '@kn/data/driver';
import { faultOf, isAbsent, unlessAbsent } from './faults.js';
import type { Requests } from './requests.js';

/** The user metadata by which a write recognises its own object. */
export const MARK = 'kn-write';

const ENCRYPTION = ['ServerSideEncryption', 'SSEKMSKeyId', 'BucketKeyEnabled'] as const;

const HEADERS = [
  'CacheControl',
  'ContentDisposition',
  'ContentEncoding',
  'ContentLanguage',
  'Expires',
  'WebsiteRedirectLocation',
] as const;

const GRANTS = {
  FULL_CONTROL: 'GrantFullControl',
  READ: 'GrantRead',
  READ_ACP: 'GrantReadACP',
  WRITE_ACP: 'GrantWriteACP',
} as const;

/** What a write sets on an object besides its bytes. S3 keeps none of it from the object that the write replaces. */
export type Attributes = Pick<
  PutObjectCommandInput,
  | (typeof ENCRYPTION)[number]
  | (typeof HEADERS)[number]
  | (typeof GRANTS)[keyof typeof GRANTS]
  | 'ContentType'
  | 'Metadata'
  | 'StorageClass'
  | 'Tagging'
>;

/** What an object hands on to the one that takes its place, and what it cannot. */
export interface Inheritance {
  readonly kept: Attributes;
  readonly lost: readonly Extra[];
}

function pick<T extends object, K extends keyof T>(from: T, keys: readonly K[]): Pick<T, K> {
  return Object.fromEntries(keys.flatMap((key) => (from[key] === undefined ? [] : [[key, from[key]]]))) as Pick<T, K>;
}

export const encryptionOf = (attributes: Attributes): Attributes => pick(attributes, ENCRYPTION);

function spell({ ID, URI, EmailAddress }: Grantee = { Type: undefined }): string {
  return ID ? `id="${ID}"` : URI ? `uri="${URI}"` : `emailAddress="${EmailAddress}"`;
}

/** Nothing for an ACL that names only the owner, which is all that a bucket with ACLs turned off accepts. */
function grantsOf({ Grants = [], Owner }: Partial<GetObjectAclCommandOutput>): Attributes {
  if (Grants.every(({ Grantee }) => Grantee?.ID !== undefined && Grantee.ID === Owner?.ID)) return {};
  const headers = Object.entries(GRANTS).flatMap(([permission, header]) => {
    const grantees = Grants.filter(({ Permission }) => Permission === permission).map(({ Grantee }) => spell(Grantee));
    return grantees.length > 0 ? [[header, grantees.join(', ')]] : [];
  });
  return Object.fromEntries(headers);
}

function ofHead(head: HeadObjectCommandOutput, gzip: boolean): Inheritance {
  const { [MARK]: _, ...Metadata } = head.Metadata ?? {};
  const kept: Attributes = { ...pick(head, [...ENCRYPTION, ...HEADERS, 'ContentType', 'StorageClass']), Metadata };
  const lost: Extra[] = [];
  // An archived object cannot be read until it is restored.
  if (kept.StorageClass === 'GLACIER' || kept.StorageClass === 'DEEP_ARCHIVE') {
    lost.push({ kind: 'storage class', what: `the storage class ${kept.StorageClass}` });
    delete kept.StorageClass;
  }
  if (kept.ContentEncoding && kept.ContentEncoding !== (gzip ? 'gzip' : 'identity')) {
    if (kept.ContentEncoding !== 'aws-chunked') lost.push({ kind: 'metadata', what: 'the Content-Encoding header' });
    delete kept.ContentEncoding;
  }
  // A lock cannot always be taken off again, so it stays with the version that it was put on.
  if (head.ObjectLockMode || head.ObjectLockLegalHoldStatus === 'ON')
    lost.push({ kind: 'lock', what: 'the object lock' });
  if (head.MissingMeta) lost.push({ kind: 'metadata', what: 'the metadata that no HTTP header can hold' });
  return { kept, lost };
}

/** Undefined if there is no such object. `gzip`: the new object's bytes are compressed. */
export async function readInheritance(requests: Requests, key: string, gzip = false): Promise<Inheritance | undefined> {
  const { client } = requests;
  const object = { Bucket: requests.bucket, Key: key };
  const head = await requests
    .run(key, (limits) => client.send(new HeadObjectCommand(object), limits))
    .catch(unlessAbsent);
  if (!head) return undefined;
  const { kept, lost } = ofHead(head, gzip);
  const unread: Extra[] = [];
  const unavailable = (kind: string, what: string) => (error: unknown) => {
    const { status = 0, name } = faultOf(error) ?? {};
    if (status === 403) unread.push({ kind, what: `any ${what}, which these credentials may not read` });
    // S3's own passing fault has this name. moto fails without it, every time, on the ACL of a multipart upload.
    else if (status === 500 && name !== 'InternalError' && kind === 'grant')
      unread.push({ kind, what: `any ${what}, which the service fails to give` });
    // A service that has no tags or ACLs has none to lose.
    else if (![400, 405, 501].includes(status) && !isAbsent(error)) throw error;
    return undefined;
  };
  const [tags, acl] = await Promise.all([
    requests
      .run(key, (limits) => client.send(new GetObjectTaggingCommand(object), limits))
      .catch(unavailable('tag', 'tags')),
    requests
      .run(key, (limits) => client.send(new GetObjectAclCommand(object), limits))
      .catch(unavailable('grant', 'ACL')),
  ]);
  const pairs = (tags?.TagSet ?? []).map(({ Key = '', Value = '' }) => [Key, Value].map(encodeURIComponent).join('='));
  return {
    kept: { ...kept, Tagging: pairs.join('&') || undefined, ...grantsOf(acl ?? {}) },
    lost: [...lost, ...unread],
  };
}

/** The attributes that an object has beyond those of one written with `given` alone. */
export function beyond(kept: Attributes, given: Attributes): Extra[] {
  const { ServerSideEncryption: cipher = 'AES256', StorageClass = 'STANDARD' } = kept;
  const sameKey = cipher === given.ServerSideEncryption && kept.SSEKMSKeyId === given.SSEKMSKeyId;
  const found: [present: unknown, kind: string, what: string][] = [
    [cipher !== 'AES256' && !sameKey, 'encryption', `the encryption with ${kept.SSEKMSKeyId ?? cipher}`],
    [StorageClass !== 'STANDARD', 'storage class', `the storage class ${StorageClass}`],
    [kept.Tagging, 'tag', 'the tags'],
    [Object.values(GRANTS).some((header) => kept[header]), 'grant', 'the ACL'],
    [Object.keys(kept.Metadata ?? {}).length > 0 || HEADERS.some((name) => kept[name]), 'metadata', 'the metadata'],
  ];
  return found.flatMap(([present, kind, what]) => (present ? [{ kind, what }] : []));
}
