import type {
  CollectionEntry,
  CollectionSchema,
  Extra,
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
import { firstIndex, listCollections, locate, removableIndex } from './indexes/catalog.js';
import { clusterExtras } from './indexes/cluster-extras.js';
import { adaptSchemas, carriedExtras, defineIndex } from './indexes/creation.js';
import { flatSettings, type IndexSettings } from './indexes/definition.js';
import { describeTarget } from './indexes/describe.js';
import { indexNameOf } from './indexes/names.js';
import { changeState } from './indexes/state.js';
import { isForeign } from './layouts/choice.js';
import { slicePartitioning } from './reading/slices.js';
import { surveyIndex, surveyUnmapped } from './reading/survey.js';
import { Transcript } from './reading/transcript.js';
import { createIndex, discardRun } from './writing/asides.js';
import { checkLoad } from './writing/check-load.js';
import { IndexLoad } from './writing/load.js';

export class ElasticsearchStore implements StoreDriver {
  readonly backend = 'elasticsearch';
  readonly location: string;
  readonly partitioning: Partitioning = slicePartitioning((schema) => this.collection(schema).searcher);
  readonly sharing: Sharing = { join: (request, notes, share) => joinByResuming(this, request, notes, share) };
  readonly #cluster: Cluster;
  readonly #refresh: Settings['refresh'];
  readonly #indexSettings: IndexSettings;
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

  async survey(schema: CollectionSchema, notes: Notes, signal?: AbortSignal): Promise<CollectionSchema> {
    const unlisted = schema.layout === 'native' && schema.detected?.unmapped && !isForeign(schema);
    if (unlisted) return surveyUnmapped(this.collection(schema).searcher, schema, notes, signal);
    if (!schema.open) return schema;
    const transcript = new Transcript();
    this.#latest?.transcript.close();
    // A schema that is made from this one keeps its `detected`, by which the scan that follows is known.
    const detected = { ...schema.detected };
    this.#latest = { detected, transcript };
    return surveyIndex(this.collection(schema).searcher, { ...schema, detected }, transcript, signal);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): Promise<CollectionSchema[]> {
    return this.#withCarried(adaptSchemas(schemas, notes));
  }

  /** Which of a source's extras arrive depends on the index that is replaced, whose own definition comes first. */
  async #withCarried(schemas: readonly CollectionSchema[]): Promise<CollectionSchema[]> {
    const adapted: CollectionSchema[] = [];
    for (const { extraDetails, ...schema } of schemas) {
      const target = extraDetails?.length ? await locate(this.#cluster, schema.name, false) : undefined;
      const origins = { configured: this.#indexSettings, stored: target && firstIndex(target) };
      const carried = extraDetails?.length ? carriedExtras({ ...schema, extraDetails }, origins) : [];
      adapted.push(carried.length > 0 ? { ...schema, extraDetails: carried } : schema);
    }
    return adapted;
  }

  extras(): Promise<Extra[]> {
    return clusterExtras(this.#cluster);
  }

  async create(schema: CollectionSchema): Promise<void> {
    try {
      await createIndex(
        this.#cluster,
        indexNameOf(schema.name),
        defineIndex(schema, { configured: this.#indexSettings }),
      );
    } catch (error) {
      if (refusalOf(error)?.status !== 400 || !(await locate(this.#cluster, schema.name, false))) throw error;
    }
  }

  collection(schema: CollectionSchema): ElasticsearchCollection {
    const index = schema.detected?.index ?? indexNameOf(schema.name);
    const transcript = this.#latest?.detected === schema.detected ? this.#latest?.transcript : undefined;
    return new ElasticsearchCollection(this.#cluster, index, schema, { refresh: this.#refresh, transcript });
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

  checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    return checkLoad({ cluster: this.#cluster, configured: this.#indexSettings, notes }, requests);
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    return IndexLoad.begin({ cluster: this.#cluster, configured: this.#indexSettings, notes }, requests, run);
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
