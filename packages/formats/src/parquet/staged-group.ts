import type { DuckDBConnection } from '@duckdb/node-api';
import type { CollectionSchema } from '@kn/data/driver';
import type { Engine } from '../duckdb/engine.js';
import { type ColumnType, typeSql } from '../duckdb/types/column-type.js';
import { ChunkAppender } from '../duckdb/vectors/append.js';
import { RowGroup } from './row-group.js';

/** DuckDB writes Parquet only from a query, so the rows of this group wait in a table that goes with its connection. */
export class StagedGroup extends RowGroup {
  private constructor(
    private readonly connection: DuckDBConnection,
    readonly appender: ChunkAppender,
    schema: CollectionSchema,
  ) {
    super(schema);
  }

  static async open(engine: Engine, schema: CollectionSchema, types: readonly ColumnType[]): Promise<StagedGroup> {
    const connection = await engine.instance.connect();
    try {
      const columns = types.map((type, position) => `c${position} ${typeSql(type)}`);
      // A commit would copy the rows once more.
      await connection.run(`BEGIN; CREATE TEMPORARY TABLE staged (${columns.join(', ')})`);
      const appender = new ChunkAppender(await connection.createAppender('staged', 'main', 'temp'));
      return new StagedGroup(connection, appender, schema);
    } catch (error) {
      connection.closeSync();
      throw error;
    }
  }

  async save(path: string): Promise<void> {
    this.appender.finish();
    await this.copy(this.connection, 'staged', path);
  }

  close(): void {
    this.appender.discard();
    this.connection.closeSync();
  }
}
