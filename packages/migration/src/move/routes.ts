import { MigrationError, UnsupportedError } from '@kn/data';
import type { CollectionSchema, StoreDriver } from '@kn/data/driver';
import { withKey } from '@kn/data/internal';
import type { Endpoint } from '../source/endpoint.js';
import type { Notebook } from '../source/notebook.js';
import { namesIn, type Opened } from '../source/reading.js';
import { noteStoreExtras } from './not-carried.js';

/** A collection's name in the source, and the one that it gets in the target. */
export interface Naming {
  readonly from: string;
  readonly to: string;
}

/** Refuses a move onto itself, and two collections that the target would take for one. */
async function checkIdentities(namings: readonly Naming[], source: StoreDriver, target: StoreDriver): Promise<void> {
  const sources = new Set<string | undefined>();
  for (const { from } of namings) sources.add(await source.identify?.(from));
  const targets = new Map<string, string>();
  for (const { to } of namings) {
    const identity = await target.identify?.(to);
    if (identity === undefined) continue;
    if (sources.has(identity)) {
      throw new MigrationError(
        `The source and the target are the same: "${to}" in ${target.location}. Name another target.`,
      );
    }
    const twin = targets.get(identity);
    if (twin !== undefined) {
      throw new MigrationError(
        `${target.location} would merge the collections "${twin}" and "${to}". Move one alone, to a target that ends in #another_name.`,
      );
    }
    targets.set(identity, to);
  }
}

/** Which collections a move takes, and what they are called in the target. */
export async function namingsOf(
  { endpoint, driver }: Opened,
  target: Endpoint,
  notebook: Notebook,
): Promise<{ namings: Naming[]; unreadable: string[] }> {
  const { names, views, unreadable } = await namesIn(endpoint, driver, (what) =>
    notebook.notCarried(undefined, what, { kind: 'stray entry', data: true }),
  );
  for (const view of views)
    notebook.notCarried(
      undefined,
      `view "${view}"`,
      { kind: 'view' },
      `To move its rows as a table, name it: #${view}.`,
    );
  for (const { name, unreadable: reason } of unreadable)
    notebook.notCarried(undefined, `"${name}" and its rows (${reason})`, { kind: 'unreadable collection', data: true });
  if (endpoint.collection === undefined) await noteStoreExtras(driver, target.driver, notebook);
  if (names.length === 0) notebook.say(`There is nothing to move: ${driver.location} has no collections.`);
  if (target.collection !== undefined && names.length > 1) {
    const shown = names.slice(0, 10).join(', ') + (names.length > 10 ? ', …' : '');
    throw new MigrationError(
      `${driver.location} has ${names.length} collections (${shown}), but the target takes one. Pick it with #name, or move into a database or a folder.`,
    );
  }
  const namings: Naming[] = [];
  for (const from of names) {
    // A name that the user typed may differ from the stored one in case or quoting.
    const stored =
      endpoint.collection === undefined || driver.only !== undefined ? from : (await driver.describe(from))?.name;
    namings.push({ from, to: target.collection ?? stored ?? from });
  }
  await checkIdentities(namings, driver, target.driver);
  return { namings, unreadable: unreadable.map(({ name }) => name) };
}

/** What a target has under a name, if it can be written to. */
export async function storedIn(target: Endpoint, name: string): Promise<CollectionSchema | undefined> {
  const described = await target.driver.describe(name);
  // The rows of a table's children by inheritance are not the move's to compare or delete.
  const stored = described?.inheritedBy?.length ? { ...described, ownRowsOnly: true } : described;
  const readOnly = target.schema?.readOnly ?? stored?.readOnly;
  if (readOnly) throw new UnsupportedError(`Cannot write to "${name}" in ${target.driver.location}: ${readOnly}.`);
  const key = target.schema?.key ?? [];
  return stored && stored.key.length === 0 && key.length > 0 ? withKey(stored, key) : stored;
}
