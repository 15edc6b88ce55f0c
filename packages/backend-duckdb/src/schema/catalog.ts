import type { CollectionSchema } from '@kn/data/driver';
import { Names, type Place, qualify, quoteName } from '@kn/sql';
import type { DuckdbSession } from '../connection/session.js';
import { type Contents, type Relation, readContents } from './contents.js';

/** The tables and views of one database of an instance. */
export class Catalog {
  readonly database: string;
  readonly names: Names;

  constructor(database: string, names: Names) {
    this.database = database;
    this.names = names;
  }

  static async of(session: DuckdbSession, addressed: string | undefined): Promise<Catalog> {
    const [row] = await session.rows('SELECT current_database(), current_schema()');
    const [database, home] = row as [string, string];
    return new Catalog(database, new Names(home, false, addressed));
  }

  /** With all three parts, since a schema may have the name of the database. */
  readonly path = (place: Place): string => `${quoteName(this.database)}.${qualify(place)}`;

  readonly table = (schema: Pick<CollectionSchema, 'name' | 'namespace'>): string =>
    this.path(this.names.placeOf(schema));

  /** Rows of one of DuckDB's catalog functions, as objects without their nulls. */
  async read<T>(session: DuckdbSession, columns: string, from: string): Promise<T[]> {
    const { names, rows } = await session.query(`SELECT ${columns} FROM ${from} WHERE database_name = $1`, [
      this.database,
    ]);
    return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, row[index] ?? undefined])) as T);
  }

  contents(session: DuckdbSession): Promise<Contents> {
    return session.cached('definitions', `contents of ${this.database}`, () =>
      readContents((columns, from) => this.read(session, columns, from)),
    );
  }

  /** Whether there is such a table. It reads much less than `contents`. */
  has(session: DuckdbSession, { namespace, table }: Place): Promise<boolean> {
    const lookUp = 'SELECT 1 FROM duckdb_tables() WHERE database_name = $1 AND schema_name = $2 AND table_name = $3';
    return session.cached('definitions', this.path({ namespace, table }), async () =>
      Boolean(await session.value(lookUp, this.database, namespace, table)),
    );
  }

  /** The relation that a collection's name means. */
  lookUp(contents: Contents, name: string): Relation | undefined {
    return (
      this.names
        .readings(name)
        .map((place) => contents.at(place))
        .find(Boolean) ??
      (name.includes('.') ? contents.relations.find((one) => this.names.nameOf(one).name === name) : undefined)
    );
  }

  async find(session: DuckdbSession, name: string): Promise<Relation | undefined> {
    return this.lookUp(await this.contents(session), name);
  }
}
