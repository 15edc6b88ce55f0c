import { NewerFormatError } from '../errors/errors.js';
import { Decimal } from './decimal.js';
import { exactInteger, toDecimal } from './numbers.js';
import { parseInstant } from './temporal.js';
import { fromBase64, toText } from './text.js';
import { isNumeric, isValueObject, setOwn, type Value, type ValueObject, valueAt } from './value.js';

/**
 * What plain JSON forgets: for each value that would not parse back as itself, its JSON Pointer and a tag.
 * The tags are `datetime`, `binary`, `bigint`, `float` (not finite, or past 2^53), `-0` and `decimal:SCALE`.
 */
export type TypeTags = Record<string, string>;

export function pointerOf(path: readonly string[]): string {
  return path.map((segment) => `/${segment.replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

function tagOf(value: Value | undefined): string | undefined {
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return '-0';
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? undefined : 'float';
  }
  if (typeof value === 'bigint') return 'bigint';
  if (typeof value !== 'object') return undefined;
  if (value instanceof Decimal) return `decimal:${value.scale}`;
  if (value instanceof Date) return 'datetime';
  return value instanceof Uint8Array ? 'binary' : undefined;
}

/** The tags of everything inside `root`, or undefined when plain JSON holds it all. */
export function collectTags(root: ValueObject | Value[]): TypeTags | undefined {
  let tags: TypeTags | undefined;
  const path: string[] = [];
  const visit = (parent: ValueObject | Value[]): void => {
    for (const key of Object.keys(parent)) {
      const value = (parent as ValueObject)[key];
      const tag = tagOf(value);
      path.push(key);
      if (tag !== undefined) {
        tags ??= {};
        tags[pointerOf(path)] = tag;
      } else if (typeof value === 'object' && value !== null) visit(value as ValueObject);
      path.pop();
    }
  };
  visit(root);
  return tags;
}

function revive(value: Value | undefined, tag: string): Value | undefined {
  const text = typeof value === 'string' ? value : undefined;
  const number = isNumeric(value) ? toDecimal(value) : text === undefined ? undefined : Decimal.parse(text);
  if (tag === 'datetime') return text === undefined ? undefined : parseInstant(text);
  if (tag === 'binary') return text === undefined ? undefined : fromBase64(text);
  if (tag === 'float') return number?.toNumber();
  if (tag === '-0') return number?.equals(0) ? -0 : undefined;
  if (tag === 'bigint') {
    const whole = number && exactInteger(number);
    return whole === undefined ? undefined : BigInt(whole);
  }
  const scale = /^decimal:(\d{1,5})$/.exec(tag)?.[1];
  if (scale === undefined) throw new NewerFormatError(`The stored type "${tag}" is unknown. Upgrade kn to read it.`);
  return number?.withScale(Number(scale)) ?? number;
}

/** Restores the tagged values of parsed JSON, in place. A value that another tool has since replaced stays as it is. */
export function applyTags(root: ValueObject | Value[], tags: Value | undefined): void {
  if (!isValueObject(tags)) return;
  for (const [pointer, tag] of Object.entries(tags)) {
    const path = pointer
      .split('/')
      .slice(1)
      .map((segment) => segment.replaceAll('~1', '/').replaceAll('~0', '~'));
    const value = revive(valueAt(root, path), String(tag));
    const key = path.pop();
    if (value !== undefined && key !== undefined) setOwn(valueAt(root, path) as ValueObject, key, value);
  }
}

function untagged(value: Value): Value {
  if (tagOf(value) !== undefined) return toText(value as NonNullable<Value>);
  if (Array.isArray(value)) return value.map(untagged);
  if (!isValueObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, untagged(item)]));
}

/** A copy that `JSON.stringify` carries whole: tagged values as text, and their tags under `types`. */
export function toTaggedJson(root: ValueObject): ValueObject {
  const types = collectTags(root);
  const json = untagged(root) as ValueObject;
  return types ? { ...json, types } : json;
}
