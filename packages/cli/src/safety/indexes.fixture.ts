import { uniqueName } from '@kn/test-servers';
import { expect, onTestFinished } from 'vitest';

/** Requests to an Elasticsearch server without kn, and a name whose indexes and templates go when the test ends. */
export function searchServer(url: string) {
  const { origin, username, password } = new URL(url.replace('elasticsearch+', ''));
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}`, 'content-type': 'application/json' };
  const text = async (method, path, body?) =>
    (
      await fetch(origin + path, { method, headers, body: typeof body === 'object' ? JSON.stringify(body) : body })
    ).text();
  async function raw(method, path, body?) {
    const answer = JSON.parse(await text(method, path, body));
    expect(answer.error, `${method} ${path}`).toBeUndefined();
    return answer;
  }
  const name = uniqueName('safe');
  const indexes = async () =>
    (await raw('GET', `/_resolve/index/${name}*,.kn-blank*?expand_wildcards=all`)).indices.map((index) => index.name);
  onTestFinished(async () => {
    for (const index of await indexes()) if (index.startsWith(name)) await text('DELETE', `/${index}`);
    for (const kind of ['_index_template', '_template']) await text('DELETE', `/${kind}/${name}*`);
  });
  return {
    name,
    raw,
    text,
    indexes,
    at: (index) => `${url}#${index}`,
    /** `documents` are by their id, which may go on with `?routing=…`. */
    async index(index, definition, documents = {}) {
      await raw('PUT', `/${index}`, definition);
      for (const [id, source] of Object.entries(documents)) await raw('PUT', `/${index}/_doc/${id}`, source);
      await raw('POST', `/${index}/_refresh`);
    },
    /** The aliases, mapping and settings, without the marks of the server and of kn. */
    async definition(index) {
      const [{ aliases, mappings, settings }] = Object.values(await raw('GET', `/${index}?flat_settings=true`));
      const { kn, kn_load, ...meta } = mappings._meta ?? {};
      const { '@kn': tags, ...properties } = mappings.properties ?? {};
      const own = /uuid|creation_date|provided_name|version|resize|initial_recovery|routing_partition_size/;
      const chosen = Object.entries(settings).filter(([key, value]) => !own.test(key) && value !== null);
      const { [index]: itself, ...others } = aliases;
      return {
        aliases: others,
        mappings: { ...mappings, _meta: meta, properties },
        settings: Object.fromEntries(chosen),
      };
    },
    async hits(index, body = {}) {
      const { hits } = await raw('POST', `/${index}/_search`, { size: 100, ...body });
      return hits.hits
        .map(({ _id, _routing, _source }) => ({ _id, ...(_routing && { _routing }), ..._source }))
        .sort((a, b) => a._id.localeCompare(b._id));
    },
  };
}

export const lost = ({ notCarried }, dropped = false) =>
  notCarried.filter((entry) => entry.dropped === dropped).map(({ what }) => what);
