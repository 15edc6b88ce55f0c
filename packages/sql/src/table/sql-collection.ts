import { createHash } from 'node:crypto';
import { ConcurrencyError, DuplicateRecordError, type Field } from '@kn/data';
import {
  type Awaitable,
  after,
  type Batch,
  type Change,
  type CollectionDriver,
  type CollectionSchema,
  type Key,
  keyFields,
  type Plan,
  perFields,
  type Ref,
  type Row,
  run,
  type ScanOptions,
  type Selection,
  type Steps,
  type Stream,
  type WriteMode,
  type WriteResult,
  wait,
} from '@kn/data/driver';
import type { SqlDialect } from '../dialect.js';
import { quoteName } from '../fragment.js';
import { planSelection, type SqlTable } from '../query/plan.js';
import { atomically, type RawRow, type SqlResult, type SqlSession } from '../session.js';
import { encodeRows } from './isolate.js';
import { rowReader, rowWriter } from './row-codec.js';
import { rowSource } from './row-source.js';
import { keyCondition } from './statements.js';
import { TableWriter } from './table-writer.js';

const KEYS_PER_STATEMENT = 500;

/** A lost race to insert is followed by an update, so it takes a deletion in between to lose again. */
const MODIFY_ATTEMPTS = 100;

type Access = 'read' | 'lock' | 'delete';

/** A table or view of any SQL engine, in either layout. */
export class SqlCollection implements CollectionDriver, SqlTable {
  readonly session: SqlSession;
  readonly dialect: SqlDialect;
  readonly schema: CollectionSchema;
  readonly #writerFor: (fields: readonly Field[]) => TableWriter;
  #encodeKey: ((row: Row) => unknown[]) | undefined;
  /** The statements for one key. Text that is not built anew is found at once among the prepared ones. */
  readonly #forOne = new Map<Access, string>();

  constructor(session: SqlSession, dialect: SqlDialect, schema: CollectionSchema) {
    this.session = session;
    this.dialect = dialect;
    this.schema = schema;
    this.#writerFor = perFields((fields) => new TableWriter(dialect, schema, fields));
  }

  scan(options: ScanOptions): Stream<Batch> {
    return this.plan({ sort: [] }).scan(options);
  }

  plan(selection: Selection): Plan {
    return planSelection(this, selection);
  }

  #statement(access: Access, count: number): string {
    const known = count === 1 ? this.#forOne.get(access) : undefined;
    if (known) return known;
    const { dialect, schema } = this;
    const verb = access === 'delete' ? 'DELETE' : `SELECT ${rowReader(dialect, schema).columns}`;
    const lock = access === 'lock' ? dialect.lockRows : '';
    const sql = `${verb} FROM ${rowSource(dialect, schema)} WHERE ${keyCondition(dialect, schema, count)}${lock}`;
    if (count === 1) this.#forOne.set(access, sql);
    return sql;
  }

  /** A key that its column cannot hold matches no row. */
  *#byKeys(session: SqlSession, access: Access, keys: readonly Key[]): Steps<SqlResult> {
    const { dialect, schema } = this;
    this.#encodeKey ??= rowWriter(dialect, { ...schema, layout: 'native' }, keyFields(schema)).encode;
    const { items } = encodeRows(keys, this.#encodeKey, []);
    let rows: RawRow[] = [];
    let changed = 0;
    for (let start = 0; start < items.length; start += KEYS_PER_STATEMENT) {
      const part = items.slice(start, start + KEYS_PER_STATEMENT);
      const sql = this.#statement(access, part.length);
      const one = part.length === 1;
      const result = yield* wait(session.query(sql, one ? part[0] : part.flat(), one && schema.layout === 'document'));
      rows = start === 0 ? result.rows : rows.concat(result.rows);
      changed += result.changed;
    }
    return { rows, changed };
  }

  *#get(session: SqlSession, keys: readonly Key[], access: Access = 'read'): Steps<Batch> {
    return rowReader(this.dialect, this.schema).decode((yield* this.#byKeys(session, access, keys)).rows);
  }

  *#delete(session: SqlSession, keys: readonly Key[]): Steps<number> {
    return (yield* this.#byKeys(session, 'delete', keys)).changed;
  }

  get(keys: readonly Key[]): Awaitable<Batch> {
    return run(this.#get(this.session, keys));
  }

  delete(keys: readonly Key[]): Awaitable<number> {
    const { session } = this;
    const guarded = session.fragile || keys.length > KEYS_PER_STATEMENT;
    return run(guarded ? atomically(session, (inner) => this.#delete(inner, keys)) : this.#delete(session, keys));
  }

  write(batch: Batch, mode: WriteMode): Awaitable<WriteResult> {
    return this.writeWith(this.#writerFor(batch.fields), batch, mode);
  }

  protected writeWith(writer: TableWriter, batch: Batch, mode: WriteMode): Awaitable<WriteResult> {
    const write = (session: SqlSession): Steps<WriteResult> => writer.write(session, batch, mode, true);
    return run(batch.rows.length > 1 && !this.session.fragile ? atomically(this.session, write) : write(this.session));
  }

  *#modify(session: SqlSession, key: Key, change: Change): Steps<void> {
    for (let attempt = 0; attempt < MODIFY_ATTEMPTS; attempt++) {
      const current = yield* this.#get(session, [key], 'lock');
      if (current.rows.length > 1) {
        throw new DuplicateRecordError(
          `Several rows of "${this.schema.name}" have this ${this.schema.key.join(', ')}. Open it with a key that is unique.`,
        );
      }
      const next = change(current.rows.length > 0 ? current : undefined);
      if (next === 'keep') return;
      if (next === 'delete') return void (yield* this.#delete(session, [key]));
      const writer = this.#writerFor(next.fields);
      const row = next.rows[0] as Row;
      if (current.rows.length > 0) return yield* writer.updateOne(session, row);
      if ((yield* writer.insertOne(session, row, this.schema.keyAssumed ? 'insert' : 'skip')) > 0) return;
    }
    throw new ConcurrencyError(`Other writers kept changing the same row of "${this.schema.name}". Try again.`, {
      retryable: true,
    });
  }

  modify(key: Key, change: Change): Awaitable<void> {
    return run(atomically(this.session, (session) => this.#modify(session, key, change)));
  }

  clear(): Awaitable<number> {
    return after(this.session.query(`DELETE FROM ${rowSource(this.dialect, this.schema)}`), ({ changed }) => changed);
  }

  ensureIndex(refs: readonly Ref[]): Awaitable<boolean> {
    const { session, dialect, schema } = this;
    const indexes = dialect.indexKeys(refs, schema);
    function* build(): Steps<boolean> {
      for (const keys of indexes) {
        const name = `kn_${createHash('sha256').update(`${schema.name}\0${keys}`).digest('hex').slice(0, 20)}`;
        try {
          yield* wait(
            session.query(`CREATE INDEX IF NOT EXISTS ${quoteName(name)} ON ${dialect.table(schema)} (${keys})`),
          );
        } catch (error) {
          // Another process built it in the meantime.
          if (!(error instanceof DuplicateRecordError) || session.fragile) throw error;
        }
      }
      return indexes.length > 0;
    }
    return run(build());
  }
}
