import type { Random } from '../random.js';
import type { Source } from '../sources.js';
import { NEW, type Row, type Table } from '../tables.js';

/** Which changes a mode can bring to a target that already holds an earlier state's rows. */
export interface Changes {
  readonly updates: boolean;
  readonly deletes: boolean;
}

/** Every state of the moved tables that was committed. Each change touches all of them, in one transaction. */
export class SourceHistory {
  readonly states: (readonly Table[])[];

  constructor(
    private readonly source: Source,
    private readonly first: readonly Table[],
    private readonly changes: Changes,
  ) {
    this.states = [first];
  }

  /** Adds a row, updates one of the first state's, and deletes the one that was added two states before. */
  #next({ rows, ...table }: Table, original: Table, place: number): Table {
    const number = this.states.length;
    const added = original.rows.length + number;
    const updated = this.changes.updates ? (original.rows[place] as Row).id : undefined;
    const deleted = this.changes.deletes && number > 2 ? added - 2 : undefined;
    const rowOf = (id: number): Row => ({ id, note: `${NEW}${table.name}-${id}-state-${number}` });
    const kept = rows.filter(({ id }) => id !== deleted).map((row) => (row.id === updated ? rowOf(row.id) : row));
    return { ...table, rows: [...kept, rowOf(added)] };
  }

  async advance(random: Random): Promise<void> {
    const current = this.states.at(-1) as Table[];
    const place = random.below((this.first[0] as Table).rows.length);
    const next = current.map((table, at) => this.#next(table, this.first[at] as Table, place));
    if (await this.source.change(current, next)) this.states.push(next);
  }
}
