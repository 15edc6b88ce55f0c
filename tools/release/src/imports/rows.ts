/** The architecture, lowest row first. A package imports only from lower rows. Names are folders of `packages/`. */
const ROWS: readonly (readonly string[])[] = [
  ['data'],
  ['validation', 'sql', 'formats', 'conformance'],
  ['migration', 'backend-*', 'kv', 'dyna-store', 'llm', 'rag'],
  ['cluster', 'artifacts'],
  ['cli', 'bots'],
];

/** The row of an @kn package, counted from 1. */
export function rowOf(name: string): number | undefined {
  const folder = name.replace(/^@kn\//, '').replace(/^backend-.+/, 'backend-*');
  return ROWS.findIndex((row) => row.includes(folder)) + 1 || undefined;
}

/** Why one @kn package may not use another, if it may not. */
export function rowViolation(user: string, used: string): string | undefined {
  const [upper, lower] = [rowOf(user), rowOf(used)];
  if (upper === undefined) return `${user} is in no row. Give it one in tools/release/src/imports/rows.ts.`;
  if (lower === undefined) return `${used} is in no row, so no published package may use it.`;
  if (lower < upper) return undefined;
  return `${user} (row ${upper}) may use only lower rows, and ${used} is in row ${lower}. Move what they share down.`;
}
