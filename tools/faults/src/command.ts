import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { watch } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { type FaultProxy, type ProxyVerdict, s3TestEnv } from '@kn/test-servers';

export const COMMAND: string = fileURLToPath(new URL('../../../packages/cli/bin/kn.js', import.meta.url));

/** A move that takes longer has hung. */
const DEADLINE_MS = 180_000;

/** A write that takes longer is waiting for one of the move's locks. */
const PAUSE_MS = 60;

/** A step is a request through a proxy, or a change in the target's folder. Commits are some of the requests. */
export interface Steps {
  steps: number;
  requests: number;
  commits: number;
}

export interface Fault {
  readonly kind: 'kill' | 'cut' | 'lose reply';
  /** It strikes at the `at`-th of these. */
  readonly counter: keyof Steps;
  readonly at: number;
}

/** Where a move's steps can be seen. */
export interface Rig {
  readonly command: string;
  readonly folder: string;
  readonly proxies: readonly FaultProxy[];
  readonly commits?: RegExp;
  readonly s3Endpoint?: string;
  readonly observer?: Observer;
}

/** Another client, which times its writes by the move's steps. */
export interface Observer {
  /** It has just written, so that a change in the target's folder may be its own, and no step. */
  readonly wrote: boolean;
  /** The move stands still until a promise that this gives is settled, or for `PAUSE_MS`. */
  onStep(): Promise<unknown> | undefined;
}

export interface Ending {
  /** Null if it was killed. */
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
  readonly seen: Steps;
  /** The fault came before the move ended. */
  readonly struck: boolean;
  readonly elapsedMs: number;
}

/** Runs `kn move` as a process of its own. */
export async function runMove(args: readonly string[], rig: Rig, fault?: Fault): Promise<Ending> {
  const env = {
    ...process.env,
    TMPDIR: dirname(rig.folder),
    ...s3TestEnv(),
    ...(rig.s3Endpoint && { AWS_ENDPOINT_URL: rig.s3Endpoint }),
  };
  const started = performance.now();
  const child = spawn(process.execPath, [rig.command, 'move', ...args, '--json'], {
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const seen: Steps = { steps: 0, requests: 0, commits: 0 };
  let struck = false;
  function pauseFor(work: Promise<unknown> | undefined): void {
    if (!work) return;
    child.kill('SIGSTOP');
    void Promise.race([work, sleep(PAUSE_MS)]).then(() => child.kill('SIGCONT'));
  }
  function step(...counters: (keyof Steps)[]): ProxyVerdict {
    for (const counter of counters) seen[counter]++;
    pauseFor(rig.observer?.onStep());
    if (!fault || struck || seen[fault.counter] < fault.at) return 'pass';
    struck = true;
    if (fault.kind !== 'kill') return fault.kind;
    child.kill('SIGKILL');
    return 'pass';
  }
  function judge(request: string): ProxyVerdict {
    // The rest of a long request comes in pieces whose number varies.
    if (request.length >= 2 ** 15 && !/^(?:\*\d|Q\0|[A-Z]+ \/)/.test(request)) return 'pass';
    return rig.commits?.test(request) ? step('steps', 'requests', 'commits') : step('steps', 'requests');
  }
  for (const proxy of rig.proxies) proxy.judge = judge;
  // Hidden files are the move's alone.
  const watcher = watch(rig.folder, (_, name) => (rig.observer?.wrote && !name?.startsWith('.')) || step('steps'));
  const deadline = setTimeout(() => child.kill('SIGHUP'), DEADLINE_MS);
  const texts = [child.stdout, child.stderr].map(async (stream) => (await stream.toArray()).join(''));
  const [code, signal] = await once(child, 'close');
  clearTimeout(deadline);
  watcher.close();
  for (const proxy of rig.proxies) proxy.judge = () => 'pass';
  const [stdout = '', stderr = ''] = await Promise.all(texts);
  if (signal && signal !== 'SIGKILL')
    throw new Error(`The move ${signal === 'SIGHUP' ? 'hung' : `died of ${signal}`}. ${stderr}`);
  const elapsedMs = performance.now() - started;
  return { code, stdout, stderr, seen, elapsedMs, struck: struck && (fault?.kind !== 'kill' || code === null) };
}
