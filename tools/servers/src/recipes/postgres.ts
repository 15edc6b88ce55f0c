import { randomBytes } from 'node:crypto';
import { cp, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { handToUnprivileged, isRoot } from '../account.js';
import { isCached } from '../cache.js';
import { execute } from '../postgres-admin.js';
import type { Launch, Recipe, Site } from '../recipe.js';
import { type RunOptions, run } from '../run.js';
import { condaPostgres, embeddedPostgres, installedPostgres } from './postgres-binaries.js';

const USER = 'kn';
const TEST_SETTINGS = ['max_connections=300', 'fsync=off', 'synchronous_commit=off', 'full_page_writes=off'];

/** Best first. None sorts by code point, so a query that leans on the default collation gives itself away. */
const LINGUISTIC_LOCALES = [
  ['--locale-provider=icu', '--icu-locale=en-US', '--locale=C.UTF-8'],
  ['--locale=en_US.UTF-8'],
  ['--locale-provider=icu', '--icu-locale=en-US', '--locale=C'],
];

async function initialise(initdb: string, args: string[], options: RunOptions): Promise<void> {
  for (const locale of LINGUISTIC_LOCALES) {
    try {
      await run(initdb, [...args, ...locale], options);
      return;
    } catch {
      options.signal?.throwIfAborted();
    }
  }
  await run(initdb, [...args, '--locale=C'], options);
  process.stderr.write('This PostgreSQL has neither ICU nor the en_US locale, so collation bugs will not show.\n');
}

/** The cache is in root's home, which the unprivileged account cannot enter. */
async function withinReach(bin: string, folder: string): Promise<string> {
  if (!isRoot() || !isCached(bin)) return bin;
  await cp(dirname(bin), join(folder, 'server'), { recursive: true, verbatimSymlinks: true });
  return join(folder, 'server/bin');
}

async function configure(installation: string, site: Site): Promise<Launch> {
  const { folder, port, durable, settings = {}, files = {}, upstream, signal } = site;
  const bin = await withinReach(installation, folder);
  const data = join(folder, 'data');
  const url = new URL(upstream ?? `postgres://${USER}:${randomBytes(12).toString('hex')}@127.0.0.1/postgres`);
  url.port = String(port);
  const passwordFile = join(folder, 'password');
  await writeFile(passwordFile, url.password);
  const account = await handToUnprivileged(folder);
  const env = { LC_ALL: 'C' };
  const options = { ...account, cwd: folder, env: { ...process.env, ...env }, signal };
  if (upstream) {
    const args = ['-D', data, '-d', upstream, '--write-recovery-conf', '--checkpoint=fast', '--no-sync'];
    await run(join(bin, 'pg_basebackup'), args, options);
  } else {
    const login = ['-U', USER, `--pwfile=${passwordFile}`, '--auth=scram-sha-256'];
    await initialise(join(bin, 'initdb'), ['-D', data, ...login, '--encoding=UTF8', '--no-sync'], options);
  }
  for (const [name, text] of Object.entries(files)) {
    await writeFile(join(data, name), text, { mode: 0o600 });
    await handToUnprivileged(join(data, name));
  }

  const all = [
    ...['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories='],
    ...(durable ? [] : TEST_SETTINGS),
    ...Object.entries(settings).map(([name, value]) => `${name}=${value}`),
  ];
  return {
    command: join(bin, 'postgres'),
    args: ['-D', data, ...all.flatMap((setting) => ['-c', setting])],
    env,
    account,
    // Unlike SIGKILL, this lets it end its backends and release its shared memory.
    stopSignal: 'SIGQUIT',
    url: url.href,
    // Whatever `pg_hba.conf` allows, the server notes in this file when it takes connections.
    async probe() {
      const status = (await readFile(join(data, 'postmaster.pid'), 'utf8')).split('\n')[7]?.trim();
      if (status !== 'ready' && status !== 'standby') throw new Error(`It is ${status}.`);
      if (!('pg_hba.conf' in files)) await execute(url.href, 'SELECT 1');
    },
  };
}

export const postgres: Recipe = {
  fetch: async (signal) => (await installedPostgres()) ?? embeddedPostgres(signal),
  configure,
};

export const postgres18: Recipe = { fetch: (signal) => condaPostgres(18, signal), configure };
