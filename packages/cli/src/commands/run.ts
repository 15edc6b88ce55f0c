import { type Command, Option } from 'commander';
import { addFlags, flag, toggle } from '../flags/flag.js';
import { NAMES, TEXT } from '../flags/kinds.js';
import type { JobFlags } from '../jobs/job-command.js';
import { KEEP_GOING } from '../jobs/keys.js';
import { jobSchema } from '../jobs/schema.js';
import { Secrets } from '../jobs/secrets.js';
import { reportFailure } from '../terminal/exit.js';
import { print } from '../terminal/text.js';

const FLAGS = {
  only: flag('names', NAMES, "run only these moves, in the file's order"),
  from: flag('name', TEXT, 'start at this move'),
  keepGoing: KEEP_GOING,
  check: toggle('only check the file; no store is opened'),
  dryRun: toggle('read and check every record, and write nothing'),
  json: toggle('print one report of all the moves as JSON'),
  resume: toggle('let interrupted moves go on from their last checkpoints'),
};

const EXAMPLES = `
A job file is YAML or JSON. A move's keys are the flags of "kn move", and its paths start at the file's folder:
  version: 1
  defaults:
    target: shop.duckdb
  moves:
    - name: orders
      source: postgres://app:\${DB_PASSWORD}@db/shop#orders
      cursor: updated_at

Examples:
  kn run nightly.yaml
  kn run nightly.yaml --only orders --dry-run
  kn run --print-schema > job.schema.json`;

async function run(file: string | undefined, _: unknown, command: Command): Promise<void> {
  const flags = command.optsWithGlobals<JobFlags & { printSchema?: boolean }>();
  if (
    flags.printSchema &&
    (file !== undefined || Object.keys(command.opts()).some((name) => name !== 'printSchema' && name !== 'json'))
  )
    command.error('error: --print-schema runs no job. Give it alone');
  if (flags.printSchema) return print(`${JSON.stringify(jobSchema(), null, 2)}\n`);
  if (file === undefined) command.error("error: missing required argument 'job'");
  const secrets = new Secrets();
  const fail = (error: unknown): void => reportFailure(error, flags.debug === true, secrets.hide);
  // Node would print these with their secrets. A transform's stray promise can cause one.
  process.on('uncaughtException', (error) => {
    fail(error);
    process.exit(1);
  });
  const { jobCommand } = await import('../jobs/job-command.js');
  await jobCommand(file, flags, secrets).catch(fail);
}

export function addRun(program: Command): void {
  const command = program
    .command('run')
    .description('run the moves that a job file lists, one after another')
    .usage('[options] <job>')
    .argument('[job]');
  addFlags(command, FLAGS)
    .addOption(new Option('--restart', 'forget interrupted moves').conflicts('resume'))
    .option('--print-schema', 'print the JSON Schema of job files, for editors')
    .addHelpText('after', EXAMPLES)
    .action(run);
}
