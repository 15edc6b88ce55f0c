import type { Value, ValueObject } from '@kn/data';
import { isValueObject, stringifyJson } from '@kn/data/driver';

/** What kn keeps in the `_meta` of its indexes. */
export interface Stamp {
  readonly format: number;
  /** The collection's name, which the index's may only resemble. */
  readonly name: string;
  readonly manifest: ValueObject;
  /** The token of the move that loaded it, by which that move knows its own commit. */
  readonly load?: string;
}

export type Properties = Readonly<Record<string, Mapping>>;

export interface Mapping {
  readonly type?: string;
  readonly properties?: Properties;
  readonly fields?: Properties;
  readonly enabled?: boolean;
  readonly index?: boolean;
  readonly normalizer?: string;
  readonly script?: unknown;
  readonly dynamic?: string | boolean;
  readonly format?: string;
  readonly path?: string;
  readonly copy_to?: string | readonly string[];
}

export interface RootMapping extends Mapping {
  /** `kn_load` is a move's token in an index that has no stamp, and `kn_block` that of a load that blocks writes. */
  readonly _meta?: { readonly kn?: Stamp; readonly kn_load?: string; readonly kn_block?: string };
  readonly _source?: {
    readonly enabled?: boolean;
    readonly mode?: string;
    readonly includes?: readonly string[];
    readonly excludes?: readonly string[];
  };
  readonly _routing?: { readonly required?: boolean };
  readonly _data_stream_timestamp?: unknown;
  readonly dynamic_templates?: readonly unknown[];
  readonly runtime?: ValueObject;
}

/** Under flat names, as text or lists of text. */
export type IndexSettings = Readonly<Record<string, Value | undefined>>;

/** All that defines an index, or that a template gives one. */
export interface Definition {
  readonly aliases: Readonly<Record<string, ValueObject>>;
  readonly mappings: RootMapping;
  readonly settings: IndexSettings;
}

export const NO_DEFINITION: Definition = { aliases: {}, mappings: {}, settings: {} };

/** Settings as Elasticsearch reports them, so that two spellings of one override each other. */
export function flatSettings(settings: ValueObject, prefix = ''): Record<string, Value> {
  const entries = Object.entries(settings).flatMap(([key, value]): [string, Value][] => {
    if (isValueObject(value)) return Object.entries(flatSettings(value, `${prefix}${key}.`));
    const reported = value === null || Array.isArray(value) ? value : String(value);
    return [[`${prefix}${key}`.replace(/^(?!index\.)/, 'index.'), reported]];
  });
  return Object.fromEntries(entries);
}

function sorted(value: Value): Value {
  if (Array.isArray(value)) return value.map(sorted);
  if (!isValueObject(value)) return value;
  const keys = Object.keys(value).sort();
  return Object.fromEntries(keys.map((key) => [key, sorted(value[key] as Value)]));
}

/** JSON that is equal for equal definitions. */
export const canonical = (value: unknown): string => stringifyJson(sorted((value ?? null) as Value));

/** `more` laid over `base`, object by object. */
export function overlaid<T>(base: T, more: T): T {
  const [under, over] = [base as Value, more as Value];
  if (!isValueObject(under) || !isValueObject(over)) return more;
  const entries = Object.entries(over).map(([key, value]) => [
    key,
    Object.hasOwn(under, key) ? overlaid(under[key], value) : value,
  ]);
  return { ...under, ...Object.fromEntries(entries) };
}

export const ownProperty = (properties: Properties | undefined, name: string): Mapping | undefined =>
  properties && Object.hasOwn(properties, name) ? properties[name] : undefined;

/** The mapping of a key of `_source`, whose dots may stand for objects. */
export function mappingAt(properties: Properties | undefined, key: string): Mapping | undefined {
  const dot = key.indexOf('.');
  if (!properties || dot < 0 || Object.hasOwn(properties, key)) return ownProperty(properties, key);
  return mappingAt(ownProperty(properties, key.slice(0, dot))?.properties, key.slice(dot + 1));
}

/** Every mapping that has no properties of its own, with its dotted path. */
export function leavesOf(properties: Properties = {}, prefix = ''): [path: string, mapping: Mapping][] {
  return Object.entries(properties).flatMap(([name, mapping]): [string, Mapping][] =>
    mapping.properties ? leavesOf(mapping.properties, `${prefix}${name}.`) : [[prefix + name, mapping]],
  );
}

/** Whether a name fits a pattern in which `*` stands for any text. */
export function matches(pattern: string, name: string): boolean {
  const [first = '', ...parts] = pattern.split('*');
  const last = parts.pop();
  if (last === undefined || !name.startsWith(first)) return name === pattern;
  let at = first.length;
  for (const part of parts) {
    const found = name.indexOf(part, at);
    if (found < 0) return false;
    at = found + part.length;
  }
  return name.length - last.length >= at && name.endsWith(last);
}

/** The paths of the fields that are indexed, but left out of `_source`. */
export function unstoredFields({ _source: { includes = [], excludes = [] } = {}, properties }: RootMapping): string[] {
  const covered = (patterns: readonly string[], path: string): boolean =>
    patterns.some((pattern) => matches(pattern, path) || matches(`${pattern}.*`, path));
  const leaves = leavesOf(properties).filter(([, { type }]) => type !== 'alias');
  // What is copied into a field is made again from the field that it is copied from.
  const copied = new Set(leaves.flatMap(([, { copy_to = [] }]) => copy_to));
  return leaves
    .map(([path]) => path)
    .filter(
      (path) => !copied.has(path) && (covered(excludes, path) || (includes.length > 0 && !covered(includes, path))),
    );
}

/** From 9.2 on, a new index keeps vectors out of `_source` unless this setting is false. */
export const EXCLUDE_VECTORS = 'index.mapping.exclude_source_vectors';

export const hasVectors = ({ properties }: RootMapping): boolean =>
  leavesOf(properties).some(([, { type = '' }]) => /^(?:dense_vector|sparse_vector|rank_vectors)$/.test(type));
