import { randomBytes } from 'node:crypto';
import { isInternal, type Place, quoteText } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import { addTo, type Contents, type Relation } from './contents.js';
import { unquoted } from './create-statement.js';
import { type Column, placeKey } from './definition.js';

export interface Sequence extends Place {
  /** The number that it gives next. */
  readonly next: bigint;
  readonly step: bigint;
  readonly min: bigint;
  readonly max: bigint;
  readonly cycle: boolean;
  readonly comment?: string;
}

export const MAX_NUMBER = 2n ** 63n - 1n;

/** The sequences of a database. */
export class Sequences {
  readonly all: readonly Sequence[];
  readonly #catalog: Catalog;
  readonly #byPlace: ReadonlyMap<string, Sequence>;

  private constructor(catalog: Catalog, all: readonly Sequence[]) {
    this.all = all;
    this.#catalog = catalog;
    this.#byPlace = new Map(all.map((sequence) => [placeKey(sequence), sequence]));
  }

  static of(session: DuckdbSession, catalog: Catalog): Promise<Sequences> {
    // Only the printed statement has the next number: `last_value` changes its meaning when the file is opened again.
    const columns = `schema_name AS namespace, sequence_name AS "table", cycle, comment,
      [regexp_extract(sql, ' START (-?\\d+)[ A-Z]*;$', 1), increment_by::VARCHAR, min_value::VARCHAR, max_value::VARCHAR] AS numbers`;
    type Listed = Pick<Sequence, 'namespace' | 'table' | 'cycle' | 'comment'> & { numbers: string[] };
    return session.cached('counters', `sequences of ${catalog.database}`, async () => {
      const listed = await catalog.read<Listed>(session, columns, 'duckdb_sequences()');
      const all = listed.map(({ numbers, ...rest }) => {
        const [next = 1n, step = 1n, min = 1n, max = MAX_NUMBER] = numbers.map(BigInt);
        return { ...rest, next, step, min, max };
      });
      return new Sequences(catalog, all);
    });
  }

  at(place: Place): Sequence | undefined {
    return this.#byPlace.get(placeKey(place));
  }

  /** The sequence that a column of the table at `place` draws from, if that is all its default does. */
  drawnBy({ namespace }: Place, { fallback = '' }: Column): Sequence | undefined {
    const name = /^nextval\((?:CAST\()?'((?:[^']|'')*)'(?: AS "?VARCHAR"?\))?\)$/.exec(fallback)?.[1];
    const parts = name?.replaceAll("''", "'").match(/(?:"[^"]*")+|[^.]+/g) ?? [];
    const [table, qualifier] = parts.map(unquoted).reverse();
    if (table === undefined) return undefined;
    const home = this.#catalog.names.home;
    const namespaces = qualifier === undefined ? [namespace, home] : [qualifier, home];
    return namespaces.map((one) => this.at({ namespace: one, table })).find(Boolean);
  }
}

export interface SequenceUse {
  readonly table: Relation;
  readonly column: Column;
}

const knownUses = new WeakMap<Contents, Map<string, SequenceUse[]>>();

/** The columns that a sequence numbers. */
export function usesOf(sequence: Sequence, sequences: Sequences, contents: Contents): readonly SequenceUse[] {
  let uses = knownUses.get(contents);
  if (!uses) {
    uses = new Map();
    knownUses.set(contents, uses);
    for (const table of contents.relations) {
      for (const column of table.columns) {
        const drawn = sequences.drawnBy(table, column);
        if (drawn) addTo(uses, placeKey(drawn), { table, column });
      }
    }
  }
  return uses.get(placeKey(sequence)) ?? [];
}

export function sequenceOptions({ step, min, max, cycle }: Sequence): string {
  return `INCREMENT BY ${step} MINVALUE ${min} MAXVALUE ${max}${cycle ? ' CYCLE' : ''}`;
}

export async function restoreSequence(session: DuckdbSession, catalog: Catalog, sequence: Sequence): Promise<void> {
  const path = catalog.path(sequence);
  await session.query(`CREATE SEQUENCE ${path} ${sequenceOptions(sequence)} START ${sequence.next}`);
  if (sequence.comment !== undefined)
    await session.query(`COMMENT ON SEQUENCE ${path} IS ${quoteText(sequence.comment)}`);
}

/** Makes a sequence that goes on after `last`, and returns the default that draws from it. */
export async function createSequence(session: DuckdbSession, catalog: Catalog, last: bigint): Promise<string> {
  const name = `_kn_sequence_${randomBytes(8).toString('hex')}`;
  const start = last < 0n ? 1n : last < MAX_NUMBER ? last + 1n : MAX_NUMBER;
  await session.query(`CREATE SEQUENCE ${catalog.path({ namespace: catalog.names.home, table: name })} START ${start}`);
  return `nextval(${quoteText(name)})`;
}

/** Drops the sequences that kn made for tables that are now gone, unless another column has come to use one. */
export async function dropOwnSequences(
  session: DuckdbSession,
  catalog: Catalog,
  gone: readonly Relation[],
): Promise<void> {
  if (!gone.some(({ sql }) => sql.includes('_kn_sequence_'))) return;
  const sequences = await Sequences.of(session, catalog);
  const { relations } = await catalog.contents(session);
  const used = new Set(relations.flatMap(({ sql }) => sql.match(/_kn_sequence_[\da-f]+/g) ?? []));
  const drawn = new Set(gone.flatMap((table) => table.columns.flatMap((one) => sequences.drawnBy(table, one) ?? [])));
  for (const sequence of drawn) {
    if (isInternal(sequence.table) && !used.has(sequence.table))
      await session.query(`DROP SEQUENCE ${catalog.path(sequence)}`);
  }
}
