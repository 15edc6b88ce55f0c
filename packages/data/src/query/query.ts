import { QueryError } from '../errors/errors.js';
import { checkOptions } from '../errors/options.js';
import { checkFormat } from '../layout/format-version.js';
import { type Path, segmentsOf } from '../record/path.js';
import { copyValue } from '../values/copy.js';
import { applyTags, toTaggedJson } from '../values/type-tags.js';
import { isValueObject, type Value, type ValueObject } from '../values/value.js';
import {
  type Condition,
  checkDepth,
  comparison,
  conditionFromJson,
  join,
  type Operator,
  type SortOrder,
} from './condition.js';
import { parseWhere } from './parse-where.js';
import type { FieldPath, Operand } from './typing.js';

export interface QueryParts {
  readonly filter?: Condition;
  readonly sort?: readonly { readonly path: readonly string[]; readonly order: SortOrder }[];
  readonly select?: readonly (readonly string[])[];
  readonly offset?: number;
  readonly limit?: number;
}

const QUERY_FORMAT = 1;

let open: (query: Query<never>) => QueryParts;

function checkCount(name: string, count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new QueryError(`The ${name} must be a whole number, 0 or more, not ${String(count)}.`);
}

/**
 * Which records to read, in which order. Every method returns a new query.
 *
 * @example
 * new Query<User>().filter('age', '>=', 18).sort('age', 'desc').limit(10);
 */
export class Query<T extends object = ValueObject> {
  #parts: QueryParts = {};

  static {
    open = (query) => query.#parts;
  }

  #with(parts: QueryParts): Query<T> {
    const query = new Query<T>();
    query.#parts = { ...this.#parts, ...parts };
    return query;
  }

  #and(condition: Condition): Query<T> {
    checkDepth(condition);
    const { filter } = this.#parts;
    return this.#with({ filter: filter ? join('and', [filter, condition]) : condition });
  }

  static #filters<T extends object>(queries: readonly Query<T>[]): Condition[] {
    return queries.map((query) => {
      const { filter, ...rest } = partsOf(query);
      if (Object.keys(rest).length === 0) return filter ?? { and: [] };
      throw new QueryError('and(), or() and not() take queries that only filter. Sort and limit the outer query.');
    });
  }

  /** Also requires this comparison. */
  filter<P extends FieldPath<T>, O extends Operator>(path: P, operator: O, ...operand: Operand<T, P, O>): Query<T> {
    return this.#and(comparison(path, operator, (operand as unknown[])[0]));
  }

  /** Also requires an expression that reads like SQL: `age >= 18 and city in ('Oslo', 'Rome')`. */
  where(expression: string): Query<T> {
    return this.#and(parseWhere(expression));
  }

  /** Also requires the filters of all these queries. */
  and(...queries: Query<T>[]): Query<T> {
    return this.#and(join('and', Query.#filters(queries)));
  }

  /** Matches what this query's filter matches, or what any of these does. With no filter yet, only these count. */
  or(...queries: Query<T>[]): Query<T> {
    const own = this.#parts.filter ? [this.#parts.filter] : [];
    const filter = join('or', [...own, ...Query.#filters(queries)]);
    checkDepth(filter);
    return this.#with({ filter });
  }

  /** Also requires that this query's filter does not match. */
  not(query: Query<T>): Query<T> {
    return this.#and({ not: Query.#filters([query])[0] as Condition });
  }

  /** Adds a sort key. Null and missing come last in both directions, and the id breaks ties. */
  sort(path: FieldPath<T>, order: SortOrder = 'asc'): Query<T> {
    if (order !== 'asc' && order !== 'desc') throw new QueryError(`Sort by 'asc' or 'desc', not '${String(order)}'.`);
    return this.#with({ sort: [...(this.#parts.sort ?? []), { path: segmentsOf(path), order }] });
  }

  /** Keeps only these paths in each record's data. */
  select(...paths: FieldPath<T>[]): Query<T> {
    return this.#with({ select: [...(this.#parts.select ?? []), ...paths.map(segmentsOf)] });
  }

  limit(count: number): Query<T> {
    return this.#with({ limit: checkCount('limit', count) });
  }

  offset(count: number): Query<T> {
    return this.#with({ offset: checkCount('offset', count) });
  }

  /** Plain JSON from which `fromJSON` rebuilds the query, operand types included. */
  toJSON(): ValueObject {
    return toTaggedJson({ format: QUERY_FORMAT, ...(copyValue(this.#parts) as ValueObject) });
  }

  static fromJSON<T extends object = ValueObject>(json: unknown): Query<T> {
    const parts = copyValue(json);
    if (!isValueObject(parts)) throw new QueryError('Query.fromJSON takes the object that toJSON gives.');
    checkFormat(parts.format ?? QUERY_FORMAT, QUERY_FORMAT, 'The query');
    const rules = { format: 'any', types: 'object', filter: 'object', sort: 'object', select: 'object' } as const;
    checkOptions(parts, { ...rules, offset: 'count', limit: 'count' }, 'A serialized query');
    applyTags(parts, parts.types);
    const list = (value: Value | undefined): Value[] => (Array.isArray(value) ? value : value ? [value] : []);
    let query = new Query<T>();
    if (parts.filter !== undefined) query = query.#and(conditionFromJson(parts.filter));
    for (const key of list(parts.sort)) {
      const { path, order } = (key ?? {}) as { path: Path; order?: SortOrder };
      query = query.sort(segmentsOf(path), order);
    }
    if (parts.select !== undefined) query = query.select(...list(parts.select).map((path) => segmentsOf(path as Path)));
    if (parts.offset !== undefined) query = query.offset(parts.offset as number);
    return parts.limit === undefined ? query : query.limit(parts.limit as number);
  }
}

/** What a query holds. No query means every record. */
export function partsOf<T extends object>(query: Query<T> | undefined): QueryParts {
  if (query === undefined) return {};
  if (query instanceof Query) return open(query as unknown as Query<never>);
  throw new QueryError("Expected a Query, such as new Query().filter('age', '>=', 18).");
}
