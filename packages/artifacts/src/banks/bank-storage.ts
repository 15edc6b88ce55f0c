import { ConfigurationError, type DataRecord, type SyncDatabase } from '@kn/data';
import { showValue } from '@kn/data/driver';
import { type Field, word } from '../forms/fields.js';
import { digestOf } from '../forms/ids.js';
import { readShape } from '../forms/shape.js';
import { seal, unseal } from '../forms/stored-form.js';
import { documents } from '../storage/shelf.js';
import { type BankRecord, recordList } from './bank-record.js';

type Records = readonly BankRecord[];

export interface BankStorage {
  read(): Records;
  /** All or nothing. `decide` may run again after a lost race. */
  change(decide: (records: Records) => Records): void;
}

export function inlineStorage(): BankStorage {
  let held: Records = [];
  return {
    read: () => held,
    change(decide) {
      held = decide(held);
    },
  };
}

export const syncDatabase: Field<SyncDatabase> = (value, where) => {
  const db = documents<SyncDatabase>('an open SyncDatabase')(value, where);
  if (Symbol.dispose in db) return db;
  throw new ConfigurationError(`${where} must be a SyncDatabase. For another backend, store the bank's toJSON().`);
};

/** A bank is one record, so its limit and its duplicate check hold across processes. */
export function databaseStorage(db: SyncDatabase, name: string): BankStorage {
  const id = `bank:${digestOf(name)}`;
  const open = (record: DataRecord | null): Records => {
    if (!record) return [];
    return unseal('kn.bank', record.data, `The bank ${showValue(name)} in "${db.info.name}"`, (fields) => {
      return readShape(fields, { name: word, records: recordList }, 'the record').records;
    });
  };
  return {
    read: () => open(db.read(id)),
    change(decide) {
      db.modify(id, (record) => {
        const before = open(record);
        const records = decide(before);
        return records === before ? undefined : seal('kn.bank', { name, records });
      });
    },
  };
}
