import type { Field } from '@kn/data';
import {
  type Cell,
  type CollectionSchema,
  fieldNamed,
  type Notes,
  RecordSurvey,
  readAhead,
  type ScanOptions,
} from '@kn/data/driver';
import { ALL } from '../layouts/dsl.js';
import type { Hit } from '../layouts/layout.js';
import { storedKeys } from '../layouts/table-mapping.js';
import { pagesOf } from './pages.js';
import type { Searcher } from './searcher.js';
import type { Transcript } from './transcript.js';

/** The server fetches a page of one while a page of the other is parsed. */
const SLICES = 2;

const ID: Field = { name: '_id', type: 'string', required: true };

const PAGES: ScanOptions = { batchRows: 2500, batchBytes: 2 ** 19 };

/** `_shard_doc` has the shard's number above its lowest 32 bits. */
const placeOf = ({ sort }: Hit): number => Number(sort?.[0]);

function* byShard(hits: readonly Hit[]): Generator<Hit[]> {
  const shards = hits.map((hit) => Math.floor(placeOf(hit) / 2 ** 32));
  for (const shard of new Set(shards)) yield hits.slice(shards.indexOf(shard), shards.lastIndexOf(shard) + 1);
}

/** Every hit, a page of each slice in turn. A slice has whole shards, or one stretch of the only shard. */
async function* slicedHits(searcher: Searcher, signal?: AbortSignal): AsyncGenerator<Hit[]> {
  const moment = await searcher.moment(signal);
  const slices = Array.from({ length: SLICES }, (_, id) => {
    const body = { query: ALL, sort: ['_shard_doc'], slice: { id, max: SLICES } };
    return readAhead(pagesOf(moment.search, searcher.window, { body }, PAGES), 1);
  });
  try {
    for (let more = true; more; ) {
      more = false;
      for (const pages of slices) {
        const page = await pages.next();
        if (page.done) continue;
        more = true;
        yield* byShard(page.value);
      }
    }
  } finally {
    for (const pages of slices) await pages.return(undefined);
    await moment.close();
  }
}

/**
 * The fields of another tool's index, from every `_source`: a mapping says only how values are indexed.
 * `transcript` gets each document as a row of those fields.
 */
export async function surveyIndex(
  searcher: Searcher,
  schema: CollectionSchema,
  transcript: Transcript,
  signal?: AbortSignal,
): Promise<CollectionSchema> {
  const survey = new RecordSurvey();
  for await (const hits of slicedHits(searcher, signal)) {
    for (const { _source, _routing } of hits) survey.add(_routing ? Object.assign(_source, { _routing }) : _source);
    if (!transcript.whole) continue;
    const fields = survey.fields();
    const rowOf = ({ _id, _source }: Hit): Cell[] => {
      const row: Cell[] = [_id];
      for (const { name } of fields) row.push(Object.hasOwn(_source, name) ? _source[name] : undefined);
      return row;
    };
    transcript.add(placeOf(hits[0] as Hit), [ID, ...fields], hits.map(rowOf));
  }
  const seen = survey.fields().map((field) => {
    const native = fieldNamed(schema.fields, field.name)?.native;
    return native ? { ...field, native } : field;
  });
  const unseen = schema.fields.filter(({ name }) => name !== '_id' && !fieldNamed(seen, name));
  return { ...schema, open: false, fields: [ID, ...seen, ...unseen] };
}

/** Adds to a table of kn's the fields that others have stored beside its own, and that its mapping ignores. */
export async function surveyUnmapped(
  searcher: Searcher,
  schema: CollectionSchema,
  notes: Notes,
  signal?: AbortSignal,
): Promise<CollectionSchema> {
  const known = new Set(storedKeys(schema.fields));
  const names = new Set<string>();
  for await (const hits of slicedHits(searcher, signal)) {
    for (const { _source } of hits) for (const name of Object.keys(_source)) if (!known.has(name)) names.add(name);
  }
  const fields = [...schema.fields];
  for (const name of [...names].filter((name) => !/^@+kn$/.test(name))) {
    const field: Field = { name, type: 'json', inferred: true };
    if (storedKeys([...schema.fields, field]).join() === [...known, name].join()) fields.push(field);
    else notes.warn(schema.name, `Another tool has stored a field "${name}", which kn cannot read beside its own.`);
  }
  return { ...schema, fields };
}
