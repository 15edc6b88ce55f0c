import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Dataset } from './datasets.js';
import { type Command, execute } from './processes.js';

const DUCKDB = '1.5.5';

const PYTHON_PACKAGES = [
  `duckdb==${DUCKDB}`,
  `duckdb-extension-postgres-scanner==${DUCKDB}`,
  `duckdb-extension-sqlite-scanner==${DUCKDB}`,
  'apitap==0.63.0',
];

/** Each program with the Debian package that has it. */
const PROGRAMS = {
  psql: 'postgresql',
  pg_dump: 'postgresql',
  sqlite3: 'sqlite3',
  pgloader: 'pgloader',
  '/usr/bin/time': 'time',
  ip: 'iproute2',
};

const VENV = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kn-bench', 'venv');
const PYTHON = join(VENV, 'bin', 'python');

/** Needs the network, so it comes before the benchmark cuts itself off. */
export function installPeers(): void {
  const missing = Object.entries(PROGRAMS).filter(
    ([program]) => spawnSync('sh', ['-c', 'command -v "$0"', program]).status !== 0,
  );
  if (missing.length > 0)
    throw new Error(`The benchmark needs: apt-get install ${[...new Set(missing.map(([, name]) => name))].join(' ')}`);
  const marker = join(VENV, PYTHON_PACKAGES.join());
  if (existsSync(marker)) return;
  execute(['python3', '-m', 'venv', VENV]);
  execute([PYTHON, '-m', 'pip', 'install', '--quiet', ...PYTHON_PACKAGES]);
  writeFileSync(marker, '');
}

export const literal = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export function kn(...args: string[]): Command {
  return [process.execPath, createRequire(import.meta.url).resolve('@kn/cli/bin/kn.js'), ...args];
}

export function psql(url: string, sql: string): Command {
  return [
    'psql',
    '--no-psqlrc',
    '--quiet',
    '--tuples-only',
    '--no-align',
    '--set=ON_ERROR_STOP=1',
    url,
    '--command',
    sql,
  ];
}

/** Runs SQL in DuckDB and prints its last result. */
export function duckdb(sql: string, file = ':memory:'): Command {
  return [
    PYTHON,
    '-c',
    'import duckdb, sys; print(duckdb.connect(sys.argv[1]).execute(sys.argv[2]).fetchall())',
    file,
    `SET enable_progress_bar = false; ${sql}`,
  ];
}

/** DuckDB statements that make another engine's database available under `name`. */
export function attach(engine: 'postgres' | 'sqlite', address: string, name: string): string {
  const packages = join(VENV, 'lib', readdirSync(join(VENV, 'lib'))[0] as string, 'site-packages');
  const extension = join(
    packages,
    `duckdb_extension_${engine}_scanner`,
    'extensions',
    `v${DUCKDB}`,
    `${engine}_scanner.duckdb_extension`,
  );
  return `LOAD ${literal(extension)}; ATTACH ${literal(address)} AS ${name} (TYPE ${engine});`;
}

/** The mappings that kn gives these kinds when it reads them from JSON. */
const MAPPINGS = {
  integer: { type: 'long' },
  text: { type: 'keyword', ignore_above: 8191 },
  money: { type: 'double' },
  time: { type: 'keyword' },
  json: { type: 'object', enabled: false },
} as const;

export function elasticPeer(
  action: 'load' | 'dump' | 'check' | 'drop',
  index: string,
  file = '',
  data?: Dataset,
): Command {
  const properties = Object.fromEntries(data?.columns.map(([name, kind]) => [name, MAPPINGS[kind]]) ?? []);
  return [
    process.execPath,
    join(import.meta.dirname, 'elastic-peer.js'),
    action,
    index,
    file,
    JSON.stringify(properties),
  ];
}

export function apitap(source: string, target: string, table: string): Command {
  return [
    PYTHON,
    '-c',
    'import apitap, sys; apitap.transfer(sys.argv[1], sys.argv[2], table=sys.argv[3])',
    source,
    target,
    table,
  ];
}
