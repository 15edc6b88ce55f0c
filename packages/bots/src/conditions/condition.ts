import { ConfigurationError, type Value } from '@kn/data';
import { weigh } from '@kn/data/driver';
import { WizardError } from '../errors.js';
import type { Facts } from './builtins.js';
import { Parser } from './parser.js';
import { calculate, contains, isEqual, isTruthy, itemsOf, misuse, order, subscript } from './python-values.js';
import type { Comparison, Expression } from './syntax.js';

const MAX_LENGTH = 2000;
const MAX_STEPS = 1_000_000;
/** Work on a large value costs one step for so many of its bytes. */
const BYTES_PER_STEP = 16;

const COMPARE: Readonly<Record<Comparison, (a: Value, b: Value) => boolean>> = {
  '==': isEqual,
  '!=': (a, b) => !isEqual(a, b),
  '<': (a, b) => order(a, b) < 0,
  '<=': (a, b) => order(a, b) <= 0,
  '>': (a, b) => order(a, b) > 0,
  '>=': (a, b) => order(a, b) >= 0,
  in: (a, b) => contains(b, a),
  'not in': (a, b) => !contains(b, a),
  is: (a, b) => a === b,
  'is not': (a, b) => a !== b,
};

type Names = ReadonlyMap<string, Value>;

class Evaluation {
  #steps = 0;

  constructor(private readonly facts: Facts) {}

  value(expression: Expression, names: Names): Value {
    const value = this.#compute(expression, names);
    const size = typeof value === 'bigint' ? value.toString(16).length : value === this.facts.data ? 0 : weigh(value);
    this.#steps += 1 + size / BYTES_PER_STEP;
    if (this.#steps <= MAX_STEPS) return value;
    throw new WizardError(`it takes more than the limit of ${MAX_STEPS} steps`, { reason: 'limit' });
  }

  #compute(node: Expression, names: Names): Value {
    const of = (part: Expression): Value => this.value(part, names);
    switch (node.type) {
      case 'literal':
        return node.value;
      case 'name':
        return names.get(node.name) ?? null;
      case 'list':
        return node.items.map(of);
      case 'dictionary': {
        const entries = node.entries.map(([key, item]) => [of(key), of(item)] as const);
        const odd = entries.find(([key]) => typeof key !== 'string');
        if (odd) throw misuse('a key', odd[0]);
        return Object.fromEntries(entries);
      }
      case 'call':
        return node.builtin.call(node.values.map(of), this.facts);
      case 'subscript':
        return subscript(of(node.container), of(node.key));
      case 'not':
        return !isTruthy(of(node.operand));
      case 'logic': {
        const left = of(node.left);
        return isTruthy(left) === (node.operator === 'or') ? left : of(node.right);
      }
      case 'arithmetic':
        return calculate(node.operator, of(node.left), of(node.right));
      case 'chain': {
        let left = of(node.first);
        return node.links.every(([operator, operand]) => {
          const previous = left;
          left = of(operand);
          return COMPARE[operator](previous, left);
        });
      }
      case 'choice':
        return of(isTruthy(of(node.test)) ? node.yes : node.no);
      case 'loop': {
        const inner = new Map(names);
        return itemsOf(of(node.source)).flatMap((item) => {
          inner.set(node.variable, item);
          return !node.test || isTruthy(this.value(node.test, inner)) ? [this.value(node.item, inner)] : [];
        });
      }
    }
  }
}

/** A Python expression, interpreted. It sees plain values only, and can call nothing but the builtins. */
export class Condition {
  readonly banks: ReadonlySet<string>;
  readonly #expression: Expression;

  /** A `ConfigurationError` holds a phrase that says what is wrong, and where. */
  constructor(source: string) {
    if (source.length > MAX_LENGTH) {
      throw new ConfigurationError(`it is longer than the limit of ${MAX_LENGTH} characters`);
    }
    const parser = new Parser(source);
    this.#expression = parser.parse();
    this.banks = parser.banks;
  }

  /** Throws a `Fault` where Python would raise. */
  holds(facts: Facts): boolean {
    return isTruthy(new Evaluation(facts).value(this.#expression, new Map([['data', facts.data]])));
  }
}
