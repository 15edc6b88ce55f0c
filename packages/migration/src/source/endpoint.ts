import {
  type Backend,
  type BackendConfig,
  ConfigurationError,
  type Database,
  KnError,
  type RecordSchema,
  type Store,
  type SyncDatabase,
} from '@kn/data';
import { type CollectionSchema, type ConnectOptions, run, type StoreDriver } from '@kn/data/driver';
import { backendOf, Connection, internalsOf, parseAddress, suggestFile } from '@kn/data/internal';

/** An address, a backend, or something already open, which is left open. */
export type Place = string | Backend | Store | Pick<Database | SyncDatabase, 'info' | 'close'>;

/** One side of a move or a comparison. */
export interface Endpoint {
  readonly connection: Connection;
  readonly driver: StoreDriver;
  /** The collection that was named, if any. */
  readonly collection: string | undefined;
  /** For an open database: what it was opened as. */
  readonly schema?: CollectionSchema;
  readonly validator?: RecordSchema;
  /** The caller opened it, and may go on using it meanwhile. */
  readonly borrowed: boolean;
  close(): Promise<void>;
}

export const FOR_READING: ConnectOptions = { readOnly: true, mustExist: true };

async function connect(backend: Backend, place: Place, options: ConnectOptions): Promise<StoreDriver> {
  try {
    return await backend.connect(options);
  } catch (error) {
    if (typeof place === 'string' && KnError.is(error) && error.code === 'COLLECTION_NOT_FOUND')
      error.message += suggestFile(parseAddress(place).location);
    throw error;
  }
}

export async function openEndpoint(
  place: Place,
  config: BackendConfig | undefined,
  options: ConnectOptions,
): Promise<Endpoint> {
  const open = internalsOf(place);
  if (open) {
    if (config && Object.keys(config).length > 0)
      throw new ConfigurationError('A config goes with an address, not with an open database.');
    const { connection, schema, validator, collection = schema?.name } = open;
    const driver = await connection.admit(() => connection.driver);
    return { connection, driver, collection, schema, validator, borrowed: true, close: async () => undefined };
  }
  const backend = await run(backendOf(place as string | Backend, config, false));
  const connection = new Connection(await connect(backend, place, options));
  const { driver } = connection;
  const close = async (): Promise<void> => connection.close();
  return { connection, driver, collection: backend.collection ?? driver.only, borrowed: false, close };
}

/** Where one collection is wanted of a source that names none, a store that can read its several as one does so. */
export async function united(source: Endpoint): Promise<Endpoint> {
  const { driver: whole, collection } = source;
  if (collection !== undefined || !whole.union || (await whole.list()).length < 2) return source;
  const driver = await whole.union();
  const close = async (): Promise<void> => closing(source, async () => driver.close());
  return { connection: new Connection(driver), driver, collection: driver.only, borrowed: false, close };
}

/** Runs `work` and then closes `resource`. If `work` failed, that failure is the one reported. */
export async function closing<T>(resource: { close(): unknown }, work: () => Promise<T>): Promise<T> {
  let result: T;
  try {
    result = await work();
  } catch (error) {
    await (async () => resource.close())().catch(() => undefined);
    throw error;
  }
  await resource.close();
  return result;
}
