import type { StoreDriver } from '../contract/driver.js';
import type { Load, LoadRequest } from '../contract/load.js';
import { UnsupportedError } from '../errors/errors.js';

/**
 * A load through a driver's ordinary writes. With transactions it is all or nothing. Without them, an abort
 * drops what started out absent, and `replace` is refused, since it could not be undone.
 */
export async function directLoad(store: StoreDriver, requests: readonly LoadRequest[]): Promise<Load> {
  if (!store.begin && requests.some(({ action }) => action === 'replace')) {
    throw new UnsupportedError(`The ${store.backend} backend cannot replace a collection safely. Use the upsert mode.`);
  }
  const transaction = await store.begin?.();
  const driver = transaction?.driver ?? store;
  const opened: LoadRequest[] = [];
  return {
    atomic: transaction !== undefined,
    async open(request) {
      const { schema, action, mode } = request;
      if (action === 'replace') await driver.drop(schema.name);
      if (action !== 'extend') await driver.create(schema);
      opened.push(request);
      const collection = driver.collection(schema);
      return { write: (batch) => collection.write(batch, mode) };
    },
    commit: () => transaction?.commit(),
    async abort() {
      if (transaction) return transaction.rollback();
      for (const { schema, action } of opened) if (action === 'create') await driver.drop(schema.name);
    },
  };
}
