import { CollectionNotFoundError, type Field, type KnError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  duplicateKey,
  fieldNamed,
  idOfKey,
  type Key,
  keyReader,
  misfit,
  type Rejection,
  type Row,
  type WriteMode,
  type WriteResult,
} from '@kn/data/driver';
import { encodeRows, nameList, quoteName, rowReader, type SqlDialect } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import type { Relation } from '../schema/contents.js';
import { refersTo } from '../schema/rebuild.js';
import { HeldBatch, type Sieve, sameValues } from './held-batch.js';
import type { KeySuspension } from './key-suspension.js';
import { differs, type Rules, type Screens, screensOf } from './screens.js';
import { type RowEncoder, rowEncoder } from './stored-rows.js';

export interface WriteTarget {
  readonly catalog: Catalog;
  readonly dialect: SqlDialect;
  /** With the key that the caller goes by. */
  readonly schema: CollectionSchema;
  readonly rules: Rules;
  /** Absent for a staging table. */
  readonly stored?: { readonly relation: Relation; readonly keys: KeySuspension };
}

export function storedTarget(
  catalog: Catalog,
  dialect: SqlDialect,
  schema: CollectionSchema,
  keys: KeySuspension,
): WriteTarget {
  const { contents } = keys;
  const relation = contents.at(catalog.names.placeOf(schema));
  if (!relation) throw new CollectionNotFoundError(`There is no table "${schema.name}" any more.`);
  const rules = { definition: relation, referrers: contents.referrers(relation), rowsOf: catalog.path };
  return { catalog, dialect, schema, rules, stored: { relation, keys } };
}

/** Writes rows that have one list of fields, in any mode. It needs no constraint on the key. */
export class BatchWriter {
  readonly #target: WriteTarget;
  readonly #table: string;
  readonly #encoder: RowEncoder;
  /** Empty unless the rows have all of the key. */
  readonly #key: readonly Field[];
  /** A column that a new row needs, and these rows lack. */
  readonly #lacking: Field | undefined;
  readonly #screens: Screens;

