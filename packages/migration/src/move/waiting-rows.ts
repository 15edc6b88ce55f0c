import { type Field, type KnError, MigrationError } from '@kn/data';
import {
  type Batch,
  type Cell,
  idOfKey,
  type Key,
  keyReader,
  pickRows,
  type Removed,
  type Row,
  type RowEditor,
  run,
  SpillFile,
} from '@kn/data/driver';
import { writeDistinct } from '@kn/data/internal';
import type { Parcel } from '../shape/parcel.js';
import type { MissingRows } from './missing-rows.js';
import type { Leg } from './plan.js';
import { RowList } from './row-list.js';
import type { Tally } from './tally.js';
import { WantedValues } from './unique-values.js';

/** A source record whose rows the target has refused so far. `vacated` are stored rows that now hold placeholders. */
type Entry = [ordinal: number, line: number | null, source: Cell[], rows: Cell[][], vacated: Cell[][]];

interface Queue {
  readonly leg: Leg;
  readonly sourceFields: readonly Field[];
  readonly fields: readonly Field[];
  entries: RowList<Entry>;
  /** Where a key may come twice: the last record that had each waiting key. */
  readonly latest: Map<string, number>;
  /** The fields of the `vacated` rows. */
  storedFields?: readonly Field[];
}

type Table = ReturnType<RowEditor['collection']>;

/** How often a row is given another placeholder, where one is refused. */
const PLACEHOLDER_TRIES = 3;

/** A waiting record's rows, without those that a later record has overwritten. */
function currentRows({ leg, fields, latest }: Queue, [ordinal, , , rows]: Entry): Row[] {
  if (latest.size === 0) return rows;
  const keyOf = keyReader(fields, leg.request.schema.key);
  return rows.filter((row) => (latest.get(idOfKey(keyOf(row))) ?? ordinal) === ordinal);
}

function withoutGenerated({ fields, rows }: Batch): Batch {
  const written = (_: unknown, at: number): boolean => !fields[at]?.generated;
  return { fields: fields.filter(written), rows: rows.map((row) => row.filter(written)) };
}

/**
 * The rows of a sync that want a unique value which another row still holds, and the rows that depend on those. They
 * wait until the load's last transaction, in which the holders have been changed or deleted.
 */
export class WaitingRows {
  readonly #tally: Tally;
  readonly #file = new SpillFile();
  /** Parents first. */
  readonly #queues = new Map<Leg, Queue>();

  constructor(tally: Tally) {
    this.#tally = tally;
  }

  /** While any row waits, a checkpoint would pass over it. */
  get count(): number {
    let count = 0;
    for (const { entries } of this.#queues.values()) count += entries.count;
    return count;
  }

  /** Takes out of `failures` the records that may yet be written. `first` is the place of the source batch's first row. */
  take(leg: Leg, source: Batch, first: number, { batch, origins, failures }: Parcel): void {
    const errors = [...failures.values()];
    if (this.#queues.size === 0 && !errors.some(({ code }) => code === 'DUPLICATE_RECORD')) return;
    const keyOf = keyReader(batch.fields, leg.request.schema.key);
    const refused = new Map<number, Cell[][]>();
    const queue = this.#queues.get(leg) ?? {
      leg,
      sourceFields: source.fields,
      fields: batch.fields,
      entries: new RowList<Entry>(this.#file),
      latest: new Map(),
    };
    for (const [position, row] of batch.rows.entries()) {
      const origin = origins?.[position] ?? position;
      if (failures.has(origin)) refused.set(origin, [...(refused.get(origin) ?? []), [...row]]);
      if (leg.request.distinct || leg.request.mode !== 'upsert') continue;
      const id = idOfKey(keyOf(row));
      if (failures.has(origin) || queue.latest.has(id)) queue.latest.set(id, first + origin);
    }
    for (const [origin, rows] of refused) {
      queue.entries.add([first + origin, source.lines?.[origin] ?? null, [...(source.rows[origin] as Row)], rows, []]);
      failures.delete(origin);
      this.#queues.set(leg, queue);
    }
  }

  /** Writes entries, counts those that got through, and gives the error of each of the others. */
  async #write(table: Table, queue: Queue, entries: readonly Entry[]): Promise<Map<Entry, KnError>> {
    const { leg, fields } = queue;
    const { schema, mode } = leg.request;
    const owned = entries.flatMap((entry) => currentRows(queue, entry).map((row) => ({ entry, row })));
    const batch = { fields, rows: owned.map(({ row }) => row) };
    const { skipped, rejected } =
      owned.length > 0
        ? await run(writeDistinct(batch, schema.key, (round) => table.write(round, mode)))
        : { skipped: 0, rejected: [] };
    const errors = new Map(rejected.map(({ position, error }) => [owned[position]?.entry as Entry, error]));
    const account = this.#tally.account(leg.feed.source.name);
    const settled = entries.length - errors.size;
    account.read += settled;
    account.skipped += Math.min(skipped, settled);
    account.written += Math.max(0, settled - skipped);
    return errors;
  }

  /** Tries every waiting row once, and returns whether any got through. `onRefused` takes those that did not. */
  async #retry(
    editor: RowEditor,
    onRefused?: (queue: Queue, errors: Map<Entry, KnError>) => Promise<void>,
  ): Promise<boolean> {
    const before = this.count;
    for (const queue of this.#queues.values()) {
      const table = editor.collection(queue.leg.request.schema);
      const left = new RowList<Entry>(this.#file);
      for (const entries of queue.entries) {
        const errors = await this.#write(table, queue, entries);
        for (const entry of errors.keys()) left.add(entry);
        await onRefused?.(queue, errors);
      }
      queue.entries = left;
    }
    return this.count < before;
  }

  /** Gives placeholders to those of the stored rows that hold a wanted value, and returns these as they were. */
  static async #vacate(table: Table, wanted: WantedValues, found: Batch): Promise<Batch> {
    const stored = withoutGenerated(found);
    const vacated: Row[] = [];
    let left = stored.rows;
    for (let tries = 0; tries < PLACEHOLDER_TRIES && left.length > 0; tries++) {
      const pairs = left.map((row) => [row, wanted.vacate(stored, row)] as const).filter(([, changed]) => changed);
      if (pairs.length === 0) break;
      const { rejected } = await table.write({ ...stored, rows: pairs.map(([, changed]) => changed as Row) }, 'upsert');
      const refused = new Set(rejected.map(({ position }) => position));
      vacated.push(...pairs.filter((_, at) => !refused.has(at)).map(([row]) => row));
      left = pairs.filter((_, at) => refused.has(at)).map(([row]) => row);
    }
    return { fields: stored.fields, rows: vacated };
  }

