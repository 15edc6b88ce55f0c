import { ConfigurationError } from '../errors/errors.js';
import type { CollectionSchema, Layout } from '../schema/collection-schema.js';
import type { Field } from '../schema/field.js';
import type { RecordSchema } from '../schema/standard-schema.js';
import { type Collection, collectionOn } from './collection.js';
import type { Connection } from './connection.js';

/** What stands behind a `Store`, `Database` or `SyncDatabase`, for packages that work on the driver directly. */
export interface Internals {
  readonly connection: Connection;
  /** Absent for a store. */
  readonly schema?: CollectionSchema;
  readonly validator?: RecordSchema;
  /** The collection that a store's address names. */
  readonly collection?: string;
  /** Makes a database follow its collection, whose fields have been changed. */
  readonly reopen?: (schema: CollectionSchema) => void;
}

const internals = new WeakMap<object, Internals>();

export function registerHandle(handle: object, behind: Internals): void {
  internals.set(handle, behind);
}

/** Undefined for anything that is no open handle. */
export function internalsOf(handle: unknown): Internals | undefined {
  return typeof handle === 'object' && handle !== null ? internals.get(handle) : undefined;
}

/** What a collection was found to be when it was opened. */
export interface CollectionInfo {
  readonly backend: string;
  readonly name: string;
  readonly layout: Layout;
  /** Empty in the document layout, which has no fixed fields. */
  readonly fields: readonly Field[];
  readonly key: readonly string[];
}

function infoOf(backend: string, { name, layout, fields, key }: CollectionSchema): CollectionInfo {
  return { backend, name, layout, fields: layout === 'document' ? [] : fields, key };
}

export function checkList<T>(list: Iterable<T>, method: string): T[] {
  if (typeof list === 'object' && list !== null && Symbol.iterator in list) return [...list];
  throw new ConfigurationError(`${method}() takes a list.`);
}

/**
 * Opens the collection behind a `Database` or `SyncDatabase`, and gives its `info`. `assign` gets the collection, now
 * and whenever its fields have been changed.
 */
export function attach(
  handle: object,
  { connection, schema, validator }: Internals & { readonly schema: CollectionSchema },
  assign: (collection: Collection) => void,
): CollectionInfo {
  const { driver } = connection;
  const info = infoOf(driver.backend, schema);
  const reopen = (current: CollectionSchema): void => {
    Object.assign(info, infoOf(driver.backend, current));
    assign(collectionOn(driver, current, validator));
    registerHandle(handle, { connection, schema: current, validator, reopen });
  };
  reopen(schema);
  return info;
}
