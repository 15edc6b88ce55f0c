import { KnError } from '@kn/data';
import {
  type CollectionSchema,
  fieldNamed,
  type Key,
  type Load,
  type LoadRequest,
  type LoadRun,
  perFields,
  rowNames,
  type Sink,
  stagingToken,
} from '@kn/data/driver';
import { ElasticsearchCollection } from '../collection.js';
import { firstIndex, inspect, leftoversOf, locate, type Target } from '../indexes/catalog.js';
import type { Definition, IndexSettings } from '../indexes/definition.js';
import { readingHints } from '../indexes/describe.js';
import { definitionOf } from '../indexes/index-extras.js';
import { asideNameOf, indexNameOf } from '../indexes/names.js';
import { isForeign } from '../layouts/choice.js';
import {
  type Aside,
  checkAside,
  cloneAside,
  createAside,
  createdMeanwhile,
  discardAside,
  isLoadedBy,
  lostAside,
  removeAside,
  swapActions,
} from './asides.js';
import { type Planning, planIndex } from './check-load.js';
import { blockWrites } from './write-block.js';

/** Hidden, so that no wildcard search sees it, and not refreshed until it is whole. */
const WHILE_LOADING = { 'index.hidden': 'true', 'index.refresh_interval': '-1' };

const PIPELINES: readonly string[] = ['index.default_pipeline', 'index.final_pipeline'];

/** A collection's part in the load. */
interface Destination {
  readonly index: string;
  readonly token: string;
  readonly target: Target | undefined;
  /** Absent if rows go into the stored index, or an earlier attempt has put the new one in place. */
  readonly definition?: Definition;
}

/**
 * New contents are loaded into a hidden index. A created collection is then cloned from it, which links its files
 * under the real name. A replaced one becomes an alias of it, in the same atomic step that removes the old index.
 */
export class IndexLoad implements Load {
  readonly atomic = false;
  /** A write that was answered is already in the translog. */
  readonly checkpoint: (() => void) | undefined;
  readonly #destinations = new Map<string, Destination>();
  readonly #asides: Aside[] = [];
  readonly #extended: ElasticsearchCollection[] = [];
  #blocked = false;

  private constructor(
    private readonly planning: Planning,
    private readonly run: LoadRun | undefined,
  ) {
    this.checkpoint = run && (() => undefined);
  }

  /** Whatever would stop a later collection is found here, before the first is written. */
  static async begin(planning: Planning, requests: readonly LoadRequest[], run: LoadRun | undefined): Promise<Load> {
    const { cluster, notes } = planning;
    const load = new IndexLoad(planning, run);
    for (const request of requests) {
      const { name } = request.schema;
      const target = await locate(cluster, name, false);
      const [index, token] = [target?.name ?? indexNameOf(name), stagingToken(run?.id, name)];
      const stages = request.action !== 'extend' && !isLoadedBy(target, token);
      const definition = stages ? await planIndex(planning, request, target, token) : undefined;
      load.#destinations.set(name, { index, token, target, definition });
      for (const leftover of stages ? await leftoversOf(cluster, index) : []) {
        if (!leftover.endsWith(token))
          notes.warn(name, `The hidden index "${leftover}" is from another move. Unless that is running, delete it.`);
      }
    }
    return load;
  }