  /** Frees the values that a table's waiting rows want, where their holders are about to be overwritten or deleted. */
  async #makeRoom(table: Table, queue: Queue, doomed: Iterable<readonly Key[]>): Promise<void> {
    const { fields, leg } = queue;
    const { schema, mode } = leg.request;
    const keyOf = keyReader(fields, schema.key);
    const keysOf = (entries: readonly Entry[]): Key[] =>
      entries.flatMap((entry) => currentRows(queue, entry).map(keyOf));
    const byId = ({ fields: all, rows }: Batch): Map<string, Row> =>
      new Map(rows.map((row) => [idOfKey(keyReader(all, schema.key)(row)), row]));
    const wanted = new WantedValues(schema, fields);
    for (const entries of queue.entries) {
      const stored = await table.get(keysOf(entries));
      const held = byId(stored);
      for (const row of entries.flatMap((entry) => currentRows(queue, entry))) {
        const own = held.get(idOfKey(keyOf(row)));
        wanted.add(fields, row, own && { fields: stored.fields, row: own });
      }
    }
    for (const keys of doomed) await WaitingRows.#vacate(table, wanted, await table.get(keys));
    if (mode !== 'upsert') return;
    const marked = new RowList<Entry>(this.#file);
    for (const entries of queue.entries) {
      const stored = await table.get(keysOf(entries));
      const ids = new Set(keysOf(entries).map(idOfKey));
      // A row that is stored under another spelling of its key could not be found again, to be put back.
      const known = [...byId(stored).keys()].flatMap((id, at) => (ids.has(id) ? [at] : []));
      const vacated = await WaitingRows.#vacate(table, wanted, pickRows(stored, known));
      const originals = byId(vacated);
      queue.storedFields = vacated.fields;
      for (const [ordinal, line, source, rows] of entries) {
        const own = rows.map((row) => originals.get(idOfKey(keyOf(row)))).filter((row) => row !== undefined);
        marked.add([ordinal, line, source, rows, own.map((row) => [...row])]);
      }
    }
    queue.entries = marked;
  }

  /** Rejects records for good, and gives their stored rows their values back. */
  async #giveUp(editor: RowEditor, queue: Queue, errors: Map<Entry, KnError>): Promise<void> {
    const { leg, sourceFields, storedFields = [] } = queue;
    const entries = [...errors.keys()];
    const lines = entries.every(([, line]) => line !== null) ? entries.map(([, line]) => line as number) : undefined;
    const batch = { fields: sourceFields, rows: entries.map(([, , source]) => source), lines };
    const failures = [...errors].map(([[ordinal], error], position) => ({ batch, position, ordinal, error }));
    this.#tally.reject(leg.feed.source, failures);
    const rows = entries.flatMap(([, , , , vacated]) => vacated);
    const table = editor.collection(leg.request.schema);
    const [refusal] = rows.length > 0 ? (await table.write({ fields: storedFields, rows }, 'upsert')).rejected : [];
    if (refusal) {
      throw new MigrationError(
        `A rejected record of "${leg.feed.source.name}" can neither get its new unique value nor keep its old one, which another record takes. ${failures[0]?.error.message} Mend that record, and run the move again.`,
        { cause: refusal.error },
      );
    }
  }

  /** Makes the deletes and writes the waiting rows, in whatever order lets them all through. */
  async settle(editor: RowEditor, missing: MissingRows | undefined): Promise<void> {
    const removals = missing?.removals ?? [];
    let removed: Removed[] = removals.length > 0 ? await editor.remove(removals) : [];
    const removeRest = async (): Promise<void> => {
      if (!removed.some(({ keptFor }) => keptFor !== undefined)) return;
      const more = await editor.remove(removals);
      removed = more.map((one, at) => ({ ...one, deleted: one.deleted + (removed[at]?.deleted ?? 0) }));
    };
    if (await this.#retry(editor)) await removeRest();
    for (const queue of this.#queues.values()) {
      const { schema } = queue.leg.request;
      const doomed = removals.find((removal) => removal.schema === schema)?.keys ?? [];
      if (queue.entries.count > 0 && schema.layout === 'native')
        await this.#makeRoom(editor.collection(schema), queue, doomed);
    }
    while (await this.#retry(editor)) await removeRest();
    await this.#retry(editor, (queue, errors) => this.#giveUp(editor, queue, errors));
    this.#queues.clear();
    missing?.conclude(removed);
  }

  close(): void {
    this.#file.close();
  }
}
