import { COMMAND, type Fault, type Steps } from './command.js';
import { Random } from './random.js';
import type { Scenario } from './scenario.js';
import { SOURCES } from './sources.js';
import type { Mode } from './tables.js';
import { elasticsearch } from './targets/elasticsearch.js';
import { file, folder } from './targets/files.js';
import { redis } from './targets/redis.js';
import { s3File, s3Records } from './targets/s3.js';
import { duckdb, postgres, sqlite } from './targets/sql.js';
import type { TargetKind } from './targets/target.js';
import { type Blow, type Outcome, runTrial } from './trial.js';

export const TARGETS: Readonly<Record<string, TargetKind>> = {
  sqlite,
  postgres,
  duckdb,
  redis,
  elasticsearch,
  s3: s3Records,
  's3-file': s3File,
  file,
  folder,
};

/** A kind of move. Where it has several modes, the seed picks one. */
interface Plan extends Partial<Pick<Scenario, 'prepared' | 'syncs' | 'fails' | 'rollback'>> {
  readonly modes: readonly Mode[];
  readonly faults: number;
}

/** A move that rolls back gets no faults, since it cannot be resumed. */
export const PLANS: Readonly<Record<string, Plan>> = {
  sync: { modes: ['upsert'], syncs: true, faults: 3 },
  'failed create into empty collections': { modes: ['create'], prepared: true, fails: true, faults: 2 },
  append: { modes: ['append'], faults: 3 },
  replace: { modes: ['replace'], faults: 3 },
  rollback: { modes: ['append', 'upsert', 'skip', 'replace'], fails: true, rollback: true, faults: 0 },
  upsert: { modes: ['upsert'], faults: 3 },
  create: { modes: ['create'], faults: 3 },
  skip: { modes: ['skip'], faults: 3 },
  failed: { modes: ['create', 'append', 'upsert', 'skip', 'replace'], fails: true, faults: 2 },
};

export interface Round {
  readonly title: string;
  readonly source: string;
  readonly target: string;
  readonly plan: string;
  readonly faults: number;
  readonly scenario: Scenario;
  readonly seed: string;
}

/** Every 81 rounds take each target through each plan, and the source changes as they go. */
export function roundOf(seed: number, number: number, command: string = COMMAND): Round {
  const [targets, sources, plans] = [Object.entries(TARGETS), Object.entries(SOURCES), Object.entries(PLANS)];
  const [lap, place] = [Math.floor(number / targets.length), number % targets.length];
  const [to, target] = targets[place] as (typeof targets)[number];
  const [plan, { modes, faults, ...traits }] = plans[(lap + place) % plans.length] as (typeof plans)[number];
  const { syncs = false, fails = false, rollback = false } = traits;
  // A sync is most at risk where tables refer to each other.
  const choices = syncs && target.relational ? sources.filter(([, { keys }]) => keys.length > 1) : sources;
  const [from, source] = choices[(lap + 2 * place + seed) % choices.length] as (typeof sources)[number];
  const random = new Random(`${seed} ${number} scenario`);
  const mode = random.pick(modes);
  const scenario: Scenario = {
    ...{ source, target, mode, syncs, fails, rollback, command },
    prepared: traits.prepared ?? (mode === 'create' && !fails && random.below(3) === 0),
    checkpointEvery: fails ? '0ms' : random.pick(['0ms', '0ms', '20ms', '1s']),
    sourceChanges: !fails && random.below(source.snapshots ? 2 : 4) === 0,
    intrudes: target.rewrites === true && random.below(2) === 0,
  };
  const what = modes.length > 1 ? `${plan} ${mode}` : plan;
  const title = `${scenario.sourceChanges ? 'changing ' : ''}${from} to ${to}, ${what}`;
  return { title, source: from, target: to, plan, faults, scenario, seed: `${seed} ${number}` };
}

/** Half the faults come among the last few steps, where the commit is. */
function faultWithin(seen: Steps, random: Random): Fault {
  const place = (counter: keyof Steps, last: number): Omit<Fault, 'kind'> => {
    const span = random.below(2) === 0 ? Math.min(last, seen[counter]) : seen[counter];
    return { counter, at: seen[counter] - random.below(span) };
  };
  const kinds: Fault[] = [
    { kind: 'kill', ...place('steps', 8) },
    { kind: 'kill', ...place('commits', 4) },
    { kind: 'cut', ...place('requests', 12) },
    { kind: 'lose reply', ...place('requests', 12) },
    { kind: 'lose reply', ...place('commits', 4) },
  ];
  return random.pick(kinds.filter(({ at }) => at > 0));
}

/** One fault or two. The second strikes the move that resumes. */
function blowsWithin(seen: Steps, most: number, random: Random): Blow[] {
  return Array.from({ length: Math.min(most, 1 + random.below(2)) }, (_, at) => {
    const fault = faultWithin(seen, random);
    return { fault: { ...fault, at: at === 0 ? fault.at : Math.ceil(fault.at / 3) }, retries: random.below(3) > 0 };
  });
}

/** Lets the bystander write among the rows of a move that is going to fail, even where a running move locks it out. */
function earlyKill({ steps }: Steps): Blow {
  return { fault: { kind: 'kill', counter: 'steps', at: Math.ceil(steps / 3) }, retries: true };
}

/** A move may end before its fault comes, since the number of its steps varies. */
const MISSES = 4;

/** Counts the steps of a move without faults, and then runs trials until `wanted` faults have struck. */
export async function playRound({ scenario, seed }: Round, wanted: number): Promise<Outcome> {
  const random = new Random(seed);
  // The bystander draws from a stream of its own, since how often it does so varies with timing.
  const total = await runTrial(scenario, [], new Random(`${seed} bystander`));
  const { seen, struck } = total;
  for (let trial = 0; trial < wanted + MISSES && struck.length < wanted; trial++) {
    const blows = scenario.fails && trial === 0 ? [earlyKill(seen)] : blowsWithin(seen, wanted - struck.length, random);
    const result = await runTrial(scenario, blows, new Random(`${seed} bystander ${trial}`)).catch((cause: Error) => {
      throw new Error(`After ${JSON.stringify(blows)}: ${cause.message}`, { cause });
    });
    struck.push(...result.struck);
    total.refusals += result.refusals;
    total.writes += result.writes;
  }
  return total;
}
