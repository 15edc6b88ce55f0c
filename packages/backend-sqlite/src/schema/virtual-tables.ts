import { quoteName } from '@kn/sql';
import type { SqliteSession } from '../connection/session.js';
import type { Catalog, Table } from './catalog.js';
import { fold, itemsOf, type Token, tokensOf, unquote } from './tokens.js';

/** What a `CREATE VIRTUAL TABLE` statement says. */
export interface VirtualTable {
  readonly module: string;
  /** The statement from `USING` on. */
  readonly using: string;
  readonly fullText: boolean;
  /** The table or view that a full-text index reads its rows from. Empty if it keeps none; undefined if it keeps its own. */
  readonly content: string | undefined;
  /** Its statement and its visible columns are all that there is to it. */
  readonly selfContained: boolean;
}

export function parseVirtual(sql: string): VirtualTable {
  const tokens = tokensOf(sql);
  const [using, name, list] = tokens.slice(tokens.findIndex(({ text }) => /^USING$/i.test(text))) as [
    Token,
    Token,
    Token?,
  ];
  const options = new Map(
    itemsOf(list?.text ?? '()').flatMap((item) => {
      const [option, equals, value] = tokensOf(item).map(({ text }) => text);
      return equals === '=' ? [[fold(option ?? ''), unquote(value ?? '')]] : [];
    }),
  );
  const module = fold(unquote(name.text));
  const fullText = /^fts[345]$/.test(module);
  const content = fullText && module !== 'fts3' ? options.get('content') : undefined;
  const hidesValues = options.has('languageid') || options.has('locale');
  const selfContained = fullText ? content === undefined && !hidesValues : /^rtree(?:_i32)?$/.test(module);
  return { module, using: sql.slice(using.start), fullText, content, selfContained };
}

/** The full-text indexes that read their rows from a table, or from a view of it. */
export function indexesReading(catalog: Catalog, table: string): Table[] {
  if (catalog.virtualTables.length === 0) return [];
  const views = catalog.usersOf(table).flatMap(({ type, name }) => (type === 'view' ? name : []));
  const names = [table, ...views].map(fold);
  return catalog.virtualTables.filter(({ sql }) => names.includes(fold(parseVirtual(sql).content ?? '')));
}

/** Has a full-text index read its rows again. */
export function rebuildIndex(session: SqliteSession, name: string): void {
  session.query(`INSERT INTO main.${quoteName(name)} (${quoteName(name)}) VALUES ('rebuild')`);
}
