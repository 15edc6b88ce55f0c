import type { KnError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  idOfKey,
  keyReader,
  objectOfRow,
  type Row,
  showValue,
} from '@kn/data/driver';
import type { Notebook } from '../source/notebook.js';
import type { Settings } from './options.js';
import type { RejectsFile } from './rejects-file.js';
import {
  type CollectionReport,
  type Counts,
  MoveError,
  type MoveReport,
  noCounts,
  type RejectedRecord,
  sumOf,
} from './report.js';

const LISTED_ERRORS = 100;

/** One collection's counts. */
export interface Account extends Counts {
  readonly name: string;
  target: string;
  deleted?: number;
  /** How many of the rejected could not even be read. */
  unreadable: number;
}

/** A rejected source row. `ordinal` is its place in the collection, counted from 0. */
export interface Failure {
  readonly batch: Batch;
  readonly position: number;
  readonly ordinal?: number;
  readonly error: KnError;
}

export function describeFailure(
  source: CollectionSchema,
  { batch, position, ordinal, error }: Failure,
): RejectedRecord {
  const row = batch.rows[position] as Row;
  // A file has no key, but its user knows a record by its `id` all the same.
  const key = keyReader(batch.fields, source.key.length > 0 ? source.key : ['id'])(row);
  const id = key.includes(null) ? error.id : idOfKey(key);
  const line = batch.lines?.[position];
  const which =
    id === undefined
      ? line === undefined && ordinal !== undefined
        ? `number ${ordinal + 1} `
        : ''
      : `${showValue(id)} `;
  const reason = `Record ${which}of "${source.name}"${line === undefined ? '' : `, on line ${line}`}: ${error.message}`;
  return {
    collection: source.name,
    id,
    line,
    field: error.field,
    code: error.code,
    reason,
    record: objectOfRow(batch.fields, row),
  };
}

/** Counts a move's records, tells of its progress, and applies its policy on rejected ones. */
export class Tally {
  readonly accounts = new Map<string, Account>();
  /** The expected number of records, once every collection has given its own. */
  total: number | undefined;
  /** How many records an earlier run had dealt with. */
  resumed = 0;
  /** How many rejections it takes to stop. Raised while a first phase collects them all. */
  maxErrors: number;
  checking = false;
  /** The collections that were left out. */
  unreadable: string[] = [];
  readonly #settings: Settings;
  readonly #notebook: Notebook;
  readonly #rejects: RejectsFile | undefined;
  readonly #errors: MoveReport['errors'] = [];
  readonly #started: number;
  #pace: { readonly at: number; readonly read: number } | undefined;
  #reported = -Infinity;

  constructor(settings: Settings, notebook: Notebook, rejects: RejectsFile | undefined, started: number) {
    this.#settings = settings;
    this.#notebook = notebook;
    this.#rejects = rejects;
    this.#started = started;
    this.maxErrors = settings.maxErrors;
  }

  account(name: string): Account {
    const account = this.accounts.get(name) ?? { name, target: name, ...noCounts(), unreadable: 0 };
    this.accounts.set(name, account);
    return account;
  }

  #reject(account: Account, records: readonly RejectedRecord[], errors: readonly KnError[]): void {
    const room = this.maxErrors - sumOf(this.accounts.values()).rejected;
    const taken = records.slice(0, room + 1);
    account.read += taken.length;
    account.rejected += taken.length;
    this.#rejects?.add(taken);
    for (const rejected of taken) {
      const { record: _record, text: _text, ...summary } = rejected;
      if (this.#errors.length < LISTED_ERRORS) this.#errors.push(summary);
      this.#settings.onReject?.(rejected);
    }
    const last = records[room];
    if (!last) return;
    this.progress(account.name, true);
    const advice =
      this.maxErrors === 0
        ? 'To move the other records anyway, use --on-error skip.'
        : `That is more than ${this.maxErrors} rejected records.`;
    const advised = this.maxErrors === 0 && last.reason.includes('--on-error');
    throw new MoveError(advised ? last.reason : `${last.reason} ${advice}`, this.report(), {
      cause: errors[room],
      id: last.id,
      field: last.field,
    });
  }

  /** Throws if that makes too many. */
  reject(source: CollectionSchema, failures: readonly Failure[]): void {
    if (failures.length === 0) return;
    const sorted = failures.toSorted((a, b) => a.position - b.position);
    const records = sorted.map((failure) => describeFailure(source, failure));
    this.#reject(
      this.account(source.name),
      records,
      sorted.map(({ error }) => error),
    );
  }

  /** Takes records that another process rejected. Throws if that makes too many. */
  admit(name: string, records: readonly RejectedRecord[]): void {
    this.#reject(this.account(name), records, []);
  }

  /** A scan's `reject`. A resumed scan meets again those that were counted before, so it passes over them. */
  unreadableOf(name: string): (error: KnError, text: string) => void {
    const account = this.account(name);
    let met = 0;
    return (error, text) => {
      if (++met <= account.unreadable) return;
      account.unreadable++;
      const line = Number(/\bline (\d+)/i.exec(error.message)?.[1]) || undefined;
      this.#reject(
        account,
        [{ collection: name, id: error.id, line, field: error.field, code: error.code, reason: error.message, text }],
        [error],
      );
    };
  }

  /** The rate is taken from the first call on, so that what came before the reading does not count against it. */
  progress(collection: string, always = false): void {
    const { onProgress, progressIntervalMs = 100 } = this.#settings;
    const now = performance.now();
    if (!onProgress || (!always && now - this.#reported < progressIntervalMs)) return;
    this.#reported = now;
    const counts = sumOf(this.accounts.values());
    this.#pace ??= { at: now, read: counts.read };
    const recordsPerSecond = now > this.#pace.at ? ((counts.read - this.#pace.read) * 1000) / (now - this.#pace.at) : 0;
    const total = this.total === undefined ? undefined : Math.max(this.total, counts.read);
    const percentage = total === undefined ? undefined : total === 0 ? 100 : (100 * counts.read) / total;
    const remainingMs =
      total === undefined || recordsPerSecond <= 0 ? undefined : ((total - counts.read) * 1000) / recordsPerSecond;
    onProgress({
      ...counts,
      collection,
      checking: this.checking,
      total,
      percentage,
      remainingMs,
      recordsPerSecond,
      elapsedMs: now - this.#started,
    });
  }

  report(): MoveReport {
    const collections = [...this.accounts.values()].map(
      ({ unreadable: _, ...account }): CollectionReport => ({
        ...account,
        notCarried: [
          ...new Set([...this.#notebook.notCarriedOf(account.name), ...this.#notebook.notCarriedOf(account.target)]),
        ],
      }),
    );
    return {
      ...sumOf(collections),
      warnings: this.#notebook.warnings,
      collections,
      notCarried: this.#notebook.losses,
      unreadable: this.unreadable,
      errors: [...this.#errors],
      dryRun: this.#settings.dryRun ?? false,
      resumed: this.resumed,
      durationMs: Math.round(performance.now() - this.#started),
    };
  }
}
