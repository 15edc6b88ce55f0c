import type { SourceKind } from './sources.js';
import { type Mode, newTable, oldTable, type Table, withContestedNotes } from './tables.js';
import type { TargetKind } from './targets/target.js';

export interface Scenario {
  readonly source: SourceKind;
  readonly target: TargetKind;
  readonly mode: Mode;
  /** For `create`: the target's collections exist, and are empty. */
  readonly prepared: boolean;
  readonly checkpointEvery: string;
  /** With `--delete-missing`. In a relational target, unique values change hands too. */
  readonly syncs: boolean;
  /** The source's last row is rejected. */
  readonly fails: boolean;
  readonly rollback: boolean;
  /** The bystander changes the tables that are being read. */
  readonly sourceChanges: boolean;
  /** The bystander appends to a target's file while kn is writing it anew, until kn has refused that once. */
  readonly intrudes: boolean;
  /** The path of the `kn` under test. */
  readonly command: string;
}

const BATCHES = 6;

export const isStored = ({ mode, prepared }: Scenario): boolean => mode !== 'create' || prepared;

/** The source's tables. In a move that fails, the last row of the last has a fraction for an id. */
export function sourceTables(scenario: Scenario, stem: string): Table[] {
  const { source, target, mode, fails, rollback, sourceChanges } = scenario;
  // Neither an undo log nor the advice after a changed source can find rows that have no key.
  const needsKeys = mode === 'upsert' || mode === 'skip' || rollback || (sourceChanges && mode !== 'replace');
  const keys = source.keys.slice(0, target.single ? 1 : undefined);
  return keys.map((keyed, at) => {
    const table = newTable(`${stem}${at}`, keyed || needsKeys, target.rows, target.width ?? 40);
    const bad = fails && at === keys.length - 1 ? [{ id: target.rows + 0.5, note: 'rejected' }] : [];
    return { ...table, rows: [...table.rows, ...bad] };
  });
}

/** What the target holds beforehand, table for table. */
export function storedTables({ mode, syncs, target }: Scenario, tables: readonly Table[]): Table[] {
  return tables.map((table) => {
    const old = oldTable({ ...table, rows: table.rows.filter(({ id }) => Number.isInteger(id)) }, mode);
    return syncs && target.relational ? withContestedNotes(old, table) : old;
  });
}

/** All flags but `--mode`, which advice may change. */
export function flagsOf({ target, checkpointEvery, syncs, fails, rollback }: Scenario): string[] {
  return [
    ...['--batch-size', String(target.rows / BATCHES)],
    ...(rollback ? ['--rollback'] : ['--checkpoint-every', checkpointEvery]),
    ...(syncs ? ['--delete-missing'] : []),
    ...(fails ? ['--cast', 'id=integer'] : []),
  ];
}