  constructor(target: WriteTarget, fields: readonly Field[]) {
    const { catalog, schema, rules } = target;
    this.#target = target;
    this.#table = catalog.table(schema);
    this.#encoder = rowEncoder(schema, fields);
    const { columns } = this.#encoder;
    const key = schema.key.map((name) => fieldNamed(columns, name));
    this.#key = key.includes(undefined) ? [] : (key as Field[]);
    this.#lacking = schema.fields.find(
      (field) =>
        field.required && !(field.default || field.autoIncrement || field.generated || fieldNamed(columns, field.name)),
    );
    this.#screens = screensOf(rules, this.#table, columns, this.#key);
  }

  /** Updates the columns that DuckDB changes by deleting and inserting the row, which it refuses for a row that is referred to. */
  async #rewrite(held: HeldBatch, indexes: readonly number[]): Promise<void> {
    const { catalog, rules, stored } = this.#target;
    const { rewriting } = this.#screens;
    if (rewriting.length === 0) return;
    const matched = (b: string): string => `${this.#table} AS t JOIN ${b} ON ${sameValues(this.#key, 't')}`;
    const changing = [...(await held.select(indexes, (b) => `${matched(b)} WHERE ${differs(rewriting)}`))];
    if (changing.length === 0) return;
    changing.sort((a, b) => a - b);
    if (stored) {
      const enforcing = stored.keys.childrenOf(stored.relation);
      const holding = stored.keys.staleChildrenOf(stored.relation);
      for (const { child, key } of rules.referrers.filter(({ child }) => enforcing.includes(child))) {
        const on = refersTo(child, key, 'c', 't');
        const referred = await held.select(
          changing,
          (b) => `${matched(b)} SEMI JOIN ${catalog.path(child)} AS c ON ${on}`,
        );
        if (referred.size > 0) holding.push(child);
      }
      await stored.keys.suspend(holding);
    }
    await this.#set(held, changing, rewriting);
    held.session.changes.vacated.add(this.#table);
  }

  async #set(held: HeldBatch, indexes: readonly number[], columns: readonly Field[]): Promise<void> {
    const assignments = columns.map(({ name }) => `${quoteName(name)} = b.${quoteName(name)}`).join(', ');
    await held.session.query(
      `UPDATE ${this.#table} AS t SET ${assignments} FROM ${held.relation(indexes)} WHERE ${sameValues(this.#key, 't')}`,
    );
  }

  async #update(held: HeldBatch, indexes: readonly number[]): Promise<void> {
    if (indexes.length === 0) return;
    const { stored } = this.#target;
    // What undoes an update stays in memory until the commit.
    await held.session.host.engine?.loosen();
    await stored?.keys.prepare(stored.relation);
    await this.#rewrite(held, indexes);
    const { rewriting } = this.#screens;
    const plain = this.#encoder.columns.filter((column) => !this.#key.includes(column) && !rewriting.includes(column));
    if (plain.length > 0) await this.#set(held, indexes, plain);
  }

  #insertSql(held: HeldBatch, indexes: readonly number[]): string {
    const names = nameList(this.#encoder.columns.map(({ name }) => name));
    if (names === '') return `INSERT INTO ${this.#table} DEFAULT VALUES`;
    const order = held.isWhole(indexes) ? '' : ` ORDER BY ${held.number}`;
    return `INSERT INTO ${this.#table} (${names}) SELECT ${names} FROM ${held.relation(indexes)}${order}`;
  }

  /** Rows whose keys are wanted go one at a time, since `RETURNING` promises no order. */
  async #insert(held: HeldBatch, indexes: readonly number[], keep?: (index: number, key: Key) => void): Promise<void> {
    const { dialect, schema } = this.#target;
    if (!keep && this.#encoder.columns.length > 0) {
      if (indexes.length > 0) await held.session.query(this.#insertSql(held, indexes));
      return;
    }
    const reader = rowReader(dialect, schema, schema.key);
    for (const index of indexes) {
      const rows = await held.session.rows(`${this.#insertSql(held, [index])} RETURNING ${reader.columns}`);
      keep?.(index, keyReader(reader.fields, schema.key)(reader.decode(rows).rows[0] as Row));
    }
  }

  /** `session` is in a transaction. `wantsKeys` asks for the keys that DuckDB makes up. */
  async write(session: DuckdbSession, batch: Batch, mode: WriteMode, wantsKeys: boolean): Promise<WriteResult> {
    const { schema } = this.#target;
    const rejected: Rejection[] = [];
    const { items, positions } = encodeRows(batch.rows, this.#encoder.encode, rejected);
    if (items.length === 0) return { skipped: 0, rejected };
    const held = await HeldBatch.of(session, this.#encoder.columns, items);
    let live = items.map((_, index) => index);
    const refuse = (found: ReadonlySet<number>, errorAt?: (position: number) => KnError): void => {
      for (const index of found) {
        const position = positions[index] as number;
        if (errorAt) rejected.push({ position, error: errorAt(position) });
      }
      if (found.size > 0) live = live.filter((index) => !found.has(index));
    };

    const match: Sieve = (b) => `${this.#table} AS t JOIN ${b} ON ${sameValues(this.#key, 't')}`;
    const taken = await held.select(this.#key.length > 0 ? live : [], match);
    const keyOf = keyReader(batch.fields, schema.key);
    if (mode === 'insert') refuse(taken, (position) => duplicateKey(idOfKey(keyOf(batch.rows[position] as Row))));
    if (mode === 'skip') refuse(taken);
    const lacking = this.#lacking;
    if (lacking) refuse(new Set(live.filter((index) => !taken.has(index))), () => misfit(null, lacking));
    for (const { from, error } of this.#screens.refusing) refuse(await held.select(live, from), error);

    const keys: (Key | undefined)[] = [];
    const numbered = wantsKeys && schema.key.length > this.#key.length;
    const keep = (index: number, key: Key): void => {
      keys[positions[index] as number] = key;
    };
    while (live.length > 0) {
      const waits: [Set<number>, () => KnError][] = [];
      for (const { from, error } of this.#screens.waiting) waits.push([await held.select(live, from), error]);
      const ready = live.filter((index) => !waits.some(([waiting]) => waiting.has(index)));
      if (ready.length === 0) {
        for (const [waiting, error] of waits) refuse(new Set(live.filter((index) => waiting.has(index))), error);
      }
      await this.#update(
        held,
        ready.filter((index) => taken.has(index)),
      );
      await this.#insert(
        held,
        ready.filter((index) => !taken.has(index)),
        numbered ? keep : undefined,
      );
      refuse(new Set(ready));
    }
    rejected.sort((a, b) => a.position - b.position);
    return { skipped: mode === 'skip' ? taken.size : 0, rejected, keys };
  }
}
