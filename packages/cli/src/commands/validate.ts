import type { InvalidRecord } from '@kn/migration';
import type { Command } from 'commander';
import { addFileFlags, type FileFlags } from '../flags/files.js';
import { sourceConfigs } from '../flags/source-configs.js';
import { EXIT } from '../terminal/exit.js';
import { counted, grouped, print, printable, printJson, warn } from '../terminal/text.js';

interface ValidateFlags extends FileFlags {
  readonly schema: string;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  kn validate orders.csv --schema orders.schema.json
  kn validate 'shop.db#users' --schema user-schema.ts`;

function printInvalid({ id, line, issues }: InvalidRecord): void {
  const place = [line !== undefined && `line ${line}`, id !== undefined && `id ${id}`].filter(Boolean).join(', ');
  for (const { path, message } of issues)
    process.stdout.write(`${printable([place, path.join('.'), message].filter(Boolean).join(': '))}\n`);
}

async function runValidate(source: string, flags: ValidateFlags): Promise<void> {
  const { loadSchema, validate } = await import('@kn/migration');
  const [config] = await sourceConfigs([source], flags);
  const options = { config, onInvalid: flags.json ? undefined : printInvalid };
  const report = await validate(source, await loadSchema(flags.schema), options);
  report.warnings.forEach(warn);
  const summary =
    report.invalid === 0
      ? `All valid: ${counted(report.read, 'record')}.`
      : `${grouped(report.invalid)} of ${counted(report.read, 'record')} invalid.`;
  await (flags.json ? printJson(report) : print(`${summary}\n`));
  if (report.invalid > 0) process.exitCode = EXIT.flawed;
}

export function addValidate(program: Command): void {
  const command = program
    .command('validate')
    .description('check every record of one collection against a schema')
    .argument('<source>')
    .requiredOption('--schema <file>', 'a JSON Schema, or a JS or TS module whose default export is a schema')
    .option('--json', 'print the report as JSON, with the first hundred invalid records');
  addFileFlags(command, 'format').addHelpText('after', EXAMPLES).action(runValidate);
}
