// Everything that a condition can call. Names are looked up here, and never on a value.

import type { Value, ValueObject } from '@kn/data';
import { isValueObject, narrowInteger, toText } from '@kn/data/driver';
import { calculate, Fault, isEqual, isTruthy, itemsOf, lookUp, misuse, order, toFloat } from './python-values.js';

/** What a condition can see. */
export interface Facts {
  readonly data: ValueObject;
  /** The records of a bank, oldest first. */
  records(bank: string): ValueObject[];
  /** The fields of the wizard's `artifact`. */
  artifactFields(): ValueObject;
}

export interface Builtin {
  /** The fewest and the most arguments. A method's receiver is not counted, and comes first in `values`. */
  readonly arity: readonly [number, number];
  call(values: Value[], facts: Facts): Value;
}

const unary = (call: (value: Value, facts: Facts) => Value): Builtin => ({
  arity: [1, 1],
  call: ([value = null], facts) => call(value, facts),
});

function text(value: Value | undefined, operation: string): string {
  if (typeof value === 'string') return value;
  throw misuse(operation, value ?? null);
}

function dictionary(value: Value | undefined, operation: string): ValueObject {
  if (isValueObject(value)) return value;
  throw misuse(operation, value ?? null);
}

function toInteger(value: Value): Value {
  if (typeof value === 'bigint') return value;
  if (typeof value === 'string') {
    if (/^[+-]?\d{1,4300}$/.test(value.trim())) return narrowInteger(BigInt(value.trim()));
    throw new Fault('int() takes text that is a whole number', value === '');
  }
  const number = Math.trunc(toFloat(value, 'int()'));
  if (!Number.isFinite(number)) throw new Fault('int() takes a finite number');
  return narrowInteger(BigInt(number));
}

function parseFloatText(value: string): number {
  if (/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i.test(value.trim())) return Number(value);
  throw new Fault('float() takes text that is a number', value === '');
}

function spell(value: Value): string {
  if (value === null) return 'None';
  return typeof value === 'boolean' ? (value ? 'True' : 'False') : toText(value);
}

const extreme = (sign: number): Builtin => ({
  arity: [1, 100],
  call(values) {
    const items = values.length === 1 ? itemsOf(values[0] ?? null) : values;
    if (items.length === 0) throw new Fault('an empty list has no least or greatest item', true);
    return items.reduce((best, item) => (order(item, best) * sign > 0 ? item : best));
  },
});

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries({
    has: unary((key, { data }) => (lookUp(data, key) ?? null) !== null),
    len: unary((value) => itemsOf(value).length),
    bool: unary(isTruthy),
    int: unary(toInteger),
    float: unary((value) => (typeof value === 'string' ? parseFloatText(value) : toFloat(value, 'float()'))),
    str: unary(spell),
    abs: unary((value) => calculate(order(value, 0) < 0 ? '-' : '+', 0, value)),
    any: unary((value) => itemsOf(value).some(isTruthy)),
    all: unary((value) => itemsOf(value).every(isTruthy)),
    sum: unary((value) => itemsOf(value).reduce<Value>((total, item) => calculate('+', total, item), 0)),
    min: extreme(-1),
    max: extreme(1),
  }),
);

const onText = (name: string, change: (self: string) => Value): Builtin => ({
  arity: [0, 0],
  call: ([self]) => change(text(self, `.${name}()`)),
});

const affix = (name: string, test: (self: string, part: string) => boolean): Builtin => ({
  arity: [1, 1],
  call([self, parts]) {
    const whole = text(self, `.${name}()`);
    return (Array.isArray(parts) ? parts : [parts]).some((part) => test(whole, text(part, `.${name}()`)));
  },
});

function split([self, separator = null]: Value[]): string[] {
  const whole = text(self, '.split()');
  if (separator === '') throw new Fault('.split() cannot take an empty separator');
  return separator === null ? (whole.match(/\S+/g) ?? []) : whole.split(text(separator, '.split()'));
}

function count([self, item = null]: Value[]): number {
  if (Array.isArray(self)) return self.filter((member) => isEqual(member, item)).length;
  const whole = text(self, '.count()');
  return item === '' ? [...whole].length + 1 : whole.split(text(item, '.count()')).length - 1;
}

function get([self, key = null, fallback = null]: Value[]): Value {
  const found = lookUp(dictionary(self, '.get()'), key);
  return found === undefined ? fallback : found;
}

export const METHODS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries<Builtin>({
    get: { arity: [1, 2], call: get },
    keys: { arity: [0, 0], call: ([self]) => Object.keys(dictionary(self, '.keys()')) },
    values: { arity: [0, 0], call: ([self]) => Object.values(dictionary(self, '.values()')) },
    lower: onText('lower', (self) => self.toLowerCase()),
    upper: onText('upper', (self) => self.toUpperCase()),
    strip: onText('strip', (self) => self.trim()),
    isdigit: onText('isdigit', (self) => /^\p{Nd}+$/u.test(self)),
    startswith: affix('startswith', (self, part) => self.startsWith(part)),
    endswith: affix('endswith', (self, part) => self.endsWith(part)),
    split: { arity: [0, 1], call: split },
    count: { arity: [1, 1], call: count },
  }),
);

/** What may follow `bank(name)`. */
export const BANK_METHODS: ReadonlyMap<string, Builtin> = new Map(
  Object.entries<Builtin>({
    count: { arity: [0, 0], call: ([name], facts) => facts.records(text(name, 'bank()')).length },
    all: { arity: [0, 0], call: ([name], facts) => facts.records(text(name, 'bank()')) },
  }),
);

export const ARTIFACT_METHODS: ReadonlyMap<string, Builtin> = new Map([
  ['field', unary((name, facts) => lookUp(facts.artifactFields(), name) ?? null)],
]);
