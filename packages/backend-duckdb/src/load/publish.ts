import { MigrationError } from '@kn/data';
import type { Index, Notes } from '@kn/data/driver';
import { type LoadContext, type Place, quoteName } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import type { Catalog } from '../schema/catalog.js';
import { addTo, type Contents, type Relation } from '../schema/contents.js';
import { indexMaker, withNumbering } from '../schema/create-table.js';
import {
  type Constraint,
  columnSql,
  constraintSql,
  type Definition,
  parentOf,
  parentsFirst,
  placeKey,
  type Reference,
  referencesOf,
  sameName,
  sameNames,
} from '../schema/definition.js';
import { buildTable, countOrphans, dropForRebuild, finishTable, inLevels, type Rows } from '../schema/rebuild.js';
import { dropOwnSequences } from '../schema/sequences.js';
import { keepingViews } from '../schema/views.js';
import { advanceNumbering, lastTaken } from './numbering.js';
import { hasUniqueKey, indexColumns, leaveOut, planTables, type TablePlan } from './plan.js';
import { stagingSchema, stagingTable } from './staged.js';

/** Each level of a table that refers to itself takes a pass over it. */
const MAX_LEVELS = 100;

/** A table to create, and its rows. */
interface Built extends Definition {
  readonly rows: Rows;
  /** Its staging table, if that can become it by a rename. */
  readonly renames?: Definition;
}

/** Swaps staged tables in. */
class Publication {
  readonly #stages: ReadonlyMap<string, Definition>;
  readonly #notes: Notes;
  /** For each table, the foreign keys that will refer to it. */
  readonly #referred = new Map<string, Reference[]>();
  /** The rows of tables that refer to themselves, where they have been sorted. */
  readonly #sorted = new Map<TablePlan, Rows>();

