import { type Field, MigrationError } from '@kn/data';
import {
  type CollectionSchema,
  type ForeignKey,
  fieldNamed,
  type LoadRequest,
  type Loss,
  type StoreDriver,
} from '@kn/data/driver';
import { withKey } from '@kn/data/internal';
import type { Feed } from '../shape/feed.js';
import { keyOf } from '../shape/options.js';
import type { Column } from '../shape/parcel.js';
import type { Notebook } from '../source/notebook.js';
import { conformColumns } from './conform.js';
import {
  columnsOf,
  extrasIn,
  lacking,
  sameNames,
  type Tell,
  tellLacking,
  tellLostInShaping,
  tellLostKey,
} from './not-carried.js';
import { type Settings, WRITE_MODES } from './options.js';
import { type ColumnFit, columnFit, merged, noteChanges, typesOnly } from './replacement.js';
import { writtenAsRead } from './spellings.js';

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
  /** The rows go into a stored collection that must have none. */
  readonly empty?: boolean;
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

/** What all the collections of one move are planned with. */
export interface Planning {
  readonly target: StoreDriver;
  readonly settings: Settings;
  readonly notebook: Notebook;
  /** A feed's rows once more, with no counting. */
  reread(feed: Feed): Promise<Feed>;
}

const renamed = ({ rename = {} }: Settings, field: string): string =>
  Object.hasOwn(rename, field) ? (rename[field] as string) : field;

function isCast(settings: Settings, field: string): boolean {
  return Object.keys(settings.cast ?? {}).some((name) => name === field || renamed(settings, name) === field);
}

/** The source's foreign keys in the target's names, each with whether its parent there has a key for it to refer to. */
async function foreignKeysOf(
  { feed }: Route,
  bySource: ReadonlyMap<string, Route>,
  { target, settings }: Planning,
): Promise<Map<ForeignKey, boolean>> {
  const keys = new Map<ForeignKey, boolean>();
  for (const key of feed.schema.foreignKeys ?? []) {
    const route = bySource.get(key.parent);
    const parent = route?.feed.schema ?? (target.relational ? await target.describe(key.parent) : undefined);
    const parentFields = key.parentFields.map((field) => (route ? renamed(settings, field) : field));
    const uniques = [
      route ? keyFor(route.feed, settings) : (parent?.key ?? []),
      ...(parent?.indexes ?? []).filter(({ unique }) => unique).map(columnsOf),
    ];
    const possible = uniques.some((unique) => sameNames(unique, parentFields));
    keys.set({ ...key, parent: route?.name ?? key.parent, parentFields }, possible);
  }
  return keys;
}

function withoutUnique(field: Field): Field {
  const { unique, ...rest } = field;
  return unique ? rest : field;
}

/** What a collection would be in a store that could hold all that its source does. */
interface Wanted {
  readonly route: Route;
  readonly schema: CollectionSchema;
  /** What is asked of `adapt`. Absent where the stored collection stays. */
  readonly asked?: CollectionSchema;
  /** For a table that is replaced by a table: which of its columns keep their types. */
  readonly fit?: ColumnFit;
}

async function wantedOf(route: Route, bySource: ReadonlyMap<string, Route>, planning: Planning): Promise<Wanted> {
  const { target, settings } = planning;
  const { feed, name, stored } = route;
  const { layout, indexes = [] } = feed.schema;
  // That the source's rows differ says nothing of those that the target will get later.
  const marked = feed.schema.fields.some(({ unique }) => unique);
  const fields = marked ? feed.schema.fields.map(withoutUnique) : feed.schema.fields;
  const namespace = name === feed.source.name ? feed.schema.namespace : undefined;
  const base = { name, namespace, layout, fields, key: keyFor(feed, settings) };
  const extras = target.adapt && { extraDetails: extrasIn(feed.source) };
  const keys = await foreignKeysOf(route, bySource, planning);
  const schema = { ...base, indexes, foreignKeys: [...keys.keys()] };
  if (stored && settings.mode !== 'replace') return { route, schema };
  if (!target.relational) return { route, schema, asked: { ...base, ...extras } };
  const asked = { ...schema, ...extras, foreignKeys: schema.foreignKeys.filter((key) => keys.get(key)) };
  if (stored?.layout !== 'native' || layout !== 'native') return { route, schema, asked };
  const cast = (field: string): boolean => isCast(settings, field);
  const fit = await columnFit(feed.schema, stored, cast, () => planning.reread(feed));
  return { route, schema, asked: typesOnly(asked, stored, fit.fitting), fit };
}

