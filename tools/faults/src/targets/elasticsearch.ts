import { serverUrl } from '@kn/test-servers';
import { NEW, type Row } from '../tables.js';
import type { Client, TargetKind } from './target.js';

interface Hit<T> {
  readonly _id: string;
  readonly _source: T;
}

export const elasticsearch: TargetKind = {
  needs: 'elasticsearch',
  rows: 600,
  commits: /^POST \S*_(?:clone|aliases|bulk)|^(?:PUT|DELETE) \S*(?:_doc|\.kn-)/,
  open(_, stem) {
    const server = serverUrl('elasticsearch') as string;
    const { host, username, password } = new URL(server);
    const authorization = `Basic ${btoa(decodeURIComponent(`${username}:${password}`))}`;
    const headers = { authorization, 'content-type': 'application/json' };
    const request = (method: string, path: string, content?: object): Promise<Response> =>
      fetch(`http://${host}/${path}`, { method, headers, body: content && JSON.stringify(content) });
    async function send<T>(method: string, path: string, content?: object): Promise<T | undefined> {
      const response = await request(method, path, content);
      const body = await response.text();
      if (!response.ok && response.status !== 404) throw new Error(`${method} ${path}: ${body}`);
      return response.ok ? JSON.parse(body) : undefined;
    }
    async function search<T>(index: string): Promise<Hit<T>[] | undefined> {
      if (!(await send('GET', index))) return undefined;
      await send('GET', `_cluster/health/${index}?wait_for_active_shards=1`);
      await send('POST', `${index}/_refresh`);
      return (await send<{ hits: { hits: Hit<T>[] } }>('GET', `${index}/_search?size=10000`))?.hits.hits;
    }
    const indexes = async (): Promise<[string, { aliases: object }][]> =>
      Object.entries(
        (await send<Record<string, { aliases: object }>>('GET', `${stem}*/_alias?expand_wildcards=all`)) ?? {},
      );
    const states = async (): Promise<Hit<{ state: string }>[]> =>
      (await search<{ state: string }>('.kn-state'))?.filter(({ _source }) => _source.state.includes(stem)) ?? [];
    async function write(method: string, path: string, row?: Row): Promise<boolean> {
      const response = await request(method, path, row);
      const body = await response.text();
      if (response.ok || JSON.parse(body).result === 'not_found') return true;
      // An index that is being swapped may be gone, or blocked.
      if (response.status === 403 || response.status === 404) return false;
      throw new Error(`${method} ${path}: ${body}`);
    }
    const client: Client = {
      put: (name, row) => write('PUT', `${name}/_doc/${row.id}`, row),
      remove: (name, id) => write('DELETE', `${name}/_doc/${id}`),
      async loaded(name) {
        await (await request('POST', `${name}/_refresh`)).text();
        return (await (await request('GET', `${name}/_search?q=id:2`)).text()).includes(`"note":"${NEW}`);
      },
    };
    type Definition = {
      aliases: object;
      mappings: { properties: object };
      settings: { index: Record<string, unknown> };
    };
    return {
      server,
      connect: () => client,
      async customize(name) {
        await send('PUT', `${name}/_alias/${name}_alias`);
        await send('PUT', `${name}/_settings`, { max_result_window: 12_345 });
      },
      async definition(name) {
        const [{ aliases, mappings, settings }] = Object.values((await send('GET', name)) ?? {}) as [Definition];
        return JSON.stringify([`${name}_alias` in aliases, mappings.properties, settings.index.max_result_window]);
      },
      address: (through) => through,
      read: async (name) => (await search<Row>(name))?.map(({ _source }) => _source),
      leftovers: async (names) =>
        (await indexes())
          .filter(([index, { aliases }]) => !names.some((name) => name === index || name in aliases))
          .map(([index]) => index),
      states: async () => (await states()).map(({ _source }) => _source.state),
      async close() {
        for (const [index] of await indexes()) await send('DELETE', index);
        for (const { _id } of await states()) await send('DELETE', `.kn-state/_doc/${_id}`);
      },
    };
  },
};
