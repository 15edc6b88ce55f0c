import type { Field, KnError } from '@kn/data';
import {
  type Batch,
  type CollectionSchema,
  fieldNamed,
  pickRows,
  positionsOf,
  type Rejection,
  type Row,
  run,
  type Sink,
  wait,
} from '@kn/data/driver';
import { encodeRows, isolate, type SqlDialect } from '@kn/sql';
import type { PostgresSession } from '../connection/session.js';
import { parametersOf, rowSet } from './row-set.js';

/** A rule that no constraint enforces while rows are written, and that a query checks instead. */
export interface Screen {
  readonly columns: readonly string[];
  /** Selects the `ORDINAL` of each row of a row set that breaks the rule. */
  offenders(rows: string): string;
  /** `values` are the row's, in `columns`. */
  error(values: Row): KnError;
}

/** A sink that rejects the rows which a screen finds, and passes the others on. It takes no encoded batches. */
export async function screened(
  session: PostgresSession,
  dialect: SqlDialect,
  schema: CollectionSchema,
  screens: readonly Screen[],
  sink: Sink,
): Promise<Sink> {
  if (screens.length === 0) return sink;
  const queries = new Map<Screen, string>();
  for (const screen of screens)
    queries.set(screen, screen.offenders(await rowSet(session, dialect.table(schema), screen.columns)));

  async function offendersOf({ fields, rows }: Batch, screen: Screen): Promise<Rejection[]> {
    const rejected: Rejection[] = [];
    const at = positionsOf(fields, screen.columns);
    if (at.includes(-1)) return rejected;
    const encoders = screen.columns.map(
      (name) => dialect.codec(fieldNamed(schema.fields, name) as Field, schema).encode,
    );
    const cellsOf = (row: Row): Row => at.map((position) => row[position] ?? null);
    const encode = (row: Row): unknown[] =>
      cellsOf(row).map((cell, index) => (cell === null ? null : (encoders[index]?.(cell as never) ?? cell)));
    const { items, positions } = encodeRows(rows, encode, rejected);
    const check = async (indexes: readonly number[]): Promise<number> => {
      const parameters = parametersOf(indexes.map((index) => items[index] as unknown[]));
      const found = await session.transaction((inner) => inner.query(queries.get(screen) as string, parameters));
      for (const [ordinal] of found.rows) {
        const position = positions[indexes[Number(ordinal) - 1] as number] as number;
        rejected.push({ position, error: screen.error(cellsOf(rows[position] as Row)) });
      }
      return 0;
    };
    await run(isolate({ items: [...items.keys()], positions }, (indexes) => wait(check(indexes)), rejected));
    return rejected;
  }

  return {
    async write(batch) {
      const rejected = new Map<number, Rejection>();
      for (const screen of screens)
        for (const found of await offendersOf(batch, screen)) rejected.set(found.position, found);
      if (rejected.size === 0) return sink.write(batch);
      const passed = [...batch.rows.keys()].filter((position) => !rejected.has(position));
      const result = passed.length > 0 ? await sink.write(pickRows(batch, passed)) : { skipped: 0, rejected: [] };
      const later = result.rejected.map(({ position, error }) => ({ position: passed[position] as number, error }));
      return {
        skipped: result.skipped,
        rejected: [...rejected.values(), ...later].sort((a, b) => a.position - b.position),
      };
    },
    finish: () => sink.finish?.(),
  };
}