  async #extend({ schema }: LoadRequest, { index }: Destination): Promise<ElasticsearchCollection> {
    const collection = new ElasticsearchCollection(this.planning.cluster, index, schema, {
      refresh: false,
      merges: true,
    });
    if (schema.keyAssumed) await collection.refresh();
    this.#extended.push(collection);
    return collection;
  }

  /** Splits an index's settings into those that it is loaded with, and the changes that come when it is in place. */
  #phases(schema: CollectionSchema, wanted: IndexSettings): { loading: IndexSettings; final: IndexSettings } {
    const source = definitionOf(schema.extraDetails).settings;
    const pipelines = PIPELINES.filter((name) => (wanted[name] ?? '_none') !== '_none');
    // Documents from an index with the same pipeline have been through it already.
    const passed = pipelines.filter((name) => source[name] === wanted[name]);
    for (const name of pipelines.filter((name) => !passed.includes(name)))
      this.planning.notes.warn(
        schema.name,
        `Its ingest pipeline "${wanted[name]}" runs on the rows, and may change them.`,
      );
    const lifecycle = Object.keys(wanted).filter((name) => name.startsWith('index.lifecycle.'));
    const later = [...Object.keys(WHILE_LOADING), ...passed, ...lifecycle];
    const early = Object.entries(wanted).filter(([name]) => !later.includes(name));
    return {
      loading: { ...Object.fromEntries(early), ...WHILE_LOADING },
      final: Object.fromEntries(later.map((name) => [name, wanted[name] ?? null])),
    };
  }

  async #loadAside(
    { schema, action, resumeAt }: LoadRequest,
    destination: Destination,
  ): Promise<ElasticsearchCollection> {
    const { cluster } = this.planning;
    const { index, token, target, definition } = destination;
    const { loading, final } = this.#phases(schema, definition?.settings ?? {});
    const replaces = action === 'replace' && target !== undefined;
    const aside = {
      name: schema.name,
      index,
      aside: asideNameOf(index, token),
      token,
      replaces,
      final,
      aliases: definition?.aliases ?? {},
    };
    this.#asides.push(aside);
    if (definition && target && !replaces) throw createdMeanwhile(index);
    const written = definition ? aside.aside : index;
    let found = await inspect(cluster, written);
    if (definition && !found && !resumeAt) {
      await createAside(cluster, aside, { ...definition, settings: loading });
      found = await inspect(cluster, written);
    }
    if (!found || !isLoadedBy(found, token)) throw lostAside(written);
    const state = firstIndex(found);
    const detected = { ...readingHints([state]), ...(!state.mappings._meta?.kn && { writtenBy: 'another tool' }) };
    return new ElasticsearchCollection(cluster, written, { ...schema, detected }, { refresh: false });
  }

  async open(request: LoadRequest): Promise<Sink> {
    const { schema, action, mode } = request;
    const destination = this.#destinations.get(schema.name) as Destination;
    const collection = await (action === 'extend'
      ? this.#extend(request, destination)
      : this.#loadAside(request, destination));
    const warnOfText = perFields((fields) => {
      for (const { name, type } of action === 'extend' && isForeign(schema) ? fields : []) {
        if (type !== 'datetime' && type !== 'binary') continue;
        this.planning.notes.warn(
          schema.name,
          `Field "${name}" is written as text, since kn did not create this index.`,
        );
      }
    });
    const names = this.run && rowNames(this.run, request.resumeAt);
    let routed = fieldNamed(schema.fields, '_routing') !== undefined;
    return {
      stored: { get: (keys: readonly Key[]) => (routed ? collection.search(keys) : collection.get(keys)) },
      write(batch) {
        warnOfText(batch.fields);
        routed ||= fieldNamed(batch.fields, '_routing') !== undefined;
        return collection.write(batch, mode, names?.(batch.rows.length));
      },
      finish: () => collection.refresh(),
    };
  }

  async blockWrites(): Promise<void> {
    this.#blocked = true;
    for (const { index, token, replaces } of this.#asides)
      if (replaces) await blockWrites(this.planning.cluster, index, token);
  }

  async commit(): Promise<void> {
    const { cluster, notes } = this.planning;
    // A collection that is in place is never taken back, so all are checked before the first.
    for (const aside of this.#asides) await checkAside(cluster, aside);
    const replacing = this.#asides.filter(({ replaces }) => replaces);
    const actions = await swapActions(cluster, replacing, this.#blocked, notes);
    for (const aside of this.#asides) if (!aside.replaces) await cloneAside(cluster, aside);
    for (const { name, aside, final } of replacing) {
      if (this.#destinations.get(name)?.definition)
        await cluster.send({ method: 'PUT', path: [aside, '_settings'], body: final });
    }
    if (actions.length > 0) await cluster.send({ method: 'POST', path: ['_aliases'], body: { actions } });
    this.#extended.length = 0;
    for (const { index, aside } of this.#asides) {
      await removeAside(cluster, aside).catch((error: unknown) => {
        // A move that can be resumed has another try at it.
        if (this.run && KnError.is(error) && error.retryable) throw error;
        notes.warn(index, `The hidden index "${aside}" was left. Delete it.`);
      });
    }
    this.#asides.length = 0;
  }

  suspend(): void {}

  async abort(): Promise<void> {
    const { cluster, notes } = this.planning;
    for (const { name, index, token } of this.#asides.splice(0))
      if (await discardAside(cluster, index, token)) notes.warn(name, 'Its new documents are in place, and stay.');
    for (const collection of this.#extended.splice(0)) await collection.refresh();
  }
}
