import { type CollectionSchema, DEFAULT_SCAN, type Filter, idOfKey, type Key, keyReader } from '@kn/data/driver';
import type { Hit, Layout } from '../layouts/layout.js';
import { allHits, readHits } from './pages.js';
import { pushDown } from './plan.js';
import type { Searcher } from './searcher.js';

const MAX_ID_BYTES = 512;

/** Why Elasticsearch would refuse an `_id`, as a clause. One such id fails a whole bulk request. */
export function idProblem(id: string): string | undefined {
  if (id === '') return 'is empty';
  const long = id.length * 3 > MAX_ID_BYTES && Buffer.byteLength(id) > MAX_ID_BYTES;
  return long ? `is longer than Elasticsearch's limit of ${MAX_ID_BYTES} bytes` : undefined;
}

/** The stored documents of each key, with their revisions. Only an assumed key can have several. */
export async function lookUp(
  searcher: Searcher,
  layout: Layout,
  { key: names }: CollectionSchema,
  keys: readonly Key[],
  routings: readonly (string | undefined)[] = [],
): Promise<Hit[][]> {
  if (layout.idOf) {
    const ids = keys.map(layout.idOf);
    const addresses = ids.flatMap((_id, at) =>
      idProblem(_id) ? [] : [{ _id, ...(routings[at] && { routing: routings[at] }) }],
    );
    const hits = new Map((await searcher.get(addresses)).map((hit) => [hit._id, [hit]]));
    return ids.map((id) => hits.get(id) ?? []);
  }
  const found = new Map(keys.map((key): [string, Hit[]] => [idOfKey(key), []]));
  const filters = names.map(
    (field, at): Filter => ({
      kind: 'test',
      ref: { field, path: [] },
      operator: 'in',
      operand: keys.map((key) => key[at] ?? null),
    }),
  );
  const { query } = pushDown(layout, { kind: 'and', filters });
  for await (const hits of allHits(searcher, { query, seq_no_primary_term: true }, DEFAULT_SCAN)) {
    const { fields, rows } = readHits(layout, hits);
    for (const [at, key] of rows.map(keyReader(fields, names)).entries()) {
      if (!key.includes(null)) found.get(idOfKey(key))?.push(hits[at] as Hit);
    }
  }
  return keys.map((key) => found.get(idOfKey(key)) ?? []);
}
