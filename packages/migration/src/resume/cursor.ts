import { ConfigurationError, type Value, type ValueObject } from '@kn/data';
import {
  applyTags,
  type Batch,
  type CollectionSchema,
  compareValues,
  copyValue,
  type Filter,
  fieldNamed,
  instant,
  isEndless,
  isNumeric,
  nanosecondsOf,
  parseInstant,
  type Ref,
  refReader,
  type Selection,
  segmentsOf,
  showValue,
  toDecimal,
  toTaggedJson,
} from '@kn/data/driver';
import { bindPath } from '@kn/data/internal';
import type { Settings } from '../move/options.js';
import { queryOf } from '../shape/feed.js';
import type { Piece } from '../source/pieces.js';
import { hashOf, type MoveState } from './state.js';

/** A time as text goes back on its own clock and keeps its spelling, so that it still compares as text. */
function earlier(value: Value, ms: number, name: string): Value {
  if (ms === 0) return value;
  if (value instanceof Date) return instant(value.getTime() - ms, nanosecondsOf(value));
  const local = typeof value === 'string' ? parseInstant(value.slice(0, 19), 'utc') : undefined;
  if (typeof value !== 'string' || !local) {
    throw new ConfigurationError(
      `A lookback needs a cursor that holds times, but "${name}" holds ${showValue(value)}.`,
    );
  }
  const text = new Date(local.getTime() - ms).toISOString().slice(0, Math.min(19, value.length));
  return value[10] === ' ' ? text.replace('T', ' ') : text;
}

/** Follows one collection's cursor field through an incremental move. */
export class Cursor {
  /** Its name in the state record. A move with another source, field or filter has its own. */
  readonly name: string;
  readonly #ref: Ref;
  readonly #source: CollectionSchema;
  readonly #settings: Settings;
  readonly #saved: Value;
  #highest: Value;

  /** `state` is undefined when the target is empty, so that everything must be read. */
  constructor(place: string, source: CollectionSchema, settings: Settings, state: MoveState | undefined) {
    const field = settings.cursor as string;
    this.name = hashOf(
      JSON.stringify([
        place,
        source.name,
        field,
        toTaggedJson({ filter: copyValue(queryOf(settings).filter ?? null) }),
      ]),
    );
    this.#ref = bindPath(segmentsOf(field), source);
    this.#source = source;
    this.#settings = settings;
    const stored = copyValue(state?.cursors?.[this.name] ?? {}) as ValueObject;
    applyTags(stored, stored.types);
    this.#saved = stored.value ?? null;
    this.#highest = this.#saved;
  }

  get narrows(): boolean {
    return this.#saved !== null;
  }

  /** Rows at the saved value are read again, since more may have joined them. So are rows with no value. */
  readonly narrow = (selection: Selection): Selection => {
    const ref = this.#ref;
    // A limit counts only new rows, and must take the earliest, or the cursor would pass over the rest.
    const paged =
      selection.limit === undefined
        ? selection
        : { filter: selection.filter, sort: [{ ref, descending: false }, ...selection.sort] };
    if (this.#saved === null) return paged;
    const operand = earlier(this.#saved, this.#settings.lookbackMs ?? 0, ref.field);
    const field = fieldNamed(this.#source.fields, ref.field);
    const oneKind = field && field.type !== 'json' && !field.mixed && !field.inferred;
    const missing: Filter = { kind: 'not', filter: { kind: 'test', ref, operator: 'exists', operand: null } };
    const recent: Filter = oneKind
      ? { kind: 'or', filters: [{ kind: 'test', ref, operator: '>=', operand }, missing] }
      : { kind: 'not', filter: { kind: 'test', ref, operator: '<', operand } };
    return { ...paged, filter: { kind: 'and', filters: [...(selection.filter ? [selection.filter] : []), recent] } };
  };

  /** By position, whether an earlier run may have moved the row already. */
  overlapOf({ fields, rows }: Batch): boolean[] {
    const read = refReader(this.#ref, fields);
    return rows.map(
      (row) => this.#saved !== null && (read(row) === null || compareValues(read(row), this.#saved) <= 0),
    );
  }

  /** Notes the highest value as rows go by, and applies the limit. */
  async *follow(pieces: AsyncIterable<Piece>): AsyncGenerator<Piece> {
    let room = queryOf(this.#settings).limit ?? Infinity;
    for await (const piece of pieces) {
      const { fields, rows } = piece.batch();
      const read = refReader(this.#ref, fields);
      for (const [position, row] of rows.entries()) {
        const value = read(row);
        if (value === null || (this.#saved !== null && compareValues(value, this.#saved) <= 0)) continue;
        if (room-- === 0) return yield* position > 0 ? [piece.slice(0, position)] : [];
        // A cursor that reached infinity would never find another row.
        const endless =
          isEndless(value) || (isNumeric(value) && !Number.isSafeInteger(value) && !toDecimal(value).isFinite);
        if (!endless && (this.#highest === null || compareValues(value, this.#highest) > 0)) this.#highest = value;
      }
      yield piece;
    }
  }

  toJSON(): ValueObject {
    return toTaggedJson({ value: this.#highest });
  }
}
