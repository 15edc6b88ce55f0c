import { basename, dirname, resolve } from 'node:path';
import { KnError } from '@kn/data';
import { suggest } from '@kn/data/driver';
import { parseAddress } from '@kn/data/internal';
import { checkMoveOptions } from '@kn/migration';
import { assignFileFlags, reading, type UnusedFlag, writing } from '../flags/file-configs.js';
import type { MoveFlags } from '../flags/move.js';
import { isResumable, type PreparedMove, prepareMove } from '../flags/prepare-move.js';
import { readJobText } from './job-text.js';
import { overlapProblems } from './overlaps.js';
import { JobError, type Problem } from './problems.js';
import { type JobMove, readJob } from './read-job.js';
import type { Secrets } from './secrets.js';
import type { Setting } from './settings.js';
import { environmentOf } from './variables.js';

/** What the command line says about a job. */
export interface JobChoices extends Pick<MoveFlags, 'dryRun' | 'resume' | 'restart'> {
  readonly only?: readonly string[];
  readonly from?: string;
  readonly keepGoing?: boolean;
}

export interface PlannedMove {
  readonly name: string;
  readonly source: string;
  readonly target: string;
  readonly flags: MoveFlags;
  readonly run: PreparedMove;
}

export interface Plan {
  readonly moves: readonly PlannedMove[];
  readonly keepGoing: boolean;
}

function choose(moves: readonly JobMove[], { only, from }: JobChoices): JobMove[] {
  const names = moves.map(({ name }) => name);
  const unknown = [from ?? [], only ?? []].flat().filter((name) => !names.includes(name));
  if (unknown.length > 0)
    throw new JobError(...unknown.map((name) => ({ message: `There is no move "${name}". ${suggest(name, names)}` })));
  const chosen = moves
    .slice(from === undefined ? 0 : names.indexOf(from))
    .filter((m) => only?.includes(m.name) ?? true);
  if (chosen.length === 0) throw new JobError({ message: 'Every move of --only comes before that of --from.' });
  return chosen;
}

function checkAddress(address: string | undefined): void {
  if (address === undefined) throw new JobError({ message: 'A move needs a source and a target. Give an address.' });
  if (parseAddress(address).location === '-')
    throw new JobError({ message: 'A job cannot use standard input or output. Name a file, or use "kn move".' });
}

/** Checks of one value, so that its own line can be named. Anything else is put down to the move's first line. */
const ALONE: Readonly<Record<string, (value: never) => unknown>> = {
  source: checkAddress,
  target: checkAddress,
  where: (where: string) => checkMoveOptions({ where }),
  cast: (cast: Record<string, string>) => checkMoveOptions({ cast }),
};

async function planMove(move: JobMove, choices: JobChoices, problems: Problem[]): Promise<PlannedMove | undefined> {
  const attempt = async <T>(line: number, work: () => T): Promise<Awaited<T> | undefined> => {
    try {
      return await work();
    } catch (error) {
      if (!(KnError.is(error) || error instanceof JobError)) throw error;
      // A filter's error quotes a piece of it, which may be a piece of a secret.
      problems.push({ line, message: error.message.replace(/, near "(?:[^"\\]|\\.)*"/, '') });
      return undefined;
    }
  };
  const before = problems.length;
  const values: Record<string, unknown> = {};
  for (const [name, { line, value, missing }] of move.settings) {
    if (missing) problems.push(missing);
    else await attempt(line, () => ALONE[name]?.(value as never));
    if (value !== undefined) values[name] = value;
  }
  if (problems.length > before) return undefined;
  const { source, target, ...own } = values as MoveFlags & { source: string; target: string };
  let flags: MoveFlags = choices.dryRun ? { ...own, dryRun: true } : own;
  if (choices.restart || (choices.resume && isResumable(flags)))
    flags = { ...flags, resume: choices.resume, restart: choices.restart };
  const run = await attempt(move.line, () => prepareMove(source, target, flags));
  return run && { name: move.name, source, target, flags, run };
}

/** The file or server that an address names, for telling whether two are the same. */
export function placeOf(address: string): string {
  const location = parseAddress(address).location.replace(/^(?:sqlite|duckdb):(?:\/\/)?/i, '');
  return location.includes('://') ? location : resolve(location);
}

/** The defaults about files that a move cannot use. They are for the others, so it goes without them. */
function idleDefaults({ settings }: JobMove): Map<Setting, UnusedFlag> {
  const { source, target, ...flags } = Object.fromEntries([...settings].map(([name, { value }]) => [name, value]));
  if (typeof source !== 'string' || typeof target !== 'string') return new Map();
  try {
    const { unused } = assignFileFlags([reading(source), writing(target)], flags);
    const pairs = unused.map((flag) => [settings.get(flag.name) as Setting, flag] as const);
    return new Map(pairs.filter(([setting]) => setting.isDefault));
  } catch (error) {
    // A bad address is reported with its move.
    if (KnError.is(error)) return new Map();
    throw error;
  }
}

/** Each move without the defaults that it cannot use. One that no move can use is a mistake. */
function withoutIdleDefaults(moves: readonly JobMove[], problems: Problem[]): JobMove[] {
  const idle = new Map<Setting, UnusedFlag>();
  const trimmed = moves.map((move) => {
    const own = idleDefaults(move);
    for (const [setting, flag] of own) idle.set(setting, flag);
    return { ...move, settings: new Map([...move.settings].filter(([, setting]) => !own.has(setting))) };
  });
  for (const [setting, { name, message }] of idle) {
    const taken = trimmed.some(({ settings }) => settings.has(name));
    if (!taken) problems.push({ line: setting.line, message: `No move can use this default. ${message}` });
  }
  return trimmed;
}

/**
 * Reads and checks a job, and loads the code of its chosen moves. It opens no store. It makes the job's folder the
 * working one, so that every path is relative to it: in a glob, behind `sqlite:`, in a URL and in the user's code.
 */
export async function planJob(file: string, choices: JobChoices, secrets: Secrets): Promise<Plan> {
  const text = readJobText(file);
  const problems: Problem[] = [];
  const job = readJob(text, { environment: environmentOf(dirname(file)), secrets, problems });
  if (problems.length > 0) throw new JobError(...problems);
  process.chdir(dirname(file));
  const chosen = choose(withoutIdleDefaults(job.moves, problems), choices);
  const moves: PlannedMove[] = [];
  for (const move of chosen) {
    const planned = await planMove(move, choices, problems);
    if (planned) moves.push(planned);
  }
  problems.push(...(await overlapProblems(job.moves, basename(file))));
  if (problems.length > 0) throw new JobError(...problems);
  return { moves, keepGoing: choices.keepGoing ?? job.keepGoing };
}
