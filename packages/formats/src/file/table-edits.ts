import type { Batch, Change, CollectionDriver, Key, WriteMode, WriteResult } from '@kn/data/driver';
import type { FileTable } from './file-table.js';

export type TableWork<T> = (table: FileTable) => T | Promise<T>;

/** The writes of a collection that is one file, wherever that lies. Each is an edit of its table in memory. */
export abstract class EditedFile implements Pick<CollectionDriver, 'write' | 'delete' | 'clear' | 'modify'> {
  /** Gives what `work` gave, once the table that it changed is stored. */
  protected abstract edit<T>(work: TableWork<T>): Promise<T>;

  write(batch: Batch, mode: WriteMode): Promise<WriteResult> {
    return this.edit((table) => table.write(batch, mode));
  }

  delete(keys: readonly Key[]): Promise<number> {
    return this.edit((table) => table.delete(keys));
  }

  clear(): Promise<number> {
    return this.edit((table) => table.clear());
  }

  modify(key: Key, change: Change): Promise<void> {
    return this.edit(async (table) => {
      const current = table.get([key]);
      const next = change(current.rows.length > 0 ? current : undefined);
      if (next === 'delete') table.delete([key]);
      const [rejection] = typeof next === 'string' ? [] : (await table.write(next, 'upsert')).rejected;
      if (rejection) throw rejection.error;
    });
  }
}

/** An edit that waits with others for one rewrite of the file. */
export interface WaitingEdit {
  /** Makes its change, and gives what settles its caller's promise. It may run again after a lost race. */
  apply(table: FileTable): Promise<() => void>;
  fail(error: unknown): void;
}

/** Adds `work` to `waiting`. Its own failure is its caller's alone, and does not stop the rewrite. */
export function enqueueEdit<T>(waiting: WaitingEdit[], work: TableWork<T>): Promise<T> {
  return new Promise((resolve, fail) => {
    const apply = async (table: FileTable): Promise<() => void> => {
      try {
        const result = await work(table);
        return () => resolve(result);
      } catch (error) {
        return () => fail(error);
      }
    };
    waiting.push({ apply, fail });
  });
}

/** Makes the edits in turn, and gives what answers them all once the table is stored. */
export async function applyEdits(edits: readonly WaitingEdit[], table: FileTable): Promise<() => void> {
  const answers: (() => void)[] = [];
  for (const edit of edits) answers.push(await edit.apply(table));
  return () => {
    for (const answer of answers) answer();
  };
}
