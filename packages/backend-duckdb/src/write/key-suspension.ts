import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import type { Contents, Relation } from '../schema/contents.js';
import { type Definition, placeKey, referencesOf } from '../schema/definition.js';
import { rebuildTables, refuseOrphans } from '../schema/rebuild.js';

const unconstrained = ({ namespace, table, columns }: Definition): Definition => ({
  namespace,
  table,
  columns: columns.map((column) => ({ ...column, comment: undefined })),
  constraints: [],
  indexes: [],
});

/**
 * DuckDB refuses to update an indexed column of a row that is referred to, and to delete a row whose children went in
 * the same transaction. This takes the referring tables' constraints off for a part of a transaction. The screens
 * enforce them meanwhile, and every row is checked when they come back.
 */
export class KeySuspension {
  /** With their constraints, by `placeKey`. */
  readonly #suspended = new Map<string, Relation>();

  /** `contents` has the tables with their constraints. */
  constructor(
    private readonly session: DuckdbSession,
    private readonly catalog: Catalog,
    readonly contents: Contents,
  ) {}

  /** The tables whose foreign keys to `parent` DuckDB still enforces. */
  childrenOf(parent: Relation): Relation[] {
    const children = new Set(this.contents.referrers(parent).map(({ child }) => child));
    return [...children].filter((child) => !this.#suspended.has(placeKey(child)));
  }

  /** Those that may hold on to a row of `parent` although no row of theirs refers to it any more. */
  staleChildrenOf(parent: Relation): Relation[] {
    return this.childrenOf(parent).filter((child) => this.session.changes.vacated.has(this.catalog.path(child)));
  }

  /** Takes the constraints off these tables, and off those that refer to them. */
  async suspend(children: readonly Relation[]): Promise<void> {
    const { session, catalog } = this;
    if (children.length === 0) return;
    // The caller's instance may have changed since `contents` was read, and a rebuild must lose none of that.
    const present = session.host.engine ? this.contents : await catalog.contents(session);
    const tables = present
      .withDescendants(children.flatMap((child) => present.at(child) ?? []))
      .filter((table) => !this.#suspended.has(placeKey(table)));
    await rebuildTables(session, catalog, tables, unconstrained);
    for (const table of tables) {
      this.#suspended.set(placeKey(table), table);
      session.changes.unfinished.add(catalog.path(table));
    }
  }

  /** Call it before the rows of a table are updated or deleted. */
  async prepare(table: Relation): Promise<void> {
    const { host, changes } = this.session;
    const path = this.catalog.path(table);
    if (host.rebuildFirst.has(path) && !changes.created.has(path) && referencesOf(table).length > 0)
      await this.suspend([table]);
  }

  /** Call it before rows are deleted. Rows that refer to each other can then go `together`. */
  async prepareToDelete(table: Relation, together: boolean): Promise<void> {
    await this.prepare(table);
    const itself = together ? this.childrenOf(table).filter((child) => child === table) : [];
    await this.suspend([...this.staleChildrenOf(table), ...itself]);
  }

  /** The transaction cannot commit before this. */
  async restore(): Promise<void> {
    const { session, catalog } = this;
    const tables = [...this.#suspended.values()];
    this.#suspended.clear();
    for (const table of tables) await refuseOrphans(session, catalog, table);
    await rebuildTables(session, catalog, tables);
    for (const table of tables) session.changes.vacated.delete(catalog.path(table));
  }
}
