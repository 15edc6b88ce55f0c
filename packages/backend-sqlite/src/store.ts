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
import type { SqlDialect } from '@kn/sql';
import { beginAlteration } from './alter/alteration.js';
import { SqliteCollection } from './collection.js';
import type { Opened } from './connection/open.js';
import { SecondReader } from './connection/second-reader.js';
import type { SqliteSession } from './connection/session.js';
import { noteLosses, planLoad } from './load/check-load.js';
import { SqliteLoad } from './load/load.js';
import { filePartitioning } from './partitions.js';
import { sqliteDialect } from './query/dialect.js';
import { rowidOf } from './query/rowid.js';
import { adaptSchemas } from './schema/adapt.js';
import { catalogOf } from './schema/catalog.js';
import { createTable } from './schema/create-table.js';
import { BACKEND } from './schema/declared-types.js';
import { describeTable, listTables } from './schema/describe.js';
import { dropTable } from './schema/drop-table.js';
import { fileExtras } from './schema/extras.js';
import { surveyTable } from './schema/survey.js';
import { fold } from './schema/tokens.js';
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
    return listTables(this.#session, catalogOf(this.#session));
  }

  extras(): Extra[] {
    return fileExtras(this.#session, catalogOf(this.#session));
  }

  describe(name: string): CollectionSchema | undefined {
    return describeTable(this.#session, catalogOf(this.#session), name);
  }

  survey(schema: CollectionSchema, notes: Notes): CollectionSchema {
    const reader = this.#second;
    const rowid = reader && rowidOf(this.#session, this.#dialect, schema);
    return surveyTable(this.#session, schema, notes, reader && rowid ? { reader, rowid } : undefined);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
    // Inside a transaction no table is replaced: these are new ones, or the new columns of one that is being altered.
    const catalog = this.#session.mayHaveWritten ? undefined : catalogOf(this.#session);
    return adaptSchemas(schemas, (name) => catalog?.table(name), notes);
  }

  create(schema: CollectionSchema): void {
    this.#session.query(createTable(schema).replace('TABLE', 'TABLE IF NOT EXISTS'));
  }

  collection(schema: CollectionSchema): CollectionDriver {
    return new SqliteCollection(this.#session, this.#dialect, schema, this.#second);
  }

  drop(name: string): void {
    dropTable(this.#session, name);
  }

  identify(name: string): string {
    return `${this.lockName}#${fold(name)}`;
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

  checkLoad(requests: readonly LoadRequest[], notes: Notes): void {
    noteLosses(planLoad(this.#session, catalogOf(this.#session), requests), notes);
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
