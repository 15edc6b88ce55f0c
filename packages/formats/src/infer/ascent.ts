import type { Field } from '@kn/data';

/** Follows a column's numbers for as long as each is larger than the last, which shows that none repeats. */
export class Ascent {
  #last = Number.NEGATIVE_INFINITY;
  #count = 0;

  /** NaN stands for a value that is no safe integer. */
  add(value: number): void {
    if (value > this.#last) this.#count++;
    this.#last = value;
  }

  hasRisenFor(rows: number): boolean {
    return this.#count === rows;
  }

  /** The field, marked `unique` if each of `rows` rows went up. */
  mark(field: Field, rows: number): Field {
    return field.type === 'integer' && this.hasRisenFor(rows) ? { ...field, unique: true } : field;
  }
}

/** What one reading showed is not so of a file that is added to, or of several files together. */
export function withoutUnique(field: Field): Field {
  const { unique, ...rest } = field;
  return unique ? rest : field;
}
