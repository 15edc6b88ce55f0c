export const MAX_NAME_BYTES = 63;

function clip(name: string, bytes: number): string {
  const characters = [...name];
  while (Buffer.byteLength(characters.join('')) > bytes) characters.pop();
  return characters.join('');
}

/** The name that the server gives a column's sequence or constraint, which it shortens at the longer part. */
export function objectName(table: string, column: string, label: string): string {
  let tableBytes = Buffer.byteLength(table);
  let columnBytes = Buffer.byteLength(column);
  while (tableBytes + columnBytes > MAX_NAME_BYTES - label.length - 2) {
    if (tableBytes > columnBytes) tableBytes--;
    else columnBytes--;
  }
  return `${clip(table, tableBytes)}_${clip(column, columnBytes)}_${label}`;
}

/** The name that the server gives a table's primary key. */
export const keyName = (table: string): string => `${clip(table, MAX_NAME_BYTES - '_pkey'.length)}_pkey`;

/** As `objectName`, with a number after the label if that name is taken. */
export function freeObjectName(table: string, column: string, label: string, taken: ReadonlySet<unknown>): string {
  let name = objectName(table, column, label);
  for (let number = 1; taken.has(name); number++) name = objectName(table, column, label + number);
  return name;
}
