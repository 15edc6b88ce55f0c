import { MigrationError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  idOfKey,
  type Key,
  keyFields,
  keyReader,
  NO_NOTES,
  type Removal,
  type Removed,
  type Row,
  run,
  Sorter,
  SpillFile,
  type StoreDriver,
  settle,
  wait,
} from '@kn/data/driver';
import { keyOfId } from '@kn/data/internal';
import { compareSides, type Side } from '../diff/compare.js';
import type { Feed } from '../shape/feed.js';
import type { Settings } from './options.js';
import type { Leg } from './plan.js';
import { RowList } from './row-list.js';
import { mayEquateKeys, sourceSide, targetSide } from './sides.js';

/** The rows of one stored collection that its source no longer has. */
interface Missing {
  readonly leg: Leg;
  readonly keys: RowList<Key>;
}

/** A whole source collection once more. `onUnreadable` hears of each record that cannot be read. */
type Reopen = (feed: Feed, onUnreadable: () => void) => Promise<Feed>;

function counting(side: Side, onCount: (rows: number) => void): Side {
  return {
    ...side,
    async *batches(): AsyncGenerator<Batch> {
      let rows = 0;
      for await (const batch of side.batches()) {
        rows += batch.rows.length;
        yield batch;
      }
      onCount(rows);
    },
  };
}

/**
 * The rows that `deleteMissing` is to delete. They are found before anything is written, so that a limit can refuse
 * the whole move, and a row that another client adds meanwhile is not among them.
 */
export class MissingRows {
  /** By the source's name, once the deletes have been made. */
  deleted: Map<string, number> | undefined;
  readonly #target: StoreDriver;
  readonly #settings: Settings;
  readonly #file = new SpillFile();
  /** Children first. */
  readonly #missing: Missing[] = [];
  /** A collection of which some source keys could not be read. */
  #unknown: string | undefined;

  constructor(target: StoreDriver, settings: Settings) {
    this.#target = target;
    this.#settings = settings;
  }

  get removals(): (Removal & { readonly keys: RowList<Key> })[] {
    return this.#missing.map(({ leg, keys }) => ({ schema: leg.request.schema, keys }));
  }

  countOf(leg: Leg): number {
    return this.#missing.find((missing) => missing.leg === leg)?.keys.count ?? 0;
  }

  /** Leaves out of `extra` the rows that the target itself finds under a key of `unmatched`. */
  async #withoutEquated(schema: CollectionSchema, extra: RowList<Key>, unmatched: RowList<Key>): Promise<RowList<Key>> {
    // Sorted by id, with each found row's mark ahead of its key.
    const order = ([a]: Row, [b]: Row): number => ((a as string) < (b as string) ? -1 : a === b ? 0 : 1);
    const sorter = new Sorter((a, b) => order(a, b) || a.length - b.length);
    try {
      for (const keys of unmatched) {
        const { fields, rows } = await this.#target.collection(schema).get(keys);
        for (const key of rows.map(keyReader(fields, schema.key))) sorter.add([idOfKey(key)]);
      }
      for (const keys of extra) for (const key of keys) sorter.add([idOfKey(key), ...key]);
      const left = new RowList<Key>(this.#file);
      let found: unknown;
      for (const [id, ...key] of sorter.sorted()) {
        if (key.length === 0) found = id;
        else if (id !== found) left.add(key as Key);
      }
      return left;
    } finally {
      sorter.close();
    }
  }

