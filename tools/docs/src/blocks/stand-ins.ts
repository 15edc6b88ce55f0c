import { type ServerName, s3TestEnv, scratchPostgres, serverUrl, startServer } from '@kn/test-servers';
import { scratchBucket, scratchIndex } from './scratch-places.js';

type CleanUp = () => Promise<unknown>;

interface StandIn {
  /** The part of an address, or of a config, that is replaced. */
  readonly pattern: RegExp;
  /** Called once for each different match. */
  replace(found: string, server: string, cleanUps: CleanUp[]): Promise<string>;
}

/** Each gives a place that is empty, and that no other test uses. */
const STAND_INS: Readonly<Record<ServerName, StandIn>> = {
  postgres: {
    pattern: /postgres(?:ql)?:\/\/[^\s'"`#]*/g,
    async replace(_found, _server, cleanUps) {
      const { url, drop } = await scratchPostgres();
      cleanUps.push(drop);
      return url;
    },
  },
  redis: {
    pattern: /rediss?:\/\/[^\s'"`#]*/g,
    async replace(_found, _server, cleanUps) {
      // A queue's keys have fixed names, so a shared server will not do.
      const { url, stop } = await startServer('redis');
      cleanUps.push(stop);
      return url;
    },
  },
  elasticsearch: {
    pattern: /elasticsearch(?:\+http)?:\/\/[^\s'"`]*|\bindex: '[\w-]+'(?= ?\}\))/g,
    async replace(found, server, cleanUps) {
      const { name: index, drop } = scratchIndex(server);
      cleanUps.push(drop);
      return found.startsWith('index') ? `index: '${index}'` : server + (found.includes('#') ? `#${index}` : '');
    },
  },
  s3: {
    pattern: /(?<=s3:\/\/|\bbucket: ')[\w.-]+/g,
    async replace(_found, server, cleanUps) {
      const { name, drop } = await scratchBucket(server);
      cleanUps.push(drop);
      return name;
    },
  },
};

const SERVERS = Object.keys(STAND_INS) as ServerName[];

/** The servers whose addresses a text holds. */
export const serversIn = (text: string): ServerName[] => SERVERS.filter((name) => text.match(STAND_INS[name].pattern));

export interface StoodIn {
  readonly text: string;
  /** What a program needs to reach the test servers, and to pass `guard.js` on its way to them. */
  readonly environment: Readonly<Record<string, string>>;
}

/** Lends `work` the text with test servers in the place of the addresses that it shows. */
export async function withStandIns<T>(shown: string, work: (stoodIn: StoodIn) => Promise<T>): Promise<T> {
  const cleanUps: CleanUp[] = [];
  const testVariables = Object.entries(process.env).filter(([name]) => /^KN_TEST_\w+_URL$/.test(name));
  const urls = testVariables.map(([, url]) => url as string);
  let text = shown;
  try {
    for (const name of serversIn(shown)) {
      const { pattern, replace } = STAND_INS[name];
      const replacements = new Map<string, string>();
      for (const found of new Set(text.match(pattern)))
        replacements.set(found, await replace(found, serverUrl(name) as string, cleanUps));
      text = text.replace(pattern, (found) => replacements.get(found) as string);
      urls.push(...[...replacements.values()].filter((url) => URL.canParse(url) && url.includes('://')));
    }
    const allowed = urls.map((url) => new URL(url).host).join(' ');
    // A worker gets no password through its queue.
    const PGPASSWORD = decodeURIComponent(new URL(process.env.KN_TEST_POSTGRES_URL || 'postgres:').password);
    const environment = { PGPASSWORD, ...Object.fromEntries(testVariables), ...s3TestEnv(), KN_DOCS_ALLOWED: allowed };
    return await work({ text, environment });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
