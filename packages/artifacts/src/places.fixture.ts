import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { Database, memory, Store } from '@kn/data';
import { s3TestEnv, scratchPostgres, serverUrl, uniqueName } from '@kn/test-servers';
import { onTestFinished } from 'vitest';

Object.assign(process.env, s3TestEnv(), { AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' });
delete process.env.AWS_ENDPOINT_URL_S3;
delete process.env.AWS_PROFILE;

/** A folder that is removed when the test ends. */
export function scratch(): string {
  const folder = mkdtempSync(join(tmpdir(), 'artifacts-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

function onServer(url: string): string {
  const name = uniqueName('artifacts');
  onTestFinished(async () => {
    await using store = await Store.open(url);
    await store.drop(name);
  });
  return `${url}#${name}`;
}

/** Each makes the address of a collection that does not exist yet. */
export const PLACES = {
  memory: { skip: false, make: () => memory() },
  file: { skip: false, make: () => join(scratch(), 'artifacts.jsonl') },
  sqlite: { skip: false, make: () => join(scratch(), 'artifacts.db') },
  duckdb: { skip: false, make: () => join(scratch(), 'artifacts.duckdb') },
  postgres: {
    skip: !serverUrl('postgres'),
    async make() {
      const { url, drop } = await scratchPostgres();
      onTestFinished(drop);
      return url;
    },
  },
  redis: { skip: !serverUrl('redis'), make: () => onServer(serverUrl('redis')) },
  elasticsearch: { skip: !serverUrl('elasticsearch'), make: () => onServer(serverUrl('elasticsearch')) },
  s3: {
    skip: !serverUrl('s3'),
    async make() {
      const bucket = uniqueName('artifacts');
      await fetch(`${serverUrl('s3')}/${bucket}`, { method: 'PUT' });
      return `s3://${bucket}/`;
    },
  },
};

export async function open(place = memory(), options = {}) {
  const db = await Database.open(place, options);
  onTestFinished(() => db.close());
  return db;
}

/** Runs a script against the built package. It sees `kn`, `Database`, and `given`, and prints JSON or nothing. */
export async function inProcess(script: string, given: unknown) {
  const source = `import * as kn from '@kn/artifacts'; import { Database } from '@kn/data';
    const given = JSON.parse(process.argv[1]); ${script}`;
  const options = { cwd: fileURLToPath(new URL('..', import.meta.url)), timeout: 110_000 };
  const args = ['--input-type=module', '--eval', source, JSON.stringify(given)];
  return JSON.parse((await promisify(execFile)(process.execPath, args, options)).stdout || 'null');
}
