import { type Field, MigrationError } from '@kn/data';
import {
  type CollectionSchema,
  type ForeignKey,
  fieldNamed,
  type LoadRequest,
  type StoreDriver,
} from '@kn/data/driver';
import { withKey } from '@kn/data/internal';
import type { Feed } from '../shape/feed.js';
import { keyOf } from '../shape/options.js';
import type { Column } from '../shape/parcel.js';
import type { Notebook } from '../source/notebook.js';
import { conformColumns } from './conform.js';
import { type Settings, WRITE_MODES } from './options.js';

/** A source collection and where it is going. */
export interface Route {
  readonly feed: Feed;
  /** Its name in the target. */
  readonly name: string;
  /** What is there now. */
  readonly stored: CollectionSchema | undefined;
}

/** One collection's part of a move, worked out before anything is written. */
export interface Leg {
  readonly feed: Feed;
  readonly request: LoadRequest;
  readonly columns: readonly Column[];
}

/** A row that cannot be read is a row all the same. */
export async function holdsRows(target: StoreDriver, schema: CollectionSchema): Promise<boolean> {
  const unreadable: unknown[] = [];
  const batches = target
    .collection(schema)
    .scan({ batchRows: 1, batchBytes: 1, reject: (error) => unreadable.push(error) });
  for await (const { rows } of batches) if (rows.length > 0 || unreadable.length > 0) return true;
  return unreadable.length > 0;
}

const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name) => b.includes(name));

/** The shaped rows' own key, or the one that the user chose. */
function keyFor({ schema }: Feed, settings: Settings): readonly string[] {
  if (schema.layout === 'document' || keyOf(settings).length === 0) return schema.key;
  return withKey({ ...schema, key: [], open: schema.fields.length === 0 }, keyOf(settings)).key;
}

/** A table that has no key may hold repeats by design, so the source's key is assumed only where the mode needs one. */
function extended(
  { feed }: Route,
  stored: CollectionSchema,
  target: StoreDriver,
  settings: Settings,
): CollectionSchema {
  const wanted = keyFor(feed, settings);
  const chosen = stored.layout === 'native' && keyOf(settings).length > 0;
  if (chosen && target.relational && !sameNames(stored.key, wanted)) return withKey({ ...stored, key: [] }, wanted);
  if (stored.key.length > 0 && !chosen) return stored;
  const needed = chosen || WRITE_MODES[settings.mode] !== 'insert' || !target.relational;
  return needed && (stored.open || chosen || wanted.every((name) => fieldNamed(stored.fields, name)))
    ? withKey(stored, wanted)
    : stored;
}

/** A foreign key is carried if its parent, with those fields, is part of the move or already in the target. */
async function carriedKeys(
  { feed, name }: Route,
  routes: readonly Route[],
  target: StoreDriver,
  settings: Settings,
  notebook: Notebook,
): Promise<ForeignKey[]> {
  const carried: ForeignKey[] = [];
  for (const key of feed.schema.foreignKeys ?? []) {
    const route = routes.find((other) => other.feed.source.name === key.parent);
    const parent = route?.feed.schema ?? (await target.describe(key.parent));
    const parentFields = key.parentFields.map((field) =>
      route && settings.rename && Object.hasOwn(settings.rename, field) ? (settings.rename[field] as string) : field,
    );
    const uniques = [
      route ? keyFor(route.feed, settings) : (parent?.key ?? []),
      ...(parent?.indexes ?? []).filter(({ unique }) => unique).map(({ fields }) => fields.map((part) => part.name)),
    ];
    if (uniques.some((unique) => sameNames(unique, parentFields)))
      carried.push({ ...key, parent: route?.name ?? key.parent, parentFields });
    else
      notebook.notCarried(
        name,
        `the foreign key from ${key.fields.join(', ')} to "${key.parent}", which the target lacks`,
      );
  }
  return carried;
}

function withoutUnique(field: Field): Field {
  const { unique, ...rest } = field;
  return unique ? rest : field;
}

