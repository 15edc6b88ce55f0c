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
  Sharing,
  StateChange,
  StoreDriver,
  Transaction,
} from '@kn/data/driver';
import { run, settle, wait } from '@kn/data/driver';
import type { SqlDialect } from '@kn/sql';
import { Names, qualify } from '@kn/sql';
import { holdTable } from './alter.js';
import { PostgresCollection } from './collection.js';
import type { PostgresSession } from './connection/session.js';
import { type Snapshot, takeSnapshot } from './connection/snapshot.js';
import { checkLoad } from './load/check-load.js';
import { PostgresLoad } from './load/load.js';
import { sharedLoads } from './load/sharing.js';
import { CAN_KEEP_STATE, changeState, discardRun } from './load/state.js';
import { pagePartitioning } from './partitions.js';
import { postgresDialect } from './query/dialect.js';
import { stateReader } from './read-state.js';
import { adaptSchemas } from './schema/adapt.js';
import { type Describe, describeEach, describeTogether } from './schema/catalog.js';
import { databaseExtras } from './schema/database-extras.js';
import { addKey, advanceNumbering, createTable } from './schema/new-tables.js';
import { readSetOf } from './schema/read-set.js';
import { findRelation, listRelations, RELATION_WORDS } from './schema/relations.js';
import { BACKEND } from './schema/types.js';

interface Server {
  readonly names: Names;
  readonly dialect: SqlDialect;
  /** The same for one database, by whatever host name it was reached. */
  readonly identity: string;
  /** False for a role that may write to tables but not create one. Its moves are all or nothing. */
  readonly keepsState: boolean;
}

const ABOUT = `SELECT current_schema() AS home, current_setting('server_encoding') AS encoding,
  concat_ws(':', extract(epoch FROM pg_postmaster_start_time()), current_database()) AS identity`;

/** What a snapshot does in a way of its own. */
type Overrides = Partial<Pick<PostgresStore, 'describe' | 'changeState'>>;

/** Whatever the database's default is, a transaction that has waited for a lock must see what its holder wrote. */
const LATEST = 'ISOLATION LEVEL READ COMMITTED';

export class PostgresStore implements StoreDriver {
  readonly backend = BACKEND;
  readonly relational = true;
  readonly location: string;
  readonly close: () => Promise<void>;
  readonly describe: Describe;
  readonly changeState: ((name: string, change: StateChange) => Promise<void>) | undefined;
  readonly partitioning: Partitioning;
  readonly sharing: Sharing;
  readonly #session: PostgresSession;
  readonly #server: Server;
  readonly #copyOut: Snapshot['copyOut'];

  private constructor({ session, id, close, copyOut }: Snapshot, server: Server, overrides: Overrides = {}) {
    this.location = session.location;
    this.close = close;
    this.#session = session;
    this.#server = server;
    this.#copyOut = copyOut;
    this.partitioning = pagePartitioning(session, server.dialect, id);
    this.sharing = sharedLoads(session, server.names, server.dialect);
    this.describe = overrides.describe ?? describeEach(session, server.names);
    this.changeState = overrides.changeState ?? (server.keepsState ? this.#changeState.bind(this) : undefined);
  }

  async #changeState(name: string, change: StateChange): Promise<void> {
    const { dialect, names } = this.#server;
    const transaction = await this.#session.begin(LATEST);
    return run(settle(transaction, wait(changeState(transaction.session, dialect, names.home, name, change))));
  }

  static async connect(
    session: PostgresSession,
    close: () => Promise<void>,
    schema?: string,
    table?: string,
  ): Promise<PostgresStore> {
    try {
      const [about] = (await session.objects(ABOUT)) as [{ home: string | null; encoding: string; identity: string }];
      const names = new Names(schema ?? about.home ?? 'public', schema !== undefined, table);
      const dialect = postgresDialect(names, about.encoding === 'UTF8' || about.encoding === 'SQL_ASCII');
      const [state] = await session.objects<{ able: boolean }>(CAN_KEEP_STATE, names.home);
      return new PostgresStore(
        { session, close },
        { names, dialect, identity: about.identity, keepsState: state?.able === true },
      );
    } catch (error) {
      await close();
      throw error;
    }
  }

  list(): Promise<CollectionEntry[]> {
    return listRelations(this.#session, this.#server.names);
  }

  extras(): Promise<Extra[]> {
    return databaseExtras(this.#session, this.#server.names);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): Promise<CollectionSchema[]> {
    return adaptSchemas(this.#session, this.#server.names, schemas, notes);
  }

  async create(schema: CollectionSchema): Promise<void> {
    const { names } = this.#server;
    const place = names.placeOf(schema);
    const create = async (session: PostgresSession): Promise<void> => {
      // Even `IF NOT EXISTS` fails when two connections race, so creators take turns.
      await session.query("SELECT pg_advisory_xact_lock(hashtext('kn create'), hashtext($1))", [place.namespace]);
      if (await findRelation(session, names, qualify(place))) return;
      await createTable(session, schema, place);
      await addKey(session, schema, place);
      await advanceNumbering(session, schema, place);
    };
    await this.#session.transaction(create);
  }

  collection(schema: CollectionSchema): CollectionDriver {
    return new PostgresCollection(this.#session, this.#server.dialect, schema, this.#copyOut);
  }

  async drop(name: string): Promise<void> {
    const relation = await findRelation(this.#session, this.#server.names, name);
    if (relation) await this.#session.query(`DROP ${RELATION_WORDS[relation.kind]} ${qualify(relation)}`);
  }

  async identify(name: string): Promise<string> {
    const { names, identity } = this.#server;
    const place = (await findRelation(this.#session, names, name)) ?? names.placeOf(names.forNew({ name }));
    return `${BACKEND}:${identity}#${qualify(place)}`;
  }

  async begin(): Promise<Transaction> {
    const { session, commit, rollback } = await this.#session.begin();
    return { driver: new PostgresStore({ session, close: rollback }, this.#server), commit, rollback };
  }

  async alter(name: string, notes: Notes): Promise<Transaction & Alteration> {
    const { session, commit, rollback } = await this.#session.begin(LATEST);
    const driver = new PostgresStore({ session, close: rollback }, this.#server);
    try {
      return { ...(await holdTable(session, this.#server, name, notes)), driver, commit, rollback };
    } catch (error) {
      await rollback().catch(() => undefined);
      throw error;
    }
  }

  async snapshot(collection?: string): Promise<StoreDriver> {
    const { names, dialect } = this.#server;
    const snapshot = await takeSnapshot(this.#session, readSetOf(names, collection));
    return new PostgresStore(snapshot, this.#server, {
      describe: collection === undefined ? describeTogether(snapshot.session, names) : undefined,
      changeState: stateReader(snapshot.session, dialect, names.home),
    });
  }

  checkLoad(requests: readonly LoadRequest[], notes: Notes): Promise<void> {
    return checkLoad(this.#session, this.#server.names, requests, notes);
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Promise<Load> {
    const { names, dialect, keepsState } = this.#server;
    return PostgresLoad.begin(this.#session, names, { dialect, requests, notes, run: keepsState ? run : undefined });
  }

  discard(runId: string): Promise<void> {
    return discardRun(this.#session, runId);
  }
}
