import type {
  Alteration,
  CollectionDriver,
  CollectionEntry,
  CollectionSchema,
  EncodedBatch,
  Load,
  LoadRequest,
  LoadRun,
  Notes,
  Partitioning,
  ScanOptions,
  StateChange,
  StoreDriver,
  Transaction,
} from '@kn/data/driver';
import { COPY_TEXT } from '@kn/data/driver';
import { MARKED_ROWS } from '@kn/data/internal';
import { adaptTables, quoteName, SqlCollection, type SqlDialect } from '@kn/sql';
import { beginAlteration } from './alter/alteration.js';
import { copyLines } from './bulk/copy-lines.js';
import type { Opened } from './connection/open.js';
import type { SqliteSession } from './connection/session.js';
import { SqliteLoad } from './load.js';
import { filePartitioning } from './partitions.js';
import { sqliteDialect } from './query/dialect.js';
import { createTable, RULES } from './schema/create-table.js';
import { BACKEND } from './schema/declared-types.js';
import { describeTable, listTables } from './schema/describe.js';
import { surveyTable } from './schema/survey.js';
import { changeState, discardRun, stampOf } from './state.js';

class SqliteCollection extends SqlCollection {
  /** Only for a target that asks by name: its rows are decoded by reading them again, which is no gain. */
  scanEncoded(encodings: readonly string[] | 'any', options: ScanOptions): Iterable<EncodedBatch> | undefined {
    if (encodings === 'any' || !encodings.includes(COPY_TEXT)) return undefined;
    return copyLines(
      this.session as SqliteSession,
      this.dialect,
      this.schema,
      options,
      encodings.includes(MARKED_ROWS),
    );
  }

  /** SQLite keeps no count, but counting a table only walks its pages. A view could cost anything. */
  estimate(): number | undefined {
    if (this.schema.detected?.kind === 'view') return undefined;
    return Number((this.session as SqliteSession).rows(`SELECT count(*) FROM ${quoteName(this.schema.name)}`)[0]?.[0]);
  }
}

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

  constructor({ session, release }: Opened) {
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
    return surveyTable(this.#session, schema, notes);
  }

  adapt(schemas: readonly CollectionSchema[], notes: Notes): CollectionSchema[] {
    const flat = schemas.map((schema) => ({ ...schema, namespace: undefined }));
    return adaptTables(flat, RULES, notes);
  }

  create(schema: CollectionSchema): void {
    createTable(this.#session, schema, schema.name);
  }

  collection(schema: CollectionSchema): CollectionDriver {
    return new SqliteCollection(this.#session, this.#dialect, schema);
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
    return new SqliteStore({ session: this.#session, release: rollback as () => void });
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
