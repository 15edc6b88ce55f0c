import { MigrationError } from '@kn/data';
import { Engine, foldName } from '@kn/formats/duckdb';
import { quoteName } from '@kn/sql';
import { Host } from '../connection/host.js';
import { DuckdbSession } from '../connection/session.js';
import type { Catalog } from './catalog.js';
import type { Contents, Relation } from './contents.js';
import { type Definition, tableSql } from './definition.js';
import { bindingError } from './describe.js';

// DuckDB keeps a view as text, and lets its tables change under it.

const shapeOf = ({ columns }: Definition): string => JSON.stringify(columns.map(({ name, type }) => [name, type]));

const mentions = (text: string, { table }: Definition): boolean => text.includes(foldName(table.replaceAll('"', '""')));

/** Those of `tables` whose columns differ from the stored ones, and the views that may read them. */
function affected(contents: Contents, tables: readonly Definition[]): { changed: Definition[]; views: Relation[] } {
  const changed = tables.filter((table) => shapeOf(contents.at(table) ?? table) !== shapeOf(table));
  const all = contents.relations.filter(({ view }) => view).map((view) => ({ view, text: foldName(view.sql) }));
  const read = new Set(changed);
  for (const relation of read) for (const { view, text } of all) if (mentions(text, relation)) read.add(view);
  return { changed, views: all.map(({ view }) => view).filter((view) => read.has(view)) };
}

async function working(session: DuckdbSession, catalog: Catalog, views: readonly Relation[]): Promise<Relation[]> {
  const found: Relation[] = [];
  for (const view of views) if (!(await bindingError(session, `FROM ${catalog.path(view)}`))) found.push(view);
  return found;
}

async function refuseBroken(session: DuckdbSession, catalog: Catalog, views: readonly Relation[]): Promise<void> {
  for (const view of views) {
    const reason = await bindingError(session, `FROM ${catalog.path(view)}`);
    if (reason === undefined) continue;
    throw new MigrationError(
      `The new columns would break the view "${catalog.names.nameOf(view).name}" (${reason}). Keep the columns that it reads, or change or drop the view first.`,
    );
  }
}

/** Runs `change`, which gives stored tables the definitions `tables`, and throws if a view no longer works. */
export async function keepingViews(
  session: DuckdbSession,
  catalog: Catalog,
  contents: Contents,
  tables: readonly Definition[],
  change: () => Promise<void>,
): Promise<void> {
  const views = await working(session.outside() ?? session, catalog, affected(contents, tables).views);
  await change();
  await refuseBroken(session, catalog, views);
}

/** Copies into `trial` the views that it can have, and empty tables for them to read. */
async function copyViews(trial: DuckdbSession, catalog: Catalog, contents: Contents): Promise<void> {
  const database = quoteName(catalog.database);
  if (catalog.database !== 'memory') await trial.query(`ATTACH ':memory:' AS ${database}`);
  let views = contents.relations.filter(({ view }) => view);
  const text = foldName(views.map(({ sql }) => sql).join());
  for (const namespace of new Set(contents.relations.map((relation) => relation.namespace)))
    await trial.query(`CREATE SCHEMA IF NOT EXISTS ${database}.${quoteName(namespace)}`);
  await trial.query(`USE ${database}`);
  for (const table of contents.relations.filter((one) => !one.view && mentions(text, one)))
    await trial.query(columnsOnly(table, catalog));
  // A view can be created only after those that it reads.
  for (let count = -1; count !== views.length; ) {
    count = views.length;
    const left: Relation[] = [];
    for (const view of views) await trial.query(view.sql).catch(() => left.push(view));
    views = left;
  }
}

function columnsOnly(table: Definition, catalog: Catalog): string {
  const columns = table.columns.map(({ name, type }) => ({ name, type, required: false }));
  return tableSql({ ...table, columns, constraints: [] }, catalog.path(table));
}

/**
 * Throws what `keepingViews` would, without a write: the change is tried on a copy of the catalog in memory. A view that
 * needs more than tables and views, such as a macro, is not tried.
 */
export async function checkViews(catalog: Catalog, contents: Contents, tables: readonly Definition[]): Promise<void> {
  const { changed, views } = affected(contents, tables);
  if (views.length === 0) return;
  const engine = await Engine.open({ oneThread: true });
  const host = new Host({ engine, readOnly: false }, 'a copy of the catalog', '');
  const link = host.link();
  try {
    const trial = new DuckdbSession(host, 0, link);
    await trial.query('SET enable_external_access = false');
    await copyViews(trial, catalog, contents);
    const before = await working(trial, catalog, views);
    for (const table of changed) await trial.query(columnsOnly(table, catalog).replace('CREATE', 'CREATE OR REPLACE'));
    await refuseBroken(trial, catalog, before);
  } finally {
    await host.release(link);
    await engine.close();
  }
}
