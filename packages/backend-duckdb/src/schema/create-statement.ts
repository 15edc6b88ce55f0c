import { quoteName } from '@kn/sql';

// DuckDB's catalog tells some things only by the `CREATE` statements and the expressions that it prints.

const QUOTED = /(?:"[^"]*")+|(?:'[^']*')+/g;

/** The statement with whatever is quoted blanked out, so that no name or text can look like syntax. */
export const masked = (sql: string): string => sql.replace(QUOTED, (quoted) => '_'.repeat(quoted.length));

export const unquoted = (name: string): string =>
  name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;

/** The items in a statement's first parentheses: a table's column definitions, or an index's keys. */
export function listedItems(sql: string): string[] {
  const items: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: mark, index } of masked(sql).matchAll(/[()[\]{},]/g)) {
    const opens = '([{'.includes(mark);
    if (depth === 1 && !opens) items.push(sql.slice(start, index).trim());
    if (mark !== ',') depth += opens ? 1 : -1;
    if (depth === 0) break;
    if (depth === 1 && (opens || mark === ',')) start = index + 1;
  }
  return items;
}

/** The expression of a generated column. */
export function formulaOf(definition: string): string | undefined {
  const at = masked(definition).indexOf(' GENERATED ALWAYS ');
  return at < 0 ? undefined : listedItems(definition.slice(at))[0];
}

/** A column's own collation, such as `nocase.noaccent`, and not one inside its default. */
export function collationOf(definition: string): string | undefined {
  const match = /^[^(]*? COLLATE ([\w.]+)/.exec(masked(definition));
  return match ? definition.slice(match[0].length - (match[1] as string).length, match[0].length) : undefined;
}

/** What stands before and after an index's keys, where an extension's kind of index has its method and options. */
export function indexClauses(sql: string): { method: string; options: string } {
  const plain = masked(sql);
  const options = plain.lastIndexOf(') WITH (');
  return {
    method: / USING \w+(?= ?\()/.exec(plain)?.[0] ?? '',
    options: options < 0 ? '' : sql.slice(options + 1).replace(/;$/, ''),
  };
}

/** The column that an index key names; undefined for an expression. */
export function columnOfKey(key: string): string | undefined {
  return /^(?:(?:"[^"]*")+|\w+)$/.test(key) ? unquoted(key) : undefined;
}

const TOKEN = /(?:'[^']*')+|(?:"[^"]*")+|[\w$\u0080-\uffff]+|[()]/g;

/** A column that has such a name is printed in quotes. */
const KEYWORD = /^(?:AND|OR|NOT|IN|IS|NULL|CASE|WHEN|THEN|ELSE|END|BETWEEN|DISTINCT|FROM|COLLATE|ARRAY|\d.*)$/;

/** An expression that DuckDB printed, with each name that stands for a column replaced if `rename` gives another. */
export function mapColumns(expression: string, rename: (name: string) => string | undefined): string {
  let depth = 0;
  /** Inside the type of a cast: the depth at which it ends. */
  let typeDepth: number | undefined;
  return expression.replace(TOKEN, (token, at: number) => {
    if (token === '(') depth++;
    else if (token === ')' && depth-- === typeDepth) typeDepth = undefined;
    else if (token === 'AS') typeDepth ??= depth;
    if (typeDepth !== undefined || /^['()]/.test(token) || KEYWORD.test(token)) return token;
    const isMember = /(?:\.|COLLATE )$/.test(expression.slice(Math.max(0, at - 8), at));
    const isCall = /^(?:\(|\.\w+\(| :=)/.test(expression.slice(at + token.length, at + token.length + 64));
    const renamed = isMember || isCall ? undefined : rename(unquoted(token));
    return renamed === undefined ? token : quoteName(renamed);
  });
}