  #checkLimit(name: string, deletes: number, stored: number): void {
    const { maxDeletes = Infinity } = this.#settings;
    const limit = String(maxDeletes).endsWith('%')
      ? (Number.parseFloat(String(maxDeletes)) * stored) / 100
      : maxDeletes;
    if (deletes <= Number(limit)) return;
    throw new MigrationError(
      `${deletes} of the ${stored} records of "${name}" would be deleted, which is more than --max-deletes ${maxDeletes}. Nothing was changed. Check the source, or raise the limit.`,
    );
  }

  async #findIn(leg: Leg, reopen: Reopen): Promise<void> {
    const { name: collection, key, layout } = leg.request.schema;
    const { signal } = this.#settings;
    const doubt = (): void => {
      this.#unknown ??= collection;
    };
    const columns = leg.columns.filter(({ field }) => layout === 'document' || key.includes(field.name));
    const a = sourceSide(await reopen(leg.feed, doubt), { ...leg, columns }, { onFailures: doubt });
    let stored = 0;
    const b = counting(await targetSide(this.#target, leg, signal, key), (rows) => (stored = rows));
    const fields = keyFields(b.schema);
    const equates = mayEquateKeys(this.#target, b.schema);
    const [extra, unmatched] = [new RowList<Key>(this.#file), new RowList<Key>(this.#file)];
    await compareSides({ collection, a, b, key, compares: () => false, signal }, (difference) => {
      if (difference.kind === 'changed' || (difference.kind === 'missing' && !equates)) return;
      const own =
        layout === 'document'
          ? keyOfId(difference.id ?? '', fields)
          : keyReader(fields, key)(key.map((name) => difference.record[name]));
      if (own && !own.includes(null)) (difference.kind === 'extra' ? extra : unmatched).add(own);
    });
    const keys =
      extra.count > 0 && unmatched.count > 0 ? await this.#withoutEquated(b.schema, extra, unmatched) : extra;
    if (keys.count > 0) this.#missing.unshift({ leg, keys });
    if (this.#unknown === undefined) this.#checkLimit(collection, keys.count, stored);
  }

  /** `legs` have their parents first. */
  async find(legs: readonly Leg[], reopen: Reopen): Promise<void> {
    for (const leg of legs) {
      const { action, schema } = leg.request;
      if (action === 'extend' && schema.key.length > 0) await this.#findIn(leg, reopen);
    }
    if (this.#unknown !== undefined) this.#missing.length = 0;
  }

  /** Takes what became of each of the `removals`. Throws if a row had to stay. */
  conclude(results: readonly Removed[]): void {
    const deleted = new Map<string, number>();
    for (const [at, { leg }] of this.#missing.entries()) {
      const result = results[at] as Removed;
      if (result.keptFor !== undefined) {
        throw new MigrationError(
          `Nothing was deleted: rows of "${result.keptFor}" still refer to rows of "${leg.request.schema.name}" that the source no longer has. Delete or change those rows first, or sync both tables in one move.`,
        );
      }
      deleted.set(leg.feed.source.name, result.deleted);
    }
    this.deleted = deleted;
  }

  async #deleteByCollection(): Promise<void> {
    const results: Removed[] = [];
    for (const { leg, keys } of this.#missing) {
      const { schema } = await targetSide(this.#target, leg, this.#settings.signal);
      const transaction = await this.#target.begin?.();
      const collection = (transaction?.driver ?? this.#target).collection(schema);
      const removeAll = async (): Promise<Removed> => {
        let deleted = 0;
        for (const batch of keys) deleted += await collection.delete(batch);
        return { deleted };
      };
      results.push(await (transaction ? run(settle(transaction, wait(removeAll()))) : removeAll()));
    }
    this.conclude(results);
  }

  /** Makes the deletes, unless they were committed with the rows. */
  async finish(): Promise<void> {
    if (this.#unknown !== undefined) {
      const lead = this.#settings.dryRun ? 'Nothing would be deleted' : 'The rows were moved, but nothing was deleted';
      throw new MigrationError(
        `${lead}: some source records of "${this.#unknown}" were rejected, so their keys are unknown.`,
      );
    }
    if (this.deleted || this.#settings.dryRun || this.#missing.length === 0) return;
    const requests = this.#missing.map(({ leg }) => leg.request).reverse();
    const load = this.#target.relational ? await this.#target.load?.(requests, NO_NOTES) : undefined;
    if (!load?.editor) {
      await load?.abort();
      return this.#deleteByCollection();
    }
    const { editor } = load;
    const removeAll = async (): Promise<void> => this.conclude(await editor.remove(this.removals));
    await run(settle({ commit: () => load.commit(), rollback: () => load.abort() }, wait(removeAll())));
  }

  close(): void {
    this.#file.close();
  }
}
