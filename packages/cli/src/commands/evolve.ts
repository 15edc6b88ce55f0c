import type { EvolutionReport, EvolveOptions, StepReport } from '@kn/migration';
import type { Command } from 'commander';
import { addFileFlags, type FileFlags } from '../flags/files.js';
import { addFlags, flag } from '../flags/flag.js';
import { oneOf } from '../flags/kinds.js';
import { sourceConfigs } from '../flags/source-configs.js';
import { EXIT } from '../terminal/exit.js';
import { interruption } from '../terminal/interrupt.js';
import { renderTable } from '../terminal/table.js';
import { counted, grouped, print, printable, printJson, warn } from '../terminal/text.js';

interface EvolveFlags
  extends FileFlags,
    Pick<EvolveOptions, 'to' | 'dryRun' | 'allowDataLoss' | 'acceptEdits' | 'assume'> {
  readonly dir: string;
  readonly json?: boolean;
}

const EXAMPLES = {
  new: ['kn evolve new split-names'],
  status: ['kn evolve status shop.db'],
  up: ["kn evolve up 'shop.db#users' --dry-run", 'kn evolve up postgres://app@localhost/shop'],
  down: ["kn evolve down 'shop.db#users'", 'kn evolve down users.csv --to 0'],
} as const;

const examples = (lines: readonly string[]): string => `\nExamples:\n  ${lines.join('\n  ')}`;

const SAMPLE_WIDTH = 400;

function describeStep(step: StepReport, { dryRun, allowDataLoss }: EvolveFlags, show: (data: never) => string): string {
  const { name, collection, direction, read, changed, dropped, added, columns, losses, samples } = step;
  const verb = { up: dryRun ? 'Would apply' : 'Applied', down: dryRun ? 'Would revert' : 'Reverted' }[direction];
  const counts = [
    `${grouped(changed)} of ${counted(read, 'record')} changed`,
    dropped > 0 && `${grouped(dropped)} dropped`,
    added > 0 && `${grouped(added)} added`,
  ];
  const cut = (data: object): string => {
    const text = show(data as never);
    return text.length > SAMPLE_WIDTH ? `${text.slice(0, SAMPLE_WIDTH).toWellFormed()}…` : text;
  };
  const lines = [
    `${verb} ${name} on "${collection}": ${counts.filter(Boolean).join(', ')}.`,
    ...columns.map((change) => `  column: ${change}`),
    ...losses.map(
      (loss) => `  ${!dryRun ? 'lost' : allowDataLoss ? 'would be lost' : 'needs --allow-data-loss'}: ${loss}`,
    ),
    ...samples.flatMap(({ before, after }) => [
      `  before: ${cut(before)}`,
      ...(after.length > 0 ? after.map((data) => `  after:  ${cut(data)}`) : ['  after:  dropped']),
    ]),
  ];
  return lines.map((line) => `${printable(line)}\n`).join('');
}

async function runSteps(direction: 'up' | 'down', address: string, flags: EvolveFlags): Promise<void> {
  const [{ evolveDown, evolveUp }, { stringifyJson }] = await Promise.all([
    import('@kn/migration'),
    import('@kn/data/driver'),
  ]);
  const { dir, to, dryRun = false, allowDataLoss, acceptEdits, assume, json } = flags;
  const steps: StepReport[] = [];
  const onStep = (step: StepReport): void => {
    steps.push(step);
    if (!json) process.stdout.write(describeStep(step, flags, stringifyJson));
  };
  const stopped = (): void => {
    process.stderr.write('Stopped. To go on, run the same command again.\n');
    process.exitCode = EXIT.interrupted;
  };
  const [config] = await sourceConfigs([address], flags);
  const { signal, release } = interruption(stopped);
  let report: EvolutionReport;
  try {
    const options = { dir, to, dryRun, allowDataLoss, acceptEdits, assume, config, onStep, onWarning: warn, signal };
    report = await (direction === 'up' ? evolveUp : evolveDown)(address, options);
  } catch (error) {
    if (signal.aborted) return stopped();
    const { code, message } = error as { code?: string; message?: string };
    if (json) await printJson({ steps, error: { code, message } });
    throw error;
  } finally {
    release();
  }
  if (json) await printJson(report);
  else if (steps.length === 0) await print(`There is nothing to ${direction === 'up' ? 'apply' : 'revert'}.\n`);
}

async function runStatus(address: string, flags: EvolveFlags): Promise<void> {
  const { evolutionStatus } = await import('@kn/migration');
  const [config] = await sourceConfigs([address], flags);
  const scripts = await evolutionStatus(address, { dir: flags.dir, config, onWarning: warn });
  if (scripts.some(({ state }) => state === 'edited' || state === 'missing')) process.exitCode = EXIT.flawed;
  if (flags.json) return printJson({ scripts });
  const columns = ['script', 'collection', 'state', 'applied at'].map((title) => ({ title }));
  const rows = scripts.map(({ name, collection, state, appliedAt = '' }) => [name, collection, state, appliedAt]);
  await print(rows.length > 0 ? renderTable(columns, rows).replace(/ +$/gm, '') : 'There are no scripts.\n');
}

async function runNew(name: string, { dir, json }: EvolveFlags): Promise<void> {
  const path = (await import('@kn/migration')).newScript(name, { dir });
  await (json ? printJson({ path }) : print(`${printable(path)}\n`));
}

export function addEvolve(program: Command): void {
  const evolve = program
    .command('evolve')
    .description('change the fields of stored records in place, by numbered scripts')
    .addHelpText('after', examples(Object.values(EXAMPLES).flat()));
  const add = (name: keyof typeof EXAMPLES, argument: string, description: string): Command =>
    evolve
      .command(name)
      .description(description)
      .argument(argument)
      .option('--dir <folder>', 'where the scripts are', 'migrations')
      .option('--json', 'print the result as JSON')
      .addHelpText('after', examples(EXAMPLES[name]));
  add('new', '<name>', 'write a new script').action(runNew);
  addFileFlags(add('status', '<address>', 'list the scripts, and which are applied'), 'format').action(runStatus);
  const ways = [
    ['up', 'apply the scripts that are pending', 'stop after this script, given by name or number'],
    ['down', 'revert the script that was applied last', 'revert all after this script; 0 reverts every one'],
  ] as const;
  for (const [direction, description, to] of ways) {
    const command = add(direction, '<address>', description)
      .option('--to <script>', to)
      .option('--dry-run', 'show counts and sample records, and write nothing')
      .option('--allow-data-loss', 'take steps that destroy values or records')
      .option('--accept-edits', 'take applied scripts that were edited or removed as they now are');
    addFlags(command, {
      assume: flag('state', oneOf('applied', 'unapplied'), 'of an interrupted step or move, where kn cannot tell'),
    });
    addFileFlags(command, 'format').action((address: string, flags: EvolveFlags) =>
      runSteps(direction, address, flags),
    );
  }
}
