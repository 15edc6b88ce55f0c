import type { Value } from '@kn/data';
import type {
  CollectionEntry,
  CollectionSchema,
  Load,
  LoadRequest,
  LoadRun,
  Notes,
  Partitioning,
  Sharing,
  StateChange,
  StoreDriver,
} from '@kn/data/driver';
import { joinByResuming } from '@kn/data/driver';
import type { Cluster } from './cluster/cluster.js';
import { refusalOf } from './cluster/faults.js';
import { ElasticsearchCollection } from './collection.js';
import type { Settings } from './config.js';
import { listCollections, locate, removableIndex } from './indexes/catalog.js';
import { adaptSchemas, flatSettings, indexBody } from './indexes/creation.js';
import { describeTarget } from './indexes/describe.js';
import { indexNameOf } from './indexes/names.js';
import { changeState } from './indexes/state.js';
import { slicePartitioning } from './reading/slices.js';
import { surveyIndex } from './reading/survey.js';
import { Transcript } from './reading/transcript.js';
import { discardRun } from './writing/asides.js';
import { IndexLoad } from './writing/load.js';

export class ElasticsearchStore implements StoreDriver {
  readonly backend = 'elasticsearch';
  readonly location: string;
  readonly partitioning: Partitioning = slicePartitioning((schema) => this.collection(schema).searcher);
  readonly sharing: Sharing = { join: (request, notes, share) => joinByResuming(this, request, notes, share) };
  readonly #cluster: Cluster;
  readonly #refresh: Settings['refresh'];
  readonly #indexSettings: Record<string, Value>;
  readonly #readOnly: boolean;
  /** What the latest survey read. */
  #latest: { readonly detected: object; readonly transcript: Transcript } | undefined;

  constructor(cluster: Cluster, settings: Settings, readOnly: boolean) {
    this.location = cluster.location;
    this.#cluster = cluster;
    this.#refresh = settings.refresh;
    this.#indexSettings = flatSettings(settings.indexSettings);
    this.#readOnly = readOnly;
  }

  list(): Promise<CollectionEntry[]> {
    return listCollections(this.#cluster);
  }

  async describe(name: string): Promise<CollectionSchema | undefined> {
    const target = await locate(this.#cluster, name, this.#readOnly);
    if (!target) return undefined;
    const schema = await describeTarget(this.#cluster, name, target);
    // An alias may have capitals, and a hidden index a leading dot.
    return target.name === indexNameOf(name)
      ? schema
      : { ...schema, detected: { ...schema.detected, index: target.name } };
  }

  async survey(schema: CollectionSchema, _notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    if (!schema.open) return schema;
    const transcript = new Transcript();
    this.#latest?.transcript.close();
    // A schema that is made from this one keeps its `detected`, by which the scan that follows is known.
    const detected = { ...schema.detected };
    this.#latest = { detected, transcript };
    return surveyIndex(this.collection(schema).searcher, { ...schema, detected }, transcript, signal);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
    return adaptSchemas(schemas, notes);
  }

  async create(schema: CollectionSchema): Promise<void> {
    const path = [indexNameOf(schema.name)];
    try {
      await this.#cluster.send({ method: 'PUT', path, body: indexBody(schema, this.#indexSettings) });
    } catch (error) {
      if (refusalOf(error)?.status !== 400 || !(await locate(this.#cluster, schema.name, false))) throw error;
    }
  }

  collection(schema: CollectionSchema): ElasticsearchCollection {
    const index = schema.detected?.index ?? indexNameOf(schema.name);
    const transcript = this.#latest?.detected === schema.detected ? this.#latest?.transcript : undefined;
    return new ElasticsearchCollection(this.#cluster, index, schema, this.#refresh, transcript);
  }

  async drop(name: string): Promise<void> {
    const target = await locate(this.#cluster, name, false);
    if (target) await this.#cluster.find({ method: 'DELETE', path: [removableIndex(target, 'drop')] });
  }

  async identify(name: string): Promise<string> {
    const target = await locate(this.#cluster, name, true);
    const ids = [...(target?.indexes.values() ?? [])].map(({ settings }) => settings['index.uuid']);
    return target ? `elasticsearch:${ids.sort().join()}` : `${this.location}#${name}`;
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    return IndexLoad.begin(this.#cluster, this.#indexSettings, requests, notes, run);
  }

  discard(runId: string, names: readonly string[]): Promise<void> {
    return discardRun(this.#cluster, runId, names);
  }

  changeState(name: string, change: StateChange): Promise<void> {
    return changeState(this.#cluster, name, change);
  }

  close(): Promise<void> {
    this.#latest?.transcript.close();
    return this.#cluster.close();
  }
}
