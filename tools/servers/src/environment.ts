import { randomBytes } from 'node:crypto';
import { CATALOG, remedy, type ServerName, serversAreRequired, VARIABLES } from './catalog.js';

const announced = new Set<ServerName>();

/**
 * The address of a test server, or `undefined` after a notice of what to install. Throws instead under `CI=true`.
 *
 * @example
 * const url = serverUrl('redis');
 * describe.skipIf(!url)('redis', () => {});
 */
export function serverUrl(name: ServerName): string | undefined {
  const { title } = CATALOG[name];
  const url = process.env[VARIABLES[name]];
  if (url) return url;
  if (serversAreRequired()) throw new Error(`CI=true, but there is no ${title} server. ${remedy(name)}`);
  if (!announced.has(name)) process.stderr.write(`Skipping the tests that need ${title}. ${remedy(name)}\n`);
  announced.add(name);
  return undefined;
}

/** A fresh name of at most 40 lower-case letters and digits: valid as a table, index, bucket or key prefix. */
export function uniqueName(prefix: string): string {
  // Buckets forbid `_` and unquoted SQL names forbid `-`, so there is no separator.
  const stem = prefix.toLowerCase().replace(/^[^a-z]+|[^a-z0-9]/g, '');
  return (stem.slice(0, 28) || 'kn') + randomBytes(6).toString('hex');
}

/**
 * The `AWS_*` variables that keep the AWS SDK on the test server. Without a server the endpoint is a closed loopback
 * port, so the result is safe to compute in a skipped suite and no request can reach AWS.
 */
export function s3TestEnv(): Record<string, string> {
  return {
    AWS_ACCESS_KEY_ID: 'kn-test',
    AWS_SECRET_ACCESS_KEY: 'kn-test-secret',
    AWS_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: serverUrl('s3') ?? 'http://127.0.0.1:1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}
