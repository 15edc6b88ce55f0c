import type { Backend, BackendModule, Environment } from '@kn/data/driver';
import { withAddress } from '@kn/data/internal';
import { type RedisConfig, settingsOf } from './config.js';
import { Link } from './link.js';
import { RedisStore } from './store.js';

function backendFor(config: RedisConfig, environment: Environment): Backend {
  const settings = settingsOf(config, environment);
  return {
    name: 'redis',
    collection: settings.collection,
    connect: async ({ readOnly }) => new RedisStore(await Link.open(settings, readOnly)),
  };
}

/**
 * A Redis database, in which a collection is the keys under one prefix.
 *
 * @example
 * await using users = await Database.open(redis({ url: 'redis://cache:6379/2', collection: 'users' }));
 */
export function redis(config: RedisConfig = {}): Backend {
  return backendFor(config, process.env);
}

/** Lets `@kn/data` load this package for a `redis://` address, or by the name `redis`. */
export const backend: BackendModule = {
  fromAddress: (url, collection, config) => redis(withAddress<RedisConfig>(config, { url, collection })),
  fromConfig: backendFor,
};
