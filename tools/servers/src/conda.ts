import { existsSync } from 'node:fs';
import { chmod, mkdir, mkdtemp, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { isRoot } from './account.js';
import { cacheRoot } from './cache.js';
import { run } from './run.js';

const INSTALLERS = ['micromamba', 'mamba', 'conda'];

async function findInstaller(): Promise<string> {
  for (const name of INSTALLERS) if (await run(name, ['--version']).catch(() => false)) return name;
  throw new Error(`None of ${INSTALLERS.join(', ')} was found.`);
}

/**
 * The folder of an environment that holds one conda-forge package, installed on first use. Its programs have that
 * folder's path written into them, so it can be neither renamed nor copied: a link marks it as complete, and root keeps
 * it where the servers' unprivileged account can read it.
 */
export async function condaEnvironment(name: string, version: string, signal?: AbortSignal): Promise<string> {
  const root = isRoot() ? '/var/cache/kn-test-servers' : cacheRoot();
  const link = join(root, `${name}-${version}`);
  if (existsSync(link)) return link;

  const installer = await findInstaller();
  process.stderr.write(`Fetching ${name} ${version} into ${root}\n`);
  await mkdir(root, { recursive: true });
  const folder = await mkdtemp(`${link}.`);
  const prefix = join(folder, 'environment');
  try {
    await chmod(folder, 0o755);
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    await run(installer, ['create', '--quiet', '--yes', '--prefix', prefix, ...channel, `${name}=${version}`], {
      signal,
    });
    await symlink(prefix, link);
  } catch (error) {
    await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    if (!existsSync(link)) throw error;
  }
  return link;
}
