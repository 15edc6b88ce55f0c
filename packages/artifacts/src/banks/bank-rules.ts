import { randomBytes } from 'node:crypto';
import type { ValueObject } from '@kn/data';
import { compareValues, showValue, valueAt } from '@kn/data/driver';
import { ArtifactError } from '../errors.js';
import { values } from '../forms/fields.js';
import { compileSchema, refuseIssues } from '../forms/schemas.js';
import type { Shaped } from '../forms/shape.js';
import type { BankRecord, CONFIG } from './bank-record.js';

export interface BankChange {
  readonly type: 'add' | 'update' | 'remove';
  readonly record: BankRecord;
}

/** A bank's records while they are being changed, and what has happened to them. */
export interface Draft {
  records: BankRecord[];
  readonly changes: BankChange[];
}

export interface Origin {
  sourceStage: string;
  sourceNodeId: string;
}

export const agree = (a: ValueObject, b: ValueObject, fields: readonly string[]): boolean =>
  fields.every((name) => compareValues(valueAt(a, [name]), valueAt(b, [name])) === 0);

/** A bank's schema, limit and handling of duplicates. */
export class BankRules {
  readonly #schema: ReturnType<typeof compileSchema>;
  readonly #label: string;

  constructor(
    name: string,
    readonly config: Shaped<typeof CONFIG>,
  ) {
    this.#label = `the bank ${showValue(name)}`;
    this.#schema = compileSchema(config.schema, `The schema of ${this.#label}`, 'missing');
  }

  takeIn(data: unknown): ValueObject {
    return values(data, `A record for ${this.#label}`);
  }

  #check(data: ValueObject): void {
    refuseIssues(this.#schema.validate(data).errors, `A record for ${this.#label}`);
  }

  /** A record that has none of the match fields is compared whole, so such records are not all alike. */
  #twinOf(records: readonly BankRecord[], data: ValueObject): BankRecord | undefined {
    const { duplicateStrategy, matchFields } = this.config;
    if (duplicateStrategy === 'allow') return undefined;
    const keyed = matchFields.some((name) => (valueAt(data, [name]) ?? null) !== null);
    return records.find((one) => (keyed ? agree(one.data, data, matchFields) : compareValues(one.data, data) === 0));
  }

  /** Gives the id of the record that holds the data. */
  add(draft: Draft, data: ValueObject, origin: Origin): string {
    const { duplicateStrategy, maxRecords } = this.config;
    const twin = this.#twinOf(draft.records, data);
    if (twin && duplicateStrategy === 'merge') this.update(draft, twin, { ...twin.data, ...data }, origin.sourceStage);
    else this.#check(data);
    if (twin) return twin.recordId;
    if (maxRecords !== null && draft.records.length >= maxRecords) {
      throw new ArtifactError(`There is no room in ${this.#label}, which holds ${maxRecords}. Remove a record first.`);
    }
    const now = Date.now() / 1000;
    const recordId = randomBytes(6).toString('hex');
    const record = { recordId, data, ...origin, createdAt: now, updatedAt: now, modifiedInStage: '' };
    draft.records.push(record);
    draft.changes.push({ type: 'add', record });
    return recordId;
  }

  update(draft: Draft, old: BankRecord, data: ValueObject, modifiedInStage: string): void {
    this.#check(data);
    const twin = this.#twinOf(
      draft.records.filter((one) => one !== old),
      data,
    );
    if (twin) {
      const message = `That would repeat the record "${twin.recordId}" of ${this.#label}. Change that one instead.`;
      throw new ArtifactError(message, { id: twin.recordId });
    }
    const record = { ...old, data, updatedAt: Date.now() / 1000, modifiedInStage };
    draft.records[draft.records.indexOf(old)] = record;
    draft.changes.push({ type: 'update', record });
  }
}

/** Gives how many were removed. */
export function removeWhere(draft: Draft, test: (record: BankRecord) => boolean): number {
  const removed = draft.records.filter(test);
  draft.records = draft.records.filter((record) => !test(record));
  for (const record of removed) draft.changes.push({ type: 'remove', record });
  return removed.length;
}
