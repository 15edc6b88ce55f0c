import type { Backend, BackendModule, Environment } from '@kn/data/driver';
import { withAddress } from '@kn/data/internal';
import { Bucket } from './bucket/bucket.js';
import { Requests } from './bucket/requests.js';
import { checkConfig, configOfAddress, formatOptionsOf, partSizeOf, type S3Config } from './config.js';
import { FileStore } from './file/file-store.js';
import { RecordStore } from './records/record-store.js';

function backendFor(given: S3Config, environment: Environment): Backend {
  const config = {
    ...given,
    bucket: given.bucket ?? environment.S3_BUCKET,
    partSizeMb: partSizeOf(given, environment),
  };
  checkConfig(config);
  const { key, prefix = '', collection } = config;
  const folder = prefix === '' || prefix.endsWith('/') ? prefix : `${prefix}/`;
  return {
    name: 's3',
    collection,
    async connect({ mustExist, readOnly }) {
      const bucket = new Bucket(await Requests.open(config, environment));
      try {
        if (key !== undefined)
          return await FileStore.open(bucket, key, formatOptionsOf(config), { collection, mustExist, readOnly });
        await bucket.probe(folder);
        return new RecordStore(bucket, folder);
      } catch (error) {
        bucket.close();
        throw error;
      }
    },
  };
}

/**
 * An S3 bucket: an object for each record under a prefix, or one file in any format.
 *
 * @example
 * await using users = await Database.open(s3({ bucket: 'shop', prefix: 'users/' }));
 * await using orders = await Database.open(s3({ bucket: 'shop', key: 'exports/orders.csv.gz' }));
 */
export function s3(config: S3Config = {}): Backend {
  return backendFor(config, process.env);
}

export const backend: BackendModule = {
  fromAddress: (location, collection, config) =>
    s3(withAddress<S3Config>(config, { ...configOfAddress(location, config), collection })),
  fromConfig: backendFor,
};
