import type { Row } from '../tables.js';

/** The bystander's ids start here, far from those of any source. */
export const FIRST_ID = 1_000_000;

export const isBystanders = ({ id }: Row): boolean => id >= FIRST_ID;

/** The last acknowledged write of one row. Times count the bystander's writes. */
export interface Entry {
  /** Undefined after a delete. */
  readonly note: string | undefined;
  readonly inserted: number;
  readonly written: number;
}

/** What a move may do to a row of another client. */
export type Fate = 'kept' | 'removed' | 'either';

/** The acknowledged writes to one collection. */
export class WriteLog {
  count = 0;
  readonly #entries = new Map<number, Entry>();

  constructor(readonly name: string) {}

  /** The rows that have not been deleted. */
  get ids(): number[] {
    return [...this.#entries].flatMap(([id, { note }]) => (note === undefined ? [] : id));
  }

  add(id: number, note: string | undefined, time: number): void {
    this.#entries.set(id, { note, inserted: this.#entries.get(id)?.inserted ?? time, written: time });
    this.count++;
  }

  /** How the bystander's rows among `found` differ from what was acknowledged, or undefined if they do not. */
  problemIn(found: readonly Row[], fateOf: (entry: Entry) => Fate = () => 'kept'): string | undefined {
    const notes = new Map<number, string>();
    for (const { id, note } of found.filter(isBystanders)) {
      if (notes.has(id)) return `its row ${id} is there twice`;
      if (this.#entries.get(id)?.note !== note) return `its row ${id} holds "${note}", which is not what it wrote last`;
      notes.set(id, note);
    }
    for (const [id, entry] of this.#entries) {
      const fate = entry.note === undefined ? 'removed' : fateOf(entry);
      if (fate === 'kept' && !notes.has(id)) return `its row ${id} is lost`;
      if (fate === 'removed' && notes.has(id)) return `its row ${id} should have been removed`;
    }
    return undefined;
  }
}
