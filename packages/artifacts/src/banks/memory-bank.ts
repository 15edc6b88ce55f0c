import type { SyncDatabase, ValueObject } from '@kn/data';
import { cloneValue, messageOf, showValue } from '@kn/data/driver';
import { ArtifactError } from '../errors.js';
import { callback, optional, text, values, word } from '../forms/fields.js';
import { readShape } from '../forms/shape.js';
import { fromJson, jsonOf } from '../forms/stored-form.js';
import { type BankConfig, type BankRecord, CONFIG, recordList } from './bank-record.js';
import { agree, type BankChange, BankRules, type Draft, removeWhere } from './bank-rules.js';
import { type BankStorage, databaseStorage, inlineStorage, syncDatabase } from './bank-storage.js';

export interface MemoryBankOptions extends BankConfig {
  /** Stores every change at once. Without it, the records live in the bank and travel in its `toJSON()`. */
  db?: SyncDatabase;
}

const note = optional(text, '');

const copyOf = (record: BankRecord): BankRecord => ({ ...record, data: cloneValue(record.data) });

/** For each bank that may be closed to changes: gives the reason when it is. */
export const locks: WeakMap<MemoryBank, () => string | undefined> = new WeakMap();

/** Adds many records to a bank in one change, after emptying it if asked. With `trial`, it only checks that it could. */
export let load: (
  bank: MemoryBank,
  items: readonly unknown[],
  how: { sourceStage: string; replace: boolean; trial: boolean },
) => void;

/**
 * A named list of records that a wizard collects. Nothing waits, so conditions and templates can read it.
 *
 * @example
 * const bank = new MemoryBank('ingredients', { schema: { required: ['name'] }, duplicateStrategy: 'reject' });
 * bank.add({ name: 'flour' }, { sourceStage: 'collect' });
 */
export class MemoryBank {
  readonly name: string;
  readonly #rules: BankRules;
  readonly #storage: BankStorage;
  readonly #hooks = new Set<(change: BankChange) => void>();

  static {
    load = (bank, items, { sourceStage, replace, trial }) => {
      const all = items.map((item) => bank.#rules.takeIn(item));
      const fill = (draft: Draft): void => {
        if (replace) removeWhere(draft, () => true);
        for (const data of all) bank.#rules.add(draft, data, { sourceStage, sourceNodeId: '' });
      };
      if (trial) fill({ records: [...bank.#storage.read()], changes: [] });
      else bank.#change(fill);
    };
  }

  constructor(name: string, options: MemoryBankOptions = {}) {
    this.name = word(name, "A bank's name");
    const { db, ...config } = readShape(
      options,
      { ...CONFIG, db: optional(syncDatabase) },
      `the bank ${showValue(name)}`,
    );
    this.#rules = new BankRules(name, config);
    this.#storage = db ? databaseStorage(db, name) : inlineStorage();
  }

  /** Stands in for a bank that does not exist: it reads as empty, and refuses every change. */
  static empty(name: string): MemoryBank {
    const bank = new MemoryBank(name);
    locks.set(bank, () => 'there is no such bank. Check the name, or declare it');
    return bank;
  }

  /** A bank that holds its records itself, whether or not the original had a `db`. */
  static fromJSON(json: unknown): MemoryBank {
    return fromJson('kn.bank', json, 'The bank', (fields) => {
      const { name, records, ...config } = readShape(fields, { name: word, records: recordList, ...CONFIG }, 'it');
      const bank = new MemoryBank(name, config);
      bank.#storage.change(() => records);
      return bank;
    });
  }

  /** With the defaults filled in. */
  get config(): Required<BankConfig> {
    return cloneValue(this.#rules.config);
  }

  #change<R>(work: (draft: Draft) => R): R {
    const closed = locks.get(this)?.();
    if (closed) throw new ArtifactError(`The bank ${showValue(this.name)} cannot be changed: ${closed}.`);
    let result: R | undefined;
    let changes: BankChange[] = [];
    this.#storage.change((records) => {
      changes = [];
      const draft = { records: [...records], changes };
      result = work(draft);
      return changes.length > 0 ? draft.records : records;
    });
    for (const change of changes) for (const hook of [...this.#hooks]) this.#tell(hook, change);
    return result as R;
  }

  #tell(hook: (change: BankChange) => unknown, { type, record }: BankChange): void {
    const warn = (error: unknown): void =>
      process.emitWarning(`A hook of the bank "${this.name}" failed: ${messageOf(error)}`, 'ArtifactHookWarning');
    new Promise((resolve) => resolve(hook({ type, record: copyOf(record) }))).catch(warn);
  }

  /** Gives the new record's id, or that of the duplicate which was kept or merged into. */
  add(data: object, options: { sourceStage?: string; sourceNodeId?: string } = {}): string {
    const origin = readShape(options, { sourceStage: note, sourceNodeId: note }, 'the options of add');
    const copy = this.#rules.takeIn(data);
    return this.#change((draft) => this.#rules.add(draft, copy, origin));
  }

  get(recordId: string): BankRecord | null {
    const record = this.#storage.read().find((one) => one.recordId === recordId);
    return record ? copyOf(record) : null;
  }

  /** Replaces a record's data, or gives false if there is none. */
  update(recordId: string, data: object, options: { modifiedInStage?: string } = {}): boolean {
    const { modifiedInStage } = readShape(options, { modifiedInStage: note }, 'the options of update');
    const copy = this.#rules.takeIn(data);
    return this.#change((draft) => {
      const old = draft.records.find((one) => one.recordId === recordId);
      if (old) this.#rules.update(draft, old, copy, modifiedInStage);
      return old !== undefined;
    });
  }

  /** Gives whether it was there. */
  remove(recordId: string): boolean {
    return this.#change((draft) => removeWhere(draft, (record) => record.recordId === recordId)) > 0;
  }

  /** Gives how many there were. */
  clear(): number {
    return this.#change((draft) => removeWhere(draft, () => true));
  }

  /**
   * Removes the records that were added after this conversation node or on another branch, and gives how many.
   * It does not take back updates or removals.
   */
  undoToCheckpoint(nodeId: string): number {
    text(nodeId, 'The node id');
    const later = ({ sourceNodeId }: BankRecord): boolean =>
      sourceNodeId !== '' && !`${nodeId}.`.startsWith(`${sourceNodeId}.`);
    return this.#change((draft) => removeWhere(draft, later));
  }

  count(): number {
    return this.#storage.read().length;
  }

  /** Copies, oldest first. */
  all(): BankRecord[] {
    return this.#storage.read().map(copyOf);
  }

  /** The records whose fields equal all of these. */
  find(fields: object): BankRecord[] {
    const wanted = values(fields, 'What find looks for');
    return this.all().filter((record) => agree(record.data, wanted, Object.keys(wanted)));
  }

  /** Calls `hook` after each record is added, updated or removed. Returns a function that removes the hook. */
  onChange(hook: (change: BankChange) => void): () => void {
    this.#hooks.add(callback<typeof hook>()(hook, 'A hook'));
    return () => void this.#hooks.delete(hook);
  }

  /** Its settings and records, as plain JSON. */
  toJSON(): ValueObject {
    return jsonOf('kn.bank', { name: this.name, ...this.#rules.config, records: this.#storage.read() });
  }
}
