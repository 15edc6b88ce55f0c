import { createTable, type Dataset, KINDS } from './datasets.js';
import { apitap, attach, duckdb, elasticPeer, kn, literal, psql } from './peers.js';
import type { Command } from './processes.js';
import type { Engine } from './site.js';

export interface Route {
  readonly from: Engine;
  readonly to: Engine;
  /** Every tool builds the same table, with its primary key where the target has keys. */
  tools(source: string, target: string, dataset: Dataset): Readonly<Record<string, Command>>;
}

const ADD_KEY = 'ALTER TABLE t ADD PRIMARY KEY (id)';

/** DuckDB would take money for a float, where kn finds a decimal, so it is told. */
function readCsv(path: string, { columns }: Dataset): string {
  const types = columns.flatMap(([name, kind]) => (kind === 'money' ? `'${name}': '${KINDS.money.duckdb}'` : []));
  return `read_csv(${literal(path)}${types.length > 0 ? `, types = {${types.join(', ')}}` : ''})`;
}

/** kn never retypes a JSON string, so DuckDB is kept from doing so too. */
function readJson(path: string, { columns }: Dataset): string {
  const types = { integer: 'BIGINT', text: 'VARCHAR', money: 'DOUBLE', time: 'VARCHAR', json: 'JSON' };
  return `read_json(${literal(path)}, columns = {${columns.map(([name, kind]) => `'${name}': '${types[kind]}'`).join(', ')}})`;
}

function duckdbIntoPostgres(opening: string, from: string, target: string): Command {
  return duckdb(
    `${opening} ${attach('postgres', target, 'dst')} CREATE TABLE dst.t AS FROM ${from}; CALL postgres_execute('dst', '${ADD_KEY}')`,
  );
}

const shell = (script: string, ...args: string[]): Command => ['bash', '-o', 'pipefail', '-c', script, 'bash', ...args];

export const ROUTES: readonly Route[] = [
  {
    from: 'sqlite',
    to: 'postgres',
    tools: (source, target) => ({
      kn: kn('move', source, target),
      DuckDB: duckdbIntoPostgres(attach('sqlite', source, 'src'), 'src.t', target),
      pgloader: ['pgloader', '--quiet', source, target],
    }),
  },
  {
    from: 'csv',
    to: 'postgres',
    tools: (source, target, dataset) => ({
      kn: kn('move', source, target, '--key', 'id'),
      DuckDB: duckdbIntoPostgres('', readCsv(source, dataset), target),
      psql: [
        ...psql(target, createTable(dataset, 'postgres', 't', false)),
        '--command',
        `\\copy t FROM ${literal(source)} CSV HEADER`,
        '--command',
        ADD_KEY,
      ],
    }),
  },
  {
    from: 'jsonl',
    to: 'postgres',
    tools: (source, target, dataset) => ({
      kn: kn('move', source, target, '--key', 'id'),
      DuckDB: duckdbIntoPostgres('', readJson(source, dataset), target),
    }),
  },
  {
    from: 'postgres',
    to: 'postgres',
    tools: (source, target) => ({
      kn: kn('move', `${source}#t`, target),
      apitap: shell(
        '"$@" && psql --quiet --no-psqlrc "$5" --command "$7"',
        ...apitap(source, target, 'public.t'),
        ADD_KEY,
      ),
      DuckDB: duckdbIntoPostgres(attach('postgres', source, 'src'), 'src.t', target),
      pg_dump: shell('pg_dump --table t "$1" | psql --quiet --no-psqlrc "$2"', source, target),
    }),
  },
  {
    from: 'postgres',
    to: 'csv',
    tools: (source, target) => ({
      kn: kn('move', `${source}#t`, target),
      DuckDB: duckdb(`${attach('postgres', source, 'src')} COPY src.t TO ${literal(target)}`),
      psql: psql(source, `\\copy t TO ${literal(target)} CSV HEADER`),
    }),
  },
  {
    from: 'csv',
    to: 'sqlite',
    tools: (source, target, dataset) => ({
      kn: kn('move', source, target, '--key', 'id'),
      DuckDB: shell(
        'sqlite3 "$1" "$2" && shift 2 && "$@"',
        target,
        createTable(dataset, 'sqlite', 't', true),
        ...duckdb(`${attach('sqlite', target, 'dst')} INSERT INTO dst.t FROM read_csv(${literal(source)})`),
      ),
      sqlite3: ['sqlite3', target, createTable(dataset, 'sqlite', 't', true), `.import --csv --skip 1 ${source} t`],
    }),
  },
  {
    from: 'postgres',
    to: 'parquet',
    tools: (source, target) => ({
      kn: kn('move', `${source}#t`, target),
      DuckDB: duckdb(`${attach('postgres', source, 'src')} COPY src.t TO ${literal(target)}`),
    }),
  },
  {
    from: 'postgres',
    to: 'duckdb',
    tools: (source, target) => ({
      kn: kn('move', `${source}#t`, target),
      DuckDB: duckdb(`${attach('postgres', source, 'src')} CREATE TABLE t AS FROM src.t; ${ADD_KEY}`, target),
    }),
  },
  {
    from: 'csv',
    to: 'parquet',
    tools: (source, target, dataset) => ({
      kn: kn('move', source, target),
      DuckDB: duckdb(`COPY (FROM ${readCsv(source, dataset)}) TO ${literal(target)}`),
    }),
  },
  {
    from: 'jsonl',
    to: 'elasticsearch',
    tools: (source, target, dataset) => ({
      kn: kn('move', source, target, '--key', 'id'),
      'bulk helper': elasticPeer('load', target, source, dataset),
    }),
  },
  {
    from: 'elasticsearch',
    to: 'jsonl',
    tools: (source, target) => ({
      kn: kn('move', source, target),
      'scroll helper': elasticPeer('dump', source, target),
    }),
  },
];

export const usesElasticsearch = ({ from, to }: Route): boolean => from === 'elasticsearch' || to === 'elasticsearch';

export const nameOf = ({ from, to }: Route): string => `${from}-${to}`;
