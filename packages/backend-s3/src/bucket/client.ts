import { S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import { ConfigurationError } from '@kn/data';
import type { Environment } from '@kn/data/driver';
import type { S3Config } from '../config.js';

/** The first client of a process announces on standard error which Node versions later SDKs will need. */
function quietClient(options: S3ClientConfig): S3Client {
  const { emitWarning } = process;
  process.emitWarning = (warning, ...rest: unknown[]): void => {
    if (!String(warning).startsWith('NodeVersionSupportWarning'))
      Reflect.apply(emitWarning, process, [warning, ...rest]);
  };
  try {
    return new S3Client(options);
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Undefined leaves it to the SDK, which reads the process's variables, profiles and roles, but no `.env`. */
function credentialsOf(config: S3Config, environment: Environment): S3ClientConfig['credentials'] {
  const { AWS_ACCESS_KEY_ID: id, AWS_SECRET_ACCESS_KEY: secret, AWS_SESSION_TOKEN: token } = environment;
  if (!config.awsAccessKeyId && Boolean(id) !== Boolean(secret))
    throw new ConfigurationError('Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY together, or neither.');
  const [accessKeyId, secretAccessKey, sessionToken] = config.awsAccessKeyId
    ? [config.awsAccessKeyId, config.awsSecretAccessKey, config.awsSessionToken]
    : [id === process.env.AWS_ACCESS_KEY_ID ? undefined : id, secret, token];
  return accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined;
}

export const isAws = (endpoint: string | undefined): boolean =>
  endpoint === undefined || /\.amazonaws\.com(?:\.cn)?$/.test(new URL(endpoint).hostname);

export async function createClient(config: S3Config, environment: Environment, sockets: number): Promise<S3Client> {
  const endpoint = config.endpointUrl ?? (environment.AWS_ENDPOINT_URL_S3 || environment.AWS_ENDPOINT_URL || undefined);
  if (endpoint !== undefined && !(/^https?:\/\//i.test(endpoint) && URL.canParse(endpoint))) {
    throw new ConfigurationError('The S3 endpoint must be a URL that starts with https:// or http://.');
  }
  if (endpoint !== undefined && /[@?#]/.test(endpoint)) {
    throw new ConfigurationError(
      'The S3 endpoint takes no user, password, parameters or fragment. Credentials go in the AWS_* variables.',
    );
  }
  const checksums = (variable: string): 'WHEN_REQUIRED' | 'WHEN_SUPPORTED' | undefined => {
    // GCS and several other services refuse the checksums that the SDK adds by default.
    const chosen = environment[variable]?.toUpperCase() || (isAws(endpoint) ? undefined : 'WHEN_REQUIRED');
    if (chosen === undefined || chosen === 'WHEN_REQUIRED' || chosen === 'WHEN_SUPPORTED') return chosen;
    throw new ConfigurationError(`${variable} must be when_required or when_supported.`);
  };
  const agent = { maxSockets: sockets };
  const options: S3ClientConfig = {
    endpoint,
    region: config.region ?? (environment.AWS_REGION || environment.AWS_DEFAULT_REGION || undefined),
    profile: environment.AWS_PROFILE === process.env.AWS_PROFILE ? undefined : environment.AWS_PROFILE,
    credentials: credentialsOf(config, environment),
    forcePathStyle: config.forcePathStyle ?? endpoint !== undefined,
    requestChecksumCalculation: checksums('AWS_REQUEST_CHECKSUM_CALCULATION'),
    responseChecksumValidation: checksums('AWS_RESPONSE_CHECKSUM_VALIDATION'),
    followRegionRedirects: true,
    requestHandler: { httpAgent: agent, httpsAgent: agent },
  };
  const client = quietClient(options);
  // With no region anywhere, any will do: AWS redirects to the bucket's own.
  return client.config.region().then(
    () => client,
    () => quietClient({ ...options, region: 'us-east-1' }),
  );
}