  constructor(
    private readonly session: DuckdbSession,
    private readonly catalog: Catalog,
    private readonly contents: Contents,
    private readonly plans: readonly TablePlan[],
    { notes, run }: LoadContext,
  ) {
    this.#notes = notes;
    this.#stages = new Map(
      plans.map(({ schema, definition }) => [
        placeKey(definition),
        stagingTable(catalog, stagingSchema(catalog, schema, run?.id)),
      ]),
    );
  }

  #rowsOf(place: Place): string {
    return this.catalog.path(this.#stages.get(placeKey(place)) ?? place);
  }

  #orphans(child: Definition, key: Reference): Promise<number> {
    return countOrphans(this.session, child, key, (place) => this.#rowsOf(place));
  }

  async #checkStoredKey(child: Definition, key: Reference): Promise<void> {
    const orphans = await this.#orphans(child, key);
    if (orphans > 0) {
      throw new MigrationError(
        `After the replace, ${orphans} rows of "${child.table}" would refer to a row of "${key.parent}" that does not exist. Move the missing rows too, or delete those that refer to them first.`,
      );
    }
    addTo(this.#referred, placeKey(parentOf(child, key)), key);
  }

  /** Adds the source's foreign keys that the rows allow. */
  async #addNewKeys(plan: TablePlan): Promise<void> {
    const { schema, definition } = plan;
    let keys: Reference[] = [];
    for (const key of plan.newKeys) {
      const orphans = await this.#orphans(definition, key);
      if (orphans === 0) keys.push(key);
      else {
        this.#notes.warn(schema.name, `${orphans} rows refer to a row of "${key.parent}" that does not exist.`);
        leaveOut(this.#notes, schema, key, 'some rows break it');
      }
    }
    const withKeys = (): Definition => ({ ...definition, constraints: [...definition.constraints, ...keys] });
    const own = keys.filter(({ parent }) => sameName(parent, definition.table));
    const sorted = own.length > 0 && (await inLevels(this.session, withKeys(), this.#rowsOf(definition), MAX_LEVELS));
    if (sorted) this.#sorted.set(plan, sorted);
    else {
      for (const key of own)
        leaveOut(this.#notes, schema, key, `DuckDB needs rows that form trees of at most ${MAX_LEVELS} levels`);
      keys = keys.filter((key) => !own.includes(key));
    }
    for (const key of keys) addTo(this.#referred, placeKey(parentOf(definition, key)), key);
    plan.definition = withKeys();
  }

  /** The whole definition, with a unique constraint for each new index that was one, or that a foreign key refers to. */
  async #complete(plan: TablePlan, newIndex: ReturnType<typeof indexMaker>): Promise<Built> {
    const { session, catalog } = this;
    const { schema, definition: kept } = plan;
    const referred = this.#referred.get(placeKey(kept)) ?? [];
    const isKey = (index: Index): boolean =>
      index.unique &&
      !hasUniqueKey(kept, indexColumns(index)) &&
      (index.constraint || referred.some(({ parentColumns }) => sameNames(parentColumns, indexColumns(index))));
    const uniques = plan.newIndexes
      .filter(isKey)
      .map((index): Constraint => ({ kind: 'UNIQUE', name: index.name, columns: indexColumns(index) }));
    const indexes = plan.newIndexes.filter((index) => !isKey(index)).map((index) => newIndex(kept, index));
    const stage = this.#stages.get(placeKey(kept)) as Definition;
    const definition = await withNumbering(
      session,
      catalog,
      { ...kept, constraints: [...uniques, ...kept.constraints], indexes: [...kept.indexes, ...indexes] },
      schema.fields,
      async (field) => (await lastTaken(session, catalog.path(stage), field)) ?? 0n,
    );
    // DuckDB fails on a reference to a key that was added to its table in the same transaction.
    const renames =
      referred.length === 0 &&
      definition.constraints.every(({ kind }) => kind === 'PRIMARY KEY') &&
      definition.columns.map(columnSql).join() === stage.columns.map(columnSql).join();
    const rows = this.#sorted.get(plan) ?? { table: catalog.path(stage) };
    if (this.#sorted.has(plan)) await session.query(`DROP TABLE ${catalog.path(stage)}`);
    return { ...definition, rows, renames: renames ? stage : undefined };
  }

  async #build(table: Built): Promise<void> {
    const { session, catalog } = this;
    if (!table.renames) return buildTable(session, catalog, table, table.rows);
    await session.query(`ALTER TABLE ${catalog.path(table.renames)} RENAME TO ${quoteName(table.table)}`);
    for (const key of table.constraints)
      await session.query(`ALTER TABLE ${catalog.path(table)} ADD ${constraintSql(key)}`);
    await finishTable(session, catalog, table);
  }

  async run(): Promise<void> {
    const { session, catalog, contents, plans } = this;
    const replaced = new Set(plans.flatMap(({ replaces }) => replaces ?? []));
    // A parent cannot be dropped while its children are there, so those that stay are created again as they were.
    const dropped = contents.withDescendants([...replaced]);
    const stays = (table: Relation): boolean => !replaced.has(table);
    for (const child of [...plans.map(({ definition }) => definition), ...dropped.filter(stays)]) {
      for (const key of referencesOf(child))
        if ([child, parentOf(child, key)].some((one) => this.#stages.has(placeKey(one))))
          await this.#checkStoredKey(child, key);
    }
    for (const plan of plans) await this.#addNewKeys(plan);
    const newIndex = indexMaker(contents);
    const built: Built[] = [];
    for (const plan of plans) built.push(await this.#complete(plan, newIndex));
    await keepingViews(session, catalog, contents, built, async () => {
      const copies = await dropForRebuild(session, catalog, dropped, { replaced: (table) => replaced.has(table) });
      const children = [...copies].map(([child, table]): Built => ({ ...child, rows: { table } }));
      for (const table of parentsFirst([...built, ...children])) await this.#build(table);
    });
    await dropOwnSequences(session, catalog, [...replaced]);
  }
}

/** Gives the staged tables of `context.requests` their names, keys and indexes, in place of those that they replace. */
export async function publish(session: DuckdbSession, catalog: Catalog, context: LoadContext): Promise<void> {
  const { requests, notes } = context;
  if (requests.every(({ action }) => action === 'extend')) return;
  const contents = await catalog.contents(session);
  const plans = await planTables(session, catalog, contents, requests, notes);
  const isIndexed = ({ definition, newIndexes, newKeys }: TablePlan): boolean =>
    definition.constraints.length + definition.indexes.length + newIndexes.length + newKeys.length > 0;
  if (plans.some(isIndexed)) await session.host.engine?.loosen();
  await new Publication(session, catalog, contents, plans, context).run();
  const replaced = plans.filter(({ replaces }) => replaces).map(({ schema }) => schema);
  if (replaced.length > 0) await advanceNumbering(session, catalog, await catalog.contents(session), replaced, notes);
}
