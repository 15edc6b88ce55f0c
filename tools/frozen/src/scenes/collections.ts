import { DataRecord, Decimal, type Field, PreciseDate, type ValueObject } from '@kn/data';
import { ENGINES, FILES } from '../sites/catalog.js';
import { openAt, type Scene } from './scene.js';

/** A value for each type tag, and for each way in which plain JSON, CSV or a spreadsheet could misread one. */
export const VALUES: ValueObject = {
  text: 'Zoë said "it\'s" \\ fine,\n\t😀',
  formula: '=1+1',
  empty: '',
  nothing: null,
  yes: true,
  small: 36,
  fraction: 0.1,
  big: 2n ** 70n,
  few: 7n,
  huge: 1e300,
  endless: -Infinity,
  nan: Number.NaN,
  zero: -0,
  price: new Decimal('19.90'),
  at: new Date('1969-07-20T20:17:40.123Z'),
  precisely: new PreciseDate(1_700_000_000_123, 456_789),
  bytes: new Uint8Array([0, 1, 254, 255]),
  nested: { 'a.b/c~': [1, { when: new Date(0) }], list: [] },
};

/** In the order of their ids. */
export const DOCUMENTS: readonly DataRecord[] = [
  new DataRecord(VALUES, { id: 'a/b:c %ü', metadata: { by: 'Ada', seen: new Date(5) } }),
  // Elasticsearch cannot index a number this long, so the document is stored in another way.
  new DataRecord<ValueObject>({ small: 1, long: 10n ** 950n }, { id: 'long' }),
  new DataRecord<ValueObject>({ small: 2 }, { id: 'plain' }),
];

export const documents: Scene = {
  name: 'documents',
  sites: [...ENGINES, ...FILES],
  collections: ['frozen_documents'],
  async write(location) {
    await using database = await openAt(location, 'frozen_documents');
    await database.createBatch(DOCUMENTS);
    await database.ensureIndex('small');
  },
};

/** With no document to tell their layout, these formats hold a line that does. */
export const empty: Scene = {
  name: 'empty',
  sites: ['json', 'jsonl'],
  collections: ['frozen_empty'],
  write: async (location) => (await openAt(location, 'frozen_empty')).close(),
};

export const FIELDS: readonly Field[] = [
  { name: 'id', type: 'integer' },
  { name: 'yes', type: 'boolean' },
  { name: 'text', type: 'string' },
  { name: 'uuid', type: 'uuid' },
  { name: 'big', type: 'integer' },
  { name: 'fraction', type: 'float' },
  { name: 'price', type: 'decimal', precision: 10, scale: 2 },
  { name: 'at', type: 'datetime' },
  { name: 'day', type: 'date' },
  { name: 'clock', type: 'time' },
  { name: 'local', type: 'localDatetime' },
  { name: 'bytes', type: 'binary' },
  { name: 'nested', type: 'json' },
];

export const ROWS: readonly ValueObject[] = [
  {
    id: 1,
    yes: true,
    text: "Zoë's",
    uuid: '123e4567-e89b-42d3-a456-426614174000',
    big: 2n ** 62n + 1n,
    fraction: 0.1,
    price: new Decimal('19.90'),
    at: new Date('1969-07-20T20:17:40.123Z'),
    day: '2024-02-29',
    clock: '03:04:05',
    local: '2024-01-02T03:04:05',
    bytes: new Uint8Array([0, 1, 254, 255]),
    nested: { list: [1, 'two', null] },
  },
  { ...Object.fromEntries(FIELDS.map(({ name }) => [name, null])), id: 2 },
];

/** The native layout, wherever kn records or chooses its types. */
export const table: Scene = {
  name: 'table',
  sites: [...ENGINES, 'parquet'],
  collections: ['frozen_table'],
  async write(location) {
    await using database = await openAt(location, 'frozen_table', { fields: FIELDS });
    await database.createBatch(ROWS);
  },
};
