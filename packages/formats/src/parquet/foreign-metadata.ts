import type { Footer } from './footer.js';
import { MANIFEST_KEY } from './manifest.js';
import { entryAt, type Struct } from './thrift.js';

/** The ids of the file's key-value list, of an entry's key, and of a schema element's field id. */
export const KEY_VALUES = 5;
const KEY = 1;
const FIELD_ID = 9;

/** Another tool's own account of the columns. It would be false of a file that kn has written anew. */
const SCHEMA_KEYS = /^(?:ARROW:schema|pandas|(?:parquet\.)?avro\.schema|iceberg\.schema|org\.apache\.spark\..*)$/;

/** GeoParquet's entry bounds the rows, so readers would pass over new ones. */
const BOUNDS_KEY = 'geo';

/** What other tools have put in a Parquet file beside its rows. */
export interface ForeignMetadata {
  /** Entries that stay true when rows are added, by key. */
  readonly lasting: ReadonlyMap<string, Struct>;
  /** The keys of the others: those that only repeat the schema, and those that say more. */
  readonly schemaKeys: readonly string[];
  readonly boundsKeys: readonly string[];
  readonly fieldIds: boolean;
}

export function foreignMetadataOf(footer: Footer): ForeignMetadata {
  const entries = ((entryAt(footer.metadata(), KEY_VALUES) ?? []) as Struct[])
    .map((entry) => [String(entryAt(entry, KEY)), entry] as const)
    .filter(([key]) => key !== MANIFEST_KEY);
  const keys = entries.map(([key]) => key);
  return {
    lasting: new Map(entries.filter(([key]) => !SCHEMA_KEYS.test(key) && key !== BOUNDS_KEY)),
    schemaKeys: keys.filter((key) => SCHEMA_KEYS.test(key)),
    boundsKeys: keys.filter((key) => key === BOUNDS_KEY),
    fieldIds: footer.elements.some((element) => Number(entryAt(element, FIELD_ID) ?? -1) > 0),
  };
}
