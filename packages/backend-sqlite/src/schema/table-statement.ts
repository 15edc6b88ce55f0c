// SQLite's pragmas tell only part of what a table declares, and a table is changed by making it anew. So its own
// `CREATE` statement is read, and edited in place.
import { columnsIn, fold, itemsOf, listOf, spliced, type Token, tokensOf, unquote } from './tokens.js';

const CONFLICT = '(?:ON CONFLICT \\S+ )?';
const DEFERRAL = '(?:NOT )?DEFERRABLE (?:INITIALLY \\S+ )?';
const ACTIONS = '(?:MATCH \\S+ |ON (?:DELETE|UPDATE|INSERT) (?:SET |NO )?\\S+ )*';

/** Over tokens in capitals with a space after each, where `(` stands for a whole list. */
const GRAMMAR = {
  'primary key': `PRIMARY KEY (?:\\( |ASC |DESC )?${CONFLICT}(?:AUTOINCREMENT )?`,
  'not null': `NOT NULL ${CONFLICT}`,
  null: `NULL ${CONFLICT}`,
  unique: `UNIQUE (?:\\( )?${CONFLICT}`,
  check: `CHECK \\( ${CONFLICT}`,
  default: 'DEFAULT (?:[-+] )?\\S+ ',
  collation: 'COLLATE \\S+ ',
  'foreign key': `(?:FOREIGN KEY \\( )?REFERENCES \\S+ (?:\\( )?${ACTIONS}(?:${DEFERRAL})?`,
  deferral: DEFERRAL,
  formula: '(?:GENERATED ALWAYS )?AS \\( (?:STORED |VIRTUAL )?',
  name: 'CONSTRAINT \\S+ ',
  unknown: '\\S+ ',
} as const;

export type ClauseKind = keyof typeof GRAMMAR;

const PATTERNS = Object.entries(GRAMMAR).map(
  ([kind, source]) =>
    [kind as ClauseKind, new RegExp(`^${kind === 'unknown' ? '' : '(?:CONSTRAINT \\S+ )??'}(${source})`)] as const,
);

const TYPE_END =
  /^(?:CONSTRAINT|PRIMARY|NOT|NULL|UNIQUE|CHECK|DEFAULT|COLLATE|REFERENCES|DEFERRABLE|AS|GENERATED ALWAYS) /;

/** A constraint of a column or of the table. Its offsets are in its item, and take in its name. */
export interface Clause extends Token {
  readonly kind: ClauseKind;
  readonly name: string | undefined;
  /** Its text without the name. */
  readonly body: string;
  /** Its tokens without the name, spelled as for `GRAMMAR`. */
  readonly words: string;
  /** Its first list or expression, with the parentheses. */
  readonly list: Token | undefined;
  /** The columns of this table that it stands on or reads, folded. */
  readonly columns: readonly string[];
}

/** What stands between two commas: a column with its constraints, or constraints of the table. */
export interface Item {
  readonly text: string;
  readonly column: string | undefined;
  readonly clauses: readonly Clause[];
}

export interface TableStatement {
  readonly items: readonly Item[];
  /** What follows the columns, such as `STRICT` and `WITHOUT ROWID`, in capitals. */
  readonly options: readonly string[];
  /** The statement with other items, and maybe another quoted name. */
  join(items: readonly string[], name?: string): string;
}

const wordOf = ({ text }: Token): string =>
  `${text.startsWith('(') ? '(' : /^[\w+-]+$/.test(text) ? text.toUpperCase() : '?'} `;

