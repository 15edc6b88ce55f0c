import type { BackendConfig, Query } from '@kn/data';
import type { Table } from '@kn/migration';
import { type Command, Option } from 'commander';
import { addFileFlags, type FileFlags } from '../flags/files.js';
import { addFlags, flag } from '../flags/flag.js';
import { oneOf } from '../flags/kinds.js';
import { count, paths, type SortKey, sortKeys } from '../flags/values.js';
import { tableLayout } from '../terminal/table.js';
import { print, printJson, warn } from '../terminal/text.js';

interface QueryFlags extends FileFlags {
  readonly where?: string;
  readonly sort?: SortKey[];
  readonly select?: string[][];
  readonly limit?: number;
  readonly offset?: number;
  readonly count?: boolean;
  readonly json?: boolean;
  readonly format?: 'table' | 'json' | 'jsonl' | 'csv' | 'tsv';
}

const EXAMPLES = `
Examples:
  kn query 'shop.db#orders' --where "amount > 100 and status in ('paid', 'sent')" --sort amount:desc --limit 10
  kn query orders.csv --where "email like '%@example.com'" --count
  kn query postgres://app@db/shop#orders --select id,amount --format csv`;

async function queryOf({ where, sort = [], select, limit, offset }: QueryFlags): Promise<Query> {
  let query = new (await import('@kn/data')).Query();
  if (where !== undefined) query = query.where(where);
  for (const [path, order] of sort) query = query.sort(path, order);
  if (select) query = query.select(...select);
  if (offset !== undefined) query = query.offset(offset);
  return limit === undefined ? query : query.limit(limit);
}

async function printTable(table: Table): Promise<void> {
  const { toText } = await import('@kn/data/driver');
  const columns = (await table.fields()).map(({ name, type }) => ({
    title: name,
    alignRight: ['integer', 'float', 'decimal'].includes(type),
  }));
  let layout: ReturnType<typeof tableLayout> | undefined;
  for await (const { rows } of table.batches()) {
    const texts = rows.map((row) => row.map((cell) => (cell === null || cell === undefined ? 'NULL' : toText(cell))));
    if (texts.length === 0) continue;
    const first = layout === undefined;
    layout ??= tableLayout(columns, texts);
    await print((first ? layout.header : '') + texts.map(layout.line).join(''));
  }
  if (!layout && columns.length > 0) await print(tableLayout(columns, []).header);
}

async function printAs(
  format: 'json' | 'jsonl' | 'csv' | 'tsv',
  table: Table,
  options: BackendConfig | undefined,
): Promise<void> {
  const { openWriter } = await import('@kn/formats');
  const schema = { name: table.name, layout: 'native', fields: await table.fields(), key: [] } as const;
  const notes = { warn: (_: string, message: string) => warn(message), notCarried: () => undefined };
  const writer = await openWriter({ sink: { write: print }, kind: { format, gzip: false }, options, notes }, schema);
  for await (const batch of table.batches()) {
    const [refusal] = writer.check(batch);
    if (refusal) throw refusal.error;
    await writer.write(batch);
  }
  await writer.finish();
}

async function runQuery(source: string, flags: QueryFlags, command: Command): Promise<void> {
  if (flags.json && (flags.format ?? 'json') !== 'json')
    command.error(`error: --json cannot go with --format ${flags.format}. Choose one`);
  const [{ readTable }, { fileConfigs, reading, writing }] = await Promise.all([
    import('@kn/migration'),
    import('../flags/file-configs.js'),
  ]);
  const format = flags.format ?? (flags.json ? 'json' : 'table');
  const printed = flags.count || format === 'table' ? [] : [writing(`output.${format}`)];
  const [config, output] = fileConfigs([reading(source), ...printed], { ...flags, format: undefined });
  await readTable(source, { query: await queryOf(flags), config, onWarning: warn }, async (table) => {
    if (!flags.count) return format === 'table' ? printTable(table) : printAs(format, table, output);
    const total = await table.count();
    return flags.json ? printJson({ count: total }) : print(`${total}\n`);
  });
}

export function addQuery(program: Command): void {
  const command = program
    .command('query')
    .description('print the records of one collection that match a filter')
    .argument('<source>')
    .option('--where <filter>', `such as "age >= 18 and (city in ('Oslo', 'Rome') or name like 'A%')"`)
    .option('--sort <field[:desc]>', 'repeatable; nulls come last, and the id breaks ties', sortKeys)
    .option('--select <fields>', 'print only these', paths)
    .option('--limit <n>', 'the most records to print', count)
    .option('--offset <n>', 'records to pass over first', count)
    .addOption(new Option('--count', 'print only how many there are').conflicts(['sort', 'select']))
    .option('--json', 'the same as --format json');
  addFlags(command, {
    format: flag('format', oneOf('table', 'json', 'jsonl', 'csv', 'tsv'), 'how to print them; by default, as a table'),
  });
  addFileFlags(command, 'inputFormat').addHelpText('after', EXAMPLES).action(runQuery);
}
