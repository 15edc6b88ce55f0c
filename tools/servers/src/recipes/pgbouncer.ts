import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { handToUnprivileged } from '../account.js';
import { execute } from '../postgres-admin.js';
import type { Recipe } from '../recipe.js';
import { run } from '../run.js';

/** Only root has this folder in its `PATH`. */
const DEBIAN_PROGRAM = '/usr/sbin/pgbouncer';

/** Pools every database of the upstream server, for any of its roles, in transaction mode. */
export const pgbouncer: Recipe = {
  async fetch(signal) {
    const program = existsSync(DEBIAN_PROGRAM) ? DEBIAN_PROGRAM : 'pgbouncer';
    await run(program, ['--version'], { signal });
    return program;
  },

  async configure(command, { folder, port, settings, upstream }) {
    if (!upstream) throw new Error('It needs the address of a PostgreSQL server as `upstream`.');
    const server = new URL(upstream);
    const user = decodeURIComponent(server.username);
    const all = {
      listen_addr: '127.0.0.1',
      listen_port: port,
      unix_socket_dir: '',
      pool_mode: 'transaction',
      auth_type: 'scram-sha-256',
      auth_file: join(folder, 'users'),
      auth_user: user,
      admin_users: user,
      ...settings,
    };
    const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
    const config = ['[databases]', `* = host=${server.hostname} port=${server.port}`, '[pgbouncer]', ...lines, ''];
    await writeFile(join(folder, 'users'), `"${user}" "${decodeURIComponent(server.password)}"\n`);
    await writeFile(join(folder, 'pgbouncer.ini'), config.join('\n'));
    const url = Object.assign(new URL(upstream), { host: `127.0.0.1:${port}` }).href;
    return {
      command,
      args: [join(folder, 'pgbouncer.ini')],
      account: await handToUnprivileged(folder),
      stopSignal: 'SIGKILL',
      url,
      probe: async () => void (await execute(url, 'SELECT 1')),
    };
  },
};
