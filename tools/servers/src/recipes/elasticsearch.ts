import { pbkdf2Sync, randomBytes } from 'node:crypto';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { handToUnprivileged } from '../account.js';
import { cached } from '../cache.js';
import { condaEnvironment } from '../conda.js';
import { freePort } from '../free-port.js';
import { probeHttp } from '../http-probe.js';
import type { Recipe } from '../recipe.js';
import { run } from '../run.js';

const USER = 'kn';

async function installedJava(least: number): Promise<string> {
  const chosen = process.env.ES_JAVA_HOME || process.env.JAVA_HOME;
  const settings = await run(chosen ? join(chosen, 'bin/java') : 'java', ['-XshowSettings:properties', '-version']);
  const home = /java\.home = (.+)/.exec(settings)?.[1];
  const version = Number(/java\.specification\.version = (.+)/.exec(settings)?.[1]);
  if (!home || !(version >= least)) throw new Error(`Java ${version} is too old; ES_JAVA_HOME can name a newer one.`);
  return home;
}

/** A hash for the `users` file. Making it here saves starting a JVM for `elasticsearch-users`. */
function hashPassword(password: string): string {
  const rounds = 10_000;
  const salt = randomBytes(32);
  const hash = pbkdf2Sync(password, salt, rounds, 32, 'sha512');
  return [`{PBKDF2}${rounds}`, salt.toString('base64'), hash.toString('base64')].join('$');
}

function recipeFor(version: string, javaHome: (signal?: AbortSignal) => Promise<string>): Recipe {
  const distribution = `elasticsearch-${version}`;
  const artifact = `org.elasticsearch.distribution.integ-test-zip:elasticsearch:${version}:zip`;
  return {
    async fetch(signal) {
      await javaHome(signal);
      const folder = await cached(distribution, (cwd) =>
        run('mvn', ['-q', '-B', 'dependency:copy', `-Dartifact=${artifact}`, `-DoutputDirectory=${cwd}`], {
          cwd,
          signal,
        }),
      );
      return join(folder, `${distribution}.zip`);
    },

    async configure(archive, { folder, port, durable, settings: chosen, signal }) {
      // The server writes inside its own home, so each instance unpacks a copy.
      await run('unzip', ['-q', archive, '-d', folder], { signal });
      const home = join(folder, distribution);
      const temporary = join(folder, 'tmp');
      const password = randomBytes(12).toString('hex');
      const settings = {
        'discovery.type': 'single-node',
        'network.host': '127.0.0.1',
        'http.port': port,
        'transport.port': await freePort(),
        'cluster.routing.allocation.disk.threshold_enabled': false,
        'xpack.security.enabled': true,
        ...chosen,
      };
      await mkdir(temporary);
      await writeFile(join(home, 'config/elasticsearch.yml'), JSON.stringify(settings));
      await writeFile(join(home, 'config/users'), `${USER}:${hashPassword(password)}\n`);
      await writeFile(join(home, 'config/users_roles'), `superuser:${USER}\n`);

      // Tests are too short to repay the optimising compiler.
      const compiler = durable ? '' : ' -XX:TieredStopAtLevel=1';
      const authorization = `Basic ${btoa(`${USER}:${password}`)}`;
      return {
        command: join(home, 'bin/elasticsearch'),
        args: [],
        env: {
          ES_JAVA_HOME: await javaHome(),
          ES_JAVA_OPTS: `-Xms512m -Xmx512m${compiler}`,
          ES_PATH_CONF: join(home, 'config'),
          ES_TMPDIR: temporary,
        },
        account: await handToUnprivileged(folder),
        stopSignal: 'SIGKILL',
        url: `elasticsearch+http://${USER}:${password}@127.0.0.1:${port}`,
        probe: () => probeHttp(`http://127.0.0.1:${port}/_cluster/health?wait_for_status=yellow`, { authorization }),
      };
    },
  };
}

export const elasticsearch = recipeFor('8.19.21', () => installedJava(17));

export const elasticsearch9 = recipeFor('9.2.0', (signal) =>
  installedJava(21).catch(async () => join(await condaEnvironment('openjdk', '21', signal), 'lib/jvm')),
);
