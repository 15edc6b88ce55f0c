import type { BackendConfig, Field, Layout } from '@kn/data';
import {
  type CollectionEntry,
  type CollectionSchema,
  checkOptions,
  countRows,
  type DocumentRow,
  type ForeignKey,
  type Index,
  RecordSurvey,
  run,
} from '@kn/data/driver';
import type { Place } from './endpoint.js';
import { Notebook } from './notebook.js';
import { type Opened, reading, surveyed } from './reading.js';
import { BULK_SCAN } from './scan.js';

export interface InspectOptions {
  /** Backend options that the address does not hold, such as a file's delimiter. */
  config?: BackendConfig;
  signal?: AbortSignal;
}

export interface CollectionDescription {
  readonly name: string;
  readonly view: boolean;
  readonly layout: Layout;
  readonly count: number;
  /** For documents, the fields found in their data. */
  readonly fields: readonly Field[];
  readonly key: readonly string[];
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  /** What a reader worked out about a file, such as its encoding and delimiter. */
  readonly detected: Readonly<Record<string, string>>;
}

export interface Inspection {
  readonly backend: string;
  readonly location: string;
  readonly collections: CollectionDescription[];
  readonly warnings: string[];
}

async function describe(
  { driver }: Opened,
  schema: CollectionSchema,
  view: boolean,
  signal?: AbortSignal,
): Promise<CollectionDescription> {
  const { name, layout, key, indexes = [], foreignKeys = [], detected = {} } = schema;
  const collection = driver.collection(schema);
  const base = { name, view, layout, key, indexes, foreignKeys, detected };
  if (layout === 'native')
    return { ...base, fields: schema.fields, count: await run(countRows(collection, undefined, signal)) };
  const survey = new RecordSurvey();
  let count = 0;
  for await (const { rows } of collection.scan({ ...BULK_SCAN, signal })) {
    for (const row of rows) survey.add((row as DocumentRow)[1]);
    count += rows.length;
  }
  return { ...base, fields: survey.fields(), count };
}

/** What a store or one of its collections holds, as a move would find it. */
export async function inspect(place: Place, options: InspectOptions = {}): Promise<Inspection> {
  checkOptions(options, { config: 'object', signal: 'object' }, 'inspect');
  return reading(place, options.config, async (opened) => {
    const { endpoint, driver } = opened;
    const notebook = new Notebook();
    const listed: CollectionEntry[] =
      endpoint.collection === undefined ? await driver.list() : [{ name: endpoint.collection }];
    const collections: CollectionDescription[] = [];
    for (const { name, view, unreadable } of listed) {
      if (unreadable !== undefined) {
        notebook.warn(name, `It cannot be read: ${unreadable}.`);
        continue;
      }
      const schema = await surveyed(endpoint, driver, name, notebook, options.signal);
      collections.push(await describe(opened, schema, view ?? schema.detected?.kind !== undefined, options.signal));
    }
    return { backend: driver.backend, location: driver.location, collections, warnings: notebook.warnings };
  });
}
