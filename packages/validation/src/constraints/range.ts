import { ConfigurationError, type Decimal, type Value, type ValueObject } from '@kn/data';
import { checkOptions, compareValues, isNumeric, kindOf, parseInstant, showValue, toText } from '@kn/data/driver';
import { Constraint, type ExportContext, type Test } from './constraint.js';

export type Bound = number | bigint | Decimal | Date | string;

export interface RangeOptions {
  min?: Bound;
  max?: Bound;
  exclusiveMin?: Bound;
  exclusiveMax?: Bound;
}

type Side = keyof RangeOptions;

const SIDES: Readonly<Record<Side, { words: string; keyword: string; holds(order: number): boolean }>> = {
  min: { words: 'at least', keyword: 'minimum', holds: (order) => order >= 0 },
  exclusiveMin: { words: 'above', keyword: 'exclusiveMinimum', holds: (order) => order > 0 },
  max: { words: 'at most', keyword: 'maximum', holds: (order) => order <= 0 },
  exclusiveMax: { words: 'below', keyword: 'exclusiveMaximum', holds: (order) => order < 0 },
};

function isOrdered(value: unknown): value is Bound {
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  return typeof value === 'string' || (isNumeric(value) && String(value) !== 'NaN');
}

/**
 * Bounds on a number, an instant, or text such as an ISO date. Numbers of every type compare exactly.
 * NaN, and a value of another kind than the bounds, is out of range.
 */
export class Range extends Constraint {
  readonly bounds: readonly (readonly [Side, Bound])[];

  constructor(options: RangeOptions) {
    super();
    checkOptions(options, { min: 'any', max: 'any', exclusiveMin: 'any', exclusiveMax: 'any' }, 'Range');
    this.bounds = (Object.keys(SIDES) as Side[]).flatMap((side) =>
      options[side] === undefined ? [] : [[side, options[side]] as const],
    );
    const values = this.bounds.map(([, bound]) => bound);
    if (!values.every(isOrdered) || new Set(values.map(kindOf)).size !== 1) {
      throw new ConfigurationError('Range needs a min, a max or both, of one kind: numbers, Dates or text.');
    }
    const [low, high] = [options.min ?? options.exclusiveMin, options.max ?? options.exclusiveMax];
    if (low !== undefined && high !== undefined && compareValues(low, high) > 0) {
      throw new ConfigurationError(`The min of Range, ${showValue(low)}, is above its max.`);
    }
  }

  describe(): string {
    return `be ${this.bounds.map(([side, bound]) => `${SIDES[side].words} ${showValue(bound)}`).join(' and ')}`;
  }

  compile(): Test {
    const { bounds } = this;
    const kind = kindOf(bounds[0]?.[1]);
    const failure = this.failure('range');
    const general: Test = (given) => {
      const value = kind === 'datetime' && typeof given === 'string' ? parseInstant(given) : given;
      if (!isOrdered(value) || kindOf(value) !== kind) return failure;
      return bounds.every(([side, bound]) => SIDES[side].holds(compareValues(value, bound))) ? undefined : failure;
    };
    if (!bounds.every(([, bound]) => typeof bound === 'number')) return general;
    // No number compares with NaN, so an exclusive bound that is absent never bites.
    const { min = -Infinity, max = Infinity, ...open } = Object.fromEntries(bounds) as Partial<Record<Side, number>>;
    const { exclusiveMin = Number.NaN, exclusiveMax = Number.NaN } = open;
    return (value, run) => {
      if (typeof value !== 'number') return general(value, run);
      return value >= min && value <= max && !(value <= exclusiveMin || value >= exclusiveMax) ? undefined : failure;
    };
  }

  toKeywords({ type }: ExportContext): ValueObject {
    const first = this.bounds[0]?.[1];
    if (!isNumeric(first)) {
      const texts = Object.fromEntries(this.bounds.map(([side, bound]) => [side, toText(bound)]));
      return { 'x-kn': { [first instanceof Date ? 'instantRange' : 'textRange']: texts } };
    }
    const finite = this.bounds.filter(([, bound]) => !String(bound).endsWith('Infinity'));
    const entries = finite.map(([side, bound]): [string, Value] => [SIDES[side].keyword, bound]);
    return { ...(type === 'json' && { type: 'number' }), ...Object.fromEntries(entries) };
  }
}
