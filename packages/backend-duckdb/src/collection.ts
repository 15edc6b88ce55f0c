import { DuplicateRecordError, type Value } from '@kn/data';
import {
  type Awaitable,
  type Batch,
  type Change,
  type CollectionSchema,
  fieldNamed,
  type Grouping,
  type Key,
  type Plan,
  pickRows,
  type Ref,
  type Rejection,
  run,
  type Selection,
  type WriteMode,
  type WriteResult,
  wait,
} from '@kn/data/driver';
import { isolate, quoteName, SqlCollection, type SqlDialect } from '@kn/sql';
import type { DuckdbSession } from './connection/session.js';
import { isDated, isFar } from './query/far-dates.js';
import type { Catalog } from './schema/catalog.js';
import type { Contents } from './schema/contents.js';
import { BatchWriter, storedTarget } from './write/batch-writer.js';
import { KeySuspension } from './write/key-suspension.js';

/** The caller's instance is not read anew for every call. Every transaction opens its collections with the same schema. */
const lastRead = new WeakMap<CollectionSchema, Contents>();

/** Reads as any SQL table does. Writes take the database's lock, and keep clear of statements that could fail. */
export class DuckdbCollection extends SqlCollection {
  declare readonly session: DuckdbSession;
  readonly #catalog: Catalog;
  /** A load's, which restores the keys when it commits. */
  readonly #keys: KeySuspension | undefined;

  constructor(
    session: DuckdbSession,
    dialect: SqlDialect,
    schema: CollectionSchema,
    catalog: Catalog,
    keys?: KeySuspension,
  ) {
    super(session, dialect, schema);
    this.#catalog = catalog;
    this.#keys = keys;
  }

  #writing<T>(work: (collection: DuckdbCollection) => T | Promise<T>): Promise<T> {
    return this.session.writing(async (session) =>
      work(session === this.session ? this : new DuckdbCollection(session, this.dialect, this.schema, this.#catalog)),
    );
  }

  async #contents(): Promise<Contents> {
    const { session, schema } = this;
    const known = this.#keys?.contents ?? (session.host.engine ? undefined : lastRead.get(schema));
    const contents = known?.at(this.#catalog.names.placeOf(schema)) ? known : await this.#catalog.contents(session);
    lastRead.set(schema, contents);
    return contents;
  }

  /** In a transaction: makes a change for which foreign keys may have to be suspended. */
  #changing<T>(work: (keys: KeySuspension) => Promise<T>): Promise<T> {
    return this.session.inTurn(async () => {
      if (this.#keys) return work(this.#keys);
      const keys = new KeySuspension(this.session, this.#catalog, await this.#contents());
      const result = await work(keys);
      await keys.restore();
      return result;
    });
  }

  #write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    const { session, dialect, schema } = this;
    return this.#changing((keys) =>
      new BatchWriter(storedTarget(this.#catalog, dialect, schema, keys), batch.fields).write(
        session,
        batch,
        mode,
        true,
      ),
    );
  }

  #deleting(together: boolean, work: () => Awaitable<number>): Promise<number> {
    return this.#changing(async (keys) => {
      const relation = keys.contents.at(this.#catalog.names.placeOf(this.schema));
      if (relation) await keys.prepareToDelete(relation, together);
      return work();
    });
  }

  /** A fault that could not be foreseen is found by halving the batch, which takes a transaction for each try. */
  override async write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    if (this.session.link) return this.#write(batch, mode);
    const rejected: Rejection[] = [];
    const keys: (Key | undefined)[] = [];
    const attempt = async (part: number[]): Promise<number> => {
      const result = await this.#writing((inner) => inner.#write(pickRows(batch, part), mode));
      for (const { position, error } of result.rejected) rejected.push({ position: part[position] as number, error });
      for (const [position, key] of result.keys?.entries() ?? []) keys[part[position] as number] = key;
      return result.skipped;
    };
    const positions = batch.rows.map((_, position) => position);
    const skipped = await run(isolate({ items: positions, positions }, (part) => wait(attempt(part)), rejected));
    return { skipped, rejected: rejected.sort((a, b) => a.position - b.position), keys };
  }

  override modify(key: Key, change: Change): Promise<void> {
    return this.#writing(async (inner) => {
      const current = await inner.get([key]);
      if (current.rows.length > 1) {
        const { name, key: names } = this.schema;
        throw new DuplicateRecordError(`Several rows of "${name}" have this ${names.join(', ')}. Give a unique key.`);
      }
      const next = change(current.rows.length > 0 ? current : undefined);
      if (next === 'keep') return;
      if (next === 'delete') return void (await inner.delete([key]));
      const [rejection] = (await inner.#write(next, 'upsert')).rejected;
      if (rejection) throw rejection.error;
    });
  }

  override delete(keys: readonly Key[]): Promise<number> {
    if (!this.session.link) return this.#writing((inner) => inner.delete(keys));
    return this.#deleting(keys.length > 1, () => super.delete(keys));
  }

  override clear(): Promise<number> {
    return this.session.link ? this.#deleting(true, () => super.clear()) : this.#writing((inner) => inner.clear());
  }

  override ensureIndex(refs: readonly Ref[]): Promise<boolean> {
    return this.#writing((inner) => (inner === this ? super.ensureIndex(refs) : inner.ensureIndex(refs)));
  }

  /** `min` and `max` are left to core if a column has a date that DuckDB would put elsewhere in the order. */
  override plan(selection: Selection): Plan {
    const plan = super.plan(selection);
    const aggregate = async (grouping: Grouping): Promise<Value[][] | undefined> => {
      const far = grouping.measures.flatMap(({ operation, ref }) => {
        const field = ref && (operation === 'min' || operation === 'max') && fieldNamed(this.schema.fields, ref.field);
        return field && isDated(field) ? [isFar(quoteName(field.name), field)] : [];
      });
      const probe = `SELECT 1 FROM ${this.dialect.table(this.schema)} WHERE ${far.join(' OR ')} LIMIT 1`;
      return far.length > 0 && (await this.session.value(probe)) ? undefined : plan.aggregate?.(grouping);
    };
    return { ...plan, aggregate };
  }

  /** DuckDB counts a table from its metadata. A view could cost anything. */
  async estimate(): Promise<number | undefined> {
    return this.schema.detected?.kind === 'view' ? undefined : this.plan({ sort: [] }).count?.();
  }
}
