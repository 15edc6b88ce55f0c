import type { Value } from '@kn/data';
import type { Builtin } from './builtins.js';

export const COMPARISONS = ['==', '!=', '<=', '>=', '<', '>', 'in', 'not in', 'is not', 'is'] as const;

export type Comparison = (typeof COMPARISONS)[number];

export type Expression =
  | { readonly type: 'literal'; readonly value: Value }
  | { readonly type: 'name'; readonly name: string }
  | { readonly type: 'list'; readonly items: readonly Expression[] }
  | { readonly type: 'dictionary'; readonly entries: readonly (readonly [Expression, Expression])[] }
  | { readonly type: 'call'; readonly builtin: Builtin; readonly values: readonly Expression[] }
  | { readonly type: 'subscript'; readonly container: Expression; readonly key: Expression }
  | { readonly type: 'not'; readonly operand: Expression }
  | {
      readonly type: 'logic' | 'arithmetic';
      readonly operator: string;
      readonly left: Expression;
      readonly right: Expression;
    }
  | {
      readonly type: 'chain';
      readonly first: Expression;
      readonly links: readonly (readonly [Comparison, Expression])[];
    }
  | { readonly type: 'choice'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | {
      readonly type: 'loop';
      readonly item: Expression;
      readonly variable: string;
      readonly source: Expression;
      readonly test: Expression | undefined;
    };

export const literal = (value: Value): Expression => ({ type: 'literal', value });
