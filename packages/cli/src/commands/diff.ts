import type { Difference } from '@kn/migration';
import type { Command } from 'commander';
import { addFileFlags, type FileFlags } from '../flags/files.js';
import { sourceConfigs } from '../flags/source-configs.js';
import { count, names } from '../flags/values.js';
import { EXIT } from '../terminal/exit.js';
import { differenceLine, diffSummary } from '../terminal/summaries.js';
import { print, printJson, warn } from '../terminal/text.js';

interface DiffFlags extends FileFlags {
  readonly key?: string[];
  readonly where?: string;
  readonly select?: string[];
  readonly exclude?: string[];
  readonly limit?: number;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  kn diff shop.db postgres://app@localhost/shop
  kn diff orders.csv 'shop.db#orders' --key id --exclude updated_at`;

async function runDiff(a: string, b: string, flags: DiffFlags): Promise<void> {
  const [{ diff }, { stringifyJson }] = await Promise.all([import('@kn/migration'), import('@kn/data/driver')]);
  const { key, where, select, exclude, json } = flags;
  let room = flags.limit ?? Infinity;
  const onDifference = (difference: Difference): unknown =>
    !json && room-- > 0 && print(differenceLine(difference, stringifyJson));
  const [configA, configB] = await sourceConfigs([a, b], flags);
  const report = await diff(a, b, { key, where, select, exclude, configA, configB, onDifference });
  report.warnings.forEach(warn);
  await (json
    ? printJson({ ...report, differences: report.differences.slice(0, flags.limit) })
    : print(diffSummary(report)));
  if (!report.equal) process.exitCode = EXIT.flawed;
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('list the records that are missing from the second store, extra in it, or changed')
    .argument('<a>')
    .argument('<b>')
    .option('--key <fields>', 'what to match records by (default: a primary key, or a field named id)', names)
    .option('--where <filter>', 'compare only the records that match')
    .option('--select <fields>', 'compare only these', names)
    .option('--exclude <fields>', 'do not compare these', names)
    .option('--limit <n>', 'list at most this many; all are still counted', count)
    .option('--json', 'print the report as JSON, with the first hundred differences');
  addFileFlags(command, 'format').addHelpText('after', EXAMPLES).action(runDiff);
}
