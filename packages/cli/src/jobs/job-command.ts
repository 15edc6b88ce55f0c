import { EXIT } from '../terminal/exit.js';
import { interruption, shellCommand } from '../terminal/interrupt.js';
import { counted, print, printable, printJson, withoutPasswords } from '../terminal/text.js';
import { type JobChoices, type Plan, planJob } from './plan-job.js';
import { JobError } from './problems.js';
import { exitCodeOf, type Outcome, runJob, type Status } from './run-job.js';
import type { Secrets } from './secrets.js';

export interface JobFlags extends JobChoices {
  readonly check?: boolean;
  readonly json?: boolean;
  readonly debug?: boolean;
}

const SHOWN_PROBLEMS = 20;

const WORDS: Readonly<Record<Status, string>> = {
  done: 'done',
  flawed: 'with rejected records or differences',
  failed: 'failed',
  interrupted: 'interrupted',
  notRun: 'not run',
};

function reportOf(moves: readonly Outcome[]): object {
  const sum = (key: 'read' | 'written' | 'skipped' | 'rejected'): number =>
    moves.reduce((total, move) => total + (move[key] ?? 0), 0);
  return { read: sum('read'), written: sum('written'), skipped: sum('skipped'), rejected: sum('rejected'), moves };
}

function summaryOf(outcomes: readonly Outcome[]): string {
  const parts = Object.entries(WORDS).flatMap(([status, words]) => {
    const { length } = outcomes.filter((outcome) => outcome.status === status);
    return length > 0 ? `${length} ${words}` : [];
  });
  return `${counted(outcomes.length, 'move')}: ${parts.join(', ')}.\n`;
}

/** The command that runs the moves that have not finished, and none that has. */
function adviceOn(file: string, plan: Plan, outcomes: readonly Outcome[], flags: JobFlags, stopped: boolean): string {
  const finished = outcomes.flatMap(({ name, status }) => (status === 'done' || status === 'flawed' ? name : []));
  const names = plan.moves.map(({ name }) => name);
  const left = names.filter((name) => !finished.includes(name));
  const [first] = left;
  if (first === undefined || flags.dryRun) return '';
  const isTail = !flags.only && names.indexOf(first) === finished.length;
  const words = ['run', file, ...(isTail ? ['--from', first] : ['--only', left.join(',')])];
  if (flags.keepGoing) words.push('--keep-going');
  if (stopped || flags.resume) words.push('--resume');
  return `To go on:\n  ${printable(shellCommand(words))}\n`;
}

async function refuse(file: string, error: JobError, secrets: Secrets, json: boolean | undefined): Promise<void> {
  const problems = error.problems.map(({ line, message }) => ({
    line,
    message: withoutPasswords(secrets.hide(message)),
  }));
  const lines = problems.map(
    ({ line, message }) => `${withoutPasswords(file)}${line === undefined ? '' : `:${line}`}: ${message}`,
  );
  for (const line of lines.slice(0, SHOWN_PROBLEMS)) process.stderr.write(`error: ${printable(line)}\n`);
  if (lines.length > SHOWN_PROBLEMS) process.stderr.write(`And ${lines.length - SHOWN_PROBLEMS} more.\n`);
  if (json) await printJson({ ...reportOf([]), error: { code: 'CONFIGURATION', message: lines[0], problems } });
  process.exitCode = EXIT.usage;
}

/** All of `kn run FILE`. */
export async function jobCommand(file: string, flags: JobFlags, secrets: Secrets): Promise<void> {
  const { json = false, debug = false } = flags;
  let plan: Plan;
  try {
    plan = await planJob(file, flags, secrets);
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    return refuse(file, error, secrets, json);
  }
  if (flags.check) {
    const moves = plan.moves.map(({ name }): Outcome => ({ name, status: 'notRun' }));
    const names = moves.map(({ name }) => name).join(', ');
    return json ? printJson(reportOf(moves)) : print(`No mistakes in ${counted(moves.length, 'move')}: ${names}.\n`);
  }
  // A reader that has gone, such as `head`, must not end the job between two moves.
  process.stdout.removeAllListeners('error').on('error', () => undefined);
  const outcomes: Outcome[] = [];
  const stopped = (): void =>
    void process.stderr.write(`Stopped. ${adviceOn(file, plan, outcomes, flags, true)}`.replace(/ $/, '\n'));
  const { signal, release } = interruption(stopped);
  await runJob(plan, { secrets, signal, quiet: json, debug, outcomes }).finally(release);
  await (json ? printJson(reportOf(outcomes)) : print(summaryOf(outcomes)));
  process.exitCode = signal.aborted ? EXIT.interrupted : exitCodeOf(outcomes);
  if (signal.aborted) stopped();
  else if (process.exitCode === EXIT.failed) process.stderr.write(adviceOn(file, plan, outcomes, flags, false));
}
