export type Mode = 'create' | 'append' | 'upsert' | 'skip' | 'replace';

export interface Row {
  readonly id: number;
  readonly note: string;
}

export interface Table {
  readonly name: string;
  /** Without a key, ids repeat, and so do whole rows. */
  readonly keyed: boolean;
  readonly rows: readonly Row[];
}

/** The notes of a source's rows start with this, and so tell that a move's rows have arrived. */
export const NEW = 'new-';

export function newTable(name: string, keyed: boolean, count: number, width: number): Table {
  const row = (id: number): Row => ({ id, note: `${NEW}${name}-${id}-`.padEnd(width, 'x') });
  return { name, keyed, rows: Array.from({ length: count }, (_, at) => row(keyed ? at + 1 : (at >> 1) + 1)) };
}

/** What the target holds beforehand: some rows of its own and, where the mode settles that, some with the source's keys. */
export function oldTable(table: Table, mode: Mode): Table {
  const shared = mode === 'append' ? [] : table.rows.filter((_, at) => at % 7 === 0).map(({ id }) => id);
  const ids = mode === 'create' ? [] : [-3, -2, -1, ...new Set(shared)];
  return { ...table, rows: ids.map((id) => ({ id, note: `old-${id}` })) };
}

/**
 * `old`, with notes that other rows of `table` want. Three rows that the source has lost hold those of its last rows,
 * and three that it still has hold each other's, in a circle. All come late, so that checkpoints come before them.
 */
export function withContestedNotes(old: Table, table: Table): Table {
  const noteOf = (id: number): string => (table.rows[id - 1] as Row).note;
  const circle = old.rows.slice(-4, -1).map(({ id }) => id);
  const lateIds = table.rows
    .map(({ id }) => id)
    .filter((id) => !circle.includes(id))
    .slice(-3);
  const contested = ({ id, note }: Row): string => {
    if (id < 0) return noteOf(lateIds.at(id) as number);
    return circle.includes(id) ? noteOf(circle[(circle.indexOf(id) + 1) % circle.length] as number) : note;
  };
  return { ...old, rows: old.rows.map((row) => ({ id: row.id, note: contested(row) })) };
}

export function without(rows: readonly Row[], others: readonly Row[]): Row[] {
  const ids = new Set(others.map(({ id }) => id));
  return rows.filter(({ id }) => !ids.has(id));
}

/** What a mode should make of a source's rows and a target's old ones. */
export function expectedRows(fresh: readonly Row[], old: readonly Row[], mode: Mode): readonly Row[] {
  if (mode === 'upsert') return [...without(old, fresh), ...fresh];
  if (mode === 'skip') return [...old, ...without(fresh, old)];
  return mode === 'append' ? [...old, ...fresh] : fresh;
}

/** How many more times each row is in `found` than in `wanted`, where that is not zero. */
function surplusOf(found: readonly Row[], wanted: readonly Row[]): [row: string, times: number][] {
  const surplus = new Map<string, number>();
  const count = (rows: readonly Row[], step: number): void => {
    for (const text of rows.map(({ id, note }) => `${id},${note}`)) surplus.set(text, (surplus.get(text) ?? 0) + step);
  };
  count(found, 1);
  count(wanted, -1);
  return [...surplus].filter(([, times]) => times !== 0);
}

/** A row that is in `found` more often than in `allowed`. */
export function strayOf(found: readonly Row[], allowed: readonly Row[]): string | undefined {
  return surplusOf(found, allowed).find(([, times]) => times > 0)?.[0];
}

/** How two lists of rows differ as multisets, or undefined if they do not. Absent rows stand for no collection. */
export function differenceOf(
  found: readonly Row[] | undefined,
  wanted: readonly Row[] | undefined,
): string | undefined {
  if (!found || !wanted) return found === wanted ? undefined : found ? 'it exists' : 'it does not exist';
  const wrong = surplusOf(found, wanted);
  const [text = '', times = 0] = wrong[0] ?? [];
  if (wrong.length === 0) return undefined;
  return `${wrong.length} rows differ, such as ${text.slice(0, 60)}, which is ${times > 0 ? 'extra' : 'missing'}`;
}

/** SQL that makes and fills the tables. If `related`, every keyed table after the first refers to the first. */
export function statementsOf(tables: readonly Table[], related: boolean, idType = 'bigint', noteType = 'text'): string {
  const of = ({ name, keyed, rows }: Table, at: number): string => {
    const key = !keyed ? '' : `PRIMARY KEY${related && at > 0 ? ` REFERENCES ${tables[0]?.name} (id)` : ''}`;
    const values = rows.map(({ id, note }) => `(${id}, '${note}')`).join();
    return `CREATE TABLE ${name} (id ${idType} ${key}, note ${noteType}); ${values && `INSERT INTO ${name} VALUES ${values};`}`;
  };
  return tables.map(of).join('\n');
}
