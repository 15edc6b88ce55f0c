import { type Field, KnError } from '@kn/data';
import { type Batch, type Cell, perFields, positionsOf, type Row } from '@kn/data/driver';

/** Rows on their way to a target, each traceable to the source row that it came from. */
export interface Parcel {
  readonly batch: Batch;
  /** By row, the position of its source row. Absent while they are the same. */
  readonly origins?: readonly number[];
  /** By the position of a source row, why it is rejected. Every stage adds to this one map. */
  readonly failures: Map<number, KnError>;
}

/** Where one cell of a new row comes from. */
export interface Column {
  readonly from: string;
  readonly field: Field;
  /** Throws a `KnError` to reject the row. */
  readonly convert?: (cell: Cell) => Cell;
}

/** Rebuilds rows column by column. Where that would change nothing, it hands them on as they are. */
export function columnStage(columns: readonly Column[]): (parcel: Parcel) => Parcel {
  const fields = columns.map(({ field }) => field);
  const converters = columns.map(({ convert }) => convert);
  const converts = converters.some(Boolean);
  const names = columns.map(({ from }) => from);
  const layoutOf = perFields((given) => {
    const positions = positionsOf(given, names);
    return { positions, inPlace: positions.length === given.length && positions.every((from, to) => from === to) };
  });
  return (parcel) => {
    const { batch, origins, failures } = parcel;
    const { positions, inPlace } = layoutOf(batch.fields);
    if (inPlace && !converts) return { ...parcel, batch: { fields, rows: batch.rows } };
    const rows: Row[] = [];
    const kept: number[] = [];
    for (let index = 0; index < batch.rows.length; index++) {
      const source = batch.rows[index] as Row;
      const origin = origins ? (origins[index] as number) : index;
      const row = new Array<Cell>(positions.length);
      try {
        for (let to = 0; to < row.length; to++) {
          const from = positions[to] as number;
          const cell = from < 0 ? undefined : source[from];
          const convert = converters[to];
          row[to] = convert === undefined ? cell : convert(cell);
        }
        rows.push(row);
        kept.push(origin);
      } catch (error) {
        if (!KnError.is(error)) throw error;
        if (!failures.has(origin)) failures.set(origin, error);
      }
    }
    if (rows.length === batch.rows.length) return { ...parcel, batch: { fields, rows } };
    // A source record is written whole or not at all, so its other rows go too.
    const whole = (_: unknown, index: number): boolean => !failures.has(kept[index] as number);
    return { batch: { fields, rows: rows.filter(whole) }, origins: kept.filter(whole), failures };
  };
}
