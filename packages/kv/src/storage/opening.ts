import { type Backend, type BackendConfig, ConfigurationError, Database, Store } from '@kn/data';
import { run } from '@kn/data/driver';
import { backendByName, backendOf, internalsOf } from '@kn/data/internal';

/** An address, a backend's name, a backend such as `sqlite({ path })`, or an open database, which stays yours to close. */
export type Target = string | Backend | Database<object>;

const DEFAULT_COLLECTION = 'kv';

/** An address always has a scheme, an ending or a slash. */
const isName = (target: Target): target is string => typeof target === 'string' && /^[a-z][\w-]*$/i.test(target);

export interface Opened {
  readonly database: Database;
  close(): Promise<void>;
}

export async function openTarget(target: Target, config?: BackendConfig, readOnly?: boolean): Promise<Opened> {
  if (target instanceof Database) {
    if (config === undefined && readOnly === undefined)
      return { database: target as Database, close: async () => undefined };
    throw new ConfigurationError('config and readOnly do not apply to an open database. Give them to Database.open.');
  }
  const backend = await run(
    isName(target) ? backendByName(target, config ?? {}, false) : backendOf(target as string | Backend, config, false),
  );
  const store = await Store.open(backend, { readOnly });
  try {
    const name = backend.collection ?? internalsOf(store)?.connection.driver.only ?? DEFAULT_COLLECTION;
    return { database: await store.collection(name), close: () => store.close() };
  } catch (error) {
    await store.close();
    throw error;
  }
}
