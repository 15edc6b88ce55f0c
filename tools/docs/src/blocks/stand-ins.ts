import { type ServerName, s3TestEnv, scratchPostgres, serverUrl, startServer, uniqueName } from '@kn/test-servers';

type CleanUp = () => Promise<unknown>;

interface StandIn {
  /** The part of an address, or of a config, that is replaced. */
  readonly pattern: RegExp;
  /** Called once for each different match. */
  replace(found: string, server: string, cleanUps: CleanUp[]): Promise<string>;
}

async function send(method: string, url: string): Promise<string> {
  const { username, password, origin, pathname, search } = new URL(url.replace('elasticsearch+', ''));
  const login = `Basic ${btoa(decodeURIComponent(`${username}:${password}`))}`;
  const response = await fetch(origin + pathname + search, {
    method,
    headers: username ? { authorization: login } : {},
  });
  if (!response.ok) throw new Error(`${method} ${origin}${pathname} was answered ${response.status}.`);
  return response.text();
}

async function removeBucket(url: string): Promise<void> {
  for (const [, key] of (await send('GET', url)).matchAll(/<Key>(.*?)<\/Key>/g)) await send('DELETE', `${url}/${key}`);
  await send('DELETE', url);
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
      const index = uniqueName('docs');
      cleanUps.push(() => send('DELETE', `${server}/${index}?ignore_unavailable=true`));
      return found.startsWith('index') ? `index: '${index}'` : server + (found.includes('#') ? `#${index}` : '');
    },
  },
  s3: {
    pattern: /(?<=s3:\/\/|\bbucket: ')[\w.-]+/g,
    async replace(_found, server, cleanUps) {
      const bucket = uniqueName('docs');
      await send('PUT', `${server}/${bucket}`);
      cleanUps.push(() => removeBucket(`${server}/${bucket}`));
      return bucket;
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
    const environment = { ...Object.fromEntries(testVariables), ...s3TestEnv(), KN_DOCS_ALLOWED: allowed };
    return await work({ text, environment });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
