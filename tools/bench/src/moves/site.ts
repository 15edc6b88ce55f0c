import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Arena } from './arena.js';
import { createTable, type Dataset, KINDS } from './datasets.js';
import { attach, duckdb, elasticPeer, literal, psql } from './peers.js';
import { execute } from './processes.js';

export type Engine = 'postgres' | 'sqlite' | 'duckdb' | 'csv' | 'jsonl' | 'parquet' | 'elasticsearch';

const ENDINGS = { sqlite: 'db', duckdb: 'duckdb', csv: 'csv', jsonl: 'jsonl', parquet: 'parquet' } as const;

/** One dataset as a table `t` in every kind of source, and a place for every kind of target. None of it is made by kn. */
export class Site {
  readonly #server: string;
  readonly #folder: string;
  readonly #expected: string;
  #elasticsearch: string | undefined;

  constructor(
    { postgres, folder }: Arena,
    readonly dataset: Dataset,
    readonly rows: number,
  ) {
    this.#server = postgres;
    this.#folder = folder;
    this.#fill();
    this.#expected = this.#checksum('postgres', 'source');
  }

  /** Adds an Elasticsearch, and fills its source. */
  join(elasticsearch: string): void {
    this.#elasticsearch = elasticsearch;
    execute(
      elasticPeer('load', this.address('elasticsearch', 'source'), this.address('jsonl', 'source'), this.dataset),
    );
  }

  address(engine: Engine, side: 'source' | 'target'): string {
    if (engine === 'elasticsearch') return `${this.#elasticsearch}#${side}`;
    return engine === 'postgres'
      ? this.#server.replace(/\/[^/]*$/, `/${side}`)
      : join(this.#folder, side, `t.${ENDINGS[engine]}`);
  }

  #renew(side: 'source' | 'target'): void {
    for (const sql of [`DROP DATABASE IF EXISTS ${side}`, `CREATE DATABASE ${side}`]) execute(psql(this.#server, sql));
    rmSync(join(this.#folder, side), { recursive: true, force: true });
    mkdirSync(join(this.#folder, side), { recursive: true });
  }

  #fill(): void {
    const { dataset, rows } = this;
    const source = (engine: Engine): string => this.address(engine, 'source');
    this.#renew('source');
    const numbers = `SELECT i, abs(hashint8(i)::bigint) AS h FROM generate_series(1::bigint, ${rows}) i`;
    const values = dataset.columns.map(([, , value]) => value).join(', ');
    const statements = [
      `${createTable(dataset, 'postgres', 't', true)}; INSERT INTO t SELECT ${values} FROM (${numbers}) numbers`,
      'VACUUM (FREEZE, ANALYZE) t',
      `\\copy t TO ${literal(source('csv'))} CSV HEADER`,
      `\\copy (SELECT row_to_json(t) FROM t) TO ${literal(source('jsonl'))} CSV QUOTE E'\\x01' DELIMITER E'\\x02'`,
    ];
    for (const sql of statements) execute(psql(source('postgres'), sql));
    const nulls = dataset.columns
      .flatMap(([name, kind]) => (kind === 'text' ? `${name} = nullif(${name}, '')` : []))
      .join(', ');
    execute([
      'sqlite3',
      source('sqlite'),
      createTable(dataset, 'sqlite', 't', true),
      `.import --csv --skip 1 ${source('csv')} t`,
      `UPDATE t SET ${nulls}`,
      'VACUUM',
    ]);
  }

  /** An empty target, with nothing left for the server or the disk to catch up on during the next run. */
  reset(): void {
    this.#renew('target');
    if (this.#elasticsearch) execute(elasticPeer('drop', this.address('elasticsearch', 'target')));
    execute(psql(this.#server, 'CHECKPOINT'));
    execute(['sync']);
  }

  /** The count of rows and a sum of their hashes, as DuckDB reads them. `blankIsNull` is for a tool that has no nulls. */
  #checksum(engine: Engine, side: 'source' | 'target', blankIsNull = false): string {
    const address = this.address(engine, side);
    const cells = this.dataset.columns.map(([name, kind]) => {
      const cell = `CAST(${blankIsNull ? `nullif(${name}, '')` : name} AS ${KINDS[kind].duckdb})`;
      return kind === 'json'
        ? `json_extract_string(${cell}, ['a', 'b[1]', 'c.d'].list_transform(lambda path: '$.' || path))`
        : cell;
    });
    const attached = engine === 'postgres' || engine === 'sqlite';
    const opening = attached
      ? `${attach(engine, address, 'db')} ${engine === 'sqlite' ? 'SET sqlite_all_varchar = true;' : ''}`
      : engine === 'duckdb'
        ? `ATTACH ${literal(address)} AS db;`
        : '';
    const from = opening
      ? 'db.t'
      : engine === 'csv'
        ? `read_csv(${literal(address)}, all_varchar = true)`
        : literal(address);
    return execute(duckdb(`${opening} SELECT count(*), sum(hash(${cells.join(', ')})) FROM ${from}`));
  }

  #hasKey(engine: Engine): boolean {
    const address = this.address(engine, 'target');
    if (engine === 'postgres')
      return execute(psql(address, "SELECT 1 FROM pg_index WHERE indrelid = 't'::regclass AND indisprimary")).includes(
        '1',
      );
    if (engine === 'sqlite')
      return execute(['sqlite3', address, "SELECT name FROM pragma_table_info('t') WHERE pk"]).trim() === 'id';
    return (
      engine !== 'duckdb' ||
      execute(duckdb('SELECT constraint_type FROM duckdb_constraints()', address)).includes('PRIMARY KEY')
    );
  }

  /** Throws unless the target has the source's rows and, where it can have one, its key. */
  check(engine: Engine, tool: string, blankIsNull: boolean): void {
    const indexed = engine === 'elasticsearch';
    if (indexed) execute(elasticPeer('check', this.address(engine, 'target'), this.address('jsonl', 'target')));
    const found = this.#checksum(indexed ? 'jsonl' : engine, 'target', blankIsNull);
    if (found !== this.#expected)
      throw new Error(`${tool} wrote other rows: ${found.trim()}, not ${this.#expected.trim()}.`);
    if (!this.#hasKey(engine)) throw new Error(`${tool} left out the primary key.`);
  }
}
