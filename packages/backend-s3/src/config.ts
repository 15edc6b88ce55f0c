import type { S3Client } from '@aws-sdk/client-s3';
import { ConfigurationError } from '@kn/data';
import type { Environment, OptionRules } from '@kn/data/driver';
import { refuseParameters } from '@kn/data/internal';
import { checkFormatOptions, checkOptionsApply, type FormatOptions, kindOfFile } from '@kn/formats';

/** Give `prefix` for an object per record, or `key` for one file, to which the format options apply. */
export interface S3Config extends FormatOptions {
  /** Defaults to `S3_BUCKET`. */
  bucket?: string;
  /** A `/` is added if it lacks one. */
  prefix?: string;
  /** A folder under the prefix. Without it, the records lie in the prefix itself. */
  collection?: string;
  key?: string;
  region?: string;
  /** For a service other than AWS. */
  endpointUrl?: string;
  /** Puts the bucket in the path, not the host name. Defaults to true with a custom endpoint. */
  forcePathStyle?: boolean;
  awsAccessKeyId?: string;
  awsSecretAccessKey?: string;
  awsSessionToken?: string;
  /** The most requests at a time. Defaults to 32. */
  concurrency?: number;
  /** The size of each part of an upload, 5 to 2,000. A file may have 10,000. Defaults to `S3_PART_SIZE_MB`, or 8. */
  partSizeMb?: number;
  /** How long the first answer may take. Defaults to 10,000. */
  connectTimeoutMs?: number;
  /** How long each later request may take, with the SDK's retries. Defaults to 120,000. */
  requestTimeoutMs?: number;
  /** Your own client, in place of the region, endpoint and credentials. kn never destroys it. */
  client?: S3Client;
}

const RULES: OptionRules<Omit<S3Config, keyof FormatOptions>> = {
  bucket: 'string',
  prefix: 'string',
  collection: 'string',
  key: 'string',
  region: 'string',
  endpointUrl: 'string',
  forcePathStyle: 'boolean',
  awsAccessKeyId: 'string',
  awsSecretAccessKey: 'string',
  awsSessionToken: 'string',
  concurrency: 'size',
  partSizeMb: 'size',
  connectTimeoutMs: 'size',
  requestTimeoutMs: 'size',
  client: 'object',
};

const OWNER = 'The s3 backend';
const CLIENT_KEYS = [
  'region',
  'endpointUrl',
  'forcePathStyle',
  'awsAccessKeyId',
  'awsSecretAccessKey',
  'awsSessionToken',
] as const;

export function formatOptionsOf(config: S3Config): FormatOptions {
  return Object.fromEntries(
    Object.entries(config).filter(([key, value]) => value !== undefined && !Object.hasOwn(RULES, key)),
  );
}

export function checkConfig(config: S3Config): asserts config is S3Config & { bucket: string } {
  checkFormatOptions(config, RULES, OWNER);
  const { bucket, key, prefix, client } = config;
  const refuse = (problem: string): never => {
    throw new ConfigurationError(`${OWNER} ${problem}.`);
  };
  if (bucket === undefined) refuse('needs a bucket. Give the option, or set S3_BUCKET');
  if (!/^[\w.-]{3,255}$/.test(bucket ?? '')) {
    refuse("needs a bucket's name, as in s3://bucket/prefix/. Credentials go in the AWS_* variables");
  }
  if (key !== undefined && prefix !== undefined)
    refuse('takes either prefix, for an object per record, or key, for one file');
  const path = key ?? prefix ?? '';
  if (key === '' || /(?:^|\/)\.\.?(?:\/|$)|\p{Cs}/u.test(path))
    refuse(`cannot use the path "${path}". Remove any "." or ".." from it`);
  const [formatOption] = key === undefined ? Object.keys(formatOptionsOf(config)) : [];
  if (formatOption)
    refuse(
      `takes "${formatOption}" only for one file, such as s3://${bucket}/x.csv. A prefix holds an object per record`,
    );
  const format = key === undefined ? undefined : kindOfFile(key, config)?.format;
  if (format) checkOptionsApply(config, format, `s3://${bucket}/${key}`);
  const extra = client && CLIENT_KEYS.find((name) => config[name] !== undefined);
  if (extra) refuse(`was given a client, which has its own "${extra}". Drop one`);
  if ((config.awsAccessKeyId === undefined) !== (config.awsSecretAccessKey === undefined)) {
    refuse('needs awsAccessKeyId and awsSecretAccessKey together');
  }
  if (config.awsSessionToken !== undefined && config.awsAccessKeyId === undefined)
    refuse('takes awsSessionToken only with awsAccessKeyId and awsSecretAccessKey');
}

export function partSizeOf({ partSizeMb }: S3Config, { S3_PART_SIZE_MB: variable }: Environment): number | undefined {
  const size = partSizeMb ?? (variable ? Number(variable) : undefined);
  if (size === undefined || (Number.isInteger(size) && size >= 5 && size <= 2000)) return size;
  const name = partSizeMb === undefined ? 'S3_PART_SIZE_MB' : 'partSizeMb';
  throw new ConfigurationError(`${name} must be a whole number from 5 to 2,000.`);
}

/** The path is taken as it is written, without percent-decoding, as the AWS tools take it. */
export function configOfAddress(location: string, config: S3Config): Pick<S3Config, 'bucket' | 'prefix' | 'key'> {
  refuseParameters(
    location,
    'An S3',
    'Set the region, endpoint and credentials in the AWS_* variables. If it is part of the key, use s3({ bucket, key }).',
  );
  const [, bucket = '', path = ''] = /^s3:\/\/([^/]*)\/?(.*)$/is.exec(location) ?? [];
  const isFile = path !== '' && !path.endsWith('/') && (config.format !== undefined || kindOfFile(path) !== undefined);
  return isFile ? { bucket, key: path } : { bucket, prefix: path };
}