function columnsOfClause(kind: ClauseKind, list: Token | undefined, column: string | undefined): string[] {
  const own = column === undefined ? [] : [fold(column)];
  if (kind === 'check' || kind === 'formula') return [...own, ...columnsIn(list?.text ?? '')];
  if (column !== undefined || !list) return own;
  return itemsOf(list.text).map((term) => fold(unquote(tokensOf(term.replace(/^[\s(]+/, ''))[0]?.text ?? '')));
}

/** How many tokens the name and the type of a column take. */
function headLength(words: readonly string[]): number {
  const end = words.findIndex((word, at) => at > 0 && TYPE_END.test(word + (words[at + 1] ?? '')));
  return end < 0 ? words.length : end;
}

export function parseItem(text: string): Item {
  const tokens = tokensOf(text);
  const words = tokens.map(wordOf);
  const isColumn = tokens.length > 0 && !/^(?:CONSTRAINT|PRIMARY|UNIQUE|CHECK|FOREIGN) /.test(words[0] as string);
  const column = isColumn ? unquote((tokens[0] as Token).text) : undefined;
  const clauses: Clause[] = [];
  const countOf = (matched: string): number => matched.split(' ').length - 1;
  for (let at = isColumn ? headLength(words) : 0; at < tokens.length; ) {
    const rest = words.slice(at).join('');
    const [kind, pattern] = PATTERNS.find(([, one]) => one.test(rest)) as (typeof PATTERNS)[number];
    const [whole, unnamed] = pattern.exec(rest) as unknown as [string, string];
    const all = tokens.slice(at, at + countOf(whole));
    const own = all.slice(-countOf(unnamed));
    const { start } = all[0] as Token;
    const { end } = all.at(-1) as Token;
    const list = own.find((token) => token.text.startsWith('('));
    clauses.push({
      kind,
      text: text.slice(start, end),
      start,
      end,
      name: whole.startsWith('CONSTRAINT ') ? all[1] && unquote(all[1].text) : undefined,
      body: text.slice(own[0]?.start, end),
      words: unnamed,
      list,
      columns: columnsOfClause(kind, list, column),
    });
    at += all.length;
  }
  return { text, column, clauses };
}

export function parseTable(sql: string): TableStatement {
  const list = listOf(sql) as Token;
  const tail = sql.slice(list.end);
  const options = tokensOf(tail).map(({ text }) => unquote(text).toUpperCase());
  return {
    items: itemsOf(list.text).map(parseItem),
    options: options.length > 0 ? options.join(' ').split(' , ') : [],
    join: (items, name) =>
      `${name === undefined ? sql.slice(0, list.start) : `CREATE TABLE ${name} `}(${items.join(',')})${tail}`,
  };
}

/** An item with each clause as `edit` gives it. */
export function editClauses({ text, clauses }: Item, edit: (clause: Clause) => string): string {
  return clauses.reduceRight((edited, clause) => spliced(edited, clause.start, clause.end, edit(clause)), text);
}

/** A clause with its expression, if it has one, as `edit` gives it. */
export function editExpression({ kind, text, start, list }: Clause, edit: (expression: string) => string): string {
  if (!list || (kind !== 'check' && kind !== 'formula')) return text;
  return spliced(text, list.start - start, list.end - start, edit(list.text));
}

export const isBlank = (item: string): boolean => tokensOf(item).length === 0;

export interface ColumnEdit {
  /** Quoted. */
  readonly name?: string;
  readonly type?: string;
  readonly required?: boolean;
  /** The SQL of a constant that takes the place of its default. */
  readonly fallback?: string;
}

export function editColumn(definition: string, { name, type, required, fallback }: ColumnEdit): string {
  let edited = editClauses(parseItem(definition), ({ kind, text, body }) => {
    if (kind === 'default' && fallback !== undefined) return `${text.slice(0, -body.length)}DEFAULT ${fallback}`;
    return kind === 'not null' && required === false ? '' : text;
  });
  const tokens = tokensOf(edited);
  const first = tokens[0] as Token;
  const { end } = tokens.at(-1) as Token;
  if (required) edited = spliced(edited, end, end, ' NOT NULL');
  if (type !== undefined) {
    const last = tokens[headLength(tokens.map(wordOf)) - 1] as Token;
    edited = spliced(edited, first.end, last.end, ` ${type}${/^\w/.test(edited.slice(last.end)) ? ' ' : ''}`);
  }
  return name === undefined ? edited : spliced(edited, first.start, first.end, name);
}
