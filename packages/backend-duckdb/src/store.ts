import type {
  Alteration,
  CollectionDriver,
  CollectionEntry,
  CollectionSchema,
  Extra,
  Load,
  LoadRequest,
  LoadRun,
  Notes,
  Partitioning,
  StateChange,
  StoreDriver,
  Transaction,
} from '@kn/data/driver';
import { BACKEND, foldName } from '@kn/formats/duckdb';
import type { SqlDialect } from '@kn/sql';
import { holdTable } from './alter.js';
import { DuckdbCollection } from './collection.js';
import type { Opened } from './connection/open.js';
import { DuckdbSession } from './connection/session.js';
import { DuckdbLoad } from './load/load.js';
import { planTables } from './load/plan.js';
import { changeState, discardRun, stampOf } from './load/state.js';
import { filePartitioning } from './partitions.js';
import { duckdbDialect } from './query/dialect.js';
import { Catalog } from './schema/catalog.js';
import { adaptSchemas, createTable, dropRelation } from './schema/create-table.js';
import { describeTable, listTables } from './schema/describe.js';
import { storeExtras } from './schema/extras.js';
import { checkViews } from './schema/views.js';

/** The database as one session sees it: a transaction, a snapshot, or neither. */
class StoreView implements StoreDriver {
  readonly backend = BACKEND;
  readonly relational = true;
  readonly location: string;
  readonly lockName: string;
  readonly partitioning: Partitioning | undefined;
  protected readonly dialect: SqlDialect;

  constructor(
    protected readonly session: DuckdbSession,
    protected readonly catalog: Catalog,
    readonly close: () => Promise<void>,
  ) {
    this.location = session.host.location;
    this.lockName = session.host.lockName;
    this.dialect = duckdbDialect(catalog.table);
    this.partitioning = filePartitioning(this);
  }

  list(): Promise<CollectionEntry[]> {
    return listTables(this.session, this.catalog);
  }

  extras(): Promise<Extra[]> {
    return storeExtras(this.session, this.catalog);
  }

  describe(name: string): Promise<CollectionSchema | undefined> {
    return describeTable(this.session, this.catalog, name);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
    return adaptSchemas(this.catalog, schemas, notes);
  }

  create(schema: CollectionSchema): Promise<void> {
    return this.session.writing((session) => createTable(session, this.catalog, schema));
  }

  collection(schema: CollectionSchema): CollectionDriver {
    const { host } = this.session;
    // A read that runs short of memory can start again only where it would give the same rows in the same order.
    if (!host.readOnly || schema.detected?.kind === 'view') host.engine?.loosen().catch(() => undefined);
    return new DuckdbCollection(this.session, this.dialect, schema, this.catalog);
  }

  drop(name: string): Promise<void> {
    return this.session.writing(async (session) => {
      const relation = await this.catalog.find(session, name);
      if (relation) await dropRelation(session, this.catalog, relation);
    });
  }

  changeState(name: string, change: StateChange): Promise<void> {
    return changeState(this.session, this.catalog, this.dialect, name, change);
  }

  stamp(name: string): Promise<string | undefined> {
    return stampOf(this.session, this.catalog, name);
  }

  async identify(name: string): Promise<string> {
    const { catalog } = this;
    const place = (await catalog.find(this.session, name)) ?? catalog.names.placeOf(catalog.names.forNew({ name }));
    return `${this.lockName}#${foldName(JSON.stringify([place.namespace, place.table]))}`;
  }
}

export class DuckdbStore extends StoreView {
  /** Absent on a caller's one connection, which could not write while it held a moment. */
  readonly snapshot = this.session.host.shared
    ? undefined
    : async (): Promise<StoreDriver> => {
        const { session, end } = await this.session.snapshot();
        return new StoreView(session, this.catalog, end);
      };

  static async connect({ host, release }: Opened, table: string | undefined, timeoutMs: number): Promise<DuckdbStore> {
    const session = new DuckdbSession(host, timeoutMs);
    let closed: Promise<void> | undefined;
    const close = (): Promise<void> => (closed ??= session.close().finally(release));
    try {
      return new DuckdbStore(session, await Catalog.of(session, table), close);
    } catch (error) {
      await close();
      throw error;
    }
  }

  async begin(): Promise<Transaction> {
    const { session, commit, rollback } = await this.session.begin();
    return { driver: new StoreView(session, this.catalog, async () => undefined), commit, rollback };
  }

  async alter(name: string, notes: Notes): Promise<Transaction & Alteration> {
    const { catalog, dialect } = this;
    const { session, commit, rollback } = await this.session.begin();
    const driver = new StoreView(session, catalog, async () => undefined);
    const table = await holdTable({ session, catalog, dialect }, name, notes).catch((error: unknown) =>
      rollback().then(() => Promise.reject(error)),
    );
    return { ...table, driver, commit, rollback };
  }

  async checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    const { session, catalog } = this;
    const contents = await catalog.contents(session);
    const plans = await planTables(session, catalog, contents, requests, notes);
    await checkViews(
      catalog,
      contents,
      plans.map(({ definition }) => definition),
    );
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    return DuckdbLoad.start(this.session, this.catalog, { dialect: this.dialect, requests, notes, run });
  }

  discard(runId: string): Promise<void> {
    return discardRun(this.session, this.catalog, runId);
  }
}
