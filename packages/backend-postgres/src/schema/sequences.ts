import { type Extra, parseInteger } from '@kn/data/driver';
import type pg from 'pg';
import type { PostgresSession } from '../connection/session.js';
import type { CatalogColumn, CatalogSequence, CatalogTable } from './catalog-rows.js';
import { objectName } from './object-names.js';
import { settingExtras } from './settings.js';

/** By a sequence's oid: the last number that it has handed out or passed over. */
export type Positions = ReadonlyMap<string, bigint>;

const TYPE_MAXIMA: Readonly<Record<string, string>> = {
  smallint: '32767',
  integer: '2147483647',
  bigint: '9223372036854775807',
};

/** The last value of a sequence that caches is the end of what its sessions hold. */
function positionQuery({ oid, qualified, access, increment }: CatalogSequence): string {
  const step = increment.startsWith('-') ? '+ 1' : '- 1';
  return access === 'select'
    ? `SELECT '${oid}' AS oid, (CASE WHEN is_called THEN last_value ELSE last_value::numeric ${step} END)::text AS last FROM ${qualified}`
    : `SELECT '${oid}' AS oid, pg_sequence_last_value(${oid})::text AS last`;
}

/** Where the tables' sequences stand. One that this connection cannot read is left out. */
export async function readPositions(session: PostgresSession, tables: readonly CatalogTable[]): Promise<Positions> {
  const sequences = tables.flatMap((table) => table.columns.flatMap((column) => sequenceOf(table, column) ?? []));
  const queries = new Set(sequences.filter(({ access }) => access !== 'none').map(positionQuery));
  if (queries.size === 0) return new Map();
  const select = [...queries].join(' UNION ALL ');
  // A transaction would keep a lock on each sequence, and the server has room for only so many.
  const text = session.fragile ? `SAVEPOINT kn; ${select}; ROLLBACK TO kn; RELEASE kn` : select;
  const results: pg.QueryResult | pg.QueryResult[] = await session.use((client) => client.query(text));
  const rows = [results].flat().flatMap((result) => result.rows as { oid: string; last: string | null }[]);
  return new Map(rows.flatMap(({ oid, last }) => (last === null ? [] : [[oid, BigInt(last)]])));
}

export function isNumbered({ identity, fallback }: CatalogColumn): boolean {
  return identity || /^nextval\(/.test(fallback ?? '');
}

function sequenceOf({ sequences }: CatalogTable, column: CatalogColumn): CatalogSequence | undefined {
  const link = column.identity ? 'identity' : 'default';
  return isNumbered(column) ? sequences.find((one) => one.column === column.number && one.link === link) : undefined;
}

/** A number that is no lower than any that the column's sequence has handed out, and than any that it was set to skip. */
export function lastNumberOf(table: CatalogTable, column: CatalogColumn, positions: Positions): number | bigint {
  const sequence = sequenceOf(table, column);
  if (!sequence) return 0;
  const start = BigInt(sequence.start);
  const position = positions.get(sequence.oid) ?? start - 1n;
  const descending = sequence.increment.startsWith('-');
  const highest = descending && start > position ? start : position;
  return highest > 0n ? parseInteger(String(highest)) : 0;
}

function optionsOf({ type, start, increment, min, max, cache, cycle }: CatalogSequence): string {
  return `AS ${type} START ${start} INCREMENT ${increment} MINVALUE ${min} MAXVALUE ${max} CACHE ${cache}${cycle ? ' CYCLE' : ''}`;
}

function identityExtras(table: CatalogTable, column: CatalogColumn, sequence: CatalogSequence): Extra[] {
  const object = `sequence "${sequence.name}" of column "${column.name}"`;
  const definition = optionsOf(sequence);
  const type = column.spelling;
  const usual = `AS ${type} START 1 INCREMENT 1 MINVALUE 1 MAXVALUE ${TYPE_MAXIMA[type]} CACHE 1`;
  const extras = settingExtras(sequence.settings, object);
  if (definition !== usual) extras.push({ kind: 'sequence', what: `the options of ${object}`, definition });
  if (sequence.name !== objectName(table.table, column.name, 'seq'))
    extras.push({ kind: 'name', what: `the name of ${object}` });
  return extras;
}

/** What a new table lacks of a column's sequences. A numbered column there has a plain identity of its own. */
export function sequenceExtras(table: CatalogTable, column: CatalogColumn): Extra[] {
  const linked = table.sequences.filter((sequence) => sequence.column === column.number);
  const drawn = linked.filter(({ link }) => link === 'default').map(({ oid }) => oid);
  return linked.flatMap((sequence): Extra[] => {
    if (sequence.link === 'identity') return identityExtras(table, column, sequence);
    if (sequence.link === 'owned' && drawn.includes(sequence.oid)) return [];
    const shared = sequence.shared && sequence.link === 'default';
    const what = `${shared ? 'the shared ' : ''}sequence "${sequence.name}" of column "${column.name}"`;
    return [{ kind: 'sequence', what, definition: optionsOf(sequence), ...(shared && { rule: true }) }];
  });
}

/**
 * A position that `lastNumber` does not stand for, because it cannot be read or the sequence counts down. Numbers that
 * the source gave to rows that are gone may then be handed out again by a table that the target already has.
 */
export function positionExtras(table: CatalogTable, column: CatalogColumn, positions: Positions): Extra[] {
  const sequence = sequenceOf(table, column);
  const position = sequence && positions.get(sequence.oid);
  const object = `${sequence ? `sequence "${sequence.name}"` : 'the sequence'} of column "${column.name}"`;
  const lost = (remark: string): Extra[] => [
    { kind: 'sequence position', what: `the position of ${object}${remark}`, data: true },
  ];
  if (!sequence) return lost('');
  if (position === undefined) return lost(' (reading it takes SELECT on the sequence)');
  return sequence.increment.startsWith('-') ? lost(` (it counts down, and goes on below ${position})`) : [];
}
