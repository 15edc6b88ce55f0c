import { elasticsearch } from './elasticsearch.js';
import { files } from './folder.js';
import { redis } from './redis.js';
import { bucket } from './s3.js';
import type { SiteKind } from './site.js';
import { duckdb, postgres, sqlite } from './sql.js';

export const SITES = {
  sqlite,
  duckdb,
  postgres,
  redis,
  elasticsearch,
  s3: bucket('#{}'),
  's3-file': bucket('{}.jsonl'),
  json: files('.json'),
  jsonl: files('.jsonl'),
  csv: files('.csv'),
  tsv: files('.tsv'),
  parquet: files('.parquet'),
  xlsx: files('.xlsx'),
  /** For what programs store themselves. */
  text: files(''),
} as const satisfies Record<string, SiteKind>;

export type SiteName = keyof typeof SITES;

/** The stores that hold a collection record by record. */
export const ENGINES: readonly SiteName[] = ['sqlite', 'duckdb', 'postgres', 'redis', 'elasticsearch', 's3'];

export const FILES: readonly SiteName[] = ['s3-file', 'json', 'jsonl', 'csv', 'tsv', 'parquet', 'xlsx'];
