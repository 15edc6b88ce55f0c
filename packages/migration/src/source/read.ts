import type { BackendConfig, Field, Query, ValueObject } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  checkOptions,
  countRows,
  type DocumentRow,
  fieldNamed,
  idOfKey,
  perFields,
  RecordSurvey,
  type Ref,
  type Row,
  refReader,
  rowOfObject,
  run,
  select,
} from '@kn/data/driver';
import { bindPath, bindQuery, partsOf, refsOf, withKey } from '@kn/data/internal';
import type { Place } from './endpoint.js';
import { Notebook } from './notebook.js';
import { type Opened, readingOne, surveyed } from './reading.js';
import { BULK_SCAN } from './scan.js';
import { dataFieldsOf, warnOfUnseenFields } from './unseen-fields.js';

export interface ReadTableOptions {
  query?: Query<never> | Query;
  /** Backend options that the address does not hold, such as a file's delimiter. */
  config?: BackendConfig;
  onWarning?: (warning: string) => void;
  signal?: AbortSignal;
}

/** A query's answer as a table, whatever the layout. A document is its id, its data, and any metadata. */
export interface Table {
  readonly name: string;
  count(): Promise<number>;
  fields(): Promise<readonly Field[]>;
  /** Every batch has the fields that `fields` gives. */
  batches(): AsyncIterable<Batch>;
}

function flatDocument(row: Row): ValueObject {
  const [id, data, metadata] = row as DocumentRow;
  const clashes = data.id !== undefined && idOfKey([data.id]) !== id;
  const described = Object.keys(metadata).length > 0 && {
    [Object.hasOwn(data, 'metadata') ? '_metadata' : 'metadata']: metadata,
  };
  return { [clashes ? '_id' : 'id']: id, ...data, ...described };
}

function tableOf({ driver }: Opened, schema: CollectionSchema, { query, signal }: ReadTableOptions): Table {
  const parts = partsOf(query as Query | undefined);
  const selection = bindQuery(parts, schema);
  const collection = driver.collection(schema);
  const picks = parts.select?.map((path): [string, Ref] => [path.join('.'), bindPath(path, schema)]);
  const source = (): ReturnType<typeof select> => select(collection, selection, { ...BULK_SCAN, signal });
  const wholeFields = schema.layout === 'native' && (picks ?? []).every(([, ref]) => ref.path.length === 0);
  const objectReader = perFields((fields): ((row: Row) => ValueObject) => {
    const readers = picks?.map(([name, ref]) => [name, refReader(ref, fields)] as const);
    return readers ? (row) => Object.fromEntries(readers.map(([name, read]) => [name, read(row)])) : flatDocument;
  });
  async function findFields(): Promise<readonly Field[]> {
    if (wholeFields)
      return (
        picks?.map(([name, ref]) => ({ type: 'string', ...fieldNamed(schema.fields, ref.field), name })) ??
        schema.fields
      );
    const survey = new RecordSurvey();
    survey.add(Object.fromEntries((picks ?? [['id']]).map(([name]) => [name, null])));
    for await (const { fields, rows } of source()) for (const row of rows) survey.add(objectReader(fields)(row));
    return survey.fields();
  }
  let found: Promise<readonly Field[]> | undefined;
  const fields = (): Promise<readonly Field[]> => (found ??= findFields());
  return {
    name: schema.name,
    fields,
    async count() {
      const { filter, offset = 0, limit = Infinity } = selection;
      return Math.min(limit, Math.max(0, (await run(countRows(collection, filter, signal))) - offset));
    },
    async *batches() {
      const wanted = await fields();
      const names = picks?.map(([, ref]) => ref.field) ?? wanted.map(({ name }) => name);
      for await (const batch of source()) {
        const positions = names.map((name) => batch.fields.findIndex((field) => field.name === name));
        const reshape = (row: Row): Row =>
          wholeFields
            ? positions.map((position) => row[position])
            : rowOfObject(wanted, objectReader(batch.fields)(row));
        yield { fields: wanted, rows: batch.rows.map(reshape) };
      }
    },
  };
}

/** Lends `work` a query's answer from one collection, with its types decided as a move would decide them. */
export async function readTable<T>(
  place: Place,
  options: ReadTableOptions,
  work: (table: Table) => Promise<T>,
): Promise<T> {
  checkOptions(options, { query: 'object', config: 'object', onWarning: 'function', signal: 'object' }, 'readTable');
  return readingOne(place, options.config, async (opened, name) => {
    const notebook = new Notebook(options.onWarning);
    const found = await surveyed(opened.endpoint, opened.driver, name, notebook, options.signal);
    const schema = found.key.length === 0 && fieldNamed(found.fields, 'id') ? withKey(found, ['id']) : found;
    if (options.onWarning) {
      const parts = partsOf(options.query as Query | undefined);
      const { filter, sort } = bindQuery(parts, schema);
      const picked = parts.select?.map((path) => bindPath(path, schema)) ?? [];
      const names = dataFieldsOf([...refsOf(filter), ...sort.map(({ ref }) => ref), ...picked]);
      await warnOfUnseenFields(opened.driver, schema, names, notebook, options.signal);
    }
    return work(tableOf(opened, schema, options));
  });
}
