import { CATALOG, chosenVersion, SERVER_NAMES, VARIABLES } from './catalog.js';
import { type RunningServer, startServer } from './start-server.js';

export interface Fleet {
  /** The `KN_TEST_*` variable of every server that is available. */
  variables: Record<string, string>;
  /** For each server that is not: why, and what to install. */
  problems: string[];
  stop(): Promise<void>;
}

/** Starts, all at once, every server for which the environment gives no address. */
export async function startFleet(signal: AbortSignal): Promise<Fleet> {
  const variables: Record<string, string> = {};
  const problems: string[] = [];
  const started: RunningServer[] = [];

  await Promise.all(
    SERVER_NAMES.map(async (name) => {
      const variable = VARIABLES[name];
      const given = process.env[variable];
      if (given) {
        variables[variable] = given;
        return;
      }
      try {
        process.stderr.write(`Starting ${CATALOG[chosenVersion(name)].title}\n`);
        const server = await startServer(name, { signal });
        started.push(server);
        variables[variable] = server.url;
      } catch (error) {
        if (!signal.aborted) problems.push(error instanceof Error ? error.message : String(error));
      }
    }),
  );

  return {
    variables,
    problems,
    async stop() {
      await Promise.all(started.map((server) => server.stop()));
    },
  };
}
