import type { CollectionSchema, Notes } from '@kn/data/driver';
import { quoteName, quoteText } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import { addTo, type Contents } from '../schema/contents.js';
import { columnNamed, placeKey } from '../schema/definition.js';
import { rebuildTables } from '../schema/rebuild.js';
import { restoreSequence, type Sequence, Sequences, usesOf } from '../schema/sequences.js';

/** DuckDB cannot set a sequence, only draw from it. Past this, creating it again is quicker. */
const MAX_DRAWS = 50_000_000n;

/** The last number that is taken, in the direction of `step`: by a row, or by one that the source has deleted. */
export async function lastTaken(
  session: DuckdbSession,
  table: string,
  { name, lastNumber }: CollectionSchema['fields'][number],
  step = 1n,
): Promise<bigint | undefined> {
  const stored = await session.value<number | bigint | null>(
    `SELECT ${step > 0n ? 'max' : 'min'}(${quoteName(name)}) FROM ${table}`,
  );
  const numbers = [stored, step > 0n ? lastNumber : undefined].flatMap((one) => (one == null ? [] : [BigInt(one)]));
  return numbers.reduce<bigint | undefined>((last, one) => (last !== undefined && last > one ? last : one), undefined);
}

interface Need {
  readonly sequence: Sequence;
  readonly call: string;
  readonly draws: bigint;
}

async function createAgain(session: DuckdbSession, catalog: Catalog, { sequence, draws }: Need): Promise<void> {
  const contents = await catalog.contents(session);
  const uses = usesOf(sequence, await Sequences.of(session, catalog), contents);
  await rebuildTables(
    session,
    catalog,
    contents.withDescendants(uses.map(({ table }) => table)),
    undefined,
    async () => {
      await session.query(`DROP SEQUENCE ${catalog.path(sequence)}`);
      await restoreSequence(session, catalog, { ...sequence, next: sequence.next + draws * sequence.step });
    },
  );
}

/** Moves the stored sequences of these tables past the numbers that are taken. `contents` has the tables' columns. */
export async function advanceNumbering(
  session: DuckdbSession,
  catalog: Catalog,
  contents: Contents,
  schemas: readonly CollectionSchema[],
  notes: Notes,
): Promise<void> {
  const numbered = schemas.flatMap((schema) => {
    const table = contents.at(catalog.names.placeOf(schema));
    return schema.fields.flatMap((field) => {
      const column = table && field.type === 'integer' ? columnNamed(table, field.name) : undefined;
      return table && column?.fallback?.startsWith('nextval(') ? [{ schema, table, field, column }] : [];
    });
  });
  if (numbered.length === 0) return;
  const sequences = await Sequences.of(session, catalog);
  const needs = new Map<string, Need[]>();
  for (const { schema, table, field, column } of numbered) {
    const sequence = sequences.drawnBy(table, column);
    const last = sequence && (await lastTaken(session, catalog.path(table), field, sequence.step));
    if (!sequence || last === undefined || (last - sequence.next) * sequence.step < 0n) continue;
    const draws = (last - sequence.next) / sequence.step + 1n;
    const next = sequence.next + draws * sequence.step;
    if (next >= sequence.min && next <= sequence.max) {
      addTo(needs, placeKey(sequence), { sequence, call: `nextval(${quoteText(catalog.path(sequence))})`, draws });
    } else {
      const problem = `The sequence of "${field.name}" ends before ${next}, so it may give a number that is taken.`;
      notes.warn(schema.name, `${problem} Give the column a sequence with a wider range.`);
    }
  }
  for (const shared of needs.values()) {
    const need = shared.reduce((most, one) => (one.draws > most.draws ? one : most));
    if (need.draws > MAX_DRAWS) await createAgain(session, catalog, need);
    else await session.query(`SELECT max(${need.call}) FROM range(${need.draws})`);
  }
  session.forgetCounters();
}
