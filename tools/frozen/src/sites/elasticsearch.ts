import { hash } from 'node:crypto';
import { serverUrl } from '@kn/test-servers';
import { cellsOf, dumpOfLines, type SiteKind } from './site.js';

const STATE = '.kn-state';

/** Settings that the server makes up, and that no request may give. */
const PRIVATE = /^index\.(?:uuid|creation_date|version|provided_name|routing|resize|verified|history)/;

/** The ids of the state records that moves and evolutions keep for a collection. */
function stateIdsOf(name: string): string[] {
  const [move, evolve] = [JSON.stringify([name]), name].map((text) => hash('sha256', text).slice(0, 16));
  return [`move-${move}`, `evolve-${evolve}`, `evolve-${evolve}-lock`];
}

type Indexes = Record<string, { aliases: object; mappings: object; settings: Record<string, string> }>;

/**
 * A dump has the path and the body of a PUT on each line. Sources travel as text, since parsing would round numbers.
 * Stored records hold hashes of their collections' names, so the names are fixed, and two runs cannot share a server.
 */
export const elasticsearch: SiteKind = {
  server: 'elasticsearch',
  async open(names) {
    const url = serverUrl('elasticsearch') as string;
    const { host, username, password } = new URL(url);
    const authorization = `Basic ${btoa(decodeURIComponent(`${username}:${password}`))}`;
    const stateIds = names.flatMap(stateIdsOf);

    /** Gives undefined for what does not exist, and takes an index that exists already for made. */
    async function send(method: string, path: string, body?: string): Promise<string | undefined> {
      const headers = { authorization, 'content-type': 'application/json' };
      const response = await fetch(`http://${host}/${path}`, { method, headers, body });
      const text = await response.text();
      if (response.ok) return text;
      if (response.status === 404 || (path === STATE && text.includes('resource_already_exists'))) return undefined;
      throw new Error(`Elasticsearch refused ${method} ${path}: ${text}`);
    }

    async function indexes(): Promise<Indexes> {
      const patterns = names.map((name) => `${name}*`).join();
      return JSON.parse((await send('GET', `${patterns}?expand_wildcards=all&flat_settings=true`)) ?? '{}');
    }

    async function documents(index: string, ids: readonly string[]): Promise<string[]> {
      const lines: string[] = [];
      for (const id of ids.map(encodeURIComponent)) {
        const source = await send('GET', `${index}/_source/${id}`);
        if (source !== undefined) lines.push(`${index}/_doc/${id}\t${source}`);
      }
      return lines;
    }

    function definition(index: string, { aliases, mappings, settings }: Indexes[string]): string {
      const given = Object.entries(settings).filter(([name]) => !PRIVATE.test(name));
      return `${index}\t${JSON.stringify({ aliases, mappings, settings: Object.fromEntries(given.sort()) })}`;
    }

    async function clear(): Promise<void> {
      for (const index of Object.keys(await indexes())) await send('DELETE', index);
      if ((await send('GET', STATE)) === undefined) return;
      for (const id of stateIds) await send('DELETE', `${STATE}/_doc/${id}`);
    }

    await clear();
    return {
      pattern: `${url}#{}`,
      config: { indexSettings: { number_of_replicas: 0, 'translog.durability': 'async' } },
      async load(dump) {
        for (const [path = '', body] of cellsOf(dump)) await send('PUT', path, body);
        await send('POST', `${names.map((name) => `${name}*`).join()}/_refresh?expand_wildcards=all`);
      },
      async dump() {
        const lines: string[] = [];
        for (const [index, found] of Object.entries(await indexes()).sort()) {
          await send('POST', `${index}/_refresh`);
          const { hits } = JSON.parse(String(await send('GET', `${index}/_search?size=100&_source=false`)));
          const ids = hits.hits.map(({ _id }: { _id: string }) => _id).sort();
          lines.push(definition(index, found), ...(await documents(index, ids)));
        }
        const states = await documents(STATE, stateIds);
        if (states.length > 0) {
          const found = JSON.parse(String(await send('GET', `${STATE}?flat_settings=true`)));
          lines.push(definition(STATE, found[STATE]), ...states);
        }
        return dumpOfLines('dump.txt', lines);
      },
      [Symbol.asyncDispose]: clear,
    };
  },
};
