import type { DataRecord, Field, Value } from '@kn/data';
import {
  type CollectionSchema,
  DEFAULT_SCAN,
  fieldNamed,
  keyReader,
  type Row,
  type StoreDriver,
} from '@kn/data/driver';
import { mapperFor } from '@kn/data/internal';

export interface Found {
  readonly record: DataRecord;
  /** What its reader needs to have back with the result, such as where the row lies. */
  readonly tag: readonly Value[];
  readonly line?: number;
}

/** The records that a step starts from: stored ones or, in a dry run, what the step before made. */
export interface Contents {
  readonly schema: CollectionSchema;
  /** Fields come and go with the records, so a name that is not among them need be no mistake. */
  readonly open: boolean;
  records(): AsyncIterable<readonly Found[]>;
}

/** Each record is tagged with its values of `address`, which may name fields that are no part of it. */
export function storedContents(
  driver: StoreDriver,
  schema: CollectionSchema,
  open: boolean,
  address: readonly Field[] = [],
): Contents {
  const hidden = address.filter(({ name }) => !fieldNamed(schema.fields, name));
  const scanned = hidden.length === 0 ? schema : { ...schema, fields: [...schema.fields, ...hidden] };
  const mapper = mapperFor(schema);
  const names = address.map(({ name }) => name);
  return {
    schema,
    open,
    async *records() {
      for await (const { fields, rows, lines } of driver.collection(scanned).scan(DEFAULT_SCAN)) {
        const tagOf = keyReader(fields, names);
        yield mapper
          .toRecords({ fields: hidden.length === 0 ? fields : schema.fields, rows })
          .map((record, at) => ({ record, tag: tagOf(rows[at] as Row), line: lines?.[at] }));
      }
    },
  };
}
