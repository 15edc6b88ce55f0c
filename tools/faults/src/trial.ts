import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type FaultProxy, startProxy, uniqueName } from '@kn/test-servers';
import { adviceIn } from './advice.js';
import { Bystander } from './bystander/bystander.js';
import { Checks, fail } from './checks.js';
import { type Ending, type Fault, type Rig, runMove, type Steps } from './command.js';
import type { Random } from './random.js';
import { flagsOf, isStored, type Scenario, sourceTables, storedTables } from './scenario.js';
import { sqliteSource } from './sources.js';
import type { Table } from './tables.js';
import type { Contents, Target } from './targets/target.js';

/** One run of the command. With no retries, a lost connection ends it as a kill does. */
export interface Blow {
  readonly fault: Fault;
  readonly retries: boolean;
}

export interface Outcome {
  readonly struck: Fault[];
  /** The steps of the longest run. */
  seen: Steps;
  /** How many refusals were answered by following their advice. */
  refusals: number;
  /** The bystander's acknowledged writes. */
  writes: number;
}

interface Trial {
  readonly scenario: Scenario;
  readonly target: Target;
  readonly bystander: Bystander;
  readonly checks: Checks;
  move(flags: readonly string[], fault?: Fault): Promise<Ending>;
}

/** More in one trial mean that the advice goes round in a circle. */
const MOST_REFUSALS = 3;

async function prepare(scenario: Scenario, target: Target, tables: readonly Table[], rig: Rig): Promise<Contents> {
  const { name, keyed } = tables[0] as Table;
  const stored = isStored(scenario);
  const contents: Contents = {
    tables: stored ? storedTables(scenario, tables) : [],
    uniqueNotes: scenario.syncs,
    neighbour: `${name}_other`,
    child: stored && keyed && scenario.target.relational ? `${name}_child` : undefined,
  };
  await target.prepare?.(contents);
  if (target.prepare || !stored) return contents;
  const old = await sqliteSource(contents.tables, join(rig.folder, '..'), 'old');
  const ending = await runMove([old.address, target.address(target.server ?? '')], rig);
  if (ending.code !== 0) fail('The target could not be prepared.', ending);
  for (const table of contents.tables) await target.customize?.(table.name);
  return contents;
}

function isInterrupted({ struck, code, stderr, elapsedMs }: Ending, blow: Blow | undefined): boolean {
  // A first connection is tried again only within two seconds, which a busy machine may have used up.
  const unreached = stderr.startsWith('error: Cannot reach') && elapsedMs > 2000;
  return struck && (code === null || (code === 1 && (!blow?.retries || unreached)));
}

/** Whether the last attempt of a run that tried again went on with the rows of the one before. */
function wentOn({ stdout, stderr }: Ending): boolean {
  if (!stderr.includes('Trying again')) return true;
  const { read, resumed } = JSON.parse(stdout || '{}');
  return read !== undefined && resumed === read;
}

/** Runs the move under each blow in turn, and resumes it or follows its advice until it ends. */
async function play({ scenario, target, bystander, checks, move }: Trial, blows: readonly Blow[]): Promise<Outcome> {
  const outcome: Outcome = { struck: [], seen: { steps: 0, requests: 0, commits: 0 }, refusals: 0, writes: 0 };
  let left = blows;
  let mode = scenario.mode;
  let flags: readonly string[] = [];
  await bystander.inGap('before');
  for (;;) {
    const [blow] = left;
    const retries = blow?.retries === false ? ['--retries', '0'] : [];
    const ending = await bystander.beside(() => move(['--mode', mode, ...flags, ...retries], blow?.fault));
    if (ending.seen.steps > outcome.seen.steps) outcome.seen = ending.seen;
    if (blow && ending.struck) {
      outcome.struck.push(blow.fault);
      left = left.slice(1);
    }
    // A sync looks for missing rows again in every attempt.
    if (!wentOn(ending) || (scenario.syncs && ending.struck)) bystander.expectRepeat();
    const advice = adviceIn(ending, scenario);
    if (!advice && !isInterrupted(ending, blow)) {
      await bystander.inGap('after');
      await (scenario.fails ? checks.failed(ending, outcome.struck.length > 0) : checks.finished(ending));
      return { ...outcome, writes: bystander.acknowledged };
    }
    if (advice && ++outcome.refusals > MOST_REFUSALS) fail('Its advice does not work.', ending);
    if (advice?.afterFault && outcome.struck.length === 0) fail('It was refused for no reason.', ending);
    if (advice) bystander.leaveFileAlone();
    if (advice?.deletes) {
      await target.deleteState?.(advice.message.exec(ending.stderr)?.[1] as string);
      const repeatable = mode !== 'append' && mode !== 'create';
      if ((await checks.anyFileArrived(ending)) && !repeatable) return { ...outcome, writes: bystander.acknowledged };
    }
    // A fault before `--restart` has taken effect would call for the same flags again.
    if (advice?.flags) left = [];
    mode = advice?.mode ?? mode;
    flags = advice?.flags ?? (scenario.rollback ? [] : ['--resume']);
    await bystander.inGap('between');
    if (advice || scenario.syncs || (await target.states()).length === 0) bystander.expectRepeat();
    await checks.interrupted(ending);
  }
}

/** Plays one move beside a bystander. Throws unless the target ends exact and clean, with none of its writes lost. */
export async function runTrial(scenario: Scenario, blows: readonly Blow[], random: Random): Promise<Outcome> {
  const { target: kind, command } = scenario;
  const root = mkdtempSync(join(tmpdir(), 'faults-'));
  const closers: (() => unknown)[] = [() => rmSync(root, { recursive: true, force: true })];
  try {
    const [folder, stem] = [join(root, 'target'), uniqueName('fault')];
    mkdirSync(folder);
    const tables = sourceTables(scenario, stem);
    const target = await kind.open(folder, stem);
    closers.push(() => target.close?.());
    const source = await scenario.source.make(tables, root, 'new');
    closers.push(() => source.close?.());
    const contents = await prepare(scenario, target, tables, { command, folder, proxies: [] });
    const bystander = new Bystander(scenario, source, target, tables, contents, random);
    const checks = new Checks(scenario, target, contents, bystander);
    await checks.noteDefinitions();

    const proxies: FaultProxy[] = [];
    const through = async (url: string): Promise<string> => {
      const proxy = await startProxy(url);
      proxies.push(proxy);
      closers.push(() => proxy.close());
      return proxy.url;
    };
    const server = target.server ? await through(target.server) : '';
    const from = source.remote ? await through(source.address) : source.address;
    const s3Endpoint = kind.needs === 's3' ? server : undefined;
    const rig: Rig = { command, folder, proxies, commits: kind.commits, s3Endpoint, observer: bystander };
    const args = [from, target.address(server), ...source.flags, ...flagsOf(scenario)];
    const move: Trial['move'] = (flags, fault) => runMove([...args, ...flags], rig, fault);
    return await play({ scenario, target, bystander, checks, move }, blows);
  } finally {
    for (const close of closers.reverse()) await close();
  }
}
