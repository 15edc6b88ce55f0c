import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export type Command = readonly [program: string, ...args: string[]];

/** Settings for Node itself are left out: extra certificates alone cost it 60 ms at every start. */
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_')));

/** Runs a command to its end and returns its standard output. */
export function execute([program, ...args]: Command): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { env, encoding: 'utf8', maxBuffer: 2 ** 26 });
  if (status === 0) return stdout;
  throw new Error(`${program} failed: ${error?.message ?? `${stderr}${stdout}`.slice(-2000)}`);
}

export interface Cost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly megabytes: number;
}

/** Wall time of the whole process, and the peak resident memory of the largest process in it. */
export function measure(command: Command): Cost {
  const record = join(tmpdir(), `kn-bench-peak-${process.pid}`);
  const started = performance.now();
  execute(['/usr/bin/time', '--format=%M %U %S', `--output=${record}`, ...command]);
  const seconds = (performance.now() - started) / 1000;
  const [kilobytes = 0, user = 0, system = 0] = readFileSync(record, 'utf8').split(' ').map(Number);
  rmSync(record);
  return { seconds, cpuSeconds: user + system, megabytes: kilobytes / 1024 };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] as number) + (sorted[sorted.length >> 1] as number)) / 2;
}

export function medianCost(costs: readonly Cost[]): Cost {
  const of = (part: keyof Cost): number => median(costs.map((cost) => cost[part]));
  return { seconds: of('seconds'), cpuSeconds: of('cpuSeconds'), megabytes: of('megabytes') };
}
