import type { MoveReport } from '@kn/migration';
import type { Command } from 'commander';
import { addFlags } from '../flags/flag.js';
import { MOVE_GROUPS, type MoveFlags } from '../flags/move.js';
import { isResumable, prepareMove } from '../flags/prepare-move.js';
import { EXIT, isFlawed } from '../terminal/exit.js';
import { interruption, resumeCommand } from '../terminal/interrupt.js';
import { moveSummary } from '../terminal/summaries.js';
import { print, printJson } from '../terminal/text.js';
import { watchMove } from '../terminal/watch-move.js';

const EXAMPLES = `
Examples:
  kn move orders.csv shop.db --key id
  kn move shop.db postgres://app@localhost/shop --verify
  kn move 'shop.db#orders' paid.parquet --where "status = 'paid'" --select id,amount
  kn move postgres://app@db/shop#orders shop.duckdb --cursor updated_at --lookback 5m
  kn move messy.jsonl shop.db --on-error skip --rejects rejects.jsonl`;

async function runMove(
  source: string,
  target: string,
  { json, ...flags }: MoveFlags & { json?: boolean },
): Promise<void> {
  // When the rows go to standard output, the report must not join them.
  const out = target === '-' ? process.stderr : process.stdout;
  const stopped = (): void => {
    const advice = isResumable(flags) ? ` To go on:\n  ${resumeCommand(process.argv.slice(2))}` : '';
    process.stderr.write(`Stopped.${advice}\n`);
    process.exitCode = EXIT.interrupted;
  };
  const { signal, release } = interruption(stopped);
  let report: MoveReport;
  try {
    report = await watchMove(await prepareMove(source, target, flags), signal);
  } catch (error) {
    if (signal.aborted) return stopped();
    const { code, message, report: partial } = error as { code?: string; message?: string; report?: MoveReport };
    if (json) await printJson({ ...partial, error: { code, message } }, out);
    throw error;
  } finally {
    release();
  }
  await (json ? printJson(report, out) : print(moveSummary(report, flags.dryRun ? undefined : flags.rejects), out));
  if (isFlawed(report)) process.exitCode = EXIT.flawed;
}

export function addMove(program: Command): void {
  const command = program
    .command('move')
    .summary('copy one collection, or all of them, from one store to another')
    .description('Copies one collection, or all of them, from one store to another. The source is never changed.')
    .argument('<source>', 'an address; "kn --help" lists their forms')
    .argument('<target>', 'an address')
    .option('--json', 'print the report as JSON');
  for (const [heading, flags] of MOVE_GROUPS) addFlags(command, flags, heading);
  command.addHelpText('after', EXAMPLES).action(runMove);
}
