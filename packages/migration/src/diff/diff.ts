import { type BackendConfig, ConfigurationError, Query } from '@kn/data';
import { type CollectionSchema, checkOptions, fieldNamed, type Notes, select, suggest } from '@kn/data/driver';
import { bindQuery, partsOf, refsOf } from '@kn/data/internal';
import { keyOf } from '../shape/options.js';
import type { Place } from '../source/endpoint.js';
import { Notebook } from '../source/notebook.js';
import { namesIn, type Opened, reading, surveyed } from '../source/reading.js';
import { BULK_SCAN } from '../source/scan.js';
import { dataFieldsOf, warnOfUnseenFields } from '../source/unseen-fields.js';
import { compareSides, type Side } from './compare.js';
import { type Difference, type DiffReport, DiffTally } from './report.js';

export interface DiffOptions {
  /** The fields that records are matched by. Defaults to either side's key, or a field `id`; with none, they are multisets. */
  key?: string | readonly string[];
  /** Compares only the records that pass this filter, on both sides. */
  where?: string;
  /** The only fields to compare. */
  select?: readonly string[];
  exclude?: readonly string[];
  /** Backend options that the addresses do not hold. */
  configA?: BackendConfig;
  configB?: BackendConfig;
  /** Gets every difference; the report lists only the first hundred. */
  onDifference?: (difference: Difference) => unknown;
  signal?: AbortSignal;
}

function chooseKey(a: CollectionSchema, b: CollectionSchema, options: DiffOptions): readonly string[] {
  const lacking = (key: readonly string[]): string | undefined =>
    key.find((name) =>
      [a, b].some(({ layout, fields }) => layout === 'native' && fields.length > 0 && !fieldNamed(fields, name)),
    );
  const given = keyOf(options);
  const absent = lacking(given);
  if (absent !== undefined) {
    const shared = a.fields.map(({ name }) => name).filter((name) => lacking([name]) === undefined);
    throw new ConfigurationError(`The key field "${absent}" is not on both sides. ${suggest(absent, shared)}`);
  }
  // A document's id is its source's key, so a table's key is tried first.
  const own = a.layout === 'native' ? [a.key, b.key] : [b.key, a.key];
  return [given, ...own, ['id']].find((key) => key.length > 0 && lacking(key) === undefined) ?? [];
}

/** A mistyped `select` would compare nothing, and so find any two stores equal. */
function checkFieldNames({ select: only = [], exclude = [] }: DiffOptions, schemas: readonly CollectionSchema[]): void {
  const known = new Set(schemas.flatMap(({ fields }) => fields.map(({ name }) => name)));
  if (known.size === 0 || schemas.some(({ layout }) => layout === 'document')) return;
  const unknown = [...only, ...exclude].find((name) => !known.has(name));
  if (unknown !== undefined)
    throw new ConfigurationError(`Neither side has a field "${unknown}". ${suggest(unknown, known)}`);
}

/** Which collections to compare with which. A name on one side stands for both, unless the other has its own. */
async function pairsOf(a: Opened, b: Opened, notes: Notes): Promise<[string | undefined, string | undefined][]> {
  const [one, other] = [a.endpoint.collection, b.endpoint.collection];
  const [first, second] = [await namesIn(a.endpoint, a.driver), await namesIn(b.endpoint, b.driver)];
  const unreadable = [...first.unreadable, ...second.unreadable];
  for (const entry of unreadable)
    notes.warn(entry.name, `It cannot be read, so it is not compared: ${entry.unreadable}.`);
  const readable = (name: string): boolean => !unreadable.some((entry) => entry.name === name);
  const [inA, inB] = [first.names.filter(readable), second.names.filter(readable)];
  const sole = (names: readonly string[]): string | undefined => (names.length === 1 ? names[0] : undefined);
  if (one !== undefined || other !== undefined) return [[one ?? sole(inA) ?? other, other ?? sole(inB) ?? one]];
  const pairs: [string | undefined, string | undefined][] = [];
  const matched = new Set<string>();
  for (const name of inA) {
    const found = inB.includes(name) ? name : (await b.driver.describe(name))?.name;
    if (found !== undefined) matched.add(found).add(name);
    pairs.push([name, found === undefined ? undefined : name]);
  }
  return [...pairs, ...inB.filter((name) => !matched.has(name)).map((name): [undefined, string] => [undefined, name])];
}

async function compareStores(a: Opened, b: Opened, options: DiffOptions): Promise<DiffReport> {
  const { where, select: only, exclude = [], onDifference, signal } = options;
  const query = partsOf(where === undefined ? undefined : new Query().where(where));
  const notebook = new Notebook();
  const tally = new DiffTally(onDifference);
  const sideOf = async ({ endpoint, driver }: Opened, name: string | undefined): Promise<Side> => {
    if (name === undefined) return { schema: { name: '', layout: 'native', fields: [], key: [] }, batches: () => [] };
    const schema = await surveyed(endpoint, driver, name, notebook, signal);
    const selection = bindQuery(query, schema, false);
    const named = [...dataFieldsOf(refsOf(selection.filter)), ...(only ?? []), ...exclude];
    await warnOfUnseenFields(driver, schema, named, notebook, signal);
    return { schema, batches: () => select(driver.collection(schema), selection, { ...BULK_SCAN, signal }) };
  };
  const pairs: { first?: string; second?: string; sides: { a: Side; b: Side } }[] = [];
  for (const [first, second] of await pairsOf(a, b, notebook))
    pairs.push({ first, second, sides: { a: await sideOf(a, first), b: await sideOf(b, second) } });
  checkFieldNames(
    options,
    pairs.flatMap(({ sides }) => [sides.a.schema, sides.b.schema]),
  );
  for (const { first, second, sides } of pairs) {
    const collection = (first ?? second) as string;
    const key = chooseKey(sides.a.schema, sides.b.schema, options);
    const counts = tally.start(collection, key, first === undefined ? 'b' : second === undefined ? 'a' : undefined);
    const compares = (name: string): boolean => (only?.includes(name) ?? true) && !exclude.includes(name);
    counts.same = await compareSides({ collection, ...sides, key, compares, signal }, (difference) =>
      tally.add(counts, difference),
    );
  }
  return tally.report(notebook.warnings);
}

/**
 * Compares two collections, or two whole stores, on any backends. Values that are equal in two engines' types are equal.
 *
 * @example
 * const { equal, differences } = await diff('shop.db#orders', 'postgres://app@db/shop#orders');
 */
export async function diff(a: Place, b: Place, options: DiffOptions = {}): Promise<DiffReport> {
  const lists = { select: 'strings', exclude: 'strings' } as const;
  const rules = {
    ...lists,
    key: 'any',
    where: 'string',
    configA: 'object',
    configB: 'object',
    onDifference: 'function',
    signal: 'object',
  } as const;
  checkOptions(options, rules, 'diff');
  return reading(a, options.configA, (first) =>
    reading(b, options.configB, (second) => compareStores(first, second, options)),
  );
}