async function wantedSchema(
  route: Route,
  routes: readonly Route[],
  target: StoreDriver,
  settings: Settings,
  notebook: Notebook,
): Promise<CollectionSchema> {
  const { feed, name } = route;
  const { layout, indexes = [], foreignKeys = [], extras = [] } = feed.schema;
  // That the source's rows differ says nothing of those that the target will get later.
  const marked = feed.schema.fields.some(({ unique }) => unique);
  const fields = marked ? feed.schema.fields.map(withoutUnique) : feed.schema.fields;
  const key = keyFor(feed, settings);
  const base = { name, namespace: name === feed.source.name ? feed.schema.namespace : undefined, layout, fields, key };
  for (const extra of extras) notebook[target.relational ? 'notCarried' : 'list'](name, extra);
  if (target.relational)
    return { ...base, indexes, foreignKeys: await carriedKeys(route, routes, target, settings, notebook) };
  for (const index of indexes) notebook.list(name, `index "${index.name}"`);
  for (const { fields: from, parent } of foreignKeys)
    notebook.list(name, `the foreign key from ${from.join(', ')} to "${parent}"`);
  for (const field of fields) if (field.default) notebook.list(name, `the default of column "${field.name}"`);
  return base;
}

/** Parents before their children. Where keys form a circle, the source's order stands. */
function parentsFirst(legs: readonly Leg[]): Leg[] {
  const byName = new Map(legs.map((leg) => [leg.request.schema.name, leg]));
  const seen = new Set<Leg>();
  const ordered: Leg[] = [];
  const visit = (leg: Leg | undefined): void => {
    if (!leg || seen.has(leg)) return;
    seen.add(leg);
    for (const { parent } of leg.request.schema.foreignKeys ?? []) visit(byName.get(parent));
    ordered.push(leg);
  };
  legs.forEach(visit);
  return ordered;
}

function checkLeg({ feed, request: { schema } }: Leg, settings: Settings): void {
  const { mode, layout = schema.layout } = settings;
  if (layout !== schema.layout) {
    throw new MigrationError(
      `The target "${schema.name}" has the ${schema.layout} layout. Drop --layout, or use --mode replace.`,
    );
  }
  const keyed = schema.key.length > 0 && schema.key.every((name) => fieldNamed(feed.schema.fields, name));
  if (WRITE_MODES[mode] !== 'insert' && !keyed && feed.schema.fields.length > 0) {
    throw new MigrationError(
      `The ${mode} mode matches records by key, and "${feed.source.name}" has none that the target shares. Name it with --key.`,
    );
  }
}

/** Decides what each collection becomes in the target, and refuses whatever cannot work. */
export async function planLegs(
  routes: readonly Route[],
  target: StoreDriver,
  settings: Settings,
  notebook: Notebook,
): Promise<Leg[]> {
  const isNew = ({ stored }: Route): boolean => !stored || settings.mode === 'replace';
  const wanted: CollectionSchema[] = [];
  for (const route of routes.filter(isNew)) wanted.push(await wantedSchema(route, routes, target, settings, notebook));
  const adapted = wanted.length > 0 && target.adapt ? await target.adapt(wanted, notebook) : wanted;
  const legs = routes.map((route): Leg => {
    const { feed, stored } = route;
    const schema = isNew(route)
      ? (adapted.shift() as CollectionSchema)
      : extended(route, stored as CollectionSchema, target, settings);
    const action = !stored ? 'create' : isNew(route) ? 'replace' : 'extend';
    const columns = conformColumns(feed.schema, schema, notebook);
    const converted = columns.some(
      ({ from, field }) => schema.key.includes(from) && field.type !== fieldNamed(feed.schema.fields, from)?.type,
    );
    const observed = feed.repeatable && schema.key.some((name) => fieldNamed(feed.schema.fields, name)?.unique);
    const distinct =
      schema.key.length === 0 ||
      (!converted && (observed || (feed.keepsKeys && sameNames(schema.key, feed.schema.key))));
    const empty = action === 'extend' && settings.mode === 'create';
    return { feed, columns, request: { schema, action, mode: WRITE_MODES[settings.mode], distinct, empty } };
  });
  for (const leg of legs) checkLeg(leg, settings);
  const ordered = parentsFirst(legs);
  await target.checkLoad?.(
    ordered.map(({ request }) => request),
    notebook,
  );
  return ordered;
}
