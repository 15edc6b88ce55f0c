import type { Field, Value } from '@kn/data';
import { isIndex, isNumeric, type Pushed, type Test, toDecimal } from '@kn/data/driver';
import type { Mapping } from '../indexes/definition.js';
import { anyOf, BOUNDS, candidatesOf, exists, ignored, isUpper, not, type Query, range, terms, wider } from './dsl.js';
import { KEYWORD_LENGTH, testKeyword } from './keyword-tests.js';
import { mappingOfNative } from './table-mapping.js';

// Under a mapping that kn did not choose, the indexed value may be coerced, one of several, or absent although
// `_source` has it. So a test here only ever narrows, and lets through every document with nothing indexed.

/** Queries with a bound past these are refused. */
const NUMBER_LIMITS: Readonly<Record<string, number>> = {
  byte: 2 ** 7 - 2,
  short: 2 ** 15 - 2,
  integer: 2 ** 31 - 2,
  long: 2 ** 62,
  float: 1e38,
  double: 1e308,
};

const isIndexed = ({ index, normalizer, script }: Mapping): boolean => index !== false && !normalizer && !script;

function leafAt(root: Mapping, path: readonly string[]): Mapping | undefined {
  let mapping: Mapping | undefined = root;
  for (const segment of path) {
    const { type = 'object', enabled, properties = {} }: Mapping = mapping ?? {};
    if (type !== 'object' || enabled === false || isIndex(segment)) return undefined;
    mapping = Object.hasOwn(properties, segment) ? properties[segment] : undefined;
  }
  return mapping;
}

/** An interval that holds the indexed form of each number, whether that was truncated or rounded. */
function around(field: string, type: string, test: Test): Query | undefined {
  const bound = BOUNDS[test.operator];
  const operands: Value[] = candidatesOf(test) ?? (bound ? [test.operand] : []);
  if (operands.length === 0 || !operands.every(isNumeric)) return undefined;
  const numbers = operands.map((operand) => toDecimal(operand).toNumber());
  const [least, most] = [numbers.reduce((a, b) => Math.min(a, b)), numbers.reduce((a, b) => Math.max(a, b))];
  const size = Math.max(-least, most);
  const slack = type === 'float' ? size * 1e-6 + 1e-37 : size * 1e-15 + 1e-300;
  if (!(size + slack < (NUMBER_LIMITS[type] ?? 0))) return undefined;
  const fractional = type === 'float' || type === 'double';
  const gte = fractional ? least - slack : BigInt(Math.floor(least - slack));
  const lte = fractional ? most + slack : BigInt(Math.ceil(most + slack));
  return range(field, !bound ? { gte, lte } : isUpper(bound) ? { lte } : { gte });
}

function narrow(field: string, { type = '' }: Mapping, test: Test): Query | undefined {
  const operands = candidatesOf(test) ?? [test.operand];
  if (type === 'keyword') {
    const short = operands.every((operand) => typeof operand === 'string' && operand.length <= KEYWORD_LENGTH);
    return short ? testKeyword(test, field, false)?.expression : undefined;
  }
  if (type !== 'boolean') return around(field, type, test);
  return test.operator === '=' && typeof test.operand === 'boolean' ? terms(field, operands) : undefined;
}

/** A test on a field whose mapping is its native type. `key` is the field's key in `_source`. */
export function testMapped(given: Test, key: string, { native, type }: Field): Pushed<Query> | undefined {
  // Text can match an instant however either is spelled.
  if (type === 'datetime') return undefined;
  const leaf = native?.backend === 'elasticsearch' && leafAt(mappingOfNative(native.type), given.ref.path);
  const path = [key, ...given.ref.path].join('.');
  if (!leaf || path.includes('*')) return undefined;
  // An array's members are indexed just as single values are.
  const test: Test = given.operator === 'contains' ? { ...given, operator: '=' } : given;
  const subfields = Object.entries(leaf.fields ?? {}).map(([name, mapping]) => [`${path}.${name}`, mapping] as const);
  for (const [field, mapping] of [[path, leaf] as const, ...subfields]) {
    const query = isIndexed(mapping) ? narrow(field, mapping, test) : undefined;
    if (query) return wider(anyOf([query, ignored(field), not(exists(field))]));
  }
  return undefined;
}
