const NAME = '"(?:[^"]|"")*"';

const ROW_CHANGE = new RegExp(`^(UPDATE|DELETE FROM) (${NAME}\\.${NAME}\\.${NAME})`);

const CATALOG_CHANGE = /^(?:CREATE (?!TEMP)|DROP (?!TABLE temp\.)|ALTER |COMMENT )/;

/** What an open transaction has done, as far as it limits what DuckDB lets it do next. Tables go by their full names. */
export class Changes {
  /** DuckDB cannot alter a table after some of its rows were updated or deleted. */
  readonly edited = new Set<string>();
  /** Rows that were deleted, or updated by a delete and an insert, hold on to their parents until the commit. */
  readonly vacated = new Set<string>();
  /** Tables that no other transaction can see yet. */
  readonly created = new Set<string>();
  /** Tables that are being rebuilt. A commit would lose their rows or their constraints. */
  readonly unfinished = new Set<string>();
  catalog = false;
  /** DuckDB might fail to replay this transaction from its log. See `commitPastLog`. */
  unreplayable = false;

  /** Takes note of one of kn's own statements, which changed `count` rows. */
  add(sql: string, count: number): void {
    const [, verb, table] = (count > 0 && ROW_CHANGE.exec(sql)) || [];
    if (table) this.edited.add(table);
    if (table && verb !== 'UPDATE') this.vacated.add(table);
    this.catalog ||= changesCatalog(sql);
  }
}

export const changesCatalog = (sql: string): boolean => CATALOG_CHANGE.test(sql);
