import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { addDiff } from './commands/diff.js';
import { addEvolve } from './commands/evolve.js';
import { addInspect } from './commands/inspect.js';
import { addMove } from './commands/move.js';
import { addQuery } from './commands/query.js';
import { addRun } from './commands/run.js';
import { addValidate } from './commands/validate.js';
import { addWorker } from './commands/worker.js';
import { UnknownChoice } from './flags/kinds.js';
import { refuseRepeats } from './flags/repeats.js';
import { EXIT, reportFailure } from './terminal/exit.js';
import { loadMasks, mayBeAddress } from './terminal/passwords.js';
import { printable, withoutPasswords } from './terminal/text.js';

const ADDRESSES = `
Addresses:
  orders.csv  .tsv  .json  .jsonl  .parquet  .xlsx  .csv.gz  'logs/*.jsonl'  folder/  -
  shop.db  shop.duckdb  postgres://user@host/db  elasticsearch://host:9200  s3://bucket/prefix/  redis://host
  End one in #name to pick a collection: shop.db#orders

Examples:
  kn move orders.csv shop.db --key id
  kn move shop.db postgres://app@localhost/shop
  kn query 'shop.db#orders' --where "amount > 100" --limit 10
  kn run nightly.yaml

Exit codes: 0 all is well, 1 failed, 2 wrong usage, 3 finished with rejected rows, invalid records or differences.`;

/** A usage error quotes what was typed, which may be an address. */
function refuse(text: string): void {
  process.stderr.write(`${withoutPasswords(printable(text))}\n`);
  process.exitCode = EXIT.usage;
}

/** Commander's message on one line, and never without a way forward. */
function withAdvice(text: string): string {
  const [, problem, suggestion] = /^(.*)\n\((Did you mean .*)\)$/s.exec(text) ?? [];
  if (suggestion) return `${problem}. ${suggestion}`;
  const [, long] = /^error: unknown option '-(\w[\w-]+)'$/.exec(text) ?? [];
  if (long) return `${text}. A flag starts with two dashes: --${long}`;
  if (/^error: (?:option .* is invalid|\S+ is given twice)/.test(text)) return text;
  return `${text.replace(/\.$/, '')}. Add --help to see what there is.`;
}

/** Commands import the libraries only when they run, so that help and usage errors come at once. */
export async function main(args: readonly string[]): Promise<void> {
  // Node 20 lacks this. pg then loads all of `fetch` to find out where it runs, which is a tenth of a small move.
  (globalThis as { navigator?: unknown }).navigator ??= { userAgent: `Node.js/${process.versions.node.split('.')[0]}` };
  const { version } = createRequire(import.meta.url)('../package.json') as { version: string };
  const program = new Command('kn')
    .description('Moves, queries and compares data across files, databases and object stores.')
    .version(version)
    .option('--debug', 'show stack traces')
    .configureHelp({ showGlobalOptions: true })
    .addHelpText('after', ADDRESSES)
    .configureOutput({ outputError: (text) => refuse(withAdvice(text.trimEnd())) })
    .hook('preAction', loadMasks)
    .exitOverride();
  for (const add of [addMove, addRun, addQuery, addInspect, addDiff, addValidate, addEvolve, addWorker]) add(program);
  refuseRepeats(program);
  // A reader that has seen enough, such as `head`, is no failure.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') reportFailure(error, false);
    process.exit();
  });
  // Work must not stop halfway because nobody reads its warnings.
  process.stderr.on('error', () => undefined);
  try {
    if (args.some(mayBeAddress)) await loadMasks();
    // Commander would answer `help mvoe` with the general help, and no suggestion.
    const isUnknownTopic = args[0] === 'help' && args[1] && !program.commands.some((one) => one.name() === args[1]);
    await program.parseAsync(isUnknownTopic && args[1] !== 'help' ? args.slice(1) : args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.usage;
    else if (error instanceof UnknownChoice)
      refuse(`error: ${error.message} ${(await import('@kn/data/driver')).suggest(error.given, error.choices)}`);
    else reportFailure(error, program.opts().debug === true);
  }
}
