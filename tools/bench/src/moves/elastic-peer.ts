// The peer on the Elasticsearch routes, run as a process of its own: the official client with its bulk and scroll helpers.
// Arguments: `load URL FILE PROPERTIES`, `dump URL FILE`, `check URL FILE` or `drop URL`, where URL is kn's address of an index.
import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { finished } from 'node:stream/promises';
import { Client } from '@elastic/elasticsearch';

const [action = '', address = '', file = '', properties = '{}'] = process.argv.slice(2);
const [server = '', index = ''] = address.split('#');
const client = new Client({ node: server.replace('elasticsearch+', ''), requestTimeout: 600_000 });

interface Row {
  readonly id: number;
}

async function* rowsOf(path: string): AsyncGenerator<Row> {
  let rest = '';
  for await (const chunk of createReadStream(path, 'utf8')) {
    const lines = `${rest}${chunk}`.split('\n');
    rest = lines.pop() as string;
    for (const line of lines) yield JSON.parse(line) as Row;
  }
}

async function load(): Promise<void> {
  const mappings = { properties: JSON.parse(properties) };
  await client.indices.create({ index, mappings, settings: { refresh_interval: -1 } });
  const { failed } = await client.helpers.bulk<Row>({
    datasource: rowsOf(file),
    onDocument: ({ id }) => ({ create: { _index: index, _id: String(id) } }),
  });
  if (failed > 0) throw new Error(`${failed} documents were refused.`);
  await client.indices.putSettings({ index, settings: { refresh_interval: '1s' } });
  await client.indices.refresh({ index });
}

async function dump(checksKeys: boolean): Promise<void> {
  const out = createWriteStream(file);
  for await (const { body } of client.helpers.scrollSearch<Row>({ index, size: 5000, sort: '_doc' })) {
    const { hits } = body.hits;
    if (checksKeys && hits.some(({ _id, _source }) => _id !== String(_source?.id)))
      throw new Error('A document does not have its key as its _id.');
    const text = hits.map(({ _id, _source }) => `${JSON.stringify({ _id, ..._source })}\n`).join('');
    if (!out.write(text)) await once(out, 'drain');
  }
  await finished(out.end());
}

const ACTIONS: Readonly<Record<string, () => Promise<unknown>>> = {
  load,
  dump: () => dump(false),
  check: () => dump(true),
  drop: () => client.indices.delete({ index, ignore_unavailable: true }),
};

await (ACTIONS[action] as () => Promise<unknown>)();
await client.close();
