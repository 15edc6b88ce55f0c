import type { Extra } from '@kn/data/driver';
import { isInternal, type Place } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import type { Contents, Relation } from './contents.js';
import { columnOfKey } from './create-statement.js';
import { type Column, type Constraint, constraintSql, isReference, type TableIndex } from './definition.js';
import { MAX_NUMBER, type Sequence, Sequences, sequenceOptions, usesOf } from './sequences.js';

// All that the catalog holds and a `CollectionSchema` has no place for, each under the name that a report gives it.

const listOf = (names: readonly string[]): string => names.map((name) => `"${name}"`).join(', ');

export const commentExtra = (subject: string, definition: string | undefined): Extra[] =>
  definition === undefined ? [] : [{ kind: 'comment', what: `the comment on ${subject}`, definition }];

export function constraintExtra(constraint: Constraint): Extra {
  const { kind, columns, expression } = constraint;
  const rest = { rule: true, definition: constraintSql(constraint) };
  if (kind === 'CHECK') return { kind: 'check constraint', what: `check ${expression}`, ...rest };
  if (isReference(constraint))
    return { kind: 'foreign key', what: `the foreign key from ${listOf(columns)} to "${constraint.parent}"`, ...rest };
  const noun = kind === 'UNIQUE' ? 'unique constraint' : 'primary key';
  return { kind: noun, what: `the ${noun} on ${listOf(columns)}`, ...rest };
}

export function indexExtra({ name, unique, keys, method = '', options = '' }: TableIndex): Extra {
  const kind = unique ? 'unique index' : 'index';
  return {
    kind,
    what: `${kind} "${name}"`,
    rule: unique,
    definition: `${method} (${keys.join(', ')})${options}`.trim(),
  };
}

export function collationExtra({ name, collation }: Column): Extra {
  return { kind: 'collation', what: `the collation of column "${name}"`, definition: collation };
}

/** An index that the model carries whole. */
export const isPlainIndex = ({ keys, method, options }: TableIndex): boolean =>
  !method && !options && keys.every((key) => columnOfKey(key) !== undefined);

const hasOptions = ({ step, min, max, cycle }: Sequence): boolean =>
  step !== 1n || min !== 1n || max !== MAX_NUMBER || cycle;

/** Of a column's sequence, the model carries only how far it has counted. */
function sequenceExtras(column: Column, sequence: Sequence, others: readonly string[]): Extra[] {
  const own = isInternal(sequence.table);
  const subject = own ? `the sequence of column "${column.name}"` : `sequence "${sequence.table}"`;
  const extras: Extra[] = own ? [] : [{ kind: 'sequence', what: `the name of ${subject}` }];
  if (hasOptions(sequence))
    extras.push({ kind: 'sequence', what: `the options of ${subject}`, definition: sequenceOptions(sequence) });
  if (others.length > 0)
    extras.push({ kind: 'sequence', what: `the sharing of ${subject} with ${others.join(', ')}`, rule: true });
  return [...extras, ...commentExtra(subject, sequence.comment)];
}

const SHARERS_NAMED = 5;

/** `numbered` are the columns that the model calls `autoIncrement`. */
export function tableExtras(
  relation: Relation,
  numbered: ReadonlySet<string>,
  contents: Contents,
  sequences: Sequences,
): Extra[] {
  const { columns, constraints, indexes, tags } = relation;
  const numbering = columns.flatMap((column) => {
    const sequence = numbered.has(column.name) ? sequences.drawnBy(relation, column) : undefined;
    if (!sequence) return [];
    const uses = usesOf(sequence, sequences, contents);
    const others = uses
      .slice(0, SHARERS_NAMED)
      .filter((use) => use.column !== column)
      .map((use) => `"${use.table.table}"."${use.column.name}"`);
    return sequenceExtras(column, sequence, uses.length > SHARERS_NAMED ? [...others, 'others'] : others);
  });
  return [
    ...constraints.filter(({ kind }) => kind === 'CHECK').map(constraintExtra),
    ...columns.filter(({ collation }) => collation).map(collationExtra),
    ...indexes.filter((index) => !isPlainIndex(index)).map(indexExtra),
    ...(relation.hasUnknownKey ? [{ kind: 'foreign key', what: 'a foreign key to the table itself', rule: true }] : []),
    ...numbering,
    ...commentExtra(relation.view ? 'the view' : 'the table', relation.comment),
    ...columns.flatMap((column) => commentExtra(`column "${column.name}"`, column.comment)),
    ...indexes.flatMap((index) => commentExtra(`index "${index.name}"`, index.comment)),
    ...(tags ? [{ kind: 'setting', what: `the tags ${tags}` }] : []),
  ];
}

const INTEGER = /^(?:U?(?:TINYINT|SMALLINT|INTEGER)|BIGINT)$/;

const OBJECTS = `(
  SELECT database_name, schema_name, 'type' AS kind, 'type' AS noun, type_name AS name, comment,
    coalesce(labels::VARCHAR, logical_type) AS definition FROM duckdb_types() WHERE NOT internal
  UNION ALL SELECT database_name, schema_name, 'function', replace(function_type, '_', ' '), function_name, comment,
    parameters::VARCHAR || ' ' || macro_definition FROM duckdb_functions() WHERE NOT internal)`;

/** What stands outside every table. */
export async function storeExtras(session: DuckdbSession, catalog: Catalog): Promise<Extra[]> {
  const contents = await catalog.contents(session);
  const sequences = await Sequences.of(session, catalog);
  const named = (noun: string, place: Place): string => `${noun} "${catalog.names.nameOf(place).name}"`;
  type Listed = Place & { kind: string; noun: string; comment?: string; definition?: string };
  const columns = 'schema_name AS namespace, name AS "table", kind, noun, comment, definition';
  const objects = await catalog.read<Listed>(session, columns, OBJECTS);
  const loose = sequences.all.filter(
    (sequence) => !usesOf(sequence, sequences, contents).some(({ column }) => INTEGER.test(column.type)),
  );
  const schemas = await catalog.read<{ name: string }>(
    session,
    'schema_name AS name',
    '(FROM duckdb_schemas() WHERE NOT internal)',
  );
  const filled = new Set(contents.relations.filter(({ view }) => !view).map(({ namespace }) => namespace));
  return [
    ...objects.flatMap(({ kind, noun, definition, ...object }) => [
      { kind, what: named(noun, object), definition },
      ...commentExtra(named(noun, object), object.comment),
    ]),
    ...loose.flatMap((sequence) => [
      { kind: 'sequence', what: named('sequence', sequence), definition: sequenceOptions(sequence) },
      ...commentExtra(named('sequence', sequence), sequence.comment),
    ]),
    ...schemas
      .filter(({ name }) => !filled.has(name))
      .map(({ name }) => ({ kind: 'schema', what: `schema "${name}"` })),
  ];
}
