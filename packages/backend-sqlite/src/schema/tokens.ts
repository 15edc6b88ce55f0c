import { quoteText } from '@kn/sql';

const TOKEN =
  /[ \t\n\f\r]+|--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|[xX]'[^']*'|(?:'[^']*')+|(?:"[^"]*")+|(?:`[^`]*`)+|\[[^\]]*\]|(?:\d+\.?|\.\d)[\d_]*(?:[eE][-+])?\w*|[\w$\u0080-\uffff]+|[\s\S]/g;

const COMMENT = /^(?:--|\/\*)/;
const NAME = /^(?![xX]')[a-zA-Z_"`[\u0080-\uffff]/;

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

/** SQLite ignores ASCII case in names. */
export const fold = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** Every token but white space and comments. */
export function flatTokens(sql: string): Token[] {
  const tokens: Token[] = [];
  for (const { 0: text, index: start } of sql.matchAll(TOKEN)) {
    if (!/^[ \t\n\f\r]/.test(text) && !COMMENT.test(text)) tokens.push({ text, start, end: start + text.length });
  }
  return tokens;
}

/** The same, where whatever is in parentheses counts as one token. */
export function tokensOf(sql: string): Token[] {
  const tokens: Token[] = [];
  let depth = 0;
  let start = 0;
  for (const token of flatTokens(sql)) {
    if (depth === 0) start = token.start;
    depth += token.text === '(' ? 1 : token.text === ')' ? -1 : 0;
    if (depth === 0) tokens.push({ text: sql.slice(start, token.end), start, end: token.end });
  }
  return tokens;
}

/** A statement's first part in parentheses: a table's columns, an index's terms, a module's arguments. */
export function listOf(sql: string): Token | undefined {
  return tokensOf(sql).find(({ text }) => text.startsWith('('));
}

/** What stands between the commas of a list in parentheses. */
export function itemsOf(list: string): string[] {
  const body = list.slice(1, -1);
  const commas = tokensOf(body).flatMap(({ text, start }) => (text === ',' ? start : []));
  return [-1, ...commas].map((comma, index) => body.slice(comma + 1, commas[index]));
}

export function hasComments(sql: string): boolean {
  return [...sql.matchAll(TOKEN)].some(([text]) => COMMENT.test(text));
}

export function unquote(text: string): string {
  const [quote = ''] = text;
  if (quote === '[') return text.slice(1, -1);
  return /['"`]/.test(quote) ? text.slice(1, -1).replaceAll(quote + quote, quote) : text;
}

export const spliced = (sql: string, start: number, end: number, text: string): string =>
  sql.slice(0, start) + text + sql.slice(end);

/** Every word of a statement that could be a name, folded. SQLite takes a string for a name in some places. */
export function wordsOf(sql: string): Set<string> {
  const words = flatTokens(sql).filter(({ text }, at, all) =>
    text.startsWith("'") ? /^(?:FROM|JOIN|INTO|UPDATE|ON|=)$/i.test(all[at - 1]?.text ?? '') : NAME.test(text),
  );
  return new Set(words.map(({ text }) => fold(unquote(text))));
}

/** The words that an operand follows. */
const OPERATOR =
  /^(?:AND|OR|NOT|IS|IN|LIKE|GLOB|MATCH|REGEXP|BETWEEN|ESCAPE|CASE|WHEN|THEN|ELSE|FROM|WHERE|[^\w)'"`\][\u0080-\uffff])$/i;

/** The names in an expression that stand where a column can. */
function operandsOf(tokens: readonly Token[]): Token[] {
  return tokens.filter(
    ({ text }, at) =>
      NAME.test(text) &&
      !OPERATOR.test(text) &&
      !/^NULL$/i.test(text) &&
      (at === 0 || OPERATOR.test(tokens[at - 1]?.text ?? '')) &&
      !/^[(.]$/.test(tokens[at + 1]?.text ?? ''),
  );
}

/** The columns that an expression reads, folded. */
export function columnsIn(expression: string): string[] {
  return operandsOf(flatTokens(expression)).map(({ text }) => fold(unquote(text)));
}

/** An old SQLite took a double-quoted word that names no column for a string. This one needs single quotes. */
export function withPlainStrings(expression: string, columns: ReadonlySet<string>): string {
  const isColumn = (name: string): boolean => columns.has(name) || /^(?:rowid|_rowid_|oid)$/.test(name);
  return operandsOf(flatTokens(expression))
    .filter(({ text }) => text.startsWith('"') && !isColumn(fold(unquote(text))))
    .reduceRight((sql, { text, start, end }) => spliced(sql, start, end, quoteText(unquote(text))), expression);
}

/** An expression with no table name before its columns, so that it can stand in a table of another name. */
export function unqualified(expression: string): string {
  return flatTokens(expression).reduceRight((sql, { start }, at, tokens) => {
    const next = tokens[at + 1];
    return next?.text === '.' ? spliced(sql, start, next.end, ' ') : sql;
  }, expression);
}