/** A number that the source has handed out is not handed out again, even if its row is gone. */
function numberedOn(schema: CollectionSchema, source: CollectionSchema): CollectionSchema {
  const fields = schema.fields.map((field) => {
    const last = field.autoIncrement ? fieldNamed(source.fields, field.name)?.lastNumber : undefined;
    return last !== undefined && last > (field.lastNumber ?? 0) ? { ...field, lastNumber: last } : field;
  });
  return { ...schema, fields };
}

/** Names all that the source collection has and `got` lacks. It warns only where a user would expect it to arrive. */
function noteLosses(wanted: Wanted, got: CollectionSchema, { target, settings, notebook }: Planning): void {
  const { route, schema, asked, fit } = wanted;
  const { source, schema: shaped } = route.feed;
  const expected = target.relational && asked;
  // A constraint or a sequence works the same under another name.
  const warns = ({ kind, data }: Loss): unknown => data || (expected && !/\bname$/.test(kind));
  const tell: Tell = (what, loss) => notebook[warns(loss) ? 'notCarried' : 'list'](route.name, what, loss);
  const staying = route.stored && (!asked || target.relational) ? extrasIn(route.stored) : [];
  // An `adapt` that hands the list back untouched has not looked at it.
  const built = asked && got.extraDetails === asked.extraDetails ? [] : extrasIn(got);
  for (const extra of lacking(extrasIn(source), [...staying, ...built])) tell(extra.what, extra);
  const nameOf = (field: string): string => renamed(settings, field);
  tellLostInShaping(source, shaped, nameOf, tell);
  if (target.relational) tellLostKey(source, source.key.map(nameOf), asked ? got : (route.stored ?? got), tell);
  // Of a new column of a table, `adapt` has told already.
  const untold = ({ name }: Field): boolean =>
    !expected || Boolean(fit && fieldNamed(route.stored?.fields ?? [], name));
  tellLacking({ ...schema, fields: schema.fields.filter(untold) }, got, tell);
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

function legOf({ feed, stored }: Route, schema: CollectionSchema, { settings, notebook }: Planning): Leg {
  const action = !stored ? 'create' : settings.mode === 'replace' ? 'replace' : 'extend';
  const columns = conformColumns(feed.schema, schema, notebook, feed.source);
  const converted = columns.some(
    ({ from, field }) => schema.key.includes(from) && field.type !== fieldNamed(feed.schema.fields, from)?.type,
  );
  const observed = feed.repeatable && schema.key.some((name) => fieldNamed(feed.schema.fields, name)?.unique);
  const distinct =
    schema.key.length === 0 || (!converted && (observed || (feed.keepsKeys && sameNames(schema.key, feed.schema.key))));
  const empty = action === 'extend' && settings.mode === 'create';
  return { feed, columns, empty, request: { schema, action, mode: WRITE_MODES[settings.mode], distinct } };
}

/** What the target's collection will be. `adapted` is what `adapt` made of a new or a replaced one. */
function schemaOf({ route, fit }: Wanted, adapted: CollectionSchema | undefined, planning: Planning): CollectionSchema {
  const { target, settings, notebook } = planning;
  const stored = route.stored as CollectionSchema;
  if (!adapted) return numberedOn(extended(route, stored, target, settings), route.feed.schema);
  if (!fit) return adapted;
  const schema = merged(adapted, stored, fit.fitting, keyOf(settings).length > 0);
  noteChanges(stored, schema, fit, notebook);
  return numberedOn(schema, route.feed.schema);
}

/** Decides what each collection becomes in the target, and refuses whatever cannot work. */
export async function planLegs(routes: readonly Route[], planning: Planning): Promise<Leg[]> {
  const { target, settings, notebook } = planning;
  const bySource = new Map(routes.map((route) => [route.feed.source.name, route]));
  const all: Wanted[] = [];
  for (const route of routes) all.push(await wantedOf(route, bySource, planning));
  const asked = all.flatMap((wanted) => wanted.asked ?? []);
  const adapted = (asked.length > 0 && target.adapt ? await target.adapt(asked, notebook) : asked).values();
  const legs = all.map((wanted): Leg => {
    const schema = schemaOf(wanted, wanted.asked && adapted.next().value, planning);
    const leg = legOf(wanted.route, writtenAsRead(schema, wanted.route.feed.schema), planning);
    checkLeg(leg, settings);
    noteLosses(wanted, schema, planning);
    return leg;
  });
  const ordered = parentsFirst(legs);
  await target.checkLoad?.(
    ordered.map(({ request }) => request),
    notebook,
  );
  return ordered;
}
