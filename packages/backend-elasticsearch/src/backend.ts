import type { Backend, BackendModule, Environment } from '@kn/data/driver';
import { withAddress } from '@kn/data/internal';
import { Cluster } from './cluster/cluster.js';
import { type ElasticsearchConfig, resolveConfig } from './config.js';
import { ElasticsearchStore } from './store.js';

function backendFor(config: ElasticsearchConfig, environment: Environment): Backend {
  const settings = resolveConfig(config, environment);
  return {
    name: 'elasticsearch',
    collection: settings.index,
    connect: async ({ readOnly }) => new ElasticsearchStore(await Cluster.connect(settings), settings, readOnly),
  };
}

/**
 * An Elasticsearch cluster, with an index for each collection.
 *
 * @example
 * await using users = await Database.open(elasticsearch({ url: 'https://search.example.com', apiKey, index: 'users' }));
 */
export function elasticsearch(config: ElasticsearchConfig = {}): Backend {
  return backendFor(config, process.env);
}

export const backend: BackendModule = {
  fromAddress: (url, collection, config) =>
    elasticsearch(withAddress<ElasticsearchConfig>(config, { url, collection })),
  fromConfig: backendFor,
};
