import type {
  Alteration,
  CollectionDriver,
  CollectionEntry,
  CollectionSchema,
  Load,
  LoadRequest,
  LoadRun,
  Notes,
  Partitioning,
  StateChange,
  StoreDriver,
  Transaction,
} from '@kn/data/driver';
import { adaptTables, quoteName, type SqlDialect } from '@kn/sql';
import { beginAlteration } from './alter/alteration.js';
import { SqliteCollection } from './collection.js';
import type { Opened } from './connection/open.js';
import { SecondReader } from './connection/second-reader.js';
import type { SqliteSession } from './connection/session.js';
import { SqliteLoad } from './load.js';
import { filePartitioning } from './partitions.js';
import { sqliteDialect } from './query/dialect.js';
import { rowidOf } from './query/rowid.js';
import { createTable, RULES } from './schema/create-table.js';
import { BACKEND } from './schema/declared-types.js';
import { describeTable, listTables } from './schema/describe.js';
import { surveyTable } from './schema/survey.js';
import { changeState, discardRun, stampOf } from './state.js';

export class SqliteStore implements StoreDriver {
  readonly backend = BACKEND;
  readonly synchronous = true;
  readonly relational = true;
  readonly location: string;
  readonly lockName: string;
  readonly close: () => void;
  readonly partitioning: Partitioning | undefined;
  readonly #session: SqliteSession;
  readonly #dialect: SqlDialect;
  readonly #borrowed: boolean;
  readonly #second: SecondReader | undefined;

  constructor({ session, release, borrowed = false }: Opened, second?: SecondReader) {
    this.#borrowed = borrowed;
    this.#second = second;
    this.location = session.location;
    this.lockName = session.lockName;
    this.close = release;
    this.#session = session;
    this.#dialect = sqliteDialect(session);
    this.partitioning = filePartitioning(this, session);
  }

  list(): CollectionEntry[] {
    return listTables(this.#session);
  }

  describe(name: string): CollectionSchema | undefined {
    return describeTable(this.#session, name);
  }

  survey(schema: CollectionSchema, notes: Notes): CollectionSchema {
    const reader = this.#second;
    const rowid = reader && rowidOf(this.#session, this.#dialect, schema);
    return surveyTable(this.#session, schema, notes, reader && rowid ? { reader, rowid } : undefined);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
    const flat = schemas.map((schema) => ({ ...schema, namespace: undefined }));
    return adaptTables(flat, RULES, notes);
  }

  create(schema: CollectionSchema): void {
    createTable(this.#session, schema, schema.name);
  }

  collection(schema: CollectionSchema): CollectionDriver {
    return new SqliteCollection(this.#session, this.#dialect, schema, this.#second);
  }

  drop(name: string): void {
    const isView = this.list().some((entry) => entry.view && RULES.fold(entry.name) === RULES.fold(name));
    this.#session.query(`DROP ${isView ? 'VIEW' : 'TABLE'} IF EXISTS ${quoteName(name)}`);
  }

  identify(name: string): string {
    return `${this.lockName}#${RULES.fold(name)}`;
  }

  begin(): Transaction {
    return { ...this.#session.begin(), driver: this };
  }

  snapshot(): StoreDriver {
    const { rollback } = this.#session.begin('DEFERRED');
    this.#session.rows('SELECT 1 FROM main.sqlite_schema LIMIT 1');
    const second = this.#borrowed ? undefined : SecondReader.for(this.#session);
    const release = (): void => {
      second?.close();
      rollback();
    };
    return new SqliteStore({ session: this.#session, release, borrowed: this.#borrowed }, second);
  }

  load(requests: readonly LoadRequest[], notes: Notes, run?: LoadRun): Load {
    return new SqliteLoad(this.#session, { dialect: this.#dialect, requests, notes, run });
  }

  alter(name: string, notes: Notes): Transaction & Alteration {
    return { ...beginAlteration(this.#session, this.#dialect, name, notes), driver: this };
  }

  changeState(name: string, change: StateChange): void {
    changeState(this.#session, this.#dialect, name, change);
  }

  discard(runId: string): void {
    discardRun(this.#session, runId);
  }

  stamp(name: string): string | undefined {
    return stampOf(this.#session, name);
  }
}
